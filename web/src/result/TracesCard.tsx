import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Chart } from "../plots/Chart";
import type { ChartProps } from "../plots/options";
import type { Samples } from "../state/traces";
import { scaled, Unit } from "../ui/format";
import { Card } from "../ui/parts";

const AT_ONCE = 8; // as many as there are colours

type Channel = Samples["channels"][number];

/** Channels that can share an axis: the array's gauges first, then the rest by unit. */
function groupsOf(channels: Channel[], gauges?: readonly string[]): Channel[][] {
  const inArray = (channel: Channel) => gauges?.includes(channel.name) ?? true;
  const groups = new Map<string, Channel[][]>();
  for (const channel of channels.toSorted((a, b) => Number(inArray(b)) - Number(inArray(a)))) {
    const key = `${inArray(channel)} ${channel.unit}`;
    const parts = groups.get(key) ?? [[]];
    if (parts.at(-1)!.length === AT_ONCE) parts.push([]);
    parts.at(-1)!.push(channel);
    groups.set(key, parts);
  }
  return [...groups.values()].flat();
}

const nameOf = (group: Channel[]) =>
  group.length > 2
    ? `${group[0]!.name} to ${group.at(-1)!.name}`
    : group.map(({ name }) => name).join(", ");

interface TracesProps extends Pick<ChartProps, "xRange" | "spans" | "onSelect"> {
  samples?: Samples;
  gauges?: readonly string[];
  tools?: ComponentChildren;
  note?: ComponentChildren;
  class?: string;
}

export function TracesCard({ samples, gauges, tools, note, class: look, ...chart }: TracesProps) {
  const [chosen, setChosen] = useState(0);
  const groups = groupsOf(samples?.channels ?? [], gauges);
  const group = groups[chosen] ?? groups[0] ?? [];
  const { height, clock } = scaled();
  const given = group[0]?.unit ?? "m";
  const unit = given === "m" ? height : new Unit(given);
  const elevations = given === "m" && group.every(({ name }) => gauges?.includes(name) ?? true);
  return (
    <Card
      title="Gauge traces"
      class={look}
      note={note}
      tools={
        <>
          {groups.length > 1 && (
            <select
              aria-label="Channels"
              onChange={(e) => setChosen(e.currentTarget.selectedIndex)}
            >
              {groups.map((channels) => (
                <option selected={channels === group}>{nameOf(channels)}</option>
              ))}
            </select>
          )}
          {tools}
        </>
      }
    >
      <Chart
        {...chart}
        xLabel={clock}
        yLabel={unit.label(elevations ? "Elevation" : "Reading")}
        yScale={elevations ? "centred" : "free"}
        yReach={elevations ? [unit.of(0.002)!] : []}
        x={samples?.t_s ?? []}
        series={group.map(({ name, values }) => ({ label: name, values: unit.all(values) }))}
      />
    </Card>
  );
}
