// A calibration under way: take levels, look at the fits, accept or reject.
import { post, send } from "../api/http";
import type { Session } from "../api/types";
import { Chart } from "../plots/Chart";
import { Confirm } from "../ui/Confirm";
import { Check, type Entries, Field, Form } from "../ui/form";
import { capital, digits, fixed, model, percent } from "../ui/format";
import { useAction } from "../ui/hooks";
import { Card, Failure, Notice, Operate, Table, Tag } from "../ui/parts";

const PATH = "/calibration/session";
const VERDICTS = { good: "quiet", poor: "warning", failed: "critical" } as const;
const mm = (level_m: number) => `${Number((1000 * level_m).toFixed(2))} mm`;

interface Props {
  session: Session;
  /** With words, they say how the calibration ended. */
  refresh(outcome?: string): void;
}

function Levels({ session, refresh }: Props) {
  const action = useAction();
  const { measuring, levels, moved } = session;
  const remove = (what: string) => send("DELETE", `${PATH}/${what}`).then(() => refresh());
  const blaming = (at: number) => session.fits.filter((fit) => fit.suspect_level === at).length;
  async function take(entries: Entries) {
    await post(`${PATH}/levels`, {
      level_m: entries.number("level_m"),
      force: entries.checked("force"),
    });
    entries.form.reset();
    refresh();
  }
  return (
    <div class="stack">
      <h3>1. Take the levels</h3>
      <p class="note">
        {session.practice
          ? "This is practice: the simulated basin goes to each level by itself."
          : `Move the ${moved}, then type where ${moved === "water" ? "it stands" : "they stand"}.`}{" "}
        0 is the position in a test, and up is positive. Each level is averaged over{" "}
        {digits(session.average_s, 2)} s.
      </p>
      <Form submit="Take this level" onSubmit={take} disabled={measuring != null} inline operate>
        <Field
          label={moved === "water" ? "Water risen by (mm)" : "Gauges raised by (mm)"}
          name="level_m"
          kind="millimetres"
          required
        />
        <Check name="force">Do not wait for still water</Check>
      </Form>
      {measuring && (
        <div class="row">
          <progress
            aria-label="Averaging"
            {...(measuring.stage === "averaging" && { value: measuring.progress })}
            key={measuring.stage}
          />
          <span class="grow" role="status">
            At {mm(measuring.level_m)}: {measuring.message}
          </span>
          <Operate onClick={() => action.run(() => remove("measuring"))}>Give up</Operate>
        </div>
      )}
      <Failure of={action} />
      <Table
        head={["Level", "Largest spread (mV)", "Actions"]}
        empty="No level has been taken."
        rows={levels.map(({ level_m, spread_v, clipped }, i) => [
          <>
            {mm(level_m)} {clipped.includes(true) && <Tag level="warning">Clipped</Tag>}{" "}
            {blaming(i) > 0 && (
              <Tag level="warning">
                Off the line at {blaming(i)} of {session.fits.length} gauges
              </Tag>
            )}
          </>,
          fixed(1000 * Math.max(...spread_v.map((spread) => spread ?? 0)), 1),
          <Confirm
            aria-label={`Drop the level at ${mm(level_m)}`}
            question={`Drop the level at ${mm(level_m)}?`}
            consequence="To have it back, you must set it and take it again."
            answer="Drop the level"
            onConfirm={() => remove(`levels/${i}?level_m=${level_m}`)}
          >
            Drop
          </Confirm>,
        ])}
      />
    </div>
  );
}

function Residuals({ session: { levels, fits } }: { session: Session }) {
  const order = levels.map((_, i) => i).sort((a, b) => levels[a]!.level_m - levels[b]!.level_m);
  const x = order.map((i) => 1000 * levels[i]!.level_m);
  const pad = 0.05 * (x.at(-1)! - x[0]!);
  return (
    <div class="stack">
      <h3>2. Look at the residuals</h3>
      {fits.length ? (
        <Chart
          xLabel="Level (mm)"
          yLabel="Residual (mm)"
          yScale="centred"
          yReach={[0.1]}
          x={x}
          xRange={[x[0]! - pad, x.at(-1)! + pad]}
          series={fits.map(({ gauge, residuals_m, residuals_without_suspect_m: without_m }) => ({
            label: gauge,
            style: "joined",
            values: order.map((i) => model.height.of(without_m[i] ?? residuals_m[i])),
          }))}
        />
      ) : (
        <p class="empty">They show from the second level on.</p>
      )}
      {fits.some((fit) => fit.suspect_level != null) && (
        <p class="note">Where one level is off the line, the line is that through the others.</p>
      )}
    </div>
  );
}

export function Guided({ session, refresh }: Props) {
  const { fits } = session;
  async function accept(entries: Entries) {
    const gauges = fits.filter((_, i) => entries.checked(`take.${i}`)).map(({ gauge }) => gauge);
    if (!gauges.length) throw new Error("Tick at least one gauge, or reject the calibration.");
    await post(`${PATH}/accept`, { gauges, note: entries.text("note") });
    const left = session.gauges.filter((name) => !gauges.includes(name));
    refresh(
      `Accepted the new gains of ${gauges.join(", ")}.` +
        (left.length ? ` Not accepted, and left as before: ${left.join(", ")}.` : "") +
        (session.practice ? "" : ` Put the ${session.moved} back, then zero the gauges.`),
    );
  }
  async function reject() {
    await send("DELETE", PATH);
    refresh("The calibration was rejected. The gains are as before.");
  }
  return (
    <Card title="Calibration under way">
      <Notice level="info">
        {session.paused && "Paused, so that runs can start. Taking a level resumes it."}
      </Notice>
      <div class="pair">
        <Levels session={session} refresh={refresh} />
        <Residuals session={session} />
      </div>
      <h3>3. Accept or reject</h3>
      <Form
        submit="Accept"
        operate
        onSubmit={accept}
        disabled={!fits.length || session.measuring != null}
        buttons={() => (
          <Confirm
            question="Reject this calibration?"
            consequence={`The levels taken (${session.levels.length}) are lost. The gains stay as they were.`}
            answer="Reject the calibration"
            onConfirm={reject}
          >
            Reject
          </Confirm>
        )}
      >
        <Table
          head={[
            "Take",
            "Fit",
            "Remark",
            "Gain (m/V)",
            "Zero (V)",
            "Largest residual",
            "R²",
            "Change of gain",
          ]}
          text={[0, 1, 2]}
          empty="There is no fit yet."
          keys={fits.map(({ gauge, verdict }) => gauge + verdict)}
          rows={fits.map((fit, i) => [
            fit.verdict === "failed" ? (
              fit.gauge
            ) : (
              <Check name={`take.${i}`} initial={fit.verdict === "good"}>
                {fit.gauge}
              </Check>
            ),
            <Tag level={VERDICTS[fit.verdict]}>{capital(fit.verdict)}</Tag>,
            fit.message,
            digits(fit.gain_m_per_v, 4),
            fixed(fit.offset_v, 3),
            model.height.text(fit.max_residual_m),
            fixed(fit.r_squared, 6),
            percent(fit.gain_drift, 2),
          ])}
        />
        <Field label="Note" name="note" double />
      </Form>
    </Card>
  );
}
