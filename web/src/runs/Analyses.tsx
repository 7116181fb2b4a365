// Analysing a stored run again, keeping that beside the original, and choosing which one counts.
import { get, post, type Query, send } from "../api/http";
import type { BasinInfo, Result, Run, Schemas } from "../api/types";
import { AnalysisFields, readAnalysis } from "../result/AnalysisFields";
import { Brief } from "../result/ArrayChoice";
import { runsVersion } from "../state/live";
import { Confirm } from "../ui/Confirm";
import { Check, type Entries, Field, Form } from "../ui/form";
import { modelSentence, when } from "../ui/format";
import { useAction, useLoad } from "../ui/hooks";
import { Card, Failure, Kr, Notice, Operate, Table, Tag } from "../ui/parts";

type Kept = Schemas["KeptAnalysis"];

/** What the page shows in place of the summary: a request's results, or a kept analysis. */
export interface Shown {
  request: Query;
  results: Result[];
  number?: number;
  name?: string;
}

/** For the report and the channels to follow it. */
export const queryOf = (shown?: Shown) =>
  shown && { analysis: shown.number ?? 0, ...shown.request };

const WORDS: Record<string, [string, string?]> = {
  start_s: ["from", "s"],
  end_s: ["to", "s"],
  band_hz: ["band", "Hz"],
  period_s: ["period", "s"],
  repeat_s: ["repeat period", "s"],
  at_x_m: ["statistics at", "m"],
  depth_m: ["depth", "m"],
  length_m: ["length", "m"],
  x_m: ["x", "m"],
  columns: ["gauges"],
};

function describe(request: object): string {
  const parts = Object.entries(request).map(([key, value]) => {
    const [word, unit] = WORDS[key] ?? [key];
    const given = key === "target" ? "waves given" : [value].flat().join(", ");
    return [word, given, unit].filter(Boolean).join(" ");
  });
  return modelSentence(parts.join("; ")) || "As recorded";
}

function KeptAnalyses({ run, kept, ...props }: AnalysesProps & { kept: Schemas["AnalysisList"] }) {
  const action = useAction();
  const path = `/runs/${run.id}/analyses`;
  async function show({ number }: Kept) {
    const whole = await get<Kept>(`${path}/${number}`);
    props.show(number === kept.counts ? undefined : { ...whole, request: {} });
  }
  async function change(work: Promise<unknown>) {
    await work;
    props.show(undefined);
    runsVersion.value++;
  }
  const count = ({ number }: Kept) =>
    change(send("PATCH", `/runs/${run.id}`, { analysis: number }));
  return (
    <>
      <Failure of={action} />
      <Table
        head={["Analysis", "Settings", "Made", <Kr />, <span class="unseen">Actions</span>]}
        text={[0, 1, 2]}
        keys={kept.analyses.map(({ number }) => String(number))}
        rows={kept.analyses.map((one) => [
          <>
            <strong>{one.name}</strong> {one.number === kept.counts && <Tag>Counts</Tag>}
          </>,
          describe(one.request),
          `${when(one.at)}${one.by ? `, by ${one.by}` : ""}`,
          one.results.map((result) => (
            <div>
              {one.results.length > 1 && <span class="quiet">{result.array} </span>}
              <Brief result={result} />
            </div>
          )),
          <div class="row actions end">
            <button aria-label={`Show ${one.name}`} onClick={() => action.run(() => show(one))}>
              Show
            </button>
            <Operate
              aria-label={`Let ${one.name} count`}
              disabled={one.number === kept.counts}
              onClick={() => action.run(() => count(one))}
            >
              Let it count
            </Operate>
            <Confirm
              aria-label={`Delete ${one.name}`}
              disabled={!one.number || one.number === kept.counts}
              question={`Delete the analysis ${one.name}?`}
              answer="Delete the analysis"
              onConfirm={() => change(send("DELETE", `${path}/${one.number}`))}
            >
              Delete
            </Confirm>
          </div>,
        ])}
      />
    </>
  );
}

interface AnalysesProps {
  run: Run;
  basin: BasinInfo;
  /** The stretch that is zoomed in on. */
  view: [number, number] | null;
  shown?: Shown;
  show(shown?: Shown): void;
}

export function Analyses(props: AnalysesProps) {
  const { run, basin, shown, show } = props;
  const path = `/runs/${run.id}`;
  const kept = useLoad(() => get<Schemas["AnalysisList"]>(`${path}/analyses`), [runsVersion.value]);
  const states = kept.data?.analyses[0]?.results.flatMap((result) => result.gauges) ?? [];
  const usual = (name: string) => states.find((one) => one.name === name)?.health !== "excluded";

  function readGauges(entries: Entries): Query {
    const x_m = basin.gauges.map((gauge, i) => entries.number(`x of ${i}`) ?? gauge.x_m);
    const ticked = basin.gauges.map((_, i) => entries.checked(`use ${i}`));
    if (!ticked.includes(true)) throw new Error("Tick the gauges to use.");
    const chosen = basin.gauges.some(({ name }, i) => ticked[i] !== usual(name));
    const moved = basin.gauges.some((gauge, i) => gauge.x_m !== x_m[i]);
    const used = <T,>(all: T[]) => all.filter((_, i) => !chosen || ticked[i]);
    return {
      columns: chosen ? used(basin.gauges.map(({ name }) => name)) : undefined,
      x_m: moved ? used(x_m) : undefined,
    };
  }
  async function analyse(entries: Entries) {
    show(undefined); // it would stand beside a refusal as if it were the answer
    const setUp = { ...entries.numbers("depth_m", "length_m"), ...readGauges(entries) };
    const request = { ...readAnalysis(entries), ...setUp };
    const { arrays } = await post<Schemas["Results"]>(`${path}/analysis`, request);
    show({ request, results: arrays });
  }
  async function keep(entries: Entries) {
    const [name, counts] = [entries.text("name"), entries.checked("counts")];
    const one = await post<Kept>(`${path}/analyses`, { name, counts, request: shown!.request });
    show(counts ? undefined : { ...one, request: {} });
    runsVersion.value++;
  }
  return (
    <Card title="Analyse again">
      <Form submit="Analyse" onSubmit={analyse} inline>
        <AnalysisFields view={props.view} />
        <details class="wide">
          <summary>Gauges and set-up</summary>
          <div class="fields">
            <Field label="Depth (m)" name="depth_m" hint={basin.basin.depth_m} />
            <Field label="Length (m)" name="length_m" hint={basin.basin.length_m} />
            {basin.gauges.map(({ name, x_m }, i) => (
              <div key={`${name} ${usual(name)}`}>
                <Check name={`use ${i}`} initial={usual(name)}>
                  Use {name}
                </Check>
                <Field label={`x of ${name} (m)`} name={`x of ${i}`} hint={x_m} />
              </div>
            ))}
          </div>
        </details>
      </Form>
      {shown && (
        <Notice level="info">
          This page shows {shown.name ? `"${shown.name}"` : "the new analysis"}. The stored summary
          is unchanged. <button onClick={() => show(undefined)}>Show the summary</button>
        </Notice>
      )}
      {shown && !shown.name && (
        <Form submit="Keep" onSubmit={keep} inline operate>
          <Field label="Keep it beside the original as" name="name" hint="a name" double />
          <Check name="counts">Let it count</Check>
        </Form>
      )}
      <Failure of={kept} />
      {kept.data && kept.data.analyses.length > 1 && <KeptAnalyses {...props} kept={kept.data} />}
    </Card>
  );
}
