import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { App } from "./shell/App";
import { goLive } from "./state/live";
import { startTone } from "./state/tone";
import "./style/base.css";
import "./style/parts.css";
import "./style/plots.css";
import "./style/screen.css";
import "./style/wall.css";

goLive();
startTone();
render(<App />, document.getElementById("app")!);
