import uPlot from "uplot";
import type { Value } from "../api/types";
import { digits, NONE } from "../ui/format";
import { colour, seriesColour } from "./colours";
import {
  drawMarks,
  drawSpans,
  drawWhiskers,
  font,
  type Mark,
  type Span,
  type Whisker,
} from "./marks";

export interface Series {
  label: string;
  /** Null is a gap. Undefined means only that this series has no point at that x. */
  values: Value[];
  colour?: string;
  /** An `edge` bounds a band, together with the series after or before it. */
  style?: "line" | "bold" | "dashed" | "area" | "points" | "joined" | "edge" | "stems";
  /** Draw it against the right-hand axis. */
  right?: boolean;
}

export interface ChartProps {
  xLabel: string;
  yLabel: string;
  rightLabel?: string;
  x: number[];
  series: Series[];
  xRange?: [number, number];
  /** `zero` starts at 0, `centred` is even about 0, `free` follows the data. */
  yScale?: "zero" | "centred" | "free" | "log";
  /** Values that the y axis must reach, whatever the data. */
  yReach?: number[];
  marks?: Mark[];
  spans?: Span[];
  whiskers?: Whisker[];
  /** Larger lettering, to be read from afar. */
  large?: boolean;
  class?: string;
  /** Called with a stretch of x that the user dragged over. */
  onSelect?(from: number, to: number): void;
}

function yRange(props: ChartProps, least: Value, most: Value): uPlot.Range.MinMax {
  const values = [least, most, ...(props.yReach ?? [])].filter((value) => value != null);
  if (!values.length) return props.yScale === "log" ? [1, 10] : [0, 1];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  switch (props.yScale ?? "zero") {
    case "log":
      return uPlot.rangeLog(low, high, 10, true);
    case "free":
      return uPlot.rangeNum(low, high, 0.1, true);
    case "centred": {
      const reach = uPlot.rangeNum(0, Math.max(-low, high) || 1, 0.1, true)[1]!;
      return [-reach, reach];
    }
    case "zero":
      return [Math.min(0, low), uPlot.rangeNum(0, high || 1, 0.2, true)[1]];
  }
}

/** A point between two gaps has no line, and would not be seen. */
function lonePoints(plot: uPlot, index: number): number[] | null {
  const values = plot.data[index]!;
  const lone: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (values[i] != null && values[i - 1] == null && values[i + 1] == null) lone.push(i);
  }
  return lone.length ? lone : null;
}

function seriesOptions({ label, style = "line", ...series }: Series, at: number): uPlot.Series {
  const stroke = colour(series.colour ?? seriesColour(at));
  const dots = style === "points" || style === "joined" || style === "stems";
  const options: uPlot.Series = {
    label,
    stroke,
    class: style,
    pxAlign: 0,
    scale: series.right ? "right" : "y",
    width: style === "bold" ? 2.5 : style === "edge" ? 0 : 1.5,
    dash: style === "dashed" ? [5 * uPlot.pxRatio, 4 * uPlot.pxRatio] : undefined,
    fill: style === "area" ? `${stroke}30` : undefined,
    points: dots
      ? { show: true, size: series.right ? 4 : 7, fill: stroke }
      : { show: false, size: 4, fill: stroke, filter: style === "edge" ? null : lonePoints },
    value: (_, value, __, index) => (index == null ? "" : digits(value, 4)),
  };
  if (style === "points") options.paths = () => null;
  if (style === "stems") options.paths = uPlot.paths.bars!({ size: [1, 2, 2] });
  return options;
}

const tick = (value: Value) => (value == null ? "" : String(Number(value.toPrecision(10))));

/** `latest` gives the present props, so that new data needs no new plot. */
export function chartOptions(latest: () => ChartProps): Omit<uPlot.Options, "width" | "height"> {
  const { xLabel, yLabel, rightLabel, series, yScale, large, onSelect } = latest();
  const size_px = large ? Math.max(14, Math.round(innerWidth / 90)) : 12;
  const axis = (label: string, size: number, space: number, upright = true): uPlot.Axis => ({
    label: upright ? "" : label,
    size: size * size_px,
    space: space * size_px,
    font: font(size_px),
    labelFont: font(size_px),
    labelSize: 1.5 * size_px,
    stroke: colour("quiet"),
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map(tick),
  });
  // uPlot centres these on the plot, and a low chart would cut off their ends.
  function drawUprightLabels({ ctx, bbox }: uPlot): void {
    const { width, height } = ctx.canvas;
    const inset = 0.75 * size_px * uPlot.pxRatio;
    for (const [label, x, turn] of [
      [yLabel, inset, -1],
      [rightLabel, width - inset, 1],
    ] as const) {
      if (!label) continue;
      ctx.save();
      ctx.font = font(size_px * uPlot.pxRatio);
      ctx.fillStyle = colour("quiet");
      ctx.textAlign = "center";
      ctx.textBaseline = "middle";
      const half = Math.min(ctx.measureText(label).width, height) / 2;
      ctx.translate(x, Math.max(half, bbox.top + bbox.height / 2));
      ctx.rotate((turn * Math.PI) / 2);
      ctx.fillText(label, 0, 0, height);
      ctx.restore();
    }
  }
  const edges = series.flatMap(({ style }, at) => (style === "edge" ? [at + 1] : []));
  const decades = (_: uPlot, ticks: number[]) =>
    ticks.map((value) => (/^(0\.0*)?10*$/.test(tick(value)) ? value : null));
  return {
    padding: [size_px / 1.5, rightLabel ? 0 : 1.2 * size_px, 0, 0],
    scales: {
      x: {
        time: false,
        range: (_, low, high) => latest().xRange ?? (low < high ? [low, high] : [low - 1, low + 1]),
      },
      y: { distr: yScale === "log" ? 3 : 1, range: (_, low, high) => yRange(latest(), low, high) },
      right: { range: (_, __, high) => [0, Math.min(2, Math.max(1, 1.05 * (high ?? 0)))] },
    },
    axes: [
      axis(xLabel, 1.8, 5.5, false),
      { ...axis(yLabel, 3.9, 2.8), ...(yScale === "log" && { filter: decades }) },
      ...(rightLabel
        ? [{ ...axis(rightLabel, 2.8, 2.8), scale: "right", side: 1, grid: { show: false } }]
        : []),
    ],
    series: [
      { label: xLabel, class: "x", value: (_, value) => (value == null ? NONE : digits(value, 4)) },
      ...series.map(seriesOptions),
    ],
    bands: edges.length ? [{ series: [edges[0]!, edges[1]!], fill: colour("band") }] : [],
    legend: { show: !large, markers: { width: 0, fill: (_, at) => seriesStroke(series, at) } },
    cursor: {
      show: !large,
      y: false,
      drag: { x: Boolean(onSelect), y: false, setScale: false },
      bind: { dblclick: () => null },
    },
    hooks: {
      drawAxes: [drawUprightLabels],
      drawClear: [(plot) => drawSpans(plot, latest().spans ?? [], size_px - 1)],
      draw: [
        (plot) => drawMarks(plot, latest().marks ?? [], size_px - 1),
        (plot) => drawWhiskers(plot, latest().whiskers ?? []),
      ],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (width < 4) return;
          latest().onSelect?.(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
        },
      ],
    },
  };
}

function seriesStroke(series: Series[], index: number): string {
  return colour(series[index - 1]?.colour ?? seriesColour(index - 1));
}
