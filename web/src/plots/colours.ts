import { dark } from "../state/settings";

const known = new Map<string, string>();

/** A colour of the style sheet's present theme, for a canvas. */
export function colour(name: string): string {
  const key = `${dark.peek()} ${name}`;
  if (!known.get(key)) {
    known.set(key, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim());
  }
  return known.get(key)!;
}

export const seriesColour = (index: number) => `series-${index % 8}`;
