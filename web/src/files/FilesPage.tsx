// The laboratory's own records, analysed by upload.
import { useMemo, useRef, useState } from "preact/hooks";
import { address, type Query, request, save } from "../api/http";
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
import { type Entries, Field, Form, Select } from "../ui/form";
import { useAction } from "../ui/hooks";
import { Card, Failure } from "../ui/parts";

function uploadOf(entries: Entries): FormData {
  const columns = entries
    .text("columns")
    ?.split(/\s*[,;]\s*/)
    .filter(Boolean);
  const analysis = {
    ...readAnalysis(entries),
    ...entries.numbers("depth_m", "length_m", "width_m", "rate_hz"),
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

const upload = (path: string, body: FormData, query?: Query) =>
  request(address(path, query), { method: "POST", body });

export function FilesPage() {
  const [found, setFound] = useState<Schemas["FileAnalysis"]>();
  const [array, setArray] = useState("");
  const sent = useRef<FormData>(null);
  const reporting = useAction();
  const zoom = useZoom(found && extentOf(found.traces));
  const samples = useMemo(() => found && samplesOf(found.traces), [found]);
  const result = found?.arrays.find((one) => one.array === array) ?? found?.arrays[0];

  async function analyse(entries: Entries) {
    // What was found before must not pass for the answer to a request that then fails.
    setFound(undefined);
    sent.current = uploadOf(entries);
    setFound(await (await upload("/analysis", sent.current)).json());
  }
  async function saveReport() {
    const response = await upload("/analysis/report", sent.current!, {
      scale: reportScale.value,
      time_zone: TIME_ZONE,
    });
    save(`${found!.title} report.html`, await response.blob());
  }
  function forget() {
    setFound(undefined);
    zoom.reset();
  }
  const { basin: site, gauges } = basin.value!;
  return (
    <div class="stack">
      <Card
        title="Analyse a saved record"
        note="Text tables, TDMS, LVM, MAT, xlsx and our own exports; choose several files where each holds one gauge. Without a depth and positions, this basin's are used. Nothing is kept on the server."
      >
        <Form submit="Analyse" onSubmit={analyse} inline>
          <label class="field wide">
            <span>Record</span>
            <input type="file" name="files" multiple required onChange={forget} />
          </label>
          <Field label="Depth (m)" name="depth_m" hint={site.depth_m} />
          <Field
            label="Gauge x (m)"
            name="x_m"
            hint={gauges.map(({ x_m }) => x_m).join(", ")}
            double
          />
          <Field label="Gauge y (m)" name="y_m" hint="all 0" />
          <Field label="Reflector x (m)" name="length_m" />
          <Field label="Width (m)" name="width_m" />
          <Field label="Columns" name="columns" hint="names or numbers" />
          <Field label="Rate (Hz)" name="rate_hz" hint="from the times" />
          <Select
            label="Unit"
            name="unit"
            options={[["", "As stated"], "m", "cm", "mm", "in", "ft", "V", "counts"]}
          />
          <AnalysisFields view={zoom.view} />
        </Form>
      </Card>
      {found && result && (
        <>
          <div class="row">
            <h2 class="grow">{found.title}</h2>
            <button aria-busy={reporting.busy} onClick={() => reporting.run(saveReport)}>
              Save the report
            </button>
          </div>
          <Failure of={reporting} />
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
              note={`Drag to zoom. What is in view becomes the interval above.${found.traces.envelope ? " This long record is drawn by its crests and troughs only." : ""}`}
            />
          </div>
          <div class="cards">
            <MainPlot result={result} />
            <Details result={result} />
          </div>
          <Channels {...zoom.chart} channels={found.channels} samples={samples} />
        </>
      )}
    </div>
  );
}
