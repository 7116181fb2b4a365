// Everything in a result beyond its headline.
import type { Measures, Result, Schemas } from "../api/types";
import { Chart } from "../plots/Chart";
import type { Series } from "../plots/options";
import { capital, degrees, digits, fixed, modelMark, percent, ratio, scaled } from "../ui/format";
import { Card, Facts, Kr, Table } from "../ui/parts";
import { DirectionalCards } from "./Directional";
import {
  Bichromatic,
  ComplexCoefficient,
  Envelope,
  Interactions,
  OtherEstimates,
  SecondHarmonic,
} from "./regular";
import { LineSpectrum, LongWaves, SeparatedChart, Spectra } from "./Spectra";
import { Transient, TransientSeries } from "./Transient";

function Fit({ result }: { result: Result }) {
  const { height, period, frequency, wavenumber } = scaled();
  const unused = result.gauges.filter(({ used }) => !used);
  const values = result.valid ? result : undefined;
  const amplitude = result.transient ? "crest" : "amplitude";
  return (
    <Card title="Analysis">
      <Facts
        facts={[
          ["Waves", result.waves && capital(result.waves)],
          ["Method", result.method],
          [
            "Window",
            `${fixed(result.t_start_s, 1)} to ${fixed(result.t_end_s, 1)} s${modelMark()}`,
          ],
          ["Stage", result.stage && capital(result.stage)],
          ["Gauges used", `${result.gauges.length - unused.length} of ${result.gauges.length}`],
          ["Left out", unused.map(({ name, health }) => `${name} (${health})`).join(", ")],
          ["Residual", percent(result.residual)],
          ["Condition number", digits(result.condition)],
          ["Frequency", frequency.text(values?.frequency_hz)],
          ["Wavenumber", wavenumber.text(values?.wavenumber_rad_m)],
          [`Incident ${amplitude}`, height.text(values?.a_incident_m)],
          [`Reflected ${amplitude}`, height.text(values?.a_reflected_m)],
          ["Crest to trough", height.text(values?.h_crest_trough_m)],
          ["Phase lag", degrees(values?.phase_lag_deg)],
          ["Cross-mode ratio", ratio(values?.cross_mode_ratio)],
          ["Tm01", period.text(values?.tm01_s)],
          ["Tm02", period.text(values?.tm02_s)],
          ["Tm-1,0", period.text(values?.tm10_s)],
          ["Band", result.band_hz && frequency.range(result.band_hz)],
          ["Energy in the band", percent(result.band_energy_share)],
          ["Frequencies used", result.bins_used],
          ["Frequencies left out", result.bins_left_out],
          ["Incident direction", degrees(values?.direction_incident_deg)],
          ["Reflected direction", degrees(values?.direction_reflected_deg)],
        ]}
      />
    </Card>
  );
}

function Statistics({ of }: { of: NonNullable<Result["statistics"]> }) {
  const { height, length, period } = scaled();
  const place = `At x = ${length.text(of.x_m)}, by down-crossing.`;
  return (
    <Card title="Incident train" note={`${place} ${of.note ?? ""}`}>
      <Facts
        facts={[
          ["Waves", of.count],
          ["H1/3", height.text(of.h_third_m)],
          ["H2%", height.text(of.h_2pc_m)],
          ["Hmax", height.text(of.h_max_m)],
          ["2% crest", height.text(of.crest_2pc_m)],
          ["Mean period", period.text(of.t_mean_s)],
          ["Tm-1,0", period.text(of.tm_10_s)],
          ["Rms error of the train", percent(of.error_share)],
        ]}
      />
    </Card>
  );
}

function WaveByWave({ of }: { of: NonNullable<Measures["wave_by_wave"]> }) {
  const { height, period } = scaled();
  const row = (name: string, write: (waves: Schemas["CrossingWaves"]) => string | number) => [
    name,
    write(of.up),
    write(of.down),
  ];
  const { height_m, probability, rayleigh, battjes_groenendijk = [] } = of.exceedance;
  const series: Series[] = [
    { label: "Measured", colour: "incident", style: "points", values: probability },
  ];
  const shown = (law: number[]) => law.map((share) => (share > 1e-6 ? share : null));
  if (rayleigh.length)
    series.push({ label: "Rayleigh", colour: "quiet", style: "dashed", values: shown(rayleigh) });
  if (battjes_groenendijk.length)
    series.push({
      label: "Battjes-Groenendijk",
      colour: "ink",
      values: shown(battjes_groenendijk),
    });
  return (
    <>
      <Card
        title="Wave by wave"
        note={of.source === "gauges" ? "All gauges, pooled." : "The separated incident waves."}
      >
        <Table
          head={["Between", "Up-crossings", "Down-crossings"]}
          rows={[
            row("Waves", (waves) => waves.count),
            row("H1/3", (waves) => height.text(waves.h_third_m)),
            row("Hmax", (waves) => height.text(waves.h_max_m)),
            row("Mean height", (w) => `${height.number(w.h_mean_m)} ± ${height.text(w.h_std_m)}`),
            row(
              "Mean period",
              (w) => `${period.number(w.t_mean_s)} ± ${fixed(period.of(w.t_std_s), 2)} s`,
            ),
            row("T1/3", (waves) => period.text(waves.t_third_s)),
            row("Mean crest", (waves) => height.text(waves.crest_mean_m)),
            row("Mean trough", (waves) => height.text(waves.trough_mean_m)),
          ]}
        />
      </Card>
      <Card title="Exceedance">
        <Chart
          xLabel={height.label("Height")}
          yLabel="Share of waves as high (–)"
          yScale="log"
          x={height.axis(height_m)}
          series={series}
        />
      </Card>
    </>
  );
}

function Goda({ of }: { of: NonNullable<Measures["goda"]> }) {
  const { height } = scaled();
  const values = (from: typeof of | Schemas["GodaPair"]) => [
    ratio(from.k_r),
    height.number(from.h_incident_m),
    height.number(from.h_reflected_m),
  ];
  const mean = [`Mean of ${of.usable_pairs}`, "", ...values(of)];
  return (
    <Card
      title="Goda's pairs"
      class="short"
      note="A pair is usable from 0.05 to 0.45 wavelengths apart, modulo 0.5."
    >
      <Table
        head={["Pair", "Spacing (L)", <Kr />, height.label("Incident"), height.label("Reflected")]}
        rows={[
          mean.map((cell) => <strong>{cell}</strong>),
          ...of.pairs.map((pair) => [
            pair.gauges.join(", "),
            ratio(pair.spacing_wavelengths),
            ...values(pair),
          ]),
        ]}
      />
    </Card>
  );
}

/** The one plot that says most about this kind of waves. */
export function MainPlot({ result }: { result?: Result }) {
  const { spectrum, measures } = result ?? {};
  if (measures?.bichromatic) return <LineSpectrum of={measures.bichromatic} />;
  if (result?.waves === "transient") return <TransientSeries result={result} />;
  if (measures?.envelope) return <Envelope of={measures.envelope} />;
  if (spectrum) return <Spectra spectrum={spectrum} />;
  return (
    <Card title={result?.waves === "regular" ? "Envelope along the flume" : "Spectra"}>
      <p class="empty">{result?.valid ? "This result has none." : "Shown with a valid result."}</p>
    </Card>
  );
}

/** Cards for a grid. `full` is the latest result with directional spectra, if another has them. */
export function Details({ result, full = result }: { result: Result; full?: Result }) {
  const { measures: m, spectrum } = result;
  return (
    <>
      <DirectionalCards result={full} />
      {m?.bichromatic && <Bichromatic of={m.bichromatic} />}
      {result.transient && <Transient of={result.transient} />}
      <Fit result={result} />
      {m?.complex_reflection && <ComplexCoefficient of={m.complex_reflection} />}
      {m?.second_harmonic && <SecondHarmonic of={m.second_harmonic} />}
      {m?.bichromatic && <Interactions of={m.bichromatic} />}
      {m?.series && !result.transient && (
        <Card title="Separated waves" note={`At x = ${scaled().length.text(m.series.x_m)}.`}>
          <SeparatedChart series={m.series} />
        </Card>
      )}
      {spectrum?.long_waves && <LongWaves of={spectrum.long_waves} />}
      {result.statistics && <Statistics of={result.statistics} />}
      {m?.wave_by_wave && <WaveByWave of={m.wave_by_wave} />}
      {m?.goda && <Goda of={m.goda} />}
      {m && <OtherEstimates of={m} />}
    </>
  );
}
