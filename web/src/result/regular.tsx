// The measurements that belong to regular and bichromatic waves.
import type { Measures, Schemas } from "../api/types";
import { Chart, joined } from "../plots/Chart";
import { Polar, polarPoint, RADIUS } from "../plots/Polar";
import { degrees, digits, fixed, interval, percent, ratio, scaled } from "../ui/format";
import { Card, Facts, Kr, Table } from "../ui/parts";

type Of<Name extends keyof Measures> = { of: NonNullable<Measures[Name]> };

export function Envelope({ of }: Of<"envelope">) {
  const { length, height } = scaled();
  const marks = (label: string, places_m: number[]) =>
    length.axis(places_m).map((x) => ({ x, label, faint: true }));
  return (
    <Card
      title="Envelope along the flume"
      tools={
        <span class="quiet">
          {height.text(of.h_min_m)} at nodes, {height.text(of.h_max_m)} at antinodes
        </span>
      }
    >
      <Chart
        xLabel={length.label("x")}
        yLabel={height.label("Height")}
        yReach={[1.15 * height.of(of.h_max_m)!]}
        {...joined([
          {
            label: "Fitted",
            colour: "incident",
            style: "area",
            x: length.axis(of.x_m),
            values: height.all(of.height_m),
          },
          {
            label: "Gauges",
            colour: "ink",
            style: "points",
            x: length.axis(of.gauge_x_m),
            values: height.all(of.gauge_height_m),
          },
        ])}
        marks={[...marks("node", of.nodes_x_m), ...marks("antinode", of.antinodes_x_m)]}
      />
    </Card>
  );
}

export function ComplexCoefficient({ of }: Of<"complex_reflection">) {
  const { length } = scaled();
  const reach = [0.1, 0.2, 0.4, 0.6, 1].find((rim) => rim > 1.1 * of.k_r) ?? Math.max(1, of.k_r);
  const [x, y] = polarPoint(of.k_r / reach, of.phase_lag_deg);
  const smooth = of.smooth_slope_lag_deg == null ? null : polarPoint(1, of.smooth_slope_lag_deg);
  return (
    <Card
      title="Complex reflection coefficient"
      note={`The radius is the coefficient, and the angle the lag at the reflector.${smooth ? " Dashed: Büsching's lag for a smooth slope." : ""}`}
    >
      <div class="beside">
        <Polar label="Polar plot of the complex reflection coefficient" reach={reach}>
          <circle r={(RADIUS * of.k_r) / reach} fill="var(--band)" />
          {smooth && (
            <line x2={smooth[0]} y2={smooth[1]} stroke="var(--ink)" stroke-dasharray="4 3" />
          )}
          <line x2={x} y2={y} stroke="var(--reflected)" stroke-width={2} />
          <circle cx={x} cy={y} r={4.5} fill="var(--reflected)" />
        </Polar>
        <Facts
          facts={[
            [<Kr />, ratio(of.k_r)],
            ["Phase lag", degrees(of.phase_lag_deg)],
            ["On a smooth slope", degrees(of.smooth_slope_lag_deg)],
            ["Reflector to antinode", length.text(of.antinode_distance_m)],
            ["Reflector to node", length.text(of.node_distance_m)],
          ]}
        />
      </div>
    </Card>
  );
}

function BoundAndFree({ parts }: { parts: [string, Schemas["BoundAndFree"]][] }) {
  const { height, frequency } = scaled();
  const row = (name: string, write: (part: Schemas["BoundAndFree"]) => string) => [
    name,
    ...parts.map(([, part]) => write(part)),
  ];
  return (
    <Table
      head={["Amplitude", ...parts.map(([name]) => name)]}
      rows={[
        row("Frequency", (part) => frequency.text(part.frequency_hz)),
        row("At the gauges", (part) => height.text(part.measured_m)),
        row("Bound", (part) => height.text(part.bound_m)),
        row("Bound, by theory", (part) => height.text(part.bound_theory_m)),
        row("Free incident", (part) => height.text(part.free_incident_m)),
        row("Free reflected", (part) => height.text(part.free_reflected_m)),
        row("Free-wave ratio", (part) => fixed(part.free_wave_ratio, 2)),
        row("Condition number", (part) => digits(part.condition)),
      ]}
    />
  );
}

export const SecondHarmonic = ({ of }: Of<"second_harmonic">) => (
  <Card title="Second harmonic">
    <BoundAndFree parts={[["2f", of]]} />
  </Card>
);

export function Bichromatic({ of }: Of<"bichromatic">) {
  const { height, frequency, period } = scaled();
  const waves = (name: string, wave: Schemas["Primary"] | Schemas["Sideband"]) => [
    name,
    period.number(1 / wave.frequency_hz),
    frequency.number(wave.frequency_hz),
    height.number(wave.a_incident_m),
    height.number(wave.a_reflected_m),
  ];
  const head = [
    "Amplitude",
    period.label("T"),
    frequency.label("f"),
    height.label("Incident"),
    height.label("Reflected"),
  ];
  return (
    <Card title="Bichromatic waves" class="full">
      <Table
        head={[...head, <Kr />, "95% interval", "Lag"]}
        rows={of.primaries.map((wave, i) => [
          ...waves(["f₁", "f₂"][i]!, wave),
          <strong>{ratio(wave.k_r)}</strong>,
          interval(wave.k_r_interval),
          degrees(wave.phase_lag_deg),
        ])}
      />
      <Table
        head={[...head, height.label("At the gauges")]}
        rows={of.third_order.map((wave, i) => [
          ...waves(["2f₁ − f₂", "2f₂ − f₁"][i]!, wave),
          height.number(wave.measured_m),
        ])}
      />
    </Card>
  );
}

export const Interactions = ({ of }: Of<"bichromatic">) => (
  <Card title="Sum and long waves">
    <BoundAndFree
      parts={[
        ["2f₁", of.sums[0]],
        ["f₁ + f₂", of.sums[1]],
        ["2f₂", of.sums[2]],
        ["f₂ − f₁", of.difference],
      ]}
    />
  </Card>
);

export function OtherEstimates({ of }: { of: Measures }) {
  const { height, speed } = scaled();
  const { standing, phase_speed: crests, quarter_wave: quarter } = of;
  if (!standing && !crests && !quarter) return null;
  return (
    <Card title="Other estimates">
      {crests && (
        <>
          <h3>Phase speed</h3>
          <Facts
            facts={[
              ["Linear theory", speed.text(crests.linear_m_s)],
              ["From phases", speed.text(crests.from_phases_m_s)],
              ["From crossings", speed.text(crests.from_crossings_m_s)],
              ["From correlation", speed.text(crests.from_correlation_m_s)],
              ["Measured", crests.from_phases_m_s == null && "not with this reflection"],
            ]}
          />
        </>
      )}
      {standing && (
        <>
          <h3>Incident plus standing wave</h3>
          <Facts
            facts={[
              ["Travelling amplitude", height.text(standing.a_travelling_m)],
              ["Standing amplitude", height.text(standing.a_standing_m)],
            ]}
          />
        </>
      )}
      {quarter && (
        <>
          <h3>Sandström's quarter-wave estimate</h3>
          <Facts
            facts={[
              ["Incident H", height.text(quarter.h_incident_m)],
              ["Error bound", percent(quarter.error_bound)],
              ["Pair", quarter.gauges.join(", ")],
              ["Spacing", `${ratio(quarter.spacing_wavelengths)} L`],
            ]}
          />
        </>
      )}
    </Card>
  );
}
