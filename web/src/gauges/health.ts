import type { Health } from "../api/types";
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
};

/** The worst that any array's fresh result says of a gauge. Old results say nothing. */
export function healthOf(gauge: string, excluded: boolean): Health | "unknown" {
  if (excluded) return "excluded";
  const verdicts = [...results.value.values()]
    .flatMap(({ stale, gauges }) => (stale ? [] : gauges))
    .filter(({ name, health }) => name === gauge && health !== "excluded")
    .map(({ health }) => health);
  return verdicts.find((health) => health !== "ok") ?? verdicts[0] ?? "unknown";
}
