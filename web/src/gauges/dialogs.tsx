import { useState } from "preact/hooks";
import { post } from "../api/http";
import type { GaugeState } from "../api/types";
import { Check, type Entries, Field, Form, Select } from "../ui/form";
import { digits, fixed } from "../ui/format";
import { Dialog, Table } from "../ui/parts";

interface Props {
  gauges: GaugeState[];
  /** With words, they say what was done. */
  close(outcome?: string): void;
}

export function BeginCalibration({ close, ...props }: Props) {
  const [gauges] = useState(props.gauges);
  async function begin(entries: Entries) {
    const chosen = gauges.filter((_, i) => entries.checked(`gauge.${i}`)).map(({ name }) => name);
    if (!chosen.length) throw new Error("Tick at least one gauge.");
    await post("/calibration/session", {
      moved: entries.text("moved"),
      ...entries.numbers("average_s"),
      gauges: chosen,
    });
    close();
  }
  return (
    <Dialog title="Calibrate" onClose={() => close()}>
      <p class="note">
        Take three levels or more, over the range of the waves. No run can start until you accept or
        reject the result.
      </p>
      <Form submit="Begin" onSubmit={begin} onCancel={() => close()} operate>
        <Select
          label="What will you move?"
          name="moved"
          options={[
            ["gauges", "The gauges: a level is how far they are raised"],
            ["water", "The water: a level is how far it has risen"],
          ]}
          wide
        />
        <Field label="Average over (s)" name="average_s" hint="automatic" />
        <fieldset>
          <legend>Gauges</legend>
          {gauges.map(({ name, excluded }, i) => (
            <Check name={`gauge.${i}`} initial={!excluded}>
              {name}
            </Check>
          ))}
        </fieldset>
      </Form>
    </Dialog>
  );
}

export function TypeGains({ close, ...props }: Props) {
  const [gauges] = useState(props.gauges);
  async function save(entries: Entries) {
    const typed = gauges.flatMap(({ name }) => {
      const gain = entries.number(`gauges.${name}.gain_m_per_v`);
      const offset_v = entries.number(`gauges.${name}.offset_v`);
      if (gain === undefined && offset_v === undefined) return [];
      return [[name, { gain_m_per_v: gain, offset_v }]];
    });
    if (!typed.length) throw new Error("Type at least one gain or zero.");
    await post("/calibration/gains", {
      gauges: Object.fromEntries(typed),
      note: entries.text("note"),
    });
    close(`Saved what you typed for ${typed.map(([name]) => name).join(", ")}.`);
  }
  return (
    <Dialog title="Type gains" onClose={() => close()}>
      <p class="note">Elevation = gain × (volts − zero). What you leave empty stays as it is.</p>
      <Form submit="Save" onSubmit={save} onCancel={() => close()} operate>
        <Table
          head={["Gauge", "Gain (m/V)", "Zero (V)"]}
          rows={gauges.map(({ name, gain_m_per_v, offset_v }) => [
            name,
            <input
              name={`gauges.${name}.gain_m_per_v`}
              aria-label={`Gain of ${name}`}
              placeholder={digits(gain_m_per_v, 4)}
            />,
            <input
              name={`gauges.${name}.offset_v`}
              aria-label={`Zero of ${name}`}
              placeholder={fixed(offset_v, 3)}
            />,
          ])}
        />
        <Field label="Note" name="note" wide />
      </Form>
    </Dialog>
  );
}
