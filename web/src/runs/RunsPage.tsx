import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { get } from "../api/http";
import type { Result, Run, Schemas } from "../api/types";
import { Brief } from "../result/ArrayChoice";
import { heard, runsVersion } from "../state/live";
import { incidentHeight } from "../state/trend";
import { capital, clock, describeWaves, NONE, runTitle, scaled, when } from "../ui/format";
import { useLoad } from "../ui/hooks";
import { Card, Failure, Kr, Pager, Table, Tag } from "../ui/parts";
import { Compare, compared, setCompared } from "./Compare";

// Kept while a run is looked at, so that Back returns to the same list.
const search = signal({ q: "", offset: 0 });

export const RunState = ({ run }: { run: Run }) => (
  <Tag
    level={run.state === "interrupted" ? "warning" : run.state === "finished" ? "quiet" : "info"}
  >
    {heard.value || ["finished", "interrupted"].includes(run.state)
      ? capital(run.state)
      : "Not known"}
  </Tag>
);

const perArray = (run: Run, write: (result: Result) => ComponentChildren) =>
  run.summary.length
    ? run.summary.map((result) => (
        <div>
          {run.summary.length > 1 && <span class="quiet">{result.array} </span>}
          {result.valid ? write(result) : <span class="quiet">not valid</span>}
        </div>
      ))
    : NONE;

export function RunsPage() {
  const { q, offset } = search.value;
  const page = useLoad(
    () => get<Schemas["RunPage"]>("/runs", { q, offset, limit: 25 }),
    [q, offset, runsVersion.value],
  );
  const runs = page.data?.runs ?? [];
  const summed = runs.filter((run) => run.summary.length);
  return (
    <div class="stack">
      <Card
        title="Runs"
        note="Tick runs to compare their reflection against period."
        tools={
          <>
            <input
              type="search"
              aria-label="Search the runs"
              placeholder="Search names and notes"
              maxLength={200}
              value={q}
              onInput={(event) => (search.value = { q: event.currentTarget.value, offset: 0 })}
            />
            <button disabled={!summed.length} onClick={() => setCompared(summed, true)}>
              Compare these
            </button>
          </>
        }
      >
        <Failure of={page} />
        <Table
          head={[
            "Compare",
            "Run",
            "Started",
            "Waves",
            "State",
            "Length",
            "Incident height",
            <Kr />,
          ]}
          text={[0, 1, 2, 3, 4]}
          empty={!page.data ? "Loading…" : q ? "No run matches." : "There are no runs yet."}
          keys={runs.map(({ id }) => id)}
          rows={runs.map((run) => [
            <input
              type="checkbox"
              aria-label={`Compare ${runTitle(run)}`}
              disabled={!run.summary.length}
              checked={compared.value.has(run.id)}
              onChange={(event) => setCompared([run], event.currentTarget.checked)}
            />,
            <a href={`#/runs/${run.id}`}>{runTitle(run)}</a>,
            <time>{when(run.started_at)}</time>,
            describeWaves(run.waves),
            <RunState run={run} />,
            clock(run.elapsed_s),
            perArray(run, (result) => scaled().height.text(incidentHeight(result))),
            perArray(run, (result) => <Brief result={result} />),
          ])}
        />
        <Pager page={page.data} onMove={(offset) => (search.value = { q, offset })} />
      </Card>
      <Compare />
    </div>
  );
}
