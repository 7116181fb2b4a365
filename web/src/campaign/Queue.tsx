// What the queue does or waits for, and what the operator can do about it.
import type { Campaign, CampaignTest } from "../api/types";
import { basin, openRun, status } from "../state/live";
import { Confirm } from "../ui/Confirm";
import { type Entries, Field, Form } from "../ui/form";
import { clock, describeWaves, duration, model, modelSentence } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Failure, Operate } from "../ui/parts";
import type { Order } from "./CampaignPage";
import { describeGains } from "./Tests";

interface QueueProps {
  campaign: Campaign;
  order: Order;
}

const IDLE = { planned: "Not started yet.", paused: "Paused.", finished: "All tests have ended." };

function NewDepth({ test, order }: { test: CampaignTest; order: Order }) {
  const site = status.value?.set_up?.basin ?? basin.value!.basin;
  const rise_m = test.depth_m! - site.depth_m;
  const reached = (entries: Entries) => order("/depth", entries.numbers("depth_m", "length_m"));
  return (
    <Card
      title={`${rise_m > 0 ? "Raise" : "Lower"} the water by ${model.height.text(Math.abs(rise_m))}`}
      note="Any test at the present depth can still be repeated first. Move the gauges if they need it. The queue then waits for calm water, zeroes the gauges and goes on."
    >
      <Form submit="The water is at this depth" onSubmit={reached} operate inline>
        <Field label="Measured depth (m)" name="depth_m" initial={test.depth_m} required />
        {site.length_m && (
          <Field
            label="New length (m)"
            name="length_m"
            hint={site.reflector_slope ? "from the slope" : site.length_m}
          />
        )}
      </Form>
    </Card>
  );
}

function describeCalm(): string {
  const water = status.value?.water;
  if (water?.motion_m == null) return "";
  const forecast = water.calm_in_s ? ` Calm in about ${duration(water.calm_in_s)}.` : "";
  return ` It moves by ${model.height.text(water.motion_m)} rms.${forecast}`;
}

export function Queue({ campaign, order }: QueueProps) {
  const { state, step, message, tests } = campaign;
  const action = useAction();
  const test = tests.find(({ number }) => number === campaign.current);
  const done = tests.filter(({ state }) => state === "done" || state === "skipped").length;
  const run = step === "test" ? openRun.value : null;
  const button = (path: string, words: string, primary = false) => (
    <Operate class={primary ? "primary" : undefined} onClick={() => action.run(() => order(path))}>
      {words}
    </Operate>
  );
  return (
    <>
      <section class="card run-bar" aria-label="Queue">
        <span class="run-clock quiet">
          {done} of {tests.length}
        </span>
        <p class="grow">
          <strong role="status">
            {modelSentence(message ?? "") || (state !== "running" && IDLE[state])}
          </strong>
          {test && (
            <span class="quiet">
              {step ? "" : `Next is ${test.name}. `}
              {describeWaves(test.waves, model)}
              {test.gains && `, ${describeGains(test.gains)}`},{" "}
              {run && `${clock(run.elapsed_s)} of `}
              {clock(test.duration_s)}.{step === "calm" && describeCalm()}
            </span>
          )}
        </p>
        {step === "armed" && test?.state === "queued" && button("/go", "Begin the test", true)}
        {(step === "calm" || step === "zero") && (
          <Confirm
            question="Begin the test without waiting?"
            consequence="The water may still move, and the gauges are not zeroed for this test."
            answer="Begin the test"
            onConfirm={() => order("/go?force=true")}
          >
            Do not wait
          </Confirm>
        )}
        {state === "running" && button("/pause", "Pause")}
        {(state === "planned" || state === "paused") &&
          step !== "depth" &&
          button("/start", state === "planned" ? "Start the campaign" : "Go on", true)}
      </section>
      <Failure of={action} />
      {step === "depth" && test && <NewDepth key={test.depth_m} test={test} order={order} />}
    </>
  );
}
