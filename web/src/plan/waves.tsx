// The parts of a plan that are about the waves and the basin.
import { useState } from "preact/hooks";
import type { Plan } from "../api/types";
import { Chart } from "../plots/Chart";
import { capital, digits, fixed, model, NONE, ratio } from "../ui/format";
import { Card, Choice, Facts, Kr, Table, Tag } from "../ui/parts";
import { BandChart } from "./BandChart";

const { frequency, height, length, period, speed } = model;
const named = ({ name, harmonic }: { name: string; harmonic: number }) =>
  harmonic === 2 ? `2f ${name}` : capital(name);

export function Wave({ plan: { wave } }: { plan: Plan }) {
  if (!wave) return null;
  return (
    <Card title="The wave">
      <Facts
        facts={[
          ["Frequency", frequency.text(wave.frequency_hz)],
          ["Wavelength", length.text(wave.wavelength_m)],
          ["kh", digits(wave.kh)],
          ["Phase speed", speed.text(wave.phase_speed_m_s)],
          ["Group speed", speed.text(wave.group_speed_m_s)],
          ["Determinant", digits(wave.determinant)],
          ["Condition number", digits(wave.condition)],
          [
            <>
              False <Kr />
            </>,
            fixed(wave.false_k_r, 4),
          ],
        ]}
      />
    </Card>
  );
}

export function Fronts({ plan }: { plan: Plan }) {
  if (!plan.fronts) return null;
  const { arrivals, stages, x_m } = plan.fronts;
  return (
    <div class="pair">
      <Card title={`Fronts at x = ${length.text(x_m)}`}>
        <BandChart
          yLabel="Arrival after the start (s)"
          plan={plan}
          series={arrivals.map((front) => ({
            label: named(front),
            style: front.harmonic === 2 ? "dashed" : "line",
            values: front.over_band_s,
          }))}
        />
      </Card>
      <Card title="Usable time between fronts">
        {plan.wave ? (
          <Table
            head={["Stage", "From (s)", "To (s)", "Usable from (s)", "Usable (s)", "Periods"]}
            rows={stages.map((stage) => [
              named(stage),
              ...[
                stage.start_s,
                stage.end_s,
                stage.usable_from_s,
                stage.usable_s,
                stage.usable_periods,
              ].map((value) => fixed(value, 1)),
            ])}
          />
        ) : (
          <BandChart
            yLabel="Usable time (s)"
            plan={plan}
            series={stages.map((stage) => ({
              label: named(stage),
              style: stage.harmonic === 2 ? "dashed" : "line",
              values: stage.over_band_s,
            }))}
          />
        )}
      </Card>
    </div>
  );
}

export function Modes({ plan: { modes } }: { plan: Plan }) {
  if (!modes) return null;
  return (
    <Card title="Transverse modes" class="short">
      <Table
        head={["Mode", "Frequency (Hz)", "Period (s)", "Wavelength (m)", "Decay (m)"]}
        empty="None lies near the band."
        rows={modes.map((mode) => [
          <>
            {mode.number} {mode.near && <Tag level="warning">Near</Tag>}
          </>,
          ratio(mode.frequency_hz),
          ratio(mode.period_s),
          length.number(mode.wavelength_m),
          length.number(mode.decay_m),
        ])}
      />
    </Card>
  );
}

export const Repeats = ({ plan }: { plan: Plan }) => (
  <Card title={`Repeat periods on a ${plan.clock_hz} Hz clock`} class="short">
    <Table
      head={["Repeat", "Run number", "Step (Hz)", "In the band", "Nearest period (s)"]}
      rows={plan.repeats.map((repeat) => [
        period.text(repeat.repeat_s),
        repeat.run_number ?? NONE,
        digits(repeat.frequency_step_hz),
        repeat.components,
        fixed(repeat.nearest_period_s, 4),
      ])}
    />
  </Card>
);

const MOTIONS = {
  diameter_m: ["Orbit", "m"],
  velocity_m_s: ["Velocity", "m/s"],
  acceleration_m_s2: ["Acceleration", "m/s²"],
} as const;

export function Kinematics({ of }: { of: NonNullable<Plan["kinematics"]> }) {
  const [motion, setMotion] = useState<keyof typeof MOTIONS>("velocity_m_s");
  const theories = [
    { name: "Airy", colour: "incident", orbits: of.airy },
    { name: "ERR", colour: "reflected", orbits: of.err },
  ];
  const options = Object.entries(MOTIONS).map(
    ([key, [name]]) => [key, name] as [typeof motion, string],
  );
  return (
    <Card
      title="Orbital kinematics"
      tools={<Choice label="Motion" options={options} value={motion} onChange={setMotion} />}
      note="ERR is Büsching's model, not established theory. It takes the height as that in deep water."
    >
      <Chart
        xLabel="Depth below still water (m)"
        yLabel={`${MOTIONS[motion][0]} (${MOTIONS[motion][1]})`}
        x={of.z_m.map((z_m) => 0 - z_m)}
        series={theories.flatMap(({ name, colour, orbits }) => [
          {
            label: `${name}, horizontal`,
            colour,
            style: name === "Airy" ? ("bold" as const) : undefined,
            values: orbits[`horizontal_${motion}`],
          },
          {
            label: `${name}, vertical`,
            colour,
            style: "dashed" as const,
            values: orbits[`vertical_${motion}`],
          },
        ])}
      />
      <Table
        head={["Theory", "Height", "At the crest", "At the trough"]}
        rows={theories.map(({ name, orbits }) => [
          name,
          height.text(orbits.surface_height_m),
          speed.text(orbits.crest_velocity_m_s),
          speed.text(orbits.trough_velocity_m_s),
        ])}
      />
    </Card>
  );
}
