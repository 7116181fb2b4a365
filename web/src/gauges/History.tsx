import { useState } from "preact/hooks";
import { get } from "../api/http";
import type { Schemas } from "../api/types";
import { digits, fixed, model, percent, when } from "../ui/format";
import { useLoad } from "../ui/hooks";
import { Card, Failure, Pager, Table } from "../ui/parts";

const LIMIT = 10;
const KINDS = { levels: "Calibrated", typed: "Gains typed", zero: "Zeroed" };

export function History({ version }: { version: unknown }) {
  const [offset, setOffset] = useState(0);
  const page = useLoad(
    () => get<Schemas["CalibrationHistory"]>("/calibration/history", { offset, limit: LIMIT }),
    [offset, version],
  );
  return (
    <Card title="Calibration history">
      <Failure of={page} />
      {page.data?.total === 0 && <p class="empty">No calibration or zeroing has been made.</p>}
      <div>
        {page.data?.calibrations.map(({ id, at, kind, changed, gauges, note }) => (
          <details key={id}>
            <summary>
              <time>{when(at)}</time> <strong>{KINDS[kind]}</strong>{" "}
              {changed.length > 8 ? `${changed.length} gauges` : changed.join(", ")} <em>{note}</em>
            </summary>
            <Table
              head={[
                "Gauge",
                "Gain (m/V)",
                "Zero (V)",
                "Gain drift",
                "Zero drift",
                "Largest residual",
              ]}
              rows={changed.map((name) => [
                name,
                digits(gauges[name]?.gain_m_per_v, 4),
                fixed(gauges[name]?.offset_v, 3),
                percent(gauges[name]?.gain_drift, 2),
                model.height.text(gauges[name]?.zero_drift_m),
                model.height.text(gauges[name]?.max_residual_m),
              ])}
            />
          </details>
        ))}
      </div>
      <Pager
        page={page.data && { total: page.data.total, offset, limit: LIMIT }}
        onMove={setOffset}
      />
    </Card>
  );
}
