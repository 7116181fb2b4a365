// How to analyse a stored run or a file, as fields of a form.
import { WAVE_KINDS } from "../live/WaveFields";
import { BandFields, type Entries, Field, Select } from "../ui/form";

const METHODS = ["least-squares", "goda", "quarter-wave", "spair", "oblique", "cross-spectral"];
const DISPERSIONS = ["fitted", "nonlinear", "linear"];

/** `view` is the stretch that is zoomed in on, which becomes the interval. */
export function AnalysisFields({ view }: { view: [number, number] | null }) {
  const [start, end] = view?.map((time_s) => Number(time_s.toFixed(2))) ?? [];
  return (
    <>
      <Field
        key={`from ${start}`}
        label="From (s)"
        name="start_s"
        initial={start}
        hint="steady part"
      />
      <Field key={`to ${end}`} label="To (s)" name="end_s" initial={end} hint="steady part" />
      <BandFields />
      <Select label="Waves" name="waves" options={[["", "Automatic"], ...WAVE_KINDS]} />
      <Select label="Method" name="method" options={[["", "Default"], ...METHODS]} />
      <Field label="Period (s)" name="period_s" hint="automatic" />
      <Field label="Repeat period (s)" name="repeat_s" />
      <Select label="Dispersion" name="dispersion" options={[["", "Default"], ...DISPERSIONS]} />
      <Field label="Statistics at x (m)" name="at_x_m" hint="first gauge" />
    </>
  );
}

export const readAnalysis = (entries: Entries) => ({
  ...entries.numbers("start_s", "end_s", "period_s", "repeat_s", "at_x_m"),
  ...entries.texts("waves", "method", "dispersion"),
  band_hz: entries.range("band_hz"),
});
