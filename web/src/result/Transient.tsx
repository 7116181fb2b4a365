// One wave group or one solitary wave.
import type { Result } from "../api/types";
import { fixed, modelMark, scaled } from "../ui/format";
import { Card, Facts } from "../ui/parts";
import { SeparatedChart } from "./Spectra";

export function TransientSeries({ result }: { result: Result }) {
  const series = result.measures?.series;
  return (
    <Card title="Separated waves" note={series && `At x = ${scaled().length.text(series.x_m)}.`}>
      {series ? (
        <SeparatedChart series={series} />
      ) : (
        <p class="empty">Shown when the reflection has passed.</p>
      )}
    </Card>
  );
}

export function Transient({ of }: { of: NonNullable<Result["transient"]> }) {
  const { height, length, speed } = scaled();
  const { focus, shape } = of;
  const focusing = focus
    ? "The focus is found by linear theory, so that of a steep group is only rough."
    : "Its waves do not come together in a focus.";
  return (
    <Card
      title={shape === "group" ? "Incident group" : "Solitary wave"}
      note={`${shape === "group" ? focusing : ""} Times are on the run's clock.`}
    >
      <Facts
        facts={[
          ["Highest crest at the gauges", height.text(of.crest_m)],
          ["It passed at x", length.text(of.x_m)],
          ["It passed at time", `${fixed(of.t_s, 2)} s${modelMark()}`],
          ["Greatest height", shape === "group" && height.text(of.height_m)],
          ["Focus at x", length.text(focus?.x_m)],
          ["Time of focus", focus && `${fixed(focus.t_s, 2)} s${modelMark()}`],
          ["Crest at the focus", height.text(focus?.crest_m)],
          ["Height at the focus", height.text(focus?.height_m)],
          ["Speed", speed.text(of.speed_m_s)],
          ["Speed by theory", speed.text(of.theory_speed_m_s)],
        ]}
      />
    </Card>
  );
}
