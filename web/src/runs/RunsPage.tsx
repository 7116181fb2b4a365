import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { get } from "../api/http";
import type { Result, Run, Schemas } from "../api/types";
import { Brief } from "../result/ArrayChoice";
import { heard, runsVersion } from "../state/live";
import { incidentHeight } from "../state/trend";
import { Events } from "../ui/Events";
import { capital, clock, describeWaves, NONE, runTitle, scaled, when } from "../ui/format";
import { useAction, useLoad } from "../ui/hooks";
import { Card, Choice, Failure, Kr, Pager, Table, Tag } from "../ui/parts";
import { EmptyBin, Erase, Restore } from "./Bin";
import { Compare } from "./Compare";
import { comparison, setCompared } from "./comparison";
import { TagRuns, Tags } from "./labels";
import { allRuns } from "./list";
import { SavedComparisons } from "./SavedComparisons";

const PAGE = 25;

// Kept while a run is looked at, so that Back returns to the same list.
const search = signal({ q: "", tag: "", offset: 0 });
const view = signal<"runs" | "bin" | "changes">("runs");

const find = (change: Partial<typeof search.value>) =>
  (search.value = { ...search.value, offset: 0, ...change });

export function RunState({ run }: { run: Run }) {
  if (run.file_missing) return <Tag level="warning">File is gone</Tag>;
  return (
    <Tag
      level={run.state === "interrupted" ? "warning" : run.state === "finished" ? "quiet" : "info"}
    >
      {heard.value || ["finished", "interrupted"].includes(run.state)
        ? capital(run.state)
        : "Not known"}
    </Tag>
  );
}

const perArray = (run: Run, write: (result: Result) => ComponentChildren) =>
  run.summary.length
    ? run.summary.map((result) => (
        <div>
          {run.summary.length > 1 && <span class="quiet">{result.array} </span>}
          {result.valid ? write(result) : <span class="quiet">not valid</span>}
        </div>
      ))
    : NONE;

/** That of the analysis which counts. */
const depthOf = (run: Run) => run.summary[0]?.depth_m ?? run.set_up?.basin.depth_m;

const Title = ({ run }: { run: Run }) => (
  <>
    <a href={`#/runs/${run.id}`}>{runTitle(run)}</a> <Tags of={run.tags} />
    {run.notes && (
      <div class="quiet one-line" title={run.notes}>
        {run.notes}
      </div>
    )}
  </>
);

function Filters() {
  const { q, tag } = search.value;
  const known = useLoad(() => get<Schemas["TagList"]>("/tags"), [runsVersion.value]).data?.tags;
  const tags = [...new Set([...(known ?? []), tag])].filter(Boolean);
  return (
    <>
      <input
        type="search"
        aria-label="Search the runs"
        placeholder="Name, notes or tag"
        maxLength={200}
        value={q}
        onInput={(event) => find({ q: event.currentTarget.value })}
      />
      {tags.length > 0 && (
        <select
          aria-label="Tag"
          value={tag}
          onChange={(event) => find({ tag: event.currentTarget.value })}
        >
          <option value="">Any tag</option>
          {tags.map((name) => (
            <option value={name}>{name}</option>
          ))}
        </select>
      )}
    </>
  );
}

function RunList({ bin }: { bin: boolean }) {
  const { q, tag, offset } = search.value;
  const wanted = { q, tag, deleted: bin ? "true" : null };
  const page = useLoad(
    () => get<Schemas["RunPage"]>("/runs", { ...wanted, offset, limit: PAGE }),
    [q, tag, offset, runsVersion.value],
  );
  const { runs = [], total = 0 } = page.data ?? {};
  useEffect(() => {
    if (total && !runs.length) find({ offset: PAGE * Math.floor((total - 1) / PAGE) });
  }, [page.data]);
  const action = useAction();
  async function compareAll() {
    const summed = (await allRuns(wanted)).filter((run) => run.summary.length);
    setCompared(summed, true);
  }
  const ticked = new Set(comparison.value.run_ids);
  const none = bin ? "The bin is empty." : "There are no runs yet.";
  return (
    <Card
      title={bin ? "Bin" : "Runs"}
      note={
        bin
          ? "A run in the bin is whole, and takes its room on the disk, until it is erased."
          : "Tick runs to compare their reflection against period, or to tag them."
      }
      tools={
        <>
          <Filters />
          {bin ? (
            <EmptyBin wanted={wanted} total={total} />
          ) : (
            <>
              <button
                disabled={!total}
                aria-busy={action.busy}
                onClick={() => action.run(compareAll)}
              >
                {total > PAGE ? `Compare all ${total}` : "Compare these"}
              </button>
              <TagRuns ids={comparison.value.run_ids} />
            </>
          )}
        </>
      }
    >
      <Failure of={page.error ? page : action} />
      <Table
        head={[
          bin ? "Deleted" : "Compare",
          "Run",
          "Started",
          "Waves",
          "State",
          "Length",
          "Depth",
          "Incident height",
          <Kr />,
          ...(bin ? [<span class="unseen">Actions</span>] : []),
        ]}
        text={[0, 1, 2, 3, 4]}
        empty={!page.data ? "Loading…" : q || tag ? "No run matches." : none}
        keys={runs.map(({ id }) => id)}
        rows={runs.map((run) => [
          bin ? (
            <time>{when(run.deleted_at)}</time>
          ) : (
            <input
              type="checkbox"
              aria-label={`Compare ${runTitle(run)}`}
              disabled={!run.summary.length}
              checked={ticked.has(run.id)}
              onChange={(event) => setCompared([run], event.currentTarget.checked)}
            />
          ),
          <Title run={run} />,
          <time>{when(run.started_at)}</time>,
          describeWaves(run.waves),
          <>
            <RunState run={run} /> {run.analysis && <Tag>Analysed again</Tag>}
          </>,
          clock(run.elapsed_s),
          scaled().length.text(depthOf(run)),
          perArray(run, (result) => scaled().height.text(incidentHeight(result))),
          perArray(run, (result) => <Brief result={result} />),
          ...(bin
            ? [
                <div class="row actions">
                  <Restore run={run} action={action} />
                  <Erase run={run} />
                </div>,
              ]
            : []),
        ])}
      />
      <Pager page={page.data} onMove={(offset) => find({ offset })} />
    </Card>
  );
}

export function RunsPage() {
  return (
    <div class="stack">
      <div class="arrays">
        <Choice<typeof view.value>
          label="What to list"
          options={[
            ["runs", "Runs"],
            ["bin", "Bin"],
            ["changes", "Changes"],
          ]}
          value={view.value}
          onChange={(chosen) => {
            view.value = chosen;
            find({ q: "", tag: "" });
          }}
        />
      </div>
      {view.value === "changes" ? (
        <Events title="Changes" path="/changes" version={runsVersion.value} repeatMs={5000} />
      ) : (
        <RunList key={view.value} bin={view.value === "bin"} />
      )}
      {view.value === "runs" && (
        <>
          <Compare />
          <SavedComparisons />
        </>
      )}
    </div>
  );
}
