// K_r against period over chosen runs: the curve of a beach.
import { signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { save } from "../api/http";
import type { Result, Run } from "../api/types";
import { Chart } from "../plots/Chart";
import { seriesColour } from "../plots/colours";
import { incidentHeight, periodOf } from "../state/trend";
import { interval, ratio, runTitle, scaled } from "../ui/format";
import { Card, Kr, Notice, Table } from "../ui/parts";

export const compared = signal(new Map<string, Run>());

export function setCompared(runs: Run[], wanted: boolean): void {
  const next = new Map(compared.value);
  for (const run of runs) wanted ? next.set(run.id, run) : next.delete(run.id);
  compared.value = next;
}

interface Point {
  run: Run;
  result: Result;
  period_s: number;
  k_r: number;
  group: string;
}

function pointsOf(run: Run): Point[] {
  return run.summary.flatMap((result) => {
    const { valid, k_r, array, waves } = result;
    const period_s = periodOf(result);
    if (!valid || k_r == null || !period_s) return [];
    return { run, result, period_s, k_r, group: `${array}, ${waves}` };
  });
}

/** A spreadsheet would run text that starts like a formula, even in quotes. */
const cell = (value: string | number | null | undefined) =>
  typeof value === "string"
    ? `"${value.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`
    : (value ?? "");

function saveTable(points: Point[]): void {
  const rows = points.map(({ run, result, period_s, k_r }) =>
    [
      run.id,
      run.name,
      result.array,
      result.waves,
      period_s,
      incidentHeight(result),
      k_r,
      result.k_r_interval?.[0],
      result.k_r_interval?.[1],
    ].map(cell),
  );
  const head = "run_id,name,array,waves,period_s,height_incident_m,k_r,k_r_low,k_r_high";
  save("reflection-by-period.csv", new Blob(["\ufeff", [head, ...rows, ""].join("\r\n")]));
}

export function Compare() {
  const runs = [...compared.value.values()];
  const box = useRef<HTMLDivElement>(null);
  const before = useRef(runs.length);
  useEffect(() => {
    // Ticking one by one must not move the list away from under the pointer.
    if (runs.length > before.current + 1) box.current?.scrollIntoView({ block: "nearest" });
    before.current = runs.length;
  }, [runs.length]);
  if (!runs.length) return null;

  const { period, height } = scaled();
  const points = runs.flatMap(pointsOf).sort((a, b) => a.period_s - b.period_s);
  const groups = [...new Set(points.map(({ group }) => group))].sort();
  const x = period.axis(points.map(({ period_s }) => period_s));
  const whiskers = points.flatMap(({ result: { k_r_interval: ends }, group }, i) =>
    ends
      ? { x: x[i]!, low: ends[0], high: ends[1], colour: seriesColour(groups.indexOf(group)) }
      : [],
  );
  const left = runs.filter((run) => !pointsOf(run).length).map(runTitle);
  return (
    <div ref={box}>
      <Card
        title={
          <>
            <Kr /> against period
          </>
        }
        note="Each run's steady part, with its 95% interval. A sea stands at its peak period. The table is saved at model scale."
        tools={
          <>
            <button onClick={() => saveTable(points)}>Save the table</button>
            <button onClick={() => setCompared(runs, false)}>Clear</button>
          </>
        }
      >
        <Notice level="info">
          {left.length > 0 && `Left out, without a valid result at one period: ${left.join(", ")}.`}
        </Notice>
        <div class="pair">
          <Chart
            class="tall"
            xLabel={period.label("Period")}
            yLabel="Kr (–)"
            x={x}
            xRange={x.length ? [0.9 * x[0]!, 1.05 * x.at(-1)!] : undefined}
            yReach={whiskers.map(({ high }) => high)}
            whiskers={whiskers}
            series={groups.map((label) => ({
              label,
              style: "joined",
              values: points.map(({ group, k_r }) => (group === label ? k_r : undefined)),
            }))}
          />
          <Table
            head={[
              "Run",
              "Array",
              period.label("Period"),
              height.label("Incident"),
              <Kr />,
              "95% interval",
            ]}
            text={[0, 1]}
            rows={points.map(({ run, result, period_s, k_r }) => [
              <a href={`#/runs/${run.id}`}>{runTitle(run)}</a>,
              result.array,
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
