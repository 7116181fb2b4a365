import type { Traces } from "../api/types";

export const KEPT_S = 60;

/** Samples ready for a plot: a time for each, and null in a gap. */
export interface Samples {
  t_s: number[];
  channels: Traces["channels"];
}

export function samplesOf(traces: Traces): Samples {
  const t_s = (traces.channels[0]?.values ?? []).map(
    (_, i) => traces.t_start_s + i * traces.step_s,
  );
  return { t_s, channels: traces.channels };
}

/** The last minute of the live traces. */
export class TraceBuffer {
  t_s: number[] = [];
  channels: Traces["channels"] = [];
  private base = "";

  since(start_s: number): Samples {
    const from = Math.max(0, this.t_s.findIndex((time_s) => time_s >= start_s) - 1);
    return {
      t_s: this.t_s.slice(from),
      channels: this.channels.map((channel) => ({
        ...channel,
        values: channel.values.slice(from),
      })),
    };
  }

  add(traces: Traces): void {
    const { t_s, channels } = samplesOf(traces);
    const first_s = t_s[0];
    if (first_s === undefined) return;
    const base = JSON.stringify([traces.run_id, traces.stream_id, channels.map((c) => c.name)]);
    const last_s = this.t_s.at(-1) ?? -Infinity;
    if (base !== this.base || first_s <= last_s) {
      this.base = base;
      this.t_s = [];
      this.channels = channels.map((channel) => ({ ...channel, values: [] }));
    } else if (first_s - last_s > 2 * traces.step_s) {
      this.t_s.push(last_s + traces.step_s);
      for (const channel of this.channels) channel.values.push(null);
    }
    this.t_s = this.t_s.concat(t_s);
    const old = this.t_s.findIndex((time_s) => time_s >= t_s.at(-1)! - KEPT_S);
    this.t_s.splice(0, old);
    this.channels.forEach((channel, i) => {
      for (const value of channels[i]!.values) channel.values.push(value);
      channel.values.splice(0, old);
    });
  }
}
