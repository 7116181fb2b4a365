// Numbers as people type them.

const MAX_SCALE = 10_000; // as in model/scale.py

/** With a decimal point or a decimal comma. */
export function parseNumber(text: string): number {
  const value = Number(text.replace(",", ".").replace("−", "-"));
  if (text.trim() && Number.isFinite(value)) return value;
  throw new Error(`"${text}" is not a number.`);
}

/** 25, from "25", "1:25" or "1/25". */
export function parseScale(text: string): number {
  // A comma before three digits may mark thousands.
  const scale = Number(text.replace(/^\s*1\s*[:/]/, "").replace(/,(?=\d{1,2}\s*$)/, "."));
  if (scale >= 1 && scale <= MAX_SCALE) return scale;
  throw new Error(
    `"${text}" is not a scale from 1 to ${MAX_SCALE}. Give 1:25 or 25 for a model at 1:25.`,
  );
}

/**
 * Spaces or semicolons part a list, and so do commas where they cannot be decimal commas.
 * "6,0 6,2", "6,0; 6,2", "6,0, 6,2" and "6.0,6.2" are the same. cli/flags.py has the same rule.
 */
export function parseList(text: string): number[] {
  const words = text.split(/,?[;\s]+,?|,$/).filter(Boolean);
  return words.flatMap((word) => {
    if (word.includes(".")) return word.split(",").map(parseNumber);
    if (word.split(",").length <= 2) return parseNumber(word);
    throw new Error(`"${word}" can be read in several ways. Put a space between the numbers.`);
  });
}

const PER_METRE = { m: 1, cm: 100, mm: 1000 };
/** Without the noise that a change of unit leaves in the last digits. */
const tidy = (value: number) => Number(value.toPrecision(12));

export const inMillimetres = (length_m: number) => tidy(1000 * length_m);

/** In metres, from a number of millimetres or from one with its unit: "40", "4 cm", "0.04 m". */
export function parseMillimetres(text: string): number {
  const [, number = text, unit = "mm"] = /^(.*\d)\s*(mm|cm|m)$/.exec(text) ?? [];
  return tidy(parseNumber(number) / PER_METRE[unit as keyof typeof PER_METRE]);
}

/** No basin makes waves under a millimetre, so such a number was meant as metres. */
export function parseWaveHeight(text: string): number {
  const height_m = parseMillimetres(text);
  if (height_m <= 0 || height_m >= 0.001 || text.endsWith("m")) return height_m;
  const meant = inMillimetres(parseNumber(text));
  throw new Error(`${text} is under a millimetre. For ${text} m, type ${meant}.`);
}
