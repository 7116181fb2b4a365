// Each gauge and each other channel by itself: statistics, trace, spectrum and response.
import { useState } from "preact/hooks";
import type { Schemas, Value } from "../api/types";
import { Chart } from "../plots/Chart";
import type { ChartProps } from "../plots/options";
import type { Samples } from "../state/traces";
import { digits, model, modelMark, NONE, scaled, Unit, withUnit } from "../ui/format";
import { Card, Facts, Table, Warnings } from "../ui/parts";

type Channel = Schemas["ChannelStatistics"];

/** Only lengths have a known prototype value. Other channels stay at model scale. */
function unitsOf({ unit }: Channel) {
  if (unit === "m") return { ...scaled(), mark: "" };
  const height = new Unit(unit, 1, (value) => digits(value, 4));
  return {
    ...model,
    clock: scaled().clock,
    height,
    density: new Unit(/^\w+$/.test(unit) ? `${unit}²/Hz` : `(${unit})²/Hz`),
    mark: modelMark(),
  };
}

function responseOf({ response, unit }: Channel): string {
  if (!response) return NONE;
  const values: Value[] = response.overall == null ? response.by_frequency : [response.overall];
  return withUnit(values.map((value) => digits(value)).join(" and "), `${unit}/m`);
}

function Spectra({ channel }: { channel: Channel }) {
  const { spectrum, response, unit } = channel;
  const { frequency, density } = unitsOf(channel);
  const xLabel = frequency.label("Frequency");
  return (
    <div class="pair">
      {spectrum && (
        <Chart
          xLabel={xLabel}
          yLabel={density.label("Density")}
          x={frequency.axis(spectrum.frequency_hz)}
          series={[
            {
              label: "Spectrum",
              colour: "incident",
              style: "area",
              values: density.all(spectrum.density),
            },
          ]}
        />
      )}
      {response && response.frequency_hz.length > 2 && (
        <Chart
          xLabel={xLabel}
          yLabel={`Response (${unit}/m)`}
          x={frequency.axis(response.frequency_hz)}
          series={[{ label: "Response", colour: "ink", values: response.by_frequency }]}
        />
      )}
    </div>
  );
}

interface ChannelsProps extends Pick<ChartProps, "xRange" | "onSelect"> {
  channels?: Channel[];
  samples?: Samples;
}

export function Channels({ channels, samples, ...chart }: ChannelsProps) {
  const [name, setName] = useState<string>();
  if (!channels?.length) return null;
  const shown =
    channels.find((one) => one.name === name) ??
    channels.find((one) => !one.is_gauge) ??
    channels[0]!;
  const { height, period, clock, mark } = unitsOf(shown);
  const trace = samples?.channels.find((one) => one.name === shown.name);
  const row = (one: Channel) => {
    const { height, period, mark } = unitsOf(one);
    return [
      <span class="choice">
        <button aria-pressed={one === shown} onClick={() => setName(one.name)}>
          {one.name}
          {one.warnings.length > 0 && " ▲"}
        </button>
      </span>,
      height.name + mark,
      ...[one.mean, one.minimum, one.maximum, one.peak_third, one.peak_2pc].map(height.number),
      height.number(one.height_third),
      period.text(one.tp_s),
      responseOf(one),
    ];
  };
  return (
    <Card
      title="Each gauge and channel"
      note="Choose a channel to draw it. Peaks are readings, so they include the mean. The 2% peak needs 50 cycles. The response is per metre of incident wave."
    >
      <Table
        head={[
          ...["Channel", "Unit", "Mean", "Lowest", "Highest", "Peak 1/3", "Peak 2%"],
          ...["Height 1/3", "Tp", "Response"],
        ]}
        text={[0, 1]}
        rows={channels.map(row)}
        keys={channels.map((one) => one.name)}
      />
      <h3>{shown.name + mark}</h3>
      <Warnings of={shown.warnings} />
      <Chart
        {...chart}
        xLabel={clock}
        yLabel={height.label("Reading")}
        yScale="free"
        spans={[{ from: shown.t_start_s, to: shown.t_end_s, colour: "band", label: "analysed" }]}
        x={trace ? samples!.t_s : []}
        series={[{ label: shown.name, values: height.all(trace?.values ?? []) }]}
      />
      <Spectra channel={shown} />
      <Facts
        facts={[
          ["Interval", model.period.range([shown.t_start_s, shown.t_end_s])],
          ["Cycles", shown.count],
          ["Mean period", period.text(shown.t_mean_s)],
          ["Standard deviation", height.text(shown.std)],
          ["Hm0", height.text(shown.hm0)],
          ["Greatest height", height.text(shown.height_max)],
          ["Trough 1/3", height.text(shown.trough_third)],
          ["Trough 2%", height.text(shown.trough_2pc)],
          ["Lowest of the whole record", height.text(shown.record_minimum)],
          ["Highest of the whole record", height.text(shown.record_maximum)],
        ]}
      />
    </Card>
  );
}
