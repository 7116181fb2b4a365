import { useState } from "preact/hooks";
import { address, type Query } from "../api/http";
import type { Run } from "../api/types";
import { StartRun } from "../live/StartRun";
import { setUpFacts } from "../setup/SetUpCard";
import { openRun } from "../state/live";
import { reportScale, TIME_ZONE } from "../state/settings";
import { capital, clock, describeWaves, runTitle, when } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Facts, Failure, Notice, Operate, Warnings } from "../ui/parts";
import { Delete, Restore } from "./Bin";
import { Rename, Tags } from "./labels";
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

/** `analysis` is the request that the page shows in place of the summary, for the report to follow. */
export function RunHead({ run, analysis }: { run: Run; analysis?: Query }) {
  const [dialog, setDialog] = useState<"rename" | "repeat">();
  const close = () => setDialog(undefined);
  const action = useAction();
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
          {!run.deleted_at && <Delete run={run} action={action} />}
          {!run.file_missing && (
            <a
              class="button primary"
              target="_blank"
              href={address(`${path}/report`, {
                scale: reportScale.value,
                time_zone: TIME_ZONE,
                ...analysis,
              })}
            >
              Report
            </a>
          )}
        </>
      }
    >
      <Failure of={action} />
      {run.deleted_at && (
        <Notice>
          This run is in the bin since {when(run.deleted_at)}. <Restore run={run} action={action} />
        </Notice>
      )}
      <Notice>
        {run.file_missing &&
          `The file ${run.id}.sqlite is no longer in the data folder. Only the summary is left. Put the file back under runs to have the rest again.`}
      </Notice>
      <Facts
        facts={[
          ["State", <RunState run={run} />],
          ["Waves", describeWaves(run.waves) + (run.gains ? ", corrected" : "")],
          ["Started", when(run.started_at)],
          ["Length", clock(run.elapsed_s)],
          ...(run.set_up ? setUpFacts(run.set_up) : []),
          ["Analysis that counts", run.analysis?.name],
          ["Tags", run.tags.length > 0 && <Tags of={run.tags} />],
          ["Opened by", ORIGINS[run.origin]],
          ["End", run.end_reason && capital(run.end_reason)],
          ["Id", run.id],
        ]}
      />
      {run.notes && <p class="notes">{run.notes}</p>}
      <Warnings of={run.warnings} />
      {!run.file_missing && (
        <div class="row" role="group" aria-label="Downloads">
          <span class="quiet">Download</span>
          {Object.entries(FORMATS).map(([format, name]) => (
            <a class="button" download href={address(`${path}/export`, { format })}>
              {name}
            </a>
          ))}
          {run.waves && !("height_m" in run.waves && run.waves.height_m) && (
            <a
              class="button"
              download={`${runTitle(run)} components.json`}
              href={address(`${path}/components`)}
            >
              Components
            </a>
          )}
        </div>
      )}
      {dialog === "rename" && <Rename run={run} close={close} />}
      {dialog === "repeat" && <StartRun like={run} gains={run.gains} close={close} />}
    </Card>
  );
}
