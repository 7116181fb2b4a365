// When a button has done its work, the page moves under the finger. The second tap of a double tap
// would land on the next row's button, or on the answer to a question that has just come up.

const SETTLE_MS = 700; // Windows takes two clicks within 500 ms for a double click

let timer: number | undefined;

/**
 * Cover the place of this tap for as long as a double tap takes. The rest of the page stays in reach.
 * `Operate`, `Confirm` and a `Form`'s buttons do this by themselves. The cover is in parts.css.
 */
export function ignoreSecondTap(tap: MouseEvent): void {
  if (!tap.detail) return; // a key's click has no place
  const { classList, style } = document.body;
  style.setProperty("--tap-x", `${tap.clientX}px`);
  style.setProperty("--tap-y", `${tap.clientY}px`);
  classList.add("tapped");
  clearTimeout(timer);
  timer = setTimeout(() => classList.remove("tapped"), SETTLE_MS);
}
