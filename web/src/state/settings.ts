// Choices that belong to this browser, not to the basin.
import { computed, effect, signal } from "@preact/signals";

export function remembered<T>(key: string, initial: T) {
  const name = `wavebasin.${key}`;
  const kept = signal(initial);
  try {
    kept.value = JSON.parse(localStorage.getItem(name) ?? "null") ?? initial;
    effect(() => localStorage.setItem(name, JSON.stringify(kept.value)));
  } catch {
    // Storage is blocked, as on some kiosks: the choice lasts until the page is closed.
  }
  return kept;
}

export const theme = remembered<"system" | "light" | "dark">("theme", "system");
/** The name under which this browser's changes are logged. */
export const userName = remembered("user", "");
export const TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
export const muted = remembered("muted", false);
/** Prototype length over model length. */
export const froudeScale = remembered("scale", 1);
/** As a report takes it: none for the model itself. */
export const reportScale = computed(() => (froudeScale.value === 1 ? null : froudeScale.value));

const darkQuery = matchMedia("(prefers-color-scheme: dark)");
const systemDark = signal(darkQuery.matches);
darkQuery.addEventListener("change", () => (systemDark.value = darkQuery.matches));

export const dark = computed(() =>
  theme.value === "system" ? systemDark.value : theme.value === "dark",
);
effect(() => {
  document.documentElement.dataset.theme = dark.value ? "dark" : "light";
});
