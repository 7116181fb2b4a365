import type { Schemas } from "../api/types";
import { TraceBuffer } from "./traces";

/** The last minute of one array's separated waves. */
export class LiveElevations {
  buffer = new TraceBuffer();

  constructor(public latest: Schemas["Elevations"]) {}

  add(message: Schemas["Elevations"]): void {
    this.latest = message;
    const { t_start_s, step_s, incident_m, reflected_m } = message;
    if (t_start_s == null || step_s == null) return void (this.buffer = new TraceBuffer());
    const channels = [incident_m, reflected_m].map((values, at) => ({
      name: `${message.gauge} ${at}`,
      unit: "m",
      values,
    }));
    this.buffer.add({ ...message, t_start_s, step_s, envelope: false, channels });
  }
}
