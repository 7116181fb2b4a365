import type { Plan } from "../api/types";
import { Scatter } from "../plots/Scatter";
import { model } from "../ui/format";
import { Card, Table } from "../ui/parts";
import { ApplyLayout } from "./ApplyLayout";
import { BandChart, bandText } from "./BandChart";

export function DirectionalArray({
  plan,
  of,
}: {
  plan: Plan;
  of: NonNullable<Plan["directional"]>;
}) {
  const covers = [
    ...(of.given ? [{ label: "Present", colour: "ink", ...of.given }] : []),
    { label: "Proposed", colour: "incident", ...of.proposed },
  ];
  const [from, to] = of.wanted_band_hz;
  return (
    <>
      <Card
        title="Directional array"
        note="The co-array holds the separation of every pair. An even cloud is best."
      >
        <div class="roses">
          {covers.map(({ label, x_m, y_m, co_array_m }) => (
            <>
              <Scatter label={`${label} layout`} points={x_m.map((x, i) => [x, y_m[i]!])} />
              <Scatter label={`${label} co-array`} points={co_array_m} />
            </>
          ))}
        </div>
      </Card>
      <div class="pair">
        <Card title="Valid triads">
          <BandChart
            yLabel="Valid triads (count)"
            plan={of}
            spans={[{ from, to, colour: "band", label: "wanted" }]}
            series={covers.map(({ label, colour, valid_triads }) => ({
              label,
              colour,
              values: valid_triads,
            }))}
          />
        </Card>
        <Card
          title="Proposed 2-D positions"
          class="short"
          tools={<ApplyLayout plan={plan} name="2-D" x_m={of.proposed.x_m} y_m={of.proposed.y_m} />}
          note={covers.map(
            ({ label, triads, band_hz }) =>
              `${label}: ${triads} triads, ${band_hz ? `valid from ${bandText(band_hz)}` : "none valid"}. `,
          )}
        >
          <Table
            head={["Gauge", "x (m)", "y (m)"]}
            rows={of.proposed.x_m.map((x_m, i) => [
              i + 1,
              model.length.number(x_m),
              model.length.number(of.proposed.y_m[i]),
            ])}
          />
        </Card>
      </div>
    </>
  );
}
