// Forms keep their own text, and are read when they are sent. The server judges the values.
import type { ComponentChildren as Children } from "preact";
import { useState } from "preact/hooks";
import { ignoreSecondTap } from "./doubleTap";
import { modelLabel } from "./format";
import { type Action, useAction } from "./hooks";
import { useKeptEntries } from "./kept";
import { inLabels, labelOf } from "./labels";
import {
  inMillimetres,
  parseList,
  parseMillimetres,
  parseNumber,
  parseScale,
  parseWaveHeight,
} from "./numbers";
import { closedToViewer, Outcome } from "./parts";

const PARSERS = { millimetres: parseMillimetres, "wave height": parseWaveHeight };
type Kind = keyof typeof PARSERS;

/** A form's entries. An empty one is undefined, and so is left out of a request. */
export class Entries {
  constructor(readonly form: HTMLFormElement) {}

  input = (name: string) => this.form.elements.namedItem(name) as HTMLInputElement | null;
  text = (name: string) => this.input(name)?.value.trim() || undefined;
  checked = (name: string) => this.input(name)?.checked ?? false;

  /** In SI units, also from a field that takes millimetres. */
  number = (name: string) =>
    this.read(name, PARSERS[this.input(name)?.dataset.kind as Kind] ?? parseNumber);
  /** A Froude scale, typed as 25 or 1:25. */
  scale = (name: string) => this.read(name, parseScale);

  texts(...names: string[]): Record<string, string | undefined> {
    return Object.fromEntries(names.map((name) => [name, this.text(name)]));
  }

  numbers(...names: string[]): Record<string, number | undefined> {
    return Object.fromEntries(names.map((name) => [name, this.number(name)]));
  }

  list = (name: string) => this.read(name, parseList);

  /** The two ends of `BandFields`. */
  range(name: string): number[] | undefined {
    const ends = [this.number(`${name}.0`), this.number(`${name}.1`)];
    if (ends.every((end) => end === undefined)) return undefined;
    if (ends.includes(undefined)) throw new Error("Give both ends of the band, or neither.");
    return ends as number[];
  }

  /** The field's text through `parse`, whose refusal then names the field. */
  read<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : parse(text);
    } catch (error) {
      const input = this.input(name)!;
      input.focus();
      throw new Error(`${labelOf(input)}: ${(error as Error).message}`);
    }
  }
}

interface FormProps {
  submit: string;
  onSubmit(entries: Entries): unknown;
  onCancel?(): void;
  buttons?: (action: Action) => Children;
  disabled?: boolean;
  /** It changes something at the basin, so a viewer cannot send it. */
  operate?: boolean;
  /** The fields and the button on one line. */
  inline?: boolean;
  /** A name under which its entries outlast a visit to another page. */
  keep?: string;
  children?: Children;
}

export function Form({ submit, onSubmit, onCancel, buttons, ...props }: FormProps) {
  const action = useAction();
  return (
    <form
      ref={useKeptEntries(props.keep)}
      class={props.inline ? "inline" : undefined}
      autocomplete="off"
      aria-busy={action.busy}
      onSubmit={(event) => {
        event.preventDefault();
        const form = event.currentTarget;
        void action.run(
          () => onSubmit(new Entries(form)),
          (message) => inLabels(message, form),
        );
      }}
      onInput={action.forget}
    >
      {props.children}
      <div class="row buttons" onClick={ignoreSecondTap}>
        <button
          class="primary"
          disabled={props.disabled}
          aria-disabled={action.busy}
          {...(props.operate && closedToViewer())}
        >
          {submit}
        </button>
        {buttons?.(action)}
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        {action.busy && <span class="quiet">Working…</span>}
      </div>
      <Outcome of={action} />
    </form>
  );
}

interface FieldProps {
  label: string;
  name: string;
  initial?: string | number | null;
  hint?: string | number | null;
  required?: boolean;
  /** The whole line. */
  wide?: boolean;
  /** Two columns. */
  double?: boolean;
  lines?: number;
  secret?: boolean;
  /** Both are typed in mm, as results show heights. `initial`, `hint` and what is read are in m. */
  kind?: Kind;
}

export function Field({
  label,
  name,
  initial,
  hint,
  required,
  lines,
  secret,
  kind,
  ...size
}: FieldProps) {
  const shown = (value: typeof hint) =>
    kind && typeof value === "number"
      ? `${inMillimetres(value)}${kind === "wave height" && value < 0.001 ? " mm" : ""}`
      : `${value ?? ""}`;
  const shared = { name, required, defaultValue: shown(initial), placeholder: shown(hint) };
  return (
    <label class={size.wide || lines ? "field wide" : size.double ? "field double" : "field"}>
      <span>{modelLabel(label)}</span>
      {lines ? (
        <textarea rows={lines} {...shared} />
      ) : secret ? (
        <input type="password" {...shared} />
      ) : (
        <input data-kind={kind} {...shared} />
      )}
    </label>
  );
}

export const BandFields = () => (
  <>
    <Field label="Band from (Hz)" name="band_hz.0" hint="automatic" />
    <Field label="Band to (Hz)" name="band_hz.1" hint="automatic" />
  </>
);

interface SelectProps {
  label: string;
  name: string;
  /** A value, or a value and its words. */
  options: (string | [string, string])[];
  initial?: string | null;
  wide?: boolean;
  onChange?(value: string): void;
}

export function Select({ label, name, options, initial, wide, onChange }: SelectProps) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  const [value, setValue] = useState(initial ?? pairs[0]?.[0]);
  return (
    <label class={wide ? "field wide" : "field"}>
      <span>{label}</span>
      <select
        name={name}
        aria-label={label}
        value={value}
        onChange={({ currentTarget }) => {
          setValue(currentTarget.value);
          onChange?.(currentTarget.value);
        }}
      >
        {pairs.map(([option, text]) => (
          <option value={option}>{text}</option>
        ))}
      </select>
    </label>
  );
}

export function Check(props: { name: string; initial?: boolean; children: Children }) {
  return (
    <label class="check">
      <input type="checkbox" name={props.name} defaultChecked={props.initial} />
      <span>{props.children}</span>
    </label>
  );
}
