import { computed, signal } from "@preact/signals";
import { get, post, send, tokenWanted } from "../api/http";
import type { Schemas } from "../api/types";

/** This is the first request of each reconnection, so a dead link must not hold it for long. */
const PROBE_MS = 5000;

export const access = signal<Schemas["Access"] | null>(null);
export const viewOnly = computed(() => access.value?.role === "view");

/** The tabs of one browser share the cookie, so each tells the others when it has changed. */
const tabs = new BroadcastChannel("wavebasin.access");
tabs.onmessage = () => checkAccess().catch(() => {});

/** Throws while a token is needed, and asks for it. */
export async function checkAccess(): Promise<void> {
  const before = access.value;
  access.value = await get<Schemas["Access"]>("/access", {}, PROBE_MS);
  // A stream is checked only when it opens. Loading anew closes it, and clears what it brought.
  if (before?.role && !access.value.role) location.reload();
  if (before && !before.role && access.value.role) tokenWanted.value = false;
  if (access.value.role) return;
  tokenWanted.value = true;
  throw new Error("Not signed in.");
}

/** The server keeps the token in a cookie that scripts cannot read. */
export async function signIn(token: string): Promise<void> {
  access.value = await post<Schemas["Access"]>("/access", { token });
  tokenWanted.value = false;
  tabs.postMessage("changed");
}

export async function signOut(): Promise<void> {
  await send("DELETE", "/access");
  tabs.postMessage("changed");
  location.reload();
}
