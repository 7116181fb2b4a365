import type { GaugeState, Health } from "../api/types";
import { results } from "../state/live";
import type { Level } from "../ui/parts";

export const LEVELS: Record<Health | "unknown", Level> = {
  ok: "quiet",
  unknown: "quiet",
  excluded: "info",
  dead: "critical",
  clipped: "warning",
  noisy: "warning",
  spiking: "warning",
  drifting: "warning",
  suspect: "warning",
  uncalibrated: "warning",
};

/** The worst that its volts, or any array's fresh result, say of a gauge. Old results say nothing. */
export function healthOf(gauge: string, state?: GaugeState): Health | "unknown" {
  if (state?.excluded) return "excluded";
  if (state?.symptom === "clipped") return "clipped";
  const verdicts = [...results.value.values()]
    .flatMap(({ stale, gauges }) => (stale ? [] : gauges))
    .filter(({ name, health }) => name === gauge && health !== "excluded")
    .map(({ health }) => health);
  const worst = verdicts.find((health) => health !== "ok") ?? verdicts[0] ?? "unknown";
  // The analysis knows better where waves should be, but it does not look at these gauges.
  if (worst === "uncalibrated" || worst === "unknown") return state?.symptom ?? worst;
  return worst;
}
