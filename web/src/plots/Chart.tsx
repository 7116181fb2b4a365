import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Value } from "../api/types";
import { dark } from "../state/settings";
import { modelLabel } from "../ui/format";
import { type ChartProps, chartOptions, type Series } from "./options";

/** A chart out of sight is drawn seldom, but still in time for a print. */
const UNSEEN_MS = 2000;

/** An x-y chart that fills the box which the style sheet gives it. */
export function Chart(given: ChartProps) {
  const props = { ...given, xLabel: modelLabel(given.xLabel), yLabel: modelLabel(given.yLabel) };
  const box = useRef<HTMLDivElement>(null);
  const legend = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const inView = useRef(false);
  const later = useRef<number | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;

  function draw() {
    clearTimeout(later.current);
    later.current = undefined;
    const { x, series, xRange = [0, 1] } = latest.current;
    // uPlot draws no axes without data.
    const columns = x.length
      ? [x, ...series.map(({ values }) => values)]
      : [xRange, ...series.map(() => [null, null])];
    plot.current?.setData(columns as uPlot.AlignedData);
  }

  const { xLabel, yLabel, rightLabel, yScale } = props;
  const looks = props.series.map(({ values: _, ...look }) => look);
  useLayoutEffect(() => {
    const target = box.current!;
    const size = () => ({ width: target.clientWidth, height: target.clientHeight });
    const options = { ...chartOptions(() => latest.current), ...size() };
    options.legend!.mount = (_, table) => legend.current!.append(table);
    const made = (plot.current = new uPlot(options, undefined, target));
    const sizes = new ResizeObserver(() => made.setSize(size()));
    const sight = new IntersectionObserver((entries) => {
      inView.current = entries.at(-1)!.isIntersecting;
      draw();
    });
    sizes.observe(target);
    sight.observe(target);
    return () => {
      sizes.disconnect();
      sight.disconnect();
      made.destroy();
      plot.current = null;
    };
  }, [JSON.stringify([looks, xLabel, yLabel, rightLabel, yScale, dark.value])]);
  useLayoutEffect(() => {
    if (inView.current) draw();
    else later.current ??= setTimeout(draw, UNSEEN_MS);
  });

  return (
    <figure class={`chart ${props.class ?? ""}`}>
      <div class="canvas" ref={box} role="img" aria-label={`${yLabel} against ${xLabel}`} />
      <div class="legend" ref={legend} />
    </figure>
  );
}

/** Put series that each have their own x on a common one. */
export function joined(parts: (Series & { x: number[] })[]): Pick<ChartProps, "x" | "series"> {
  const x = [...new Set(parts.flatMap((part) => part.x))].sort((a, b) => a - b);
  const series = parts.map(({ x: own, values, ...look }) => {
    const byX = new Map<number, Value>(own.map((at, i) => [at, values[i]]));
    return { ...look, values: x.map((at) => byX.get(at)) };
  });
  return { x, series };
}
