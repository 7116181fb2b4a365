import { useState } from "preact/hooks";
import type { Result, Traces } from "../api/types";
import type { Span } from "../plots/marks";

const LEAST_S = 0.5;

type View = [number, number];

export const extentOf = ({ t_start_s, step_s, channels }: Traces): View => [
  t_start_s,
  t_start_s + step_s * (channels[0]?.values.length ?? 0),
];

export const analysedSpan = (result?: Result): Span[] =>
  result ? [{ from: result.t_start_s, to: result.t_end_s, colour: "band", label: "analysed" }] : [];

/** A stretch of a record, chosen by dragging or, on a keyboard or a tablet, with the buttons. */
export function useZoom(whole: View = [0, 1]) {
  const [view, setView] = useState<View | null>(null);
  const [start, end] = view ?? whole;
  function show(from: number, to: number) {
    const length = Math.max(to - from, LEAST_S);
    const first = Math.max(whole[0], Math.min(from, whole[1] - length));
    setView(length < whole[1] - whole[0] ? [first, first + length] : null);
  }
  const move = (label: string, sign: string, from: number, to: number, disabled: boolean) => (
    <button
      aria-label={label}
      title={label}
      disabled={disabled}
      onClick={() => show(start + from * (end - start), end + to * (end - start))}
    >
      {sign}
    </button>
  );
  const tools = (
    <div class="choice" role="group" aria-label="Zoom">
      {move("Earlier", "←", -0.5, -0.5, !view)}
      {move("Zoom out", "−", -0.5, 0.5, !view)}
      {move("Zoom in", "+", 0.25, -0.25, false)}
      {move("Later", "→", 0.5, 0.5, !view)}
      <button disabled={!view} onClick={() => setView(null)}>
        Whole
      </button>
    </div>
  );
  return {
    view,
    reset: () => setView(null),
    chart: { tools, xRange: view ?? whole, onSelect: show },
  };
}
