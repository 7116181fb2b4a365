// K_r against period over chosen runs: the curve of a beach.
import { useEffect, useRef } from "preact/hooks";
import { save } from "../api/http";
import { Chart } from "../plots/Chart";
import { seriesColour } from "../plots/colours";
import { pictureOf } from "../plots/picture";
import { runsVersion } from "../state/live";
import { incidentHeight } from "../state/trend";
import { interval, ratio, runTitle, scaled } from "../ui/format";
import { useLoad } from "../ui/hooks";
import { Card, Failure, Kr, Notice, Table } from "../ui/parts";
import { comparison, NO_COMPARISON, type Point, pointsOf, seriesOf, setLine } from "./comparison";
import { runsById } from "./list";
import { SaveComparison } from "./SavedComparisons";

/** A spreadsheet would run text that starts like a formula, even in quotes. */
const cell = (value: string | number | null | undefined) =>
  typeof value === "string"
    ? `"${value.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`
    : (value ?? "");

const fileName = (ending: string) => `${comparison.value.name || "reflection-by-period"}${ending}`;

function saveTable(points: Point[]): void {
  const rows = points.map(({ run, result, period_s, k_r, depth_m, line }) =>
    [
      ...[run.id, run.name, result.array, result.waves, period_s, incidentHeight(result), k_r],
      ...[result.k_r_interval?.[0], result.k_r_interval?.[1], depth_m, line],
    ].map(cell),
  );
  const head =
    "run_id,name,array,waves,period_s,height_incident_m,k_r,k_r_low,k_r_high,depth_m,line";
  save(fileName(".csv"), new Blob(["\ufeff", [head, ...rows, ""].join("\r\n")]));
}

export function Compare() {
  const { name, run_ids } = comparison.value;
  const found = useLoad(
    async () => ({ asked: run_ids, runs: await runsById(run_ids) }),
    [run_ids, runsVersion.value],
  );
  const box = useRef<HTMLDivElement>(null);
  const before = useRef(run_ids.length);
  useEffect(() => {
    // Ticking one by one must not move the list away from under the pointer.
    const count = found.data?.asked.length ?? before.current;
    if (count > before.current + 1) box.current?.scrollIntoView({ block: "nearest" });
    before.current = count;
  }, [found.data]);
  if (!run_ids.length || !found.data?.asked.length) return <Failure of={found} />;

  const { asked, runs } = found.data;
  const { period, height, length } = scaled();
  const points = runs.flatMap(pointsOf).sort((a, b) => a.period_s - b.period_s);
  const own = seriesOf(points);
  const labels = [...new Set(own)].sort();
  const x = period.axis(points.map(({ period_s }) => period_s));
  const whiskers = points.flatMap(({ result: { k_r_interval: ends } }, i) =>
    ends
      ? { x: x[i]!, low: ends[0], high: ends[1], colour: seriesColour(labels.indexOf(own[i]!)) }
      : [],
  );
  const left = runs.filter((run) => !pointsOf(run).length).map(runTitle);
  const gone = asked.length - runs.length;
  const savePicture = async () =>
    save(fileName(".png"), await pictureOf(box.current!.querySelector("canvas")!, labels));
  return (
    <div ref={box}>
      <Card
        title={
          <>
            <Kr /> against period{name && `: ${name}`}
          </>
        }
        note="Each run's steady part, with its 95% interval. A sea stands at its peak period. Runs are joined only if they have the same tags, or the same line in the table, and the same set-up. The table is saved at model scale."
        tools={
          <>
            <SaveComparison />
            <button onClick={() => saveTable(points)}>Save the table</button>
            <button onClick={savePicture}>Save the plot</button>
            <button onClick={() => (comparison.value = NO_COMPARISON)}>Clear</button>
          </>
        }
      >
        <Failure of={found} />
        <Notice level="info">
          {left.length > 0 && `Left out, without a valid result at one period: ${left.join(", ")}.`}
        </Notice>
        <Notice level="info">{gone > 0 && `Runs left out, as they were deleted: ${gone}.`}</Notice>
        <div class="pair">
          <Chart
            class="tall"
            xLabel={period.label("Period")}
            yLabel="Kr (–)"
            x={x}
            xRange={x.length ? [0.9 * x[0]!, 1.05 * x.at(-1)!] : undefined}
            yReach={whiskers.map(({ high }) => high)}
            whiskers={whiskers}
            series={labels.map((label) => ({
              label,
              style: points[own.indexOf(label)]!.line ? "joined" : "points",
              values: points.map(({ k_r }, i) => (own[i] === label ? k_r : undefined)),
            }))}
          />
          <Table
            head={[
              "Run",
              "Line",
              "Array",
              length.label("Depth"),
              period.label("Period"),
              height.label("Incident"),
              <Kr />,
              "95% interval",
            ]}
            text={[0, 1, 2]}
            keys={points.map(({ run, result }) => `${run.id} ${result.array}`)}
            rows={points.map(({ run, result, period_s, k_r, depth_m }) => [
              <a href={`#/runs/${run.id}`}>{runTitle(run)}</a>,
              <input
                class="narrow"
                aria-label={`Line of ${runTitle(run)}`}
                maxLength={100}
                placeholder={run.tags.join(", ")}
                value={comparison.value.lines[run.id] ?? ""}
                onInput={(event) => setLine(run, event.currentTarget.value)}
              />,
              result.array,
              length.number(depth_m),
              period.number(period_s),
              height.number(incidentHeight(result)),
              <strong>{ratio(k_r)}</strong>,
              interval(result.k_r_interval),
            ])}
          />
        </div>
      </Card>
    </div>
  );
}
