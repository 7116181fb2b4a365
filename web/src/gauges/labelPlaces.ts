// Where the names stand in a plan view, so that none covers another or a gauge.

export interface Named {
  x: number;
  y: number;
  label: string;
}

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

// For lettering of 11 px. The width is that of capitals in the widest of the fonts.
const [LETTER, LINE, MARKER] = [7.6, 14, 16];
const MOST_LINES = 40;

const apart = (a: Box, b: Box) =>
  2 * Math.abs(a.x - b.x) >= a.width + b.width || 2 * Math.abs(a.y - b.y) >= a.height + b.height;

/** The nearest free place above or below each gauge. `x` and `y` are the middle of the name. */
export function labelPlaces(gauges: Named[], [left, right]: [number, number]): Box[] {
  const taken: Box[] = gauges.map(({ x, y }) => ({ x, y, width: MARKER, height: MARKER }));
  return gauges.map((gauge) => {
    const width = LETTER * gauge.label.length + 4;
    const x = Math.max(left + width / 2, Math.min(gauge.x, right - width / 2));
    const places = Array.from({ length: 2 * MOST_LINES }, (_, i) => {
      const away = MARKER + LINE * Math.floor(i / 2);
      return { x, y: gauge.y + (i % 2 ? away : -away), width, height: LINE - 0.1 };
    });
    const place = places.find((box) => taken.every((other) => apart(box, other))) ?? places[0]!;
    taken.push(place);
    return place;
  });
}
