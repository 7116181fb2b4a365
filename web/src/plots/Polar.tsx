import type { ComponentChildren } from "preact";

export const RADIUS = 100;

/** Angles count counter-clockwise from the right, as on the plan of the basin. */
export function polarPoint(share: number, angle_deg: number): [number, number] {
  const angle = (angle_deg * Math.PI) / 180;
  return [RADIUS * share * Math.cos(angle), -RADIUS * share * Math.sin(angle)];
}

/** Round values from 0 to `reach`, about `count` of them. */
export function roundSteps(reach: number, count: number): number[] {
  const decade = 10 ** Math.floor(Math.log10(reach / count));
  const step = [1, 2, 5, 10].map((m) => m * decade).find((size) => reach / size <= count)!;
  const steps = Math.floor(reach / step + 1e-9);
  return Array.from({ length: steps + 1 }, (_, i) => Number((i * step).toPrecision(6)));
}

interface PolarProps {
  label: string;
  /** The value at the rim. */
  reach: number;
  unit?: string;
  /** Label the lower half from -180, not up to 360. */
  signed?: boolean;
  children: ComponentChildren;
}

export function Polar({ label, reach, unit = "", signed, children }: PolarProps) {
  const rings = roundSteps(reach, 4).slice(1);
  return (
    <svg class="polar" viewBox="-132 -120 264 240" role="img" aria-label={label}>
      {children}
      <circle class="rule" r={RADIUS} />
      {[0, 45, 90, 135, 180, 225, 270, 315].map((angle) => {
        const [x, y] = polarPoint(1, angle);
        return (
          <>
            <line class="rule" x2={x} y2={y} />
            <text x={1.17 * x} y={1.11 * y + 3} text-anchor="middle">
              {signed && angle > 180 ? angle - 360 : angle}°
            </text>
          </>
        );
      })}
      {rings.map((ring) => (
        <>
          <circle class="rule" r={(RADIUS * ring) / reach} />
          <text x={3} y={(RADIUS * ring) / reach - 3}>
            {ring} {ring === rings.at(-1) && unit}
          </text>
        </>
      ))}
    </svg>
  );
}
