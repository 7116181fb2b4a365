import type { LiveResult, Result } from "../api/types";
import { coefficient, isLoneGauge } from "../state/trend";
import { NONE, ratio } from "../ui/format";
import { Choice, Kr } from "../ui/parts";

interface ArrayChoiceProps {
  arrays: [string, Result | LiveResult | undefined][];
  value: string;
  onChange(array: string): void;
}

/** A result's coefficient in a few characters. */
export const Brief = ({ result }: { result?: Result | LiveResult }) => (
  <strong>
    {isLoneGauge(result) && (
      <>
        <Kr lone />{" "}
      </>
    )}
    {result && "stale" in result && result.stale ? NONE : ratio(coefficient(result))}
  </strong>
);

/** Each array with its K_r, where there are several. */
export function ArrayChoice({ arrays, ...choice }: ArrayChoiceProps) {
  if (arrays.length < 2) return null;
  return (
    <div class="arrays">
      <Choice
        label="Array"
        options={arrays.map(([name, result]) => [
          name,
          <>
            {name} <Brief result={result} />
          </>,
        ])}
        {...choice}
      />
    </div>
  );
}
