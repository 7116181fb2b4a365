import { useRef, useState } from "preact/hooks";
import { get, post } from "../api/http";
import type { Run, Schemas, Status } from "../api/types";
import { zero } from "../gauges/zero";
import { heard, link, openRun, runsVersion, status } from "../state/live";
import { clock, describeWaves, duration, model, ratio, runTitle } from "../ui/format";
import { useAction, useLoad } from "../ui/hooks";
import { Kr, Operate, Outcome, Warnings } from "../ui/parts";
import { StartRun } from "./StartRun";

/** This warning stays with the run. On Live it goes once the water is calm, or the waves have come. */
const RESTLESS = /^The water still moved/;
const RESTLESS_SHOWN_S = 30;

function describeWater({ motion_m, calm, calm_in_s }: Status["water"]): string {
  if (motion_m == null || link.value !== "fresh") return "The water's motion is not known.";
  const motion = `${model.height.text(motion_m)} rms`;
  if (calm) return `The water is calm: ${motion}.`;
  const forecast = calm_in_s == null ? "" : ` Calm in about ${duration(calm_in_s)}.`;
  return `The water moves by ${motion}.${forecast}`;
}

function describeRecording(run: Run, now: Status): string {
  if (!heard.value) return "State not known: the server does not answer";
  if (run.state !== "running") return "Waiting for the wavemaker";
  if (now.stale) return "No samples are arriving";
  const recorder = now.processes.find(({ name }) => name === "recorder");
  return recorder?.alive && !recorder.error ? "Recording" : "Not being stored at present";
}

function OpenRun({ run, now }: { run: Run; now: Status }) {
  const action = useAction();
  const running = run.state === "running";
  const wasCalm = useRef(false);
  wasCalm.current ||= now.water.calm;
  const settled = wasCalm.current || (running && (now.t_s ?? 0) > RESTLESS_SHOWN_S);
  return (
    <>
      <section class="card run-bar" aria-label="Run">
        <span class={heard.value ? "run-clock" : "run-clock quiet"}>
          {clock(running ? (now.t_s ?? run.elapsed_s) : 0)}
        </span>
        <p class="grow">
          <a href={`#/runs/${run.id}`}>
            <strong>{runTitle(run)}</strong>
          </a>
          <span class="quiet">
            {describeRecording(run, now)} · {describeWaves(run.waves)}
            {run.gains && " · corrected"}
            {run.duration_s && ` · ends at ${clock(run.duration_s)}`}
          </span>
        </p>
        <Operate class="primary" onClick={() => action.run(() => post(`/runs/${run.id}/stop`))}>
          Stop run
        </Operate>
      </section>
      <Outcome of={action} />
      <Warnings of={run.warnings.filter((warning) => !(settled && RESTLESS.test(warning)))} />
    </>
  );
}

function BetweenRuns({ now }: { now: Status }) {
  const action = useAction();
  const [starting, setStarting] = useState(false);
  const last = useLoad(() => get<Schemas["RunPage"]>("/runs", { limit: 1 }), [runsVersion.value])
    .data?.runs[0];
  const [summary, ...others] = last?.summary ?? [];
  return (
    <>
      <section class="card run-bar" aria-label="Run">
        <span class="run-clock quiet">{heard.value ? "No run" : "Not known"}</span>
        <p class="grow">
          <strong>
            {now.calibrating && heard.value ? (
              <a href="#/gauges">A calibration is under way.</a>
            ) : (
              describeWater(now.water)
            )}
          </strong>
          {last && (
            <span class="quiet">
              Last run: <a href={`#/runs/${last.id}`}>{runTitle(last)}</a>
              {summary?.valid && !others.length && (
                <>
                  , <Kr /> {ratio(summary.k_r)}
                </>
              )}
            </span>
          )}
        </p>
        {now.source !== "replay" && (
          <Operate aria-busy={action.busy} onClick={() => action.run(zero)}>
            Zero gauges
          </Operate>
        )}
        <Operate class="primary" onClick={() => setStarting(true)}>
          Start a run
        </Operate>
      </section>
      <Outcome of={action} />
      {starting && <StartRun like={last} close={() => setStarting(false)} />}
    </>
  );
}

export function RunBar() {
  const now = status.value;
  if (!now) return null;
  const run = openRun.value;
  return (
    <>
      {run ? <OpenRun key={run.id} run={run} now={now} /> : <BetweenRuns now={now} />}
      <Warnings of={now.warnings.filter((warning) => !run?.warnings.includes(warning))} />
    </>
  );
}
