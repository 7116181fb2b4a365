// When an alarm is dealt with, the page moves up under the finger. The second tap of a double tap
// would land on the next alarm, or on Stop run.
import { signal } from "@preact/signals";

const SETTLE_MS = 700; // Windows takes two clicks within 500 ms for a double click
const SAME_PLACE_PX = 40; // a fingertip

/** While it is true, the alarms' buttons are disabled. */
export const settling = signal(false);

/** Ignore further taps at the place of this one, for as long as a double tap takes. */
export function ignoreSecondTap(tap: MouseEvent): void {
  const rested = new AbortController();
  function ignore(next: MouseEvent): void {
    const apart_px = Math.hypot(next.clientX - tap.clientX, next.clientY - tap.clientY);
    if (!next.detail || apart_px > SAME_PLACE_PX) return; // a key's click has no place
    next.preventDefault();
    next.stopPropagation();
  }
  addEventListener("click", ignore, { capture: true, signal: rested.signal });
  settling.value = true;
  setTimeout(() => {
    rested.abort();
    settling.value = false;
  }, SETTLE_MS);
}
