import { colour, seriesColour } from "./colours";
import { font } from "./marks";

const LINE_PX = 20;

/** A chart as a PNG, with the labels of its series below it: its own legend is not on its canvas. */
export function pictureOf(chart: HTMLCanvasElement, labels: string[]): Promise<Blob> {
  const ratio = chart.width / chart.clientWidth;
  const picture = document.createElement("canvas");
  picture.width = chart.width;
  picture.height = chart.height + (labels.length + 0.5) * LINE_PX * ratio;
  const pen = picture.getContext("2d")!;
  pen.fillStyle = colour("card");
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.drawImage(chart, 0, 0);
  pen.scale(ratio, ratio);
  pen.font = font(12);
  labels.forEach((label, i) => {
    const y = chart.clientHeight + (i + 0.8) * LINE_PX;
    pen.fillStyle = colour(seriesColour(i));
    pen.fillText("●", LINE_PX, y);
    pen.fillStyle = colour("ink");
    pen.fillText(label, 2 * LINE_PX, y, chart.clientWidth - 3 * LINE_PX);
  });
  return new Promise((done) => picture.toBlob((blob) => done(blob!)));
}
