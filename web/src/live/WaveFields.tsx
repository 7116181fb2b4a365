// The waves that a run declares, as fields of a form. All are at model scale.
import { useState } from "preact/hooks";
import type { Waves } from "../api/types";
import { type Entries, Field, Select } from "../ui/form";
import { capital } from "../ui/format";

export const WAVE_KINDS = ["regular", "bichromatic", "irregular", "directional", "transient"].map(
  (kind): [string, string] => [kind, capital(kind)],
);

/** A key of the waves, its label, and its default. One without a default is required. */
type Spec = [string, string, (string | number)?];

const DIRECTION: Spec = ["direction_deg", "Direction (°)", 0];
const SEED: Spec = ["seed", "Seed", 0];
const SEA: Spec[] = [
  ["hm0_m", "Hm0 (mm)"],
  ["tp_s", "Peak period (s)"],
  ["gamma", "Peak factor γ", 3.3],
  DIRECTION,
];
const MODE: Spec[] = [...SEA, ["spreading", "Spreading s", 10]];
const REPEAT: Spec = ["repeat_s", "Repeat period (s), 0 for none", 256];
const FIELDS: Record<string, Spec[]> = {
  regular: [["period_s", "Period (s)"], ["height_m", "Height (mm)"], DIRECTION],
  bichromatic: [
    ["periods_s.0", "First period (s)"],
    ["heights_m.0", "First height (mm)"],
    ["periods_s.1", "Second period (s)"],
    ["heights_m.1", "Second height (mm)"],
  ],
  irregular: [...SEA, ["repeat_s", "Repeat period (s)", "none"], SEED],
  directional: [REPEAT, SEED],
  components: [REPEAT],
  focused: [
    ["crest_m", "Crest at the focus (mm)"],
    ["tp_s", "Peak period (s)"],
    ["gamma", "Peak factor γ", 3.3],
    ["focus_x_m", "Focus at x (m)"],
    ["focus_t_s", "Time of focus (s)"],
  ],
  solitary: [["height_m", "Height (mm)"]],
};
const SPECTRA: [string, string][] = [
  ["jonswap", "JONSWAP"],
  ["pierson-moskowitz", "Pierson-Moskowitz (no γ)"],
  ["tma", "TMA"],
];
const SUMMATIONS: [string, string][] = [
  ["single", "Single: one direction at each frequency"],
  ["double", "Double: many directions at each frequency"],
];
const MAX_MODES = 8;
/** The first has none, as it is sent in place when it is the only one. */
const modePrefix = (i: number) => (i ? `modes.${i}.` : "");

const componentsOf = (waves?: Waves | null) =>
  waves && "components" in waves && waves.components?.length ? waves.components : undefined;

/** An empty field would mean the default repeat period. */
const withZeroForNone = (waves?: Waves | null) =>
  waves?.kind === "directional" && waves.repeat_s === null ? { ...waves, repeat_s: 0 } : waves;

function Fields({ specs, from, prefix = "" }: { specs: Spec[]; from: unknown; prefix?: string }) {
  const valueAt = (path: string) => path.split(".").reduce((part: any, key) => part?.[key], from);
  return specs.map(([key, label, hint]) => (
    <Field
      key={key}
      label={label}
      name={prefix + key}
      initial={valueAt(key)}
      hint={hint}
      kind={label.endsWith("(mm)") ? "wave height" : undefined}
      required={hint === undefined}
    />
  ));
}

function Modes({ initial }: { initial?: Waves | null }) {
  const given = initial && "modes" in initial && initial.modes?.length ? initial.modes : [initial];
  const [count, setCount] = useState(given.length);
  return (
    <>
      {Array.from({ length: count }, (_, i) => (
        <fieldset>
          <legend>Wave system {i + 1}</legend>
          <Fields specs={MODE} from={given[i]} prefix={modePrefix(i)} />
        </fieldset>
      ))}
      <div class="row wide">
        <button type="button" disabled={count === MAX_MODES} onClick={() => setCount(count + 1)}>
          Add a system
        </button>
        <button type="button" disabled={count === 1} onClick={() => setCount(count - 1)}>
          Drop the last
        </button>
      </div>
    </>
  );
}

function SpectrumFields({ initial }: { initial?: Waves | null }) {
  const given = initial && "spectrum" in initial ? initial.spectrum : undefined;
  const [spectrum, setSpectrum] = useState<string>(given ?? "jonswap");
  return (
    <>
      <Select
        label="Spectrum"
        name="spectrum"
        initial={spectrum}
        options={SPECTRA}
        onChange={setSpectrum}
      />
      {spectrum === "tma" && <Fields specs={[["depth_m", "TMA depth (m)"]]} from={initial} />}
    </>
  );
}

/** Transient waves have two forms. */
function formOf(waves?: Waves | null): string {
  if (waves?.kind !== "transient") return waves?.kind ?? "regular";
  return "crest_m" in waves && waves.crest_m ? "focused" : "solitary";
}

export function WaveFields({ initial }: { initial?: Waves | null }) {
  const kept = componentsOf(initial);
  const [kind, setKind] = useState<string>(kept ? "components" : formOf(initial));
  return (
    <>
      <Select
        label="Waves"
        name="kind"
        initial={kind}
        options={[
          ...WAVE_KINDS.filter(([kind]) => kind !== "transient"),
          ["components", "Directional, from a component list"],
          ["focused", "One focused group"],
          ["solitary", "One solitary wave"],
          ["", "Not declared"],
        ]}
        onChange={setKind}
        wide
      />
      {kind === "directional" && <Modes initial={initial} />}
      {kind === "directional" && (
        <Select
          label="Summation"
          name="summation"
          initial={initial && "summation" in initial ? initial.summation : "single"}
          options={SUMMATIONS}
          wide
        />
      )}
      {kind === "components" && (
        <label class="field wide">
          <span>Component list (JSON){kept && `, in place of the last run's ${kept.length}`}</span>
          <input type="file" name="components" accept=".json" required={!kept} />
        </label>
      )}
      <Fields specs={FIELDS[kind] ?? []} from={withZeroForNone(initial)} />
      {kind === "irregular" && <SpectrumFields initial={initial} />}
    </>
  );
}

async function readComponents(file: File): Promise<unknown> {
  try {
    const content = JSON.parse(await file.text());
    return content.components ?? content;
  } catch {
    throw new Error(`${file.name} is not JSON. Give a component list as a run's page saves it.`);
  }
}

export async function readWaves(
  entries: Entries,
  initial?: Waves | null,
): Promise<object | undefined> {
  const kind = entries.text("kind");
  if (!kind) return undefined;
  const read = (specs: Spec[], prefix = "") =>
    Object.fromEntries(specs.map(([key]) => [key, entries.number(prefix + key)]));
  const pair = (key: string) => [0, 1].map((i) => entries.number(`${key}.${i}`));
  if (kind === "bichromatic")
    return { kind, periods_s: pair("periods_s"), heights_m: pair("heights_m") };
  const waves = { kind, ...read(FIELDS[kind]!) };
  if (kind === "focused" || kind === "solitary") return { ...waves, kind: "transient" };
  if (kind === "components") {
    const file = entries.input("components")!.files?.[0];
    const components = file ? await readComponents(file) : componentsOf(initial);
    return { ...waves, kind: "directional", components };
  }
  if (kind === "irregular") {
    const spectrum = entries.text("spectrum");
    return { ...waves, spectrum, ...(spectrum === "tma" && entries.numbers("depth_m")) };
  }
  if (kind !== "directional") return waves;
  const modes = [];
  for (let i = 0; entries.input(`${modePrefix(i)}hm0_m`); i++)
    modes.push(read(MODE, modePrefix(i)));
  const sea = { ...waves, summation: entries.text("summation") };
  return modes.length === 1 ? { ...sea, ...modes[0] } : { ...sea, modes };
}
