import type { Measures, Result } from "../api/types";
import { Chart } from "../plots/Chart";
import { ratio, scaled } from "../ui/format";
import { Card, Facts, Kr } from "../ui/parts";

type Spectrum = NonNullable<Result["spectrum"]>;

export function Spectra({ spectrum }: { spectrum: Spectrum }) {
  const { frequency, density } = scaled();
  return (
    <Card title="Spectra">
      <Chart
        xLabel={frequency.label("Frequency")}
        yLabel={density.label("Energy density")}
        rightLabel="Kr (–)"
        x={frequency.axis(spectrum.frequency_hz)}
        series={[
          {
            label: "Incident",
            colour: "incident",
            style: "area",
            values: density.all(spectrum.incident_m2_hz),
          },
          {
            label: "Reflected",
            colour: "reflected",
            style: "area",
            values: density.all(spectrum.reflected_m2_hz),
          },
          {
            label: "At the gauges",
            colour: "quiet",
            style: "dashed",
            values: density.all(spectrum.measured_m2_hz),
          },
          { label: "Kr(f)", colour: "ink", style: "points", right: true, values: spectrum.k_r },
        ]}
      />
    </Card>
  );
}

export function LongWaves({ of }: { of: NonNullable<Spectrum["long_waves"]> }) {
  const { frequency, height } = scaled();
  return (
    <Card
      title="Long waves"
      note={`The motion below the band. It is no part of the result above. ${of.note ?? ""}`}
    >
      <Facts
        facts={[
          ["Band", frequency.range(of.band_hz)],
          ["Hm0 at the gauges", height.text(of.hm0_total_m)],
          ["Incident Hm0", height.text(of.hm0_incident_m)],
          ["Reflected Hm0", height.text(of.hm0_reflected_m)],
          [<Kr />, ratio(of.k_r)],
        ]}
      />
    </Card>
  );
}

interface Separated {
  start_s: number;
  step_s: number;
  incident_m: number[];
  reflected_m: number[];
}

export function SeparatedChart({ series }: { series: Separated }) {
  const { height, clock } = scaled();
  return (
    <Chart
      xLabel={clock}
      yLabel={height.label("Elevation")}
      yScale="centred"
      x={series.incident_m.map((_, i) => series.start_s + i * series.step_s)}
      series={[
        { label: "Incident", colour: "incident", values: height.all(series.incident_m) },
        { label: "Reflected", colour: "reflected", values: height.all(series.reflected_m) },
      ]}
    />
  );
}

/** Two trains have their energy at single frequencies, so amplitudes stand in for a density. */
export function LineSpectrum({ of }: { of: NonNullable<Measures["bichromatic"]> }) {
  const { frequency, height } = scaled();
  const lines = [
    ...[...of.primaries, ...of.third_order].map((wave) => ({
      hz: wave.frequency_hz,
      incident_m: wave.a_incident_m,
      reflected_m: wave.a_reflected_m,
      bound_m: null,
    })),
    ...[...of.sums, of.difference].map((wave) => ({
      hz: wave.frequency_hz,
      incident_m: wave.free_incident_m,
      reflected_m: wave.free_reflected_m,
      bound_m: wave.bound_m,
    })),
  ].sort((a, b) => a.hz - b.hz);
  const stems = (label: string, colour: string, key: "incident_m" | "reflected_m" | "bound_m") => ({
    label,
    colour,
    style: "stems" as const,
    values: height.all(lines.map((line) => line[key])),
  });
  return (
    <Card title="Spectrum">
      <Chart
        xLabel={frequency.label("Frequency")}
        yLabel={height.label("Amplitude")}
        x={frequency.axis(lines.map(({ hz }) => hz))}
        xRange={[0, 1.1 * frequency.of(lines.at(-1)!.hz)!]}
        series={[
          stems("Incident", "incident", "incident_m"),
          stems("Reflected", "reflected", "reflected_m"),
          stems("Bound", "quiet", "bound_m"),
        ]}
      />
    </Card>
  );
}
