import { useState } from "preact/hooks";
import { save } from "../api/http";
import type { Campaign, CampaignTest, Schemas } from "../api/types";
import { Confirm } from "../ui/Confirm";
import { capital, describeWaves, interval, NONE, ratio, unitsAt } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Choice, Failure, Kr, Operate, Table, Tag, Warnings } from "../ui/parts";
import type { Order } from "./CampaignPage";

const LEVELS = { pass: "quiet", fail: "critical", doubt: "warning" } as const;

export const describeGains = ({ gain }: Schemas["Gains"]) =>
  gain.length < 3 ? `gain ${gain.map(ratio).join(" and ")}` : "corrected gains";

export function Limits({ accept = {} }: { accept?: Schemas["Acceptance"] }) {
  const { k_r_below, height_within } = accept;
  if (!k_r_below && !height_within) return <>{NONE}</>;
  return (
    <>
      {k_r_below && (
        <div class="together">
          <Kr /> &lt; {k_r_below}
        </div>
      )}
      {height_within && <div class="together">H ± {+(100 * height_within).toFixed(2)} %</div>}
    </>
  );
}

/** A real wavemaker must be given them, so a table of them can be saved. */
function Gains({ of: { name, gains } }: { of: CampaignTest }) {
  if (!gains) return null;
  if (gains.gain.length < 3) return <div class="quiet">{describeGains(gains)}</div>;
  const lines = [
    "frequency_hz,gain",
    ...gains.gain.map((gain, at) => `${gains.frequency_hz[at]},${gain}`),
  ];
  return (
    <div>
      <button onClick={() => save(`${name} gains.csv`, new Blob([`${lines.join("\r\n")}\r\n`]))}>
        Save gains
      </button>
    </div>
  );
}

function Standing({ test }: { test: CampaignTest }) {
  const { state, verdict, reasons } = test;
  const again = state === "queued" && test.run_id;
  return (
    <>
      {verdict && <Tag level={LEVELS[verdict]}>{capital(verdict)}</Tag>}{" "}
      {state === "running" && <Tag level="info">Under way</Tag>}
      {(state === "queued" || state === "skipped") && (
        <span class="quiet">{again ? "Queued again" : capital(state)}</span>
      )}
      {state !== "skipped" && reasons.map((reason) => <div class="quiet reason">{reason}</div>)}
      {state === "queued" && !test.run_id && <Warnings of={test.warnings} />}
    </>
  );
}

function Actions({ test, ask, order }: { test: CampaignTest; ask: Order; order: Order }) {
  const path = `/tests/${test.number}`;
  const button = (words: string, route: string, body?: object) => (
    <Operate aria-label={`${words}: ${test.name}`} onClick={() => ask(path + route, body)}>
      {words}
    </Operate>
  );
  return (
    <div class="row actions end">
      {test.state === "queued" && button("Skip", "/skip")}
      {test.state === "running" && (
        <Confirm
          aria-label={`Skip: ${test.name}`}
          question={`Stop and skip ${test.name}?`}
          consequence="Its run is stopped, and does not count. The queue goes on with the next test."
          answer="Stop and skip"
          onConfirm={() => order(`${path}/skip`)}
        >
          Skip
        </Confirm>
      )}
      {test.state === "skipped" && button("Queue again", "/repeat", { start: false })}
      {test.state === "done" && button("Repeat", "/repeat")}
      {test.state === "done" &&
        test.result?.valid &&
        button("Repeat corrected", "/repeat", { corrected: true })}
    </div>
  );
}

export function Tests({ campaign, order }: { campaign: Campaign; order: Order }) {
  const { tests, scale } = campaign;
  const [atPrototype, setAtPrototype] = useState(false);
  const action = useAction();
  const units = unitsAt((atPrototype && scale) || 1);
  const ask: Order = (path, body) => action.run(() => order(path, body));
  const hasKt = tests.some(({ result }) => result?.k_t != null);
  const counts = (["pass", "fail", "doubt"] as const).map(
    (verdict) => `${tests.filter((test) => test.verdict === verdict).length} ${verdict}`,
  );
  function row(test: CampaignTest) {
    const { result } = test;
    const played = test.run_ids.length;
    return [
      test.number,
      <>
        {test.run_id ? <a href={`#/runs/${test.run_id}`}>{test.name}</a> : test.name}
        {played > 1 && <div class="quiet">played {played} times</div>}
      </>,
      <>
        {describeWaves(test.waves, units)}
        <Gains of={test} />
      </>,
      units.length.text(result?.depth_m ?? test.depth_m),
      <Limits accept={test.accept} />,
      units.height.text(test.height_m),
      <>
        {ratio(result?.k_r)}
        {result?.k_r_interval && <div class="quiet">{interval(result.k_r_interval)}</div>}
      </>,
      ...(hasKt ? [ratio(result?.k_t)] : []),
      <Standing test={test} />,
      <Actions test={test} ask={ask} order={order} />,
    ];
  }
  const head = ["No.", "Test", "Target", "Depth", "Limits", "Incident height", <Kr />];
  return (
    <Card
      title="Tests"
      class="tests"
      note="A test passes or fails only if the whole 95% interval says so. A repeat starts the queue, and its run then counts."
      tools={
        <>
          <span class="quiet" role="status">
            {action.busy ? "Working…" : counts.join(" · ")}
          </span>
          {scale && (
            <Choice
              label="Scale of the values"
              options={[
                [false, "Model"],
                [true, `Prototype 1:${scale}`],
              ]}
              value={atPrototype}
              onChange={setAtPrototype}
            />
          )}
        </>
      }
    >
      <Failure of={action} />
      <Table
        head={[...head, ...(hasKt ? [<Kr lone />] : []), "Verdict", ""]}
        text={[1, 2, 4, hasKt ? 8 : 7]}
        keys={tests.map(({ number }) => String(number))}
        rows={tests.map(row)}
      />
    </Card>
  );
}
