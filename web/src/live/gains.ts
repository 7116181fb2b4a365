// A wavemaker's gains hold for the waves and the depth at which they were found.
import { useEffect, useRef, useState } from "preact/hooks";
import type { Run } from "../api/types";
import { basin } from "../state/live";
import { model } from "../ui/format";
import { parseNumber } from "../ui/numbers";

/** The fields that decide which frequencies are played, and where to. A height or seed does not. */
const DECIDING = /kind|period|tp_s|direction|components/;

function valuesIn(box: Element): string {
  const fields = [...box.querySelectorAll<HTMLInputElement>("[name]")];
  const read = ({ name, value }: HTMLInputElement) => {
    try {
      return [name, parseNumber(value || "0")];
    } catch {
      return [name, value];
    }
  };
  return JSON.stringify(fields.filter(({ name }) => DECIDING.test(name)).map(read));
}

/** The gains, while they still hold; else `lapsed` says why not. Spread `fields` around the waves. */
export function useGains(given: Run["gains"] | undefined, like?: Run) {
  const ref = useRef<HTMLDivElement>(null);
  const first = useRef("");
  const [edited, setEdited] = useState(false);
  useEffect(() => void (first.current = valuesIn(ref.current!)), []);
  // After the fields have followed a change of the kind.
  const look = () =>
    setTimeout(() => ref.current && setEdited(valuesIn(ref.current) !== first.current));
  const then_m = like?.set_up?.basin.depth_m;
  const deeper = then_m && then_m !== basin.value!.basin.depth_m;
  const why = edited ? "for other waves" : deeper && `at a depth of ${model.length.text(then_m)}`;
  return {
    gains: why ? undefined : given,
    lapsed: given && why && `The gains were found ${why}, so this run starts without them.`,
    fields: { ref, onInput: look, onChange: look, onClick: look },
  };
}
