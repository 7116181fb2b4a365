import { heard, interlock, status } from "../state/live";
import { capital, clock, fixed, NONE, withUnit, words } from "../ui/format";
import { Card, Facts, Table, Tag, Warnings } from "../ui/parts";

export function SystemPage() {
  const now = status.value;
  if (!now) return <p class="empty">Waiting for the server.</p>;
  const locked = now.locked ? "Locked to the wavemaker" : "The wavemaker's, not locked";
  const present = <T,>(state: T) => (heard.value ? state : "Not known");
  const { ok, reasons = [] } = interlock.value ?? {};
  const disk_gb = now.free_disk_mb == null ? null : now.free_disk_mb / 1000;
  return (
    <div class={heard.value ? "stack" : "stack old"}>
      <Warnings of={now.warnings} />
      <Card title="Acquisition" note={now.message}>
        <Facts
          facts={[
            ["Driver", now.driver],
            ["State", present(capital(words(now.state)))],
            ["Clock", now.clock && (now.clock === "internal" ? "Internal" : present(locked))],
            ["Sample rate", withUnit(fixed(now.sample_rate_hz, 2), "Hz")],
            ["Measured rate", withUnit(fixed(now.measured_rate_hz, 2), "Hz")],
            ["Gate", now.gate_high == null ? "None" : present(now.gate_high ? "High" : "Low")],
            ["Sample time", clock(now.t_s)],
            ["Age of the data", present(withUnit(fixed(now.data_age_s, 1), "s"))],
          ]}
        />
      </Card>
      <Card title="Processes">
        <Table
          head={[
            "Process",
            "State",
            "Process id",
            "Lost samples",
            "Pages resent",
            "Malformed messages",
            "Stalled subscribers",
            "Error",
          ]}
          text={[0, 1, 7]}
          rows={now.processes.map(({ name, alive, pid, traffic, error }) => [
            capital(name),
            present(alive ? "Running" : <Tag level="critical">Down</Tag>),
            pid ?? NONE,
            traffic.lost_samples,
            traffic.resent_pages,
            traffic.malformed,
            traffic.stalled_subscribers,
            error,
          ])}
        />
      </Card>
      <Card title="Server">
        <Facts
          facts={[
            ["Version", now.version],
            ["Interlock", present(ok ? "Ok" : `Not ok. ${reasons.join(" ")}`)],
            ["Free disk", withUnit(fixed(disk_gb, 1), "GB")],
            ["Stream clients", now.stream_clients],
            ["Dropped as stalled", now.stalled_clients],
          ]}
        />
        <div class="row">
          <a href="docs">API reference</a>
          <a href="metrics">Metrics</a>
          <a href="static/licences.txt">Licences</a>
        </div>
      </Card>
    </div>
  );
}
