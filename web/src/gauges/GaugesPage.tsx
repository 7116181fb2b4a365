import { useState } from "preact/hooks";
import { get, send } from "../api/http";
import type { GaugeState, Schemas } from "../api/types";
import { SetUpCard } from "../setup/SetUpCard";
import { basin, status } from "../state/live";
import { capital, digits, duration, fixed, model, NONE, percent } from "../ui/format";
import { useAction, useLoad } from "../ui/hooks";
import { Card, closedToViewer, Failure, Operate, Outcome, Table, Tag, Warnings } from "../ui/parts";
import { BeginCalibration, TypeGains } from "./dialogs";
import { Guided } from "./Guided";
import { healthOf, LEVELS } from "./health";
import { History } from "./History";
import { PlanView } from "./PlanView";
import { zero } from "./zero";

type Fault = NonNullable<GaugeState["fault"]>;

const FAULTS = Object.keys({
  dead: 0,
  clipped: 0,
  noisy: 0,
  spiking: 0,
  drifting: 0,
} satisfies Record<Fault, 0>);

function HealthTag({ gauge }: { gauge: GaugeState }) {
  const health = healthOf(gauge.name, gauge);
  return <Tag level={LEVELS[health]}>{health === "ok" ? "OK" : capital(health)}</Tag>;
}

function GaugeTable({
  list,
  change,
  zeroOne,
}: {
  list: Schemas["GaugeList"];
  zeroOne(name: string): void;
  change(name: string, to: object): void;
}) {
  const places = new Map(basin.value!.gauges.map((gauge) => [gauge.name, gauge]));
  const volts = status.value?.source !== "replay";
  return (
    <Table
      head={[
        "Gauge",
        "Health",
        "Channel",
        "x, y (m)",
        "Now (V)",
        "Gain (m/V)",
        "Zero (V)",
        "Gain drift",
        "Zero drift",
        "Calibrated",
        "Actions",
        ...(list.simulated ? ["Simulate"] : []),
      ]}
      text={[0, 1, 2]}
      rows={list.gauges.map((gauge) => [
        <strong>{gauge.name}</strong>,
        <HealthTag gauge={gauge} />,
        gauge.channel ?? NONE,
        [places.get(gauge.name)?.x_m, places.get(gauge.name)?.y_m]
          .map(model.length.number)
          .join(", "),
        fixed(gauge.volts, 3),
        digits(gauge.gain_m_per_v, 4),
        fixed(gauge.offset_v, 3),
        percent(gauge.calibration?.gain_drift, 2),
        model.height.text(gauge.calibration?.zero_drift_m),
        gauge.age_h != null
          ? `${duration(3600 * gauge.age_h)} ago`
          : gauge.gain_from
            ? `by the ${gauge.gain_from}`
            : volts && <Tag level="warning">Never</Tag>,
        <div class="row end actions">
          {gauge.volts != null && (
            <Operate aria-label={`Zero ${gauge.name}`} onClick={() => zeroOne(gauge.name)}>
              Zero
            </Operate>
          )}
          <Operate
            aria-label={`${gauge.excluded ? "Put back" : "Exclude"} ${gauge.name}`}
            onClick={() => change(gauge.name, { excluded: !gauge.excluded })}
          >
            {gauge.excluded ? "Put back" : "Exclude"}
          </Operate>
        </div>,
        ...(list.simulated ? [<FaultChoice gauge={gauge} change={change} />] : []),
      ])}
    />
  );
}

// The table is drawn again several times a second, which must not reset an open list.
const FaultChoice = ({
  gauge,
  change,
}: {
  gauge: GaugeState;
  change(name: string, to: object): void;
}) => (
  <select
    aria-label={`Simulated fault of ${gauge.name}`}
    {...closedToViewer()}
    onChange={(event) => change(gauge.name, { fault: event.currentTarget.value || null })}
    ref={(select) =>
      void (select && document.activeElement !== select && (select.value = gauge.fault ?? ""))
    }
  >
    <option value="">no fault</option>
    {FAULTS.map((fault) => (
      <option>{fault}</option>
    ))}
  </select>
);

export function GaugesPage() {
  const action = useAction();
  const [dialog, setDialog] = useState<"begin" | "type">();
  const list = useLoad(() => get<Schemas["GaugeList"]>("/gauges"), [], 1000);
  const state = useLoad(() => get<Schemas["CalibrationState"]>("/calibration"), [], 500);
  const session = state.data?.session;
  const gauges = list.data?.gauges ?? [];
  function refresh(outcome?: string) {
    void action.run(() => outcome);
    setDialog(undefined);
    list.reload();
    state.reload();
  }
  const change = (name: string, to: object) =>
    action.run(() => send("PATCH", `/gauges/${encodeURIComponent(name)}`, to).then(list.reload));
  const tools = status.value?.source !== "replay" && !session && list.data && (
    <>
      <Operate aria-busy={action.busy} onClick={() => action.run(zero)}>
        Zero gauges
      </Operate>
      <Operate onClick={() => setDialog("type")}>Type gains</Operate>
      <Operate class="primary" onClick={() => setDialog("begin")}>
        Calibrate
      </Operate>
    </>
  );
  return (
    <div class="stack">
      <Warnings of={state.data?.warnings} />
      {session && <Guided session={session} refresh={refresh} />}
      <Card title="Gauges" tools={tools}>
        <Failure of={list} />
        <Outcome of={action} />
        {list.data && (
          <GaugeTable
            list={list.data}
            change={change}
            zeroOne={(name) => action.run(() => zero(name))}
          />
        )}
      </Card>
      <SetUpCard />
      <PlanView states={gauges} />
      <History version={state.data?.current?.id} />
      {dialog === "begin" && <BeginCalibration gauges={gauges} close={refresh} />}
      {dialog === "type" && <TypeGains gauges={gauges} close={refresh} />}
    </div>
  );
}
