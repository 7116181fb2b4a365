import type { LiveResult, Result } from "../api/types";
import { NONE, ratio } from "../ui/format";
import { Choice } from "../ui/parts";

interface ArrayChoiceProps {
  arrays: [string, Result | LiveResult | undefined][];
  value: string;
  onChange(array: string): void;
}

const brief = (result?: Result | LiveResult) =>
  result?.valid && !("stale" in result && result.stale) ? ratio(result.k_r) : NONE;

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
            {name} <strong>{brief(result)}</strong>
          </>,
        ])}
        {...choice}
      />
    </div>
  );
}
