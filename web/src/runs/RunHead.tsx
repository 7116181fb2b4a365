import { useState } from "preact/hooks";
import { address, type Query, send } from "../api/http";
import type { Run } from "../api/types";
import { StartRun } from "../live/StartRun";
import { openRun, runsVersion } from "../state/live";
import { reportScale } from "../state/settings";
import { type Entries, Field, Form } from "../ui/form";
import { capital, clock, describeWaves, runTitle, when } from "../ui/format";
import { Card, Dialog, Facts, Operate, Warnings } from "../ui/parts";
import { RunState } from "./RunsPage";

const FORMATS = {
  csv: "CSV",
  netcdf: "NetCDF",
  mat: "MAT",
  tdms: "TDMS",
  zip: "ZIP",
  sqlite: "Run file",
};
const ORIGINS = { announced: "A request", gate: "The wavemaker's gate", waves: "The waves" };

function Rename({ run, close }: { run: Run; close(): void }) {
  async function save({ text }: Entries) {
    await send("PATCH", `/runs/${run.id}`, {
      name: text("name") ?? "",
      notes: text("notes") ?? "",
    });
    runsVersion.value++;
    close();
  }
  return (
    <Dialog title="Name and notes" onClose={close}>
      <Form submit="Save" onSubmit={save} onCancel={close}>
        <Field label="Name" name="name" initial={run.name} wide />
        <Field label="Notes" name="notes" initial={run.notes} lines={5} />
      </Form>
    </Dialog>
  );
}

/** `analysis` is the request that the page shows in place of the summary, for the report to follow. */
export function RunHead({ run, analysis }: { run: Run; analysis?: Query }) {
  const [dialog, setDialog] = useState<"rename" | "repeat">();
  const close = () => setDialog(undefined);
  const path = `/runs/${run.id}`;
  return (
    <Card
      title={runTitle(run)}
      class="run-head"
      tools={
        <>
          <Operate onClick={() => setDialog("rename")}>Name and notes</Operate>
          <Operate disabled={openRun.value != null} onClick={() => setDialog("repeat")}>
            Run again
          </Operate>
          <a
            class="button primary"
            target="_blank"
            href={address(`${path}/report`, { scale: reportScale.value, ...analysis })}
          >
            Report
          </a>
        </>
      }
    >
      <Facts
        facts={[
          ["State", <RunState run={run} />],
          ["Waves", describeWaves(run.waves) + (run.gains ? ", corrected" : "")],
          ["Started", when(run.started_at)],
          ["Length", clock(run.elapsed_s)],
          ["Opened by", ORIGINS[run.origin]],
          ["End", run.end_reason && capital(run.end_reason)],
          ["Id", run.id],
        ]}
      />
      {run.notes && <p class="notes">{run.notes}</p>}
      <Warnings of={run.warnings} />
      <div class="row" role="group" aria-label="Downloads">
        <span class="quiet">Download</span>
        {Object.entries(FORMATS).map(([format, name]) => (
          <a class="button" download href={address(`${path}/export`, { format })}>
            {name}
          </a>
        ))}
        {run.waves && run.waves.kind !== "regular" && (
          <a
            class="button"
            download={`${run.id}-components.json`}
            href={address(`${path}/components`)}
          >
            Components
          </a>
        )}
      </div>
      {dialog === "rename" && <Rename run={run} close={close} />}
      {dialog === "repeat" && <StartRun like={run} gains={run.gains} close={close} />}
    </Card>
  );
}
