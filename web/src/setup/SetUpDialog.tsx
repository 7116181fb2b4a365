// Changing the depth, the length and the gauges' positions between runs.
import { useState } from "preact/hooks";
import { send } from "../api/http";
import type { BasinInfo, Schemas, Value } from "../api/types";
import { basin, openRun } from "../state/live";
import { type Entries, Field, Form } from "../ui/form";
import { modelLabel } from "../ui/format";
import { Dialog, Notice, Table } from "../ui/parts";

/** Values that fill the form in place of those in force. */
export interface Proposal {
  basin?: Partial<BasinInfo["basin"]>;
  gauges: (Partial<Schemas["GaugePlace"]> & { name: string })[];
  /** Where they come from, and what to do with them. */
  note: string;
}

const SITE = [
  ["depth_m", "Depth (m)"],
  ["length_m", "Length (m)"],
  ["width_m", "Width (m)"],
  ["current_m_s", "Current (m/s)"],
  ["wall_deg", "Wall's angle (°), for spread seas"],
  ["reflector_slope", "Reflector's slope 1:n"],
] as const;
const PLACE = [
  ["x_m", "x (m)"],
  ["y_m", "y (m)"],
  ["depth_m", "Own depth (m)"],
] as const;
const ZERO_IF_EMPTY = ["current_m_s", "y_m"];

/** Only what differs is sent, so that another operator's change of something else stands. */
function changes(entries: Entries, prefix: string, keys: string[], before: object) {
  return Object.fromEntries(
    keys.flatMap((key) => {
      const value = entries.number(prefix + key) ?? (ZERO_IF_EMPTY.includes(key) ? 0 : null);
      return value === ((before as Record<string, Value>)[key] ?? null) ? [] : [[key, value]];
    }),
  );
}

export function SetUpDialog({ proposal, close }: { proposal?: Proposal; close(): void }) {
  const [before] = useState(basin.value!);
  const site = { ...before.basin, ...proposal?.basin };
  const gauges = before.gauges.map((gauge) => ({
    ...gauge,
    ...proposal?.gauges.find(({ name }) => name === gauge.name),
  }));
  async function save(entries: Entries) {
    const keysOf = (fields: readonly (readonly string[])[]) => fields.map(([key]) => key!);
    basin.value = await send<BasinInfo>("PATCH", "/basin", {
      basin: changes(entries, "basin.", keysOf(SITE), before.basin),
      gauges: before.gauges.map((gauge, i) => ({
        name: gauge.name,
        // A proposal that has a level has its own depths too, which must not follow that level.
        ...(proposal?.basin && entries.text(`gauges.${i}.depth_m`) && { depth_m: gauge.depth_m }),
        ...changes(entries, `gauges.${i}.`, keysOf(PLACE), gauge),
      })),
    });
    close();
  }
  return (
    <Dialog title="Change the set-up" onClose={close}>
      <Form submit="Apply" onSubmit={save} onCancel={close} disabled={!!openRun.value} operate>
        <Notice level="info">{proposal?.note}</Notice>
        {SITE.map(([key, label]) => (
          <Field
            label={label}
            name={`basin.${key}`}
            initial={site[key]}
            required={key === "depth_m"}
          />
        ))}
        <Table
          head={["Gauge", ...PLACE.map(([, label]) => label)]}
          rows={gauges.map((gauge, i) => [
            gauge.name,
            ...PLACE.map(([key, label]) => (
              <input
                class="narrow"
                aria-label={`${gauge.name} ${modelLabel(label)}`}
                name={`gauges.${i}.${key}`}
                defaultValue={`${gauge[key] ?? ""}`}
                required={key === "x_m"}
              />
            )),
          ])}
        />
        <p class="note">
          The length is from the wavemaker to the still-water line, which moves with the level on a
          slope. A gauge's own depth follows a new level, unless you change it too. Zero the gauges
          once the water is calm.
        </p>
        <Notice>{openRun.value && "A run is open, and keeps its set-up. Stop it first."}</Notice>
      </Form>
    </Dialog>
  );
}
