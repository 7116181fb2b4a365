import { Chart } from "../plots/Chart";
import type { Mark, Span } from "../plots/marks";
import type { Series } from "../plots/options";
import type { Trend, TrendPoint } from "../state/trend";
import { scaled } from "../ui/format";
import type { Limit } from "./Headline";

const LEAST_S = 30;
const AHEAD_S = 60; // a front that is due this soon is already shown

export type Shown = "k_r" | "heights";

/** Stretches without a valid result are shaded. */
function blanks(points: TrendPoint[]): Span[] {
  const spans: Span[] = [];
  points.forEach((point, i) => {
    if (point.k_r != null) return;
    const to = (points[i + 1] ?? point).t_s;
    if (i && points[i - 1]!.k_r == null) spans.at(-1)!.to = to;
    else spans.push({ from: point.t_s, to, colour: "blank", label: "no valid result" });
  });
  return spans;
}

function coefficients(points: TrendPoint[], symbol: string): Series[] {
  const edge = (end: 0 | 1): Series => ({
    label: "95% interval",
    style: "edge",
    colour: "band",
    values: points.map((point) => point.interval?.[end] ?? null),
  });
  const of = (provisional: boolean) =>
    points.map((point) => (Boolean(point.provisional) === provisional ? point.k_r : null));
  const series: Series[] = [
    edge(1),
    edge(0),
    { label: symbol, style: "bold", colour: "ink", values: of(false) },
  ];
  if (points.some((point) => point.provisional)) {
    series.push({ label: "Provisional", style: "dashed", colour: "ink", values: of(true) });
  }
  return series;
}

function heights(points: TrendPoint[]): Series[] {
  const { height } = scaled();
  return [
    {
      label: "Incident",
      style: "bold",
      colour: "incident",
      values: points.map((p) => height.of(p.incident_m)),
    },
    {
      label: "Reflected",
      style: "bold",
      colour: "reflected",
      values: points.map((p) => height.of(p.reflected_m)),
    },
  ];
}

interface TrendProps {
  trend?: Trend;
  /** A trend grows in place, so this tells the chart that it has. */
  version?: unknown;
  limits?: Limit[];
  shown?: Shown;
  last_s?: number;
  /** Leave room for the fronts that are still to come. */
  ahead?: boolean;
  large?: boolean;
}

export function TrendChart({
  trend,
  limits = [],
  shown = "k_r",
  last_s = Infinity,
  ...props
}: TrendProps) {
  const { clock, height } = scaled();
  const points = trend?.points.filter(({ t_s }) => t_s >= trend.end_s - last_s) ?? [];
  const [first_s, end_s] = [points[0]?.t_s ?? 0, points.at(-1)?.t_s ?? 0];
  const fronts = (!props.large && trend?.fronts) || [];
  const due_s = props.ahead
    ? fronts.map(({ t_s }) => t_s + 2).filter((t_s) => t_s < end_s + AHEAD_S)
    : [];
  const marks: Mark[] = fronts.map(({ name, t_s, harmonic }) => ({
    x: t_s,
    label: harmonic === 2 ? `2f ${name}` : name,
    faint: harmonic === 2,
  }));
  const symbol = trend?.symbol ?? "Kr";
  const ofKr = shown === "k_r";
  const lines = ofKr && symbol === "Kr" ? limits : [];
  return (
    <Chart
      xLabel={clock}
      yLabel={ofKr ? `${symbol} (–)` : height.label("Height")}
      x={points.map(({ t_s }) => t_s)}
      xRange={[first_s, Math.max(end_s, first_s + LEAST_S, ...due_s)]}
      series={ofKr ? coefficients(points, symbol) : heights(points)}
      yReach={ofKr ? [0.1, ...lines.map(({ above }) => above)] : []}
      spans={blanks(points)}
      marks={[
        ...marks,
        ...lines.map(({ above, severity }) => ({
          y: above,
          label: `limit ${above}`,
          colour: `${severity}-line`,
        })),
      ]}
      large={props.large}
    />
  );
}
