import { useState } from "preact/hooks";
import { get } from "../api/http";
import type { Run, Schemas } from "../api/types";
import { StartRun } from "../live/StartRun";
import { Chart } from "../plots/Chart";
import { openRun } from "../state/live";
import { percent, ratio } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Facts, Failure, Operate, Warnings } from "../ui/parts";

/** Worked out only when asked for, as it takes a whole analysis of the run. */
export function Correction({ run, array }: { run: Run; array: string }) {
  const action = useAction();
  const [found, setFound] = useState<Schemas["Correction"]>();
  const [starting, setStarting] = useState(false);
  const find = async () => setFound(await get(`/runs/${run.id}/correction`, { array }));
  const tools = found ? (
    <Operate disabled={openRun.value != null} onClick={() => setStarting(true)}>
      Run with these gains
    </Operate>
  ) : (
    <button aria-busy={action.busy} onClick={() => action.run(find)}>
      Find the gains
    </button>
  );
  const gains = (trusted: boolean) =>
    found!.gains.gain.map((gain, i) => (found!.trusted[i] === trusted ? gain : null));
  return (
    <Card
      title="Wavemaker correction"
      tools={tools}
      note="Gains that bring the wavemaker's waves to their target."
    >
      <Failure of={action} />
      {found && (
        <>
          <Facts
            facts={[
              ["Height over target", percent(found.height_ratio)],
              ["With re-reflection", found.re_reflection != null && percent(found.incident_ratio)],
              ["Paddle's re-reflection", ratio(found.re_reflection)],
              [
                <>
                  NTD<sub>S</sub>
                </>,
                percent(found.ntd_s),
              ],
              ["Gain", found.gains.gain.length < 3 && found.gains.gain.map(ratio).join(", ")],
            ]}
          />
          <Warnings of={found.warnings} />
          {found.gains.gain.length > 2 && (
            <Chart
              xLabel="Model frequency (Hz)"
              yLabel="Gain (–)"
              yScale="free"
              x={found.gains.frequency_hz}
              series={[
                { label: "Measured", colour: "incident", style: "bold", values: gains(true) },
                { label: "Left at 1", colour: "quiet", style: "dashed", values: gains(false) },
              ]}
            />
          )}
          {starting && <StartRun like={run} gains={found.gains} close={() => setStarting(false)} />}
        </>
      )}
    </Card>
  );
}
