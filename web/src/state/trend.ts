import type { Result } from "../api/types";

export interface TrendPoint {
  t_s: number;
  /** Null in a gap, or where the result was invalid. */
  k_r: number | null;
  interval?: number[] | null;
  incident_m?: number | null;
  reflected_m?: number | null;
  provisional?: boolean;
}

const RECENT_POINTS = 800;
const OLDER_POINTS = 600;

export const isProvisional = (result: Result) => result.flags.some((f) => f.code === "provisional");
/** A single gauge behind a model tells only K_t, which then stands where K_r would. */
export const isLoneGauge = (result?: Result) =>
  !!result?.valid && result.k_r == null && result.k_t != null;
export const coefficient = (result?: Result) =>
  result?.valid ? (isLoneGauge(result) ? result.k_t : result.k_r) : null;
export const incidentHeight = (result: Pick<Result, "hm0_incident_m" | "h_incident_m">) =>
  result.hm0_incident_m ?? result.h_incident_m;
export const periodOf = ({ tp_s, frequency_hz }: Result) =>
  tp_s ?? (frequency_hz && 1 / frequency_hz);
export const reflectedHeight = (result: Result) => result.hm0_reflected_m ?? result.h_reflected_m;

/** One array's results over one time base, in bounded memory. */
export class Trend {
  points: TrendPoint[] = [];
  fronts: Result["fronts"] = [];
  symbol = "Kr";

  constructor(readonly runId: string | null) {}

  /** From stored results, which may have been thinned evenly. */
  static of(results: Result[]): Trend {
    const trend = new Trend(results[0]?.run_id ?? null);
    const steps = results.slice(1).map((result, i) => result.t_end_s - results[i]!.t_end_s);
    const usual_s = steps.sort((a, b) => a - b)[steps.length >> 1] ?? 1;
    for (const result of results) trend.add(result, usual_s);
    return trend;
  }

  get end_s(): number {
    return this.points.at(-1)?.t_s ?? -Infinity;
  }

  add(result: Result, step_s: number): void {
    if (result.fronts.length) this.fronts = result.fronts;
    if (result.valid) this.symbol = isLoneGauge(result) ? "Kt" : "Kr";
    const t_s = result.t_end_s;
    if (this.points.length && t_s - this.end_s > 3 * step_s + 1) {
      this.points.push({ t_s: this.end_s + step_s, k_r: null });
    }
    const point: TrendPoint = {
      t_s,
      k_r: null,
      incident_m: incidentHeight(result),
      reflected_m: reflectedHeight(result),
    };
    if (result.valid) {
      point.k_r = coefficient(result);
      point.interval = result.k_r_interval;
      point.provisional = isProvisional(result);
    }
    // A full directional result comes late, and takes the place of the provisional one.
    const at = this.points.findLastIndex((earlier) => earlier.t_s < t_s) + 1;
    this.points.splice(at, this.points[at]?.t_s === t_s ? 1 : 0, point);
    if (this.points.length > 2 * (RECENT_POINTS + OLDER_POINTS)) this.thin();
  }

  /** Put in front what was missed before the page connected. */
  prepend(earlier: Trend): void {
    const start_s = this.points[0]?.t_s ?? Infinity;
    this.points.unshift(...earlier.points.filter((point) => point.t_s < start_s));
  }

  /** Keep of each older stretch its gap if it has one, or else its highest K_r. */
  private thin(): void {
    const older = this.points.splice(0, this.points.length - RECENT_POINTS);
    const stretch_s = (older.at(-1)!.t_s - older[0]!.t_s) / OLDER_POINTS;
    const rank = (point: TrendPoint) => point.k_r ?? Infinity;
    const kept = new Map<number, TrendPoint>();
    for (const point of older) {
      const stretch = Math.floor(point.t_s / stretch_s);
      const rival = kept.get(stretch);
      if (!rival || rank(point) > rank(rival)) kept.set(stretch, point);
    }
    this.points.unshift(...kept.values());
  }
}
