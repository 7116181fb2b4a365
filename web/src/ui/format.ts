import type { Run, Value, Waves } from "../api/types";
import { froudeScale } from "../state/settings";

export const NONE = "–";

export function fixed(value: Value, decimals: number): string {
  if (value == null) return NONE;
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

/** To some significant digits, without an exponent unless the value is extreme. */
export function digits(value: Value, figures = 3): string {
  if (value == null) return NONE;
  if (value === 0) return "0";
  const power = Math.floor(Math.log10(Math.abs(Number(value.toPrecision(figures)))));
  if (power < -5 || power > 6) return value.toExponential(figures - 1);
  return fixed(value, Math.max(0, figures - 1 - power));
}

export const withUnit = (text: string, unit: string) => (text === NONE ? NONE : `${text} ${unit}`);
export const ratio = (value: Value) => fixed(value, 3);
export const interval = (pair?: number[] | null) => (pair ? pair.map(ratio).join(" to ") : NONE);
export const degrees = (value: Value) => (value == null ? NONE : `${fixed(value, 1)}°`);
export const percent = (value: Value, decimals = 1) =>
  withUnit(fixed(value == null ? null : 100 * value, decimals), "%");
/** A file's name, as at the start of a refusal, keeps its case. */
export const capital = (text: string) =>
  /^\S+\.\w+[:,]/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
/** "1 test" or "3 tests". */
export const count = (n: number, thing: string) => `${n} ${thing}${n === 1 ? "" : "s"}`;
export const words = (code: string) => code.replaceAll("_", " ");

/** At a Froude scale, results are the prototype's. Whatever is still the model's says so. */
export const modelMark = () => (froudeScale.value === 1 ? "" : " (model)");

/** For labels. Fields, tables and charts pass theirs through this: a bare unit is the model's. */
export const modelLabel = (label: string) =>
  modelMark() && !/model|prototype/i.test(label)
    ? label.replace(/\((mm?|s|Hz|m\/s²?)\)$/, "($1, model)")
    : label;

/** For the server's sentences, whose values are always the model's. */
export const modelSentence = (text: string) =>
  modelMark() && /\d (mm?|s|Hz)\b/.test(text) ? `${text} (Model values.)` : text;

/** A kind of quantity, as it is shown. */
export class Unit {
  constructor(
    readonly name: string,
    readonly factor = 1,
    private readonly write: (value: Value) => string = digits,
    /** Which of the two scales its values are at, where the screen shows both. */
    readonly at?: "model" | "prototype",
  ) {}
  of = (value: Value) => (value == null ? null : value * this.factor);
  all = (values: Value[]) => values.map((value) => this.of(value));
  axis = (values: number[]) => values.map((value) => value * this.factor);
  number = (value: Value) => this.write(this.of(value));
  text = (value: Value) =>
    withUnit(this.number(value), this.at === "model" ? this.name + modelMark() : this.name);
  range = ([low, high]: number[]) => `${this.number(low)} to ${this.text(high)}`;
  label = (what: string) =>
    `${what} (${this.name}${this.at && froudeScale.value !== 1 ? `, ${this.at}` : ""})`;
}

/** Froude scaling: lengths grow with the scale, and times with its root. */
export function unitsAt(scale: number) {
  const root = Math.sqrt(scale);
  const small = scale === 1;
  const millimetres = (value: Value) => fixed(value, Math.abs(value ?? 0) < 10 ? 2 : 1);
  const unit = (name: string, factor: number, write?: (value: Value) => string) =>
    new Unit(name, factor, write, small ? "model" : "prototype");
  return {
    height: small ? unit("mm", 1000, millimetres) : unit("m", scale),
    length: unit("m", scale, (value) => fixed(value, small ? 3 : 2)),
    period: unit("s", root),
    frequency: unit("Hz", 1 / root),
    speed: unit("m/s", root, (value) => digits(value, 4)),
    wavenumber: unit("rad/m", 1 / scale),
    density: small ? unit("mm²/Hz", 1e6) : unit("m²/Hz", scale ** 2.5),
    /** The run's clock is never scaled: intervals are chosen on it. */
    clock: small ? "Time (s)" : "Model time (s)",
  };
}

export const model = unitsAt(1);
export const scaled = () => (froudeScale.value === 1 ? model : unitsAt(froudeScale.value));

export function clock(seconds: Value): string {
  if (seconds == null) return NONE;
  const whole = Math.floor(Math.max(0, seconds));
  const two = (part: number) => String(Math.floor(part) % 60).padStart(2, "0");
  const hours = whole >= 3600 ? `${Math.floor(whole / 3600)}:` : "";
  return `${hours}${two(whole / 60)}:${two(whole)}`;
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.round(seconds / 3600)} h`
    : `${Math.round(seconds / 86_400)} d`;
}

const localTime = new Intl.DateTimeFormat("sv", { dateStyle: "short", timeStyle: "medium" });

/** Local time, year first. */
export const when = (iso?: string | null) => (iso ? localTime.format(new Date(iso)) : NONE);

export const runTitle = (run: Run) => run.name || `Run ${run.id}`;

export function describeWaves(waves: Waves | null, { height, length, period } = scaled()): string {
  if (!waves) return "Waves not declared";
  const sea = (mode: { hm0_m?: Value; tp_s?: Value; direction_deg?: Value }) =>
    `Hm0 ${height.text(mode.hm0_m)}, Tp ${period.text(mode.tp_s)}${heading(mode.direction_deg)}`;
  const heading = (direction_deg: Value) => (direction_deg ? `, toward ${direction_deg}°` : "");
  if (waves.kind === "transient") {
    if (!waves.crest_m) return `Solitary wave, H ${height.text(waves.height_m)}`;
    const focus = `x = ${length.text(waves.focus_x_m)}, ${period.text(waves.focus_t_s)}`;
    return `Focused group, crest ${height.text(waves.crest_m)} at ${focus}, Tp ${period.text(waves.tp_s)}`;
  }
  if ("period_s" in waves) {
    const size = `H ${height.text(waves.height_m)}, T ${period.text(waves.period_s)}`;
    return `Regular, ${size}${heading(waves.direction_deg)}`;
  }
  if ("periods_s" in waves) {
    const heights = waves.heights_m.map(height.text).join(" and ");
    return `Bichromatic, H ${heights}, T ${waves.periods_s.map(period.text).join(" and ")}`;
  }
  if (waves.kind !== "directional") return `Irregular, ${sea(waves)}`;
  if (waves.components?.length) return `Directional, ${waves.components.length} components`;
  const seas = (waves.modes?.length ? waves.modes : [waves]).map(sea).join("; ");
  return `Directional, ${seas}${waves.summation === "double" ? ", double summation" : ""}`;
}
