import type { Plan } from "../api/types";
import { model } from "../ui/format";
import { Card, Table } from "../ui/parts";
import { ApplyLayout } from "./ApplyLayout";

const TITLES = {
  present: "leave the gauges where they are",
  optimised: "the optimised layout",
  directional: "the proposed 2-D layout",
};

export function Recommended({ plan }: { plan: Plan }) {
  const { layout, x_m, y_m, reason } = plan.recommended;
  return (
    <Card
      title={`Recommended: ${TITLES[layout]}`}
      tools={
        layout !== "present" && <ApplyLayout plan={plan} name="recommended" x_m={x_m} y_m={y_m} />
      }
    >
      <p>{reason}</p>
      <Table
        head={["Gauge", ...x_m.map((_, i) => String(i + 1))]}
        rows={[
          [model.length.label("x"), ...x_m.map(model.length.number)],
          ...(y_m ? [[model.length.label("y"), ...y_m.map(model.length.number)]] : []),
        ]}
      />
    </Card>
  );
}
