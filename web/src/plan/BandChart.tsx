import type { Plan } from "../api/types";
import { Chart } from "../plots/Chart";
import type { ChartProps } from "../plots/options";
import { remembered } from "../state/settings";
import { model } from "../ui/format";

/** Whether the band is asked for, and drawn, in periods or in frequencies. */
export const byPeriod = remembered("plan.byPeriod", true);

interface Props extends Omit<ChartProps, "x" | "xLabel"> {
  /** The series have a value at each of its frequencies. */
  plan: Pick<Plan, "frequency_hz"> & Partial<Pick<Plan, "wave">>;
}

/** Curves over the band, with the planned wave marked. */
export function BandChart({ plan: { frequency_hz, wave }, marks = [], series, ...chart }: Props) {
  const along = (hz: number) => (byPeriod.value ? 1 / hz : hz);
  const rising = <T,>(values: T[]) => (byPeriod.value ? values.toReversed() : values);
  return (
    <Chart
      {...chart}
      xLabel={byPeriod.value ? "Wave period (s)" : "Wave frequency (Hz)"}
      x={rising(frequency_hz.map(along))}
      series={series.map((one) => ({ ...one, values: rising(one.values) }))}
      marks={wave ? [{ x: along(wave.frequency_hz), label: "this wave" }, ...marks] : marks}
      spans={chart.spans?.map((span) => {
        const [from, to] = rising([span.from, span.to].map(along));
        return { ...span, from: from!, to: to! };
      })}
    />
  );
}

export const bandText = (band_hz: number[]) =>
  byPeriod.value
    ? model.period.range(band_hz.map((hz) => 1 / hz).reverse())
    : model.frequency.range(band_hz);
