// The basin from above, and each array enlarged.
import type { BasinInfo } from "../api/types";
import { roundSteps } from "../plots/Polar";
import { basin } from "../state/live";
import { Card } from "../ui/parts";
import { healthOf, LEVELS } from "./health";

type Gauges = BasinInfo["gauges"];
type Extent = [number, number];

const MARGIN = 46;
const MAX_HEIGHT = 240;
const MARKERS = {
  quiet: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  info: "M-5-5L5 5M-5 5L5-5",
  warning: "M0-8L8 6H-8Z",
  critical: "M0-8L8 0L0 8L-8 0Z",
};

const extent = (values: number[]): Extent => [Math.min(...values), Math.max(...values)];

function ticks([low, high]: Extent, count: number): number[] {
  const step = roundSteps(high - low, count)[1]!;
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(8)));
}

interface ViewProps {
  title: string;
  gauges: Gauges;
  excluded: string[];
  /** Show the whole basin, where the gauges stand too close for names. */
  site?: BasinInfo["basin"];
}

function View({ title, gauges, excluded, site }: ViewProps) {
  const [xs, ys] = [extent(gauges.map((g) => g.x_m)), extent(gauges.map((g) => g.y_m ?? 0))];
  const pad_m = Math.max(0.05, 0.1 * (xs[1] - xs[0]), 0.15 * (ys[1] - ys[0]));
  let [x, y]: [Extent, Extent] = [
    [xs[0] - Math.max(pad_m, 0.2), xs[1] + Math.max(pad_m, 0.2)],
    [ys[0] - pad_m, ys[1] + pad_m],
  ];
  if (site) {
    x = extent([0, site.length_m ?? 0, ...x]);
    // The basin file does not say where y = 0 is: on the middle line, or else at a wall.
    const width_m = site.width_m ?? Math.max(y[1] - y[0], (x[1] - x[0]) / 12);
    const middle_m = ys[1] < width_m / 2 ? 0 : width_m / 2;
    y = extent([middle_m - width_m / 2, middle_m + width_m / 2, ...ys]);
  }
  const perMetre = Math.min(560 / (x[1] - x[0]), MAX_HEIGHT / (y[1] - y[0]));
  const [width, height] = [perMetre * (x[1] - x[0]), perMetre * (y[1] - y[0])];
  const left = (x_m: number) => perMetre * (x_m - x[0]);
  const top = (y_m: number) => perMetre * (y[1] - y_m);
  const end = (x_m: number, name: string, anchor: "start" | "end") => (
    <>
      <path class="end" d={`M${left(x_m)} 0v${height}`} />
      <text x={left(x_m)} y={-7} text-anchor={anchor}>
        {name}
      </text>
    </>
  );
  const order = gauges.toSorted((a, b) => a.x_m - b.x_m);
  return (
    <figure>
      <figcaption>{title}</figcaption>
      <svg
        class="plan"
        viewBox={`${-MARGIN - (560 - width) / 2} -22 ${560 + MARGIN + 20} ${height + 60}`}
        role="img"
        aria-label={title}
      >
        <rect class="water" width={width} height={height} />
        {ticks(x, Math.max(2, width / 60)).map((tick) => (
          <text x={left(tick)} y={height + 15} text-anchor="middle">
            {tick}
          </text>
        ))}
        {ticks(y, Math.max(2, height / 40)).map((tick) => (
          <text x={-7} y={top(tick) + 4} text-anchor="end">
            {tick}
          </text>
        ))}
        <text x={width / 2} y={height + 32} text-anchor="middle">
          x (m)
        </text>
        <text transform="rotate(-90)" x={-height / 2} y={-34} text-anchor="middle">
          y (m)
        </text>
        {site && end(0, "Wavemaker →", "start")}
        {site?.length_m && end(site.length_m, "Reflector", "end")}
        {order.map(({ name, x_m, y_m }, i) => {
          const health = healthOf(name, excluded.includes(name));
          const label = LEVELS[health] === "quiet" ? name : `${name} ${health}`;
          return (
            <g
              class={`gauge ${LEVELS[health]} ${health}`}
              transform={`translate(${left(x_m)} ${top(y_m ?? 0)})`}
            >
              <title>{`${name}: ${health}`}</title>
              <path d={MARKERS[LEVELS[health]]} transform={site && "scale(0.6)"} />
              {!site && (
                <text y={i % 2 ? 21 : -13} text-anchor="middle">
                  {label}
                </text>
              )}
            </g>
          );
        })}
      </svg>
    </figure>
  );
}

export function PlanView({ excluded }: { excluded: string[] }) {
  const { basin: site, gauges, arrays } = basin.value!;
  return (
    <Card title="Plan view" note="● sound, ○ not known, ▲ doubtful, ◆ dead, ✕ excluded.">
      <div class="pair views">
        <View
          title={`The basin, ${site.depth_m} m deep`}
          gauges={gauges}
          excluded={excluded}
          site={site}
        />
        {arrays.map((array) => (
          <View
            title={`Array ${array.name}`}
            gauges={gauges.filter(({ name }) => array.gauges.includes(name))}
            excluded={excluded}
          />
        ))}
      </div>
    </Card>
  );
}
