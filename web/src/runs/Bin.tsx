// Deleting can be undone, and so asks nothing. Erasing cannot.
import { post, type Query, send } from "../api/http";
import type { Run } from "../api/types";
import { runsVersion } from "../state/live";
import { Confirm } from "../ui/Confirm";
import { runTitle } from "../ui/format";
import type { Action } from "../ui/hooks";
import { Operate } from "../ui/parts";
import { allRuns } from "./list";

const LOST = "The samples and results are lost. This cannot be undone.";

const changed = () => void runsVersion.value++;
const erase = (run: Run) => send("DELETE", `/runs/${run.id}?erase=true`);

export const Delete = ({ run, action }: { run: Run; action: Action }) => (
  <Operate
    disabled={run.state === "waiting" || run.state === "running"}
    onClick={() => action.run(() => send("DELETE", `/runs/${run.id}`).then(changed))}
  >
    Move to the bin
  </Operate>
);

export const Restore = ({ run, action }: { run: Run; action: Action }) => (
  <Operate
    aria-label={`Restore ${runTitle(run)}`}
    onClick={() => action.run(() => post(`/runs/${run.id}/restore`).then(changed))}
  >
    Restore
  </Operate>
);

export const Erase = ({ run }: { run: Run }) => (
  <Confirm
    aria-label={`Erase ${runTitle(run)}`}
    question={`Erase ${runTitle(run)} for good?`}
    consequence={LOST}
    answer="Erase the run"
    onConfirm={() => erase(run).then(changed)}
  >
    Erase
  </Confirm>
);

/** All that the list holds, on each of its pages. */
export function EmptyBin({ wanted, total }: { wanted: Query; total: number }) {
  async function eraseAll() {
    const runs = await allRuns(wanted);
    if (runs.length !== total) throw new Error("The bin has changed. Look at it again first.");
    for (const run of runs) await erase(run);
    changed();
  }
  return (
    <Confirm
      disabled={!total}
      question={`Erase ${total === 1 ? "this run" : `these ${total} runs`} for good?`}
      consequence={LOST}
      answer="Erase for good"
      onConfirm={eraseAll}
    >
      Erase these
    </Confirm>
  );
}
