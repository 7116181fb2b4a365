// The laboratory's own records, analysed by upload.
import { signal } from "@preact/signals";
import { useMemo, useState } from "preact/hooks";
import { type Query, save } from "../api/http";
import type { Schemas } from "../api/types";
import { AnalysisFields, readAnalysis } from "../result/AnalysisFields";
import { ArrayChoice } from "../result/ArrayChoice";
import { Channels } from "../result/Channels";
import { Details, MainPlot } from "../result/Details";
import { Headline } from "../result/Headline";
import { TracesCard } from "../result/TracesCard";
import { analysedSpan, extentOf, useZoom } from "../result/zoom";
import { basin } from "../state/live";
import { reportScale, TIME_ZONE } from "../state/settings";
import { samplesOf } from "../state/traces";
import { Check, type Entries, Field, Form, Select } from "../ui/form";
import { model } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Failure } from "../ui/parts";
import { upload } from "./upload";

function uploadOf(entries: Entries): FormData {
  const columns = entries
    .text("columns")
    ?.split(/\s*[,;]\s*/)
    .filter(Boolean);
  const analysis = {
    ...readAnalysis(entries),
    ...entries.numbers("depth_m", "length_m", "width_m", "wall_deg", "rate_hz"),
    unit: entries.text("unit"),
    x_m: entries.list("x_m"),
    y_m: entries.list("y_m"),
    columns: columns?.map((column) => (/^\d+$/.test(column) ? Number(column) : column)),
  };
  const body = new FormData();
  for (const file of entries.input("files")!.files!) body.append("files", file);
  body.append("request", JSON.stringify(analysis));
  return body;
}

interface Analysed {
  found: Schemas["FileAnalysis"];
  body: FormData;
  query: Query;
}

/** Kept while other pages are open. */
const shown = signal<Analysed | null>(null);
let requests = 0;

/** What was found before must not pass for the answer about another file, or to a refused request. */
function forget(): number {
  shown.value = null;
  return ++requests;
}

async function analyse(entries: Entries): Promise<void> {
  const mine = forget();
  const [body, query] = [uploadOf(entries), { use_basin: String(entries.checked("use_basin")) }];
  const found = await (await upload("/analysis", body, query)).json();
  if (mine === requests) shown.value = { found, body, query };
}

/** A file's gauges have any zero, and would lie far apart on one axis. */
function aboutTheirMeans({ traces, mean_levels_m }: Schemas["FileAnalysis"]) {
  const channels = traces.channels.map((channel) => {
    const mean_m = Object.hasOwn(mean_levels_m, channel.name) ? mean_levels_m[channel.name]! : 0;
    return { ...channel, values: channel.values.map((m) => (m == null ? null : m - mean_m)) };
  });
  return samplesOf({ ...traces, channels });
}

function Heading({ of: { found, body, query } }: { of: Analysed }) {
  const reporting = useAction();
  async function saveReport() {
    const response = await upload("/analysis/report", body, {
      ...query,
      scale: reportScale.value,
      time_zone: TIME_ZONE,
    });
    save(`${found.title} report.html`, await response.blob());
  }
  return (
    <>
      <div class="row">
        <h2 class="grow">{found.title}</h2>
        <button aria-busy={reporting.busy} onClick={() => reporting.run(saveReport)}>
          Save the report
        </button>
      </div>
      <Failure of={reporting} />
    </>
  );
}

export function FilesPage() {
  const found = shown.value?.found;
  const [array, setArray] = useState("");
  const zoom = useZoom(found && extentOf(found.traces));
  const samples = useMemo(() => found && aboutTheirMeans(found), [found]);
  const asFiled = useMemo(() => found && samplesOf(found.traces), [found]);
  const result = found?.arrays.find((one) => one.array === array) ?? found?.arrays[0];
  function chooseFiles() {
    forget();
    zoom.reset();
  }
  const { basin: site } = basin.value!;
  return (
    <div class="stack">
      <Card
        title="Analyse a saved record"
        note="Text tables, TDMS, LVM, MAT, xlsx and our own exports; choose several files where each holds one gauge. Give the depth and the gauges' positions, unless the file states them. Nothing is kept on the server."
      >
        <Form submit="Analyse" onSubmit={analyse} keep="files" inline>
          <label class="field wide">
            <span>Record</span>
            <input type="file" name="files" multiple required onChange={chooseFiles} />
          </label>
          <Field label="Depth (m)" name="depth_m" />
          <Field
            label="Gauge x (m)"
            name="x_m"

            double
          />
          <Field label="Gauge y (m)" name="y_m" hint="all 0" />
          <Field label="Reflector x (m)" name="length_m" />
          <Field label="Width (m)" name="width_m" />
          <Field label="Columns" name="columns" hint="such as 2, 3" />
          <Field label="Wall's angle (°)" name="wall_deg" hint="for spread seas" />
          <Field label="Rate (Hz)" name="rate_hz" hint="from the times" />
          <Select
            label="Unit"
            name="unit"
            options={[["", "As stated"], "m", "cm", "mm", "in", "ft", "V", "counts"]}
          />
          <AnalysisFields view={zoom.view} />
          <div class="double">
            <Check name="use_basin">
              Take what is missing from this basin, which is {model.length.text(site.depth_m)} deep
            </Check>
          </div>
        </Form>
      </Card>
      {found && result && (
        <>
          <Heading of={shown.value!} />
          <ArrayChoice
            arrays={found.arrays.map((one) => [one.array, one])}
            value={result.array}
            onChange={setArray}
          />
          <div class="hero">
            <Headline array={result.array} result={result} />
            <TracesCard
              {...zoom.chart}
              samples={samples}
              gauges={result.gauges.map(({ name }) => name)}
              spans={analysedSpan(result)}
              note={`Each gauge is drawn about its own mean. Drag to zoom. What is in view becomes the interval above.${found.traces.envelope ? " This long record is drawn by its crests and troughs only." : ""}`}
            />
          </div>
          <div class="cards">
            <MainPlot result={result} />
            <Details result={result} />
          </div>
          <Channels {...zoom.chart} channels={found.channels} samples={asFiled} />
        </>
      )}
    </div>
  );
}
