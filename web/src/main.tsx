import { render } from "preact";
import "uplot/dist/uPlot.min.css";

render(<h1>wavebasin</h1>, document.getElementById("app")!);
