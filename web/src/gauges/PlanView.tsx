// The basin from above, and each array enlarged.
import type { BasinInfo, GaugeState } from "../api/types";
import { roundSteps } from "../plots/Polar";
import { basin } from "../state/live";
import { model, modelMark } from "../ui/format";
import { Card } from "../ui/parts";
import { healthOf, LEVELS } from "./health";
import { labelPlaces } from "./labelPlaces";

type Gauges = BasinInfo["gauges"];
type Extent = [number, number];

const MARGIN = 58;
const WIDTH = 560;
const ENDS_WIDTH = 150; // of "Wavemaker →" and "Reflector" side by side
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
  states: GaugeState[];
  /** Show the whole basin, where the gauges stand too close for names. */
  site?: BasinInfo["basin"];
}

function View({ title, gauges, states, site }: ViewProps) {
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
  const perMetre = Math.min(WIDTH / (x[1] - x[0]), MAX_HEIGHT / (y[1] - y[0]));
  const [width, height] = [perMetre * (x[1] - x[0]), perMetre * (y[1] - y[0])];
  const left = (x_m: number) => perMetre * (x_m - x[0]);
  const top = (y_m: number) => perMetre * (y[1] - y_m);
  const order = gauges
    .toSorted((a, b) => a.x_m - b.x_m)
    .map(({ name, x_m, y_m }) => {
      const health = healthOf(
        name,
        states.find((state) => state.name === name),
      );
      const label = LEVELS[health] === "quiet" ? name : `${name} ${health}`;
      return { name, health, label, x: left(x_m), y: top(y_m ?? 0) };
    });
  // Names may stand above and below the water, and the axes then make way for them.
  const places = site ? [] : labelPlaces(order, [0, width + (WIDTH - width) / 2 + 20]);
  const head = Math.min(0, ...places.map(({ y }) => y - 8));
  const foot = Math.max(height, ...places.map(({ y }) => y + 8));
  // In a basin that is wider than long, the two words need more room than the water has.
  const outward = Math.max(0, ENDS_WIDTH - width) / 2;
  const end = (x_m: number, name: string, anchor: "start" | "end") => (
    <>
      <path class="end" d={`M${left(x_m)} 0v${height}`} />
      <text
        x={anchor === "start" ? left(x_m) - outward : Math.max(left(x_m), ENDS_WIDTH - outward)}
        y={-10}
        text-anchor={anchor}
      >
        {name}
      </text>
    </>
  );
  return (
    <figure>
      <figcaption>{title}</figcaption>
      <svg
        class="plan"
        viewBox={`${-MARGIN - (WIDTH - width) / 2} ${head - 24} ${WIDTH + MARGIN + 20} ${foot - head + 66}`}
        role="img"
        aria-label={title}
      >
        <rect class="water" width={width} height={height} />
        {ticks(x, Math.max(2, width / 60)).map((tick) => (
          <text x={left(tick)} y={foot + 19} text-anchor="middle">
            {tick}
          </text>
        ))}
        {ticks(y, Math.max(1, height / 40)).map((tick) => (
          <text x={-7} y={top(tick) + 4} text-anchor="end">
            {tick}
          </text>
        ))}
        <text x={width / 2} y={foot + 36} text-anchor="middle">
          {model.length.label("x")}
        </text>
        <text transform="rotate(-90)" x={-height / 2} y={-44} text-anchor="middle">
          {model.length.label("y")}
        </text>
        {site && end(0, "Wavemaker →", "start")}
        {site?.length_m && end(site.length_m, "Reflector", "end")}
        {places.map((place, i) => (
          <path class="rule" d={`M${order[i]!.x} ${order[i]!.y}L${place.x} ${place.y}`} />
        ))}
        {order.map(({ name, health, label, x, y }, i) => (
          <g class={`gauge ${LEVELS[health]} ${health}`}>
            <title>{`${name}: ${health}`}</title>
            <path
              d={MARKERS[LEVELS[health]]}
              transform={`translate(${x} ${y}) scale(${site ? 0.6 : 1})`}
            />
            {places[i] && (
              <text x={places[i].x} y={places[i].y + 4} text-anchor="middle">
                {label}
              </text>
            )}
          </g>
        ))}
      </svg>
    </figure>
  );
}

export function PlanView({ states }: { states: GaugeState[] }) {
  const { basin: site, gauges, arrays } = basin.value!;
  return (
    <Card
      title="Plan view"
      note="● sound, ○ not known, ▲ doubtful or uncalibrated, ◆ dead, ✕ excluded."
    >
      <div class="pair views">
        <View
          title={`The basin, ${site.depth_m} m deep${modelMark()}`}
          gauges={gauges}
          states={states}
          site={site}
        />
        {arrays.map((array) => (
          <View
            title={`Array ${array.name}`}
            gauges={gauges.filter(({ name }) => array.gauges.includes(name))}
            states={states}
          />
        ))}
      </div>
    </Card>
  );
}
