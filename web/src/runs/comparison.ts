// Which runs are compared, and which of them stand on one line.
import type { Result, Run, Schemas } from "../api/types";
import { remembered } from "../state/settings";
import { periodOf } from "../state/trend";
import { scaled } from "../ui/format";

type Comparison = Schemas["SavedComparison"];

export const NO_COMPARISON: Comparison = { name: "", run_ids: [], lines: {} };
/** Ids alone, so that names and results are always the present ones. */
export const comparison = remembered("comparison", NO_COMPARISON);

export function setCompared(runs: Run[], wanted: boolean): void {
  const ids = new Set(comparison.value.run_ids);
  for (const run of runs) wanted ? ids.add(run.id) : ids.delete(run.id);
  comparison.value = ids.size ? { ...comparison.value, run_ids: [...ids] } : NO_COMPARISON;
}

export function setLine(run: Run, line: string): void {
  const { [run.id]: _, ...others } = comparison.value.lines;
  comparison.value = { ...comparison.value, lines: line ? { ...others, [run.id]: line } : others };
}

export interface Point {
  run: Run;
  result: Result;
  period_s: number;
  k_r: number;
  depth_m?: number;
  /** What the user calls the beach. Nothing else can tell one from another. */
  line: string;
}

export function pointsOf(run: Run): Point[] {
  return run.summary.flatMap((result) => {
    const { valid, k_r } = result;
    const period_s = periodOf(result);
    if (!valid || k_r == null || !period_s) return [];
    const line = comparison.value.lines[run.id] ?? run.tags.join(", ");
    const depth_m = result.depth_m ?? run.set_up?.basin.depth_m;
    return { run, result, period_s, k_r, depth_m, line };
  });
}

/** Each point's series: its line, and whatever else differs among the points. */
export function seriesOf(points: Point[]): string[] {
  const { length, speed } = scaled();
  const traits = points.map(({ run, result, depth_m }) => {
    const site = run.set_up?.basin;
    const corrected_m = run.analysis?.request.length_m as number | undefined;
    return [
      result.array,
      result.waves,
      `depth ${length.text(depth_m)}`,
      `length ${length.text(corrected_m ?? site?.length_m)}`,
      site?.reflector_slope == null ? "no slope given" : `slope 1:${site.reflector_slope}`,
      `current ${speed.text(site?.current_m_s ?? 0)}`,
    ];
  });
  const differs = (at: number) => traits.some((own) => own[at] !== traits[0]![at]);
  const telling = (traits[0] ?? []).map((_, at) => differs(at));
  return points.map(({ line }, i) =>
    [line || "No line", ...traits[i]!.filter((_, at) => telling[at])].join(", "),
  );
}
