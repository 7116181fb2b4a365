import { useMemo, useState } from "preact/hooks";
import { get } from "../api/http";
import type { BasinInfo, Run, Schemas, Traces } from "../api/types";
import { ArrayChoice } from "../result/ArrayChoice";
import { Channels } from "../result/Channels";
import { Details, MainPlot } from "../result/Details";
import { Headline } from "../result/Headline";
import { TracesCard } from "../result/TracesCard";
import { TrendCard } from "../result/TrendCard";
import { analysedSpan, extentOf, useZoom } from "../result/zoom";
import { runsVersion } from "../state/live";
import { samplesOf } from "../state/traces";
import { Trend } from "../state/trend";
import { Events } from "../ui/Events";
import { useLoad } from "../ui/hooks";
import { Failure } from "../ui/parts";
import { Analyses, queryOf, type Shown } from "./Analyses";
import { Correction } from "./Correction";
import { Paddle } from "./Paddle";
import { RunHead } from "./RunHead";

const TRACE_POINTS = 2000;
const TREND_POINTS = 500;

async function loadTrend(path: string, array: string): Promise<Trend> {
  const page = (query: Record<string, number>) =>
    get<Schemas["WindowPage"]>(`${path}/windows`, { array, ...query });
  const { total } = await page({ limit: 1 });
  const every = Math.max(1, Math.ceil(total / TREND_POINTS));
  return Trend.of((await page({ every, limit: TREND_POINTS })).windows);
}

function Review({ run, basin }: { run: Run; basin: BasinInfo }) {
  const path = `/runs/${run.id}`;
  const [array, setArray] = useState(basin.arrays[0]!);
  const [again, setAgain] = useState<Shown>();
  const results = again?.results ?? run.summary;
  const resultOf = (name: string) => results.find((result) => result.array === name);
  const result = resultOf(array.name);

  const samplesIn = (view: number[] | null) =>
    get<Traces>(`${path}/samples`, { start_s: view?.[0], end_s: view?.[1], points: TRACE_POINTS });
  const whole = useLoad(() => samplesIn(null), [run.state]);
  const zoom = useZoom(whole.data && extentOf(whole.data));
  const close = useLoad(async () => zoom.view && samplesIn(zoom.view), [zoom.view]);
  const traces = (zoom.view && close.data) || whole.data;
  const samples = useMemo(() => traces && samplesOf(traces), [traces]);
  const trend = useLoad(() => loadTrend(path, array.name), [array, run.state]);
  const channels = useLoad(
    () => get<Schemas["Channels"]>(`${path}/channels`, queryOf(again)),
    [run.state, again, run.analysis?.number],
  );

  return (
    <>
      <RunHead run={run} analysis={queryOf(again)} />
      <ArrayChoice
        arrays={basin.arrays.map(({ name }) => [name, resultOf(name)])}
        value={array.name}
        onChange={(name) => setArray(basin.arrays.find((one) => one.name === name)!)}
      />
      <Failure of={{ error: whole.error ?? close.error ?? trend.error ?? channels.error }} />
      <div class="hero">
        <Headline
          array={array.name}
          result={result}
          target_m={run.target_height_m}
          missing="This run has no summary. It can be analysed below."
        />
        <TracesCard
          {...zoom.chart}
          samples={samples}
          gauges={array.gauges}
          spans={analysedSpan(result)}
          note="Drag to zoom. What is in view becomes the interval below."
        />
      </div>
      <Analyses run={run} basin={basin} view={zoom.view} shown={again} show={setAgain} />
      <div class="pair">
        <TrendCard trend={trend.data} />
        <MainPlot result={result} />
      </div>
      <div class="cards">
        {result && <Details result={result} />}
        {run.waves && run.summary.length > 0 && (
          <Correction key={`${array.name} ${run.analysis?.number}`} run={run} array={array.name} />
        )}
        {run.summary.length > 0 && (
          <Paddle
            key={`paddle ${array.name} ${run.analysis?.number}`}
            run={run}
            basin={basin}
            array={array.name}
          />
        )}
      </div>
      <Channels
        {...zoom.chart}
        channels={channels.error ? [] : channels.data?.channels}
        samples={samples}
      />
      <Events title="Events" path={`${path}/events`} version={run.state} />
    </>
  );
}

export function RunPage({ id }: { id: string }) {
  const path = `/runs/${encodeURIComponent(id)}`;
  const run = useLoad(() => get<Run>(path), [runsVersion.value]);
  const gone = run.data?.file_missing;
  const basin = useLoad(() => get<BasinInfo>(`${path}/basin`), [run.data?.state, gone]);
  return (
    <div class="stack">
      <Failure of={run.error || gone ? run : basin} />
      {run.data &&
        (basin.data && !gone ? (
          <Review run={run.data} basin={basin.data} />
        ) : (
          <RunHead run={run.data} />
        ))}
      {gone && run.data!.summary.map((result) => <Headline array={result.array} result={result} />)}
      {run.data && (
        <Events
          title="Changes"
          path="/changes"
          query={{ run_id: id }}
          version={runsVersion.value}
          unlessEmpty
        />
      )}
    </div>
  );
}
