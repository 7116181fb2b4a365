import { modelLabel } from "../ui/format";
import { roundSteps } from "./Polar";

const HALF = 100;

/** Points in a horizontal plane about their middle, with both axes to one scale. */
export function Scatter({ label, points }: { label: string; points: number[][] }) {
  const middle = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]!);
    return (Math.min(...values) + Math.max(...values)) / 2;
  });
  const centred = points.map(([x, y]) => [x! - middle[0]!, y! - middle[1]!] as const);
  const reach = 1.1 * Math.max(0.01, ...centred.flat().map(Math.abs));
  const place = (metres: number) => (HALF * metres) / reach;
  const ticks = [...new Set(roundSteps(reach, 3).flatMap((step) => [step, -step]))];
  return (
    <figure>
      <figcaption>{label}</figcaption>
      <svg class="polar" viewBox="-140 -104 248 236" role="img" aria-label={label}>
        <rect class="rule" x={-HALF} y={-HALF} width={2 * HALF} height={2 * HALF} />
        {ticks.map((tick) => (
          <>
            <path class="rule" d={`M${place(tick)} -100v200M-100 ${place(tick)}h200`} />
            <text x={place(tick)} y={113} text-anchor="middle">
              {tick}
            </text>
            <text x={-104} y={3 - place(tick)} text-anchor="end">
              {tick}
            </text>
          </>
        ))}
        <text y={128} text-anchor="middle">
          {modelLabel("Δx (m)")}
        </text>
        <text transform="rotate(-90)" y={-129} text-anchor="middle">
          {modelLabel("Δy (m)")}
        </text>
        {centred.map(([x, y]) => (
          <circle cx={place(x)} cy={-place(y)} r={3} fill="var(--incident)" />
        ))}
      </svg>
    </figure>
  );
}
