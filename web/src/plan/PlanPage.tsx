import { signal } from "@preact/signals";
import { post } from "../api/http";
import type { Plan } from "../api/types";
import { basin } from "../state/live";
import { BandFields, Check, type Entries, Field, Form, Select } from "../ui/form";
import { useLoad } from "../ui/hooks";
import { Card, Choice, Failure, Notice, Warnings } from "../ui/parts";
import { byPeriod } from "./BandChart";
import { DirectionalArray } from "./DirectionalArray";
import { Layouts } from "./Layouts";
import { Recommended } from "./Recommended";
import { Fronts, Kinematics, Modes, Repeats, Wave } from "./waves";

const read = (entries: Entries) => ({
  ...entries.numbers("period_s", "height_m", "depth_m", "length_m", "width_m", "current_m_s"),
  ...entries.numbers("gauge_count", "max_span_m", "min_spacing_m", "position_error_m"),
  ...entries.numbers("clock_hz", "repeat_s", "wavelength_m"),
  array: entries.text("array"),
  x_m: entries.list("x_m"),
  y_m: entries.list("y_m"),
  band_hz: entries.range("band_hz"),
  period_range_s: entries.range("period_range_s"),
  directional: entries.checked("directional") || undefined,
});

/** Kept while other pages are open. It is null once a request has failed. */
const asked = signal<object | null>({});
const made = signal<{ plan: Plan; setUp: string } | null>(null);

const presentSetUp = () => JSON.stringify(basin.value);

async function make(request: object): Promise<void> {
  const setUp = presentSetUp();
  asked.value = request;
  const plan = await post<Plan>("/plan", request);
  if (asked.value === request) made.value = { plan, setUp };
}

async function ask(entries: Entries): Promise<void> {
  try {
    await make(read(entries));
  } catch (error) {
    asked.value = made.value = null; // the plan before it would not be that of the form
    throw error;
  }
}

export function PlanPage() {
  const { basin: site, arrays } = basin.value!;
  // What was left empty came from the basin, so a plan is made again when that changes.
  const plan = made.value?.setUp === presentSetUp() ? made.value.plan : undefined;
  const renewal = useLoad(async () => !plan && asked.value && make(asked.value), [presentSetUp()]);
  return (
    <div class="stack">
      <Card
        title="Plan a test"
        tools={
          <Choice
            label="The band to be tested"
            options={[
              [true, "Periods"],
              [false, "Frequencies"],
            ]}
            value={byPeriod.value}
            onChange={(chosen) => (byPeriod.value = chosen)}
          />
        }
        note="What you leave empty comes from the present set-up. All is at model scale."
      >
        <Form submit="Plan" onSubmit={ask} keep="plan" inline>
          <Field label="Period (s)" name="period_s" />
          <Field label="Height (mm)" name="height_m" kind="wave height" />
          {byPeriod.value ? (
            <>
              <Field label="Shortest period (s)" name="period_range_s.0" hint="automatic" />
              <Field label="Longest period (s)" name="period_range_s.1" hint="automatic" />
            </>
          ) : (
            <BandFields />
          )}
          {arrays.length > 1 && (
            <Select label="Array" name="array" options={arrays.map(({ name }) => name)} />
          )}
          <Field label="Gauges to place" name="gauge_count" hint={plan?.optimised.x_m.length} />
          <Field label="Other gauge x (m)" name="x_m" hint={plan?.present?.x_m.join(", ")} double />
          <details class="wide">
            <summary>Basin, gauges and wavemaker</summary>
            <div class="fields">
              <Field label="Depth (m)" name="depth_m" hint={site.depth_m} />
              <Field label="Length (m)" name="length_m" hint={site.length_m} />
              <Field label="Width (m)" name="width_m" hint={site.width_m} />
              <Field label="Current (m/s)" name="current_m_s" hint={site.current_m_s} />
              <Field label="Other gauge y (m)" name="y_m" />
              <Field label="Room for gauges (m)" name="max_span_m" />
              <Field label="Least spacing (m)" name="min_spacing_m" />
              <Field
                label="Position error (mm)"
                kind="millimetres"
                name="position_error_m"
                hint={plan?.position_error_m}
              />
              <Field label="Clock (Hz)" name="clock_hz" hint={plan?.clock_hz} />
              <Field label="Repeat period (s)" name="repeat_s" />
              <Field label="Wavelength (m)" name="wavelength_m" hint="by dispersion" />
              <Check name="directional">Plan a 2-D array</Check>
            </div>
          </details>
        </Form>
      </Card>
      {!plan && asked.value && <Failure of={renewal} />}
      {!plan && asked.value && !renewal.error && <p class="empty">Working…</p>}
      {plan && (
        <>
          <Warnings of={plan.warnings} />
          <Notice level="info">{plan.notes.join(" ")}</Notice>
          <Recommended plan={plan} />
          <Wave plan={plan} />
          {plan.directional && <DirectionalArray plan={plan} of={plan.directional} />}
          <Layouts plan={plan} />
          <Fronts plan={plan} />
          <div class="cards">
            <Modes plan={plan} />
            <Repeats plan={plan} />
            {plan.kinematics && <Kinematics of={plan.kinematics} />}
          </div>
        </>
      )}
    </div>
  );
}
