import { useState } from "preact/hooks";
import { ArrayChoice } from "../result/ArrayChoice";
import { Details, MainPlot } from "../result/Details";
import { Headline, limitsOf } from "../result/Headline";
import { TracesCard } from "../result/TracesCard";
import { TrendCard } from "../result/TrendCard";
import {
  alarms,
  basin,
  fullResults,
  link,
  openRun,
  results,
  rules,
  traces,
  tracesVersion,
  trends,
} from "../state/live";
import { remembered } from "../state/settings";
import { KEPT_S } from "../state/traces";
import { Choice } from "../ui/parts";
import { Elevations } from "./Elevations";
import { RunBar } from "./RunBar";

const chosen = remembered("array", "");

function LiveTraces({ gauges }: { gauges: readonly string[] }) {
  const [span_s, setSpan] = useState(10);
  void tracesVersion.value;
  const end_s = traces.t_s.at(-1) ?? span_s;
  return (
    <TracesCard
      class={link.value === "fresh" ? "" : "old"}
      samples={traces.since(end_s - span_s)}
      gauges={gauges}
      xRange={[end_s - span_s, end_s]}
      tools={
        <Choice
          label="Length of the traces"
          options={[10, 30, KEPT_S].map((time_s) => [time_s, `${time_s} s`])}
          value={span_s}
          onChange={setSpan}
        />
      }
    />
  );
}

export function LivePage() {
  const { arrays } = basin.value!;
  const { name, gauges } = arrays.find(({ name }) => name === chosen.value) ?? arrays[0]!;
  const result = results.value.get(name);
  const limits = limitsOf(rules.value, name);
  const target_m = result?.run_id === openRun.value?.id ? openRun.value?.target_height_m : null;
  const old = result?.stale ? "old" : "";
  return (
    <div class="stack">
      <RunBar />
      <ArrayChoice
        arrays={arrays.map(({ name }) => [name, results.value.get(name)])}
        value={name}
        onChange={(array) => (chosen.value = array)}
      />
      <div class="hero">
        <Headline
          array={name}
          result={result}
          limits={limits}
          alarms={alarms.value}
          target_m={target_m}
        />
        <TrendCard trend={trends.get(name)} version={result} limits={limits} ahead />
      </div>
      <div class="pair">
        <LiveTraces gauges={gauges} />
        <div class={`cell ${old}`}>
          <MainPlot result={result} />
        </div>
      </div>
      <Elevations array={name} />
      <div class={`cards ${old}`}>
        {result && <Details result={result} full={fullResults.get(name)} />}
      </div>
    </div>
  );
}
