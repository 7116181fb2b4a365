// What is drawn on a chart beside its data.
import uPlot from "uplot";
import { colour } from "./colours";

/** A line across the chart, at an x or at a y. */
export interface Mark {
  x?: number;
  y?: number;
  label: string;
  colour?: string;
  faint?: boolean;
}

/** A stretch of x. Its label stands at the top. */
export interface Span {
  from: number;
  to: number;
  label?: string;
  colour?: string;
}

/** The interval of one point. */
export interface Whisker {
  x: number;
  low: number;
  high: number;
  colour: string;
}

const family = getComputedStyle(document.body).fontFamily;
export const font = (size_px: number) => `${size_px}px ${family}`;

function begin({ ctx, bbox }: uPlot, size_px: number): void {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = font(size_px * uPlot.pxRatio);
  ctx.lineWidth = uPlot.pxRatio;
  ctx.textAlign = "left";
  ctx.textBaseline = "bottom";
}

export function drawSpans(plot: uPlot, spans: Span[], size_px: number): void {
  const { ctx, bbox } = plot;
  const pad = 4 * uPlot.pxRatio;
  begin(plot, size_px);
  for (const span of spans) {
    const left = Math.max(bbox.left, plot.valToPos(span.from, "x", true));
    const width = Math.min(bbox.left + bbox.width, plot.valToPos(span.to, "x", true)) - left;
    if (width < 0) continue;
    if (span.colour) {
      ctx.fillStyle = colour(span.colour);
      ctx.fillRect(left, bbox.top, Math.max(width, 1), bbox.height);
    }
    if (span.label && ctx.measureText(span.label).width + 2 * pad < width) {
      ctx.fillStyle = colour("quiet");
      ctx.fillText(span.label, left + pad, bbox.top + pad + size_px * uPlot.pxRatio);
    }
  }
  ctx.restore();
}

export function drawMarks(plot: uPlot, marks: Mark[], size_px: number): void {
  const { ctx, bbox } = plot;
  const [pad, room] = [4 * uPlot.pxRatio, (size_px + 2) * uPlot.pxRatio];
  const [right, foot] = [bbox.left + bbox.width, bbox.top + bbox.height];
  const labelled: number[] = [];
  begin(plot, size_px);
  // Where labels would collide or be cut off, the faint marks go without.
  for (const mark of marks.toSorted((a, b) => Number(a.faint ?? 0) - Number(b.faint ?? 0))) {
    ctx.strokeStyle = ctx.fillStyle = colour(mark.colour ?? "quiet");
    ctx.setLineDash((mark.faint ? [1, 4] : [6, 4]).map((dash) => dash * uPlot.pxRatio));
    if (mark.y !== undefined) {
      const y = Math.round(plot.valToPos(mark.y, "y", true)) + 0.5;
      ctx.stroke(new Path2D(`M${bbox.left} ${y}H${right}`));
      ctx.fillText(
        mark.label,
        right - ctx.measureText(mark.label).width - pad,
        Math.max(y - pad / 2, bbox.top + room),
      );
    } else if (mark.x !== undefined) {
      const x = Math.round(plot.valToPos(mark.x, "x", true)) + 0.5;
      if (x < bbox.left || x > right) continue;
      ctx.stroke(new Path2D(`M${x} ${bbox.top}V${foot}`));
      if (labelled.some((other) => Math.abs(x - other) < room)) continue;
      const length = bbox.height - 2 * pad;
      if (mark.faint && ctx.measureText(mark.label).width > length - room) continue;
      labelled.push(x);
      ctx.save();
      ctx.translate(x + room > right ? x : x + room, foot - pad);
      ctx.rotate(-Math.PI / 2);
      ctx.fillText(mark.label, 0, 0, length);
      ctx.restore();
    }
  }
  ctx.restore();
}

export function drawWhiskers(plot: uPlot, whiskers: Whisker[]): void {
  const { ctx } = plot;
  const cap = 4 * uPlot.pxRatio;
  begin(plot, 0);
  for (const whisker of whiskers) {
    const x = plot.valToPos(whisker.x, "x", true);
    const [low, high] = [whisker.low, whisker.high].map((end) => plot.valToPos(end, "y", true));
    ctx.strokeStyle = colour(whisker.colour);
    const caps = `M${x - cap} ${low}h${2 * cap}M${x - cap} ${high}h${2 * cap}`;
    ctx.stroke(new Path2D(`M${x} ${low}V${high}${caps}`));
  }
  ctx.restore();
}
