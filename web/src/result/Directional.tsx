import { useMemo, useState } from "preact/hooks";
import type { Result } from "../api/types";
import { Chart } from "../plots/Chart";
import { Polar, polarPoint, RADIUS } from "../plots/Polar";
import { degrees, digits, fixed, modelMark, percent, scaled } from "../ui/format";
import { Card, Facts, Kr } from "../ui/parts";
import { SeparatedChart } from "./Spectra";

type Directional = NonNullable<Result["directional"]>;

const SHADES = 12;

const peakOf = (grid: number[][] | null) => Math.max(0, ...(grid ?? []).flat());

/** One path for each shade, which keeps a thousand cells cheap to draw. */
function shadedCells(of: Directional, grid: number[][], peak: number, reach_hz: number): string[] {
  const paths = Array<string>(SHADES).fill("");
  const half_deg = 180 / of.direction_deg.length;
  grid.forEach((row, i) => {
    const [inner, outer] = [-0.5, 0.5].map(
      (side) => Math.max(0, of.frequency_hz[i]! + side * of.frequency_step_hz) / reach_hz,
    ) as [number, number];
    row.forEach((density, j) => {
      const shade = Math.round(SHADES * Math.sqrt(density / peak)) - 1;
      if (!(shade >= 0)) return;
      const at = (share: number, side: number) =>
        polarPoint(share, of.direction_deg[j]! + side * half_deg).map((value) => value.toFixed(2));
      const arc = (share: number, sweep: number) =>
        `A${RADIUS * share} ${RADIUS * share} 0 0 ${sweep}`;
      paths[shade] +=
        `M${at(inner, -1)}L${at(outer, -1)}${arc(outer, 0)} ${at(outer, 1)}` +
        `L${at(inner, 1)}${arc(inner, 1)} ${at(inner, -1)}Z`;
    });
  });
  return paths;
}

interface RoseProps {
  name: string;
  of: Directional;
  grid: number[][] | null;
  peak: number;
  colour: string;
}

function Rose({ name, of, grid, peak, colour }: RoseProps) {
  const { frequency, density } = scaled();
  const reach_hz = of.frequency_hz.at(-1)! + of.frequency_step_hz / 2;
  const paths = useMemo(() => grid && shadedCells(of, grid, peak, reach_hz), [grid, peak]);
  if (!paths) return null;
  return (
    <figure>
      <figcaption>{name}</figcaption>
      <Polar
        label={`${name} directional spectrum`}
        reach={frequency.of(reach_hz)!}
        unit="Hz"
        signed
      >
        {paths.map((d, shade) => (
          <path d={d} fill={`var(--${colour})`} opacity={(shade + 1) / SHADES} />
        ))}
      </Polar>
      <p class="shades">
        0 <span style={{ color: `var(--${colour})` }} /> {digits(density.of(peak), 2)}{" "}
        {density.name}/°
      </p>
    </figure>
  );
}

function AtGauge({ series }: { series: Directional["series"] }) {
  const [chosen, setChosen] = useState(0);
  const shown = series[chosen] ?? series[0]!;
  const choice = (
    <select aria-label="Gauge" onChange={(event) => setChosen(event.currentTarget.selectedIndex)}>
      {series.map((one) => (
        <option selected={one === shown}>{one.gauge}</option>
      ))}
    </select>
  );
  return (
    <Card title="Separated waves" tools={choice}>
      <SeparatedChart series={shown} />
    </Card>
  );
}

export function DirectionalCards({ result }: { result: Result }) {
  const of = result.directional;
  if (!of) return null;
  const peak = Math.max(peakOf(of.target_m2_hz_deg), peakOf(of.incident_m2_hz_deg));
  const reflected = of.reflected_m2_hz_deg;
  const window = `${fixed(result.t_start_s, 0)} to ${fixed(result.t_end_s, 0)} s${modelMark()}`;
  return (
    <>
      <Card
        title="Directional spectra"
        class="full"
        note={
          of.incident_m2_hz_deg
            ? `From ${window}. Angles are where the waves go, counter-clockwise from +x. Shade goes with the root of the density; the reflected waves have their own scale.`
            : "The measured spectra follow when a repeat period is complete."
        }
      >
        <div class="roses">
          <Rose name="Target" of={of} grid={of.target_m2_hz_deg} peak={peak} colour="ink" />
          <Rose
            name="Incident"
            of={of}
            grid={of.incident_m2_hz_deg}
            peak={peak}
            colour="incident"
          />
          <Rose
            name="Reflected"
            of={of}
            grid={reflected}
            peak={peakOf(reflected)}
            colour="reflected"
          />
        </div>
        <Facts
          facts={[
            ["Incident direction", degrees(result.direction_incident_deg)],
            ["Incident spread", degrees(of.spread_deg)],
            ["Reflected direction", degrees(result.direction_reflected_deg)],
            ["Reflected spread", degrees(of.spread_reflected_deg)],
            ["Turn from straight back", degrees(of.turn_deg)],
            [
              <>
                NTD<sub>E</sub>
              </>,
              percent(of.ntd_e),
            ],
            [
              <>
                NTD<sub>S</sub>
              </>,
              percent(of.ntd_s),
            ],
          ]}
        />
      </Card>
      {of.k_r_by_direction.some((k_r) => k_r != null) && (
        <Card
          title={
            <>
              <Kr /> by direction
            </>
          }
        >
          <Chart
            xLabel="Incident direction (°)"
            yLabel="Kr (–)"
            x={of.direction_deg}
            series={[{ label: "Kr", colour: "ink", style: "joined", values: of.k_r_by_direction }]}
          />
        </Card>
      )}
      {of.series.length > 0 && <AtGauge series={of.series} />}
    </>
  );
}
