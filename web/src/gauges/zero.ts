import { post } from "../api/http";
import type { Schemas } from "../api/types";
import { model } from "../ui/format";

/** Zero every gauge that is not excluded, and say what that changed. */
export async function zero(): Promise<string> {
  const { changed, gauges } = await post<Schemas["Calibration"]>("/calibration/zero");
  const drifts_m = changed.flatMap((name) => gauges[name]?.zero_drift_m ?? []).map(Math.abs);
  const most = drifts_m.length
    ? ` The largest shift was ${model.height.text(Math.max(...drifts_m))}.`
    : "";
  return `Zeroed ${changed.length} ${changed.length === 1 ? "gauge" : "gauges"}.${most}`;
}
