import { useLayoutEffect, useRef } from "preact/hooks";

const TABLET_PX = 1100; // as in screen.css

/**
 * On a tablet, a table that is too wide sets each row as a block of named values, so that no
 * column or button is out of sight. Gives the ref for its box. It measures again when `keys` change.
 */
export function useStacking(keys: unknown[]) {
  const ref = useRef<HTMLDivElement>(null);
  const fit = () => {
    const box = ref.current;
    if (!box) return;
    const stacked = box.hasAttribute("data-stacked");
    if (innerWidth > TABLET_PX && !stacked) return;
    box.removeAttribute("data-stacked");
    if (innerWidth > TABLET_PX || box.scrollWidth <= box.clientWidth + 1) return;
    const names = [...box.querySelectorAll("th")].map((head) => head.textContent ?? "");
    for (const cell of box.querySelectorAll("td")) cell.dataset.name = names[cell.cellIndex];
    box.setAttribute("data-stacked", "");
  };
  useLayoutEffect(() => {
    fit();
    addEventListener("resize", fit);
    return () => removeEventListener("resize", fit);
  }, keys);
  return ref;
}
