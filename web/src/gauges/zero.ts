import { post } from "../api/http";
import type { Schemas } from "../api/types";
import { count, model } from "../ui/format";

/** Zero one gauge, or all that are not excluded, and say what that changed. */
export async function zero(only?: string): Promise<string> {
  const { changed, gauges } = await post<Schemas["Calibration"]>("/calibration/zero", {
    gauges: only && [only],
  });
  const drifts_m = changed.flatMap((name) => gauges[name]?.zero_drift_m ?? []).map(Math.abs);
  const most = drifts_m.length
    ? ` The largest shift was ${model.height.text(Math.max(...drifts_m))}.`
    : "";
  return `Zeroed ${count(changed.length, "gauge")}.${most}`;
}
