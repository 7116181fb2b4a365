import { signal } from "@preact/signals";

const parse = () => location.hash.replace(/^#\/?/, "").split("/");

/** The parts of the address after `#/`. */
export const route = signal(parse());
addEventListener("hashchange", () => (route.value = parse()));
