import { Chart } from "../plots/Chart";
import { elevations, elevationsVersion, link } from "../state/live";
import { fixed, modelMark, scaled } from "../ui/format";
import { Card } from "../ui/parts";

const SHOWN_DELAYS = 5; // the delay is 2 to 4 periods, so this shows 10 to 20 waves

export function Elevations({ array }: { array: string }) {
  void elevationsVersion.value;
  const found = elevations.get(array);
  const { gauge, delay_s, reason } = found?.latest ?? {};
  const { height, clock } = scaled();
  if (!found || delay_s == null) {
    return (
      <Card title="Incident and reflected waves">
        <p class="empty">{reason ?? "Waiting for samples."}</p>
      </Card>
    );
  }
  const end_s = found.buffer.t_s.at(-1) ?? 0;
  const start_s = end_s - SHOWN_DELAYS * delay_s;
  const { t_s, channels } = found.buffer.since(start_s);
  const [incident = [], reflected = []] = channels.map(({ values }) => values);
  return (
    <Card
      title="Incident and reflected waves"
      class={link.value === "fresh" ? "" : "old"}
      note={`At ${gauge}, with a delay of ${fixed(delay_s, 1)} s${modelMark()} behind the gauge traces.`}
    >
      <Chart
        xLabel={clock}
        yLabel={height.label("Elevation")}
        yScale="centred"
        yReach={[height.of(0.002)!]}
        x={t_s}
        xRange={[start_s, end_s]}
        series={[
          { label: "Incident", colour: "incident", values: height.all(incident) },
          { label: "Reflected", colour: "reflected", values: height.all(reflected) },
        ]}
      />
    </Card>
  );
}
