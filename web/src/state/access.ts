import { computed, signal } from "@preact/signals";
import { get, post, send, tokenWanted } from "../api/http";
import type { Schemas } from "../api/types";

/** This is the first request of each reconnection, so a dead link must not hold it for long. */
const PROBE_MS = 5000;

export const access = signal<Schemas["Access"] | null>(null);
export const viewOnly = computed(() => access.value?.role === "view");

/** Throws while a token is needed, and asks for it. */
export async function checkAccess(): Promise<void> {
  access.value = await get<Schemas["Access"]>("/access", {}, PROBE_MS);
  if (access.value.role) return;
  tokenWanted.value = true;
  throw new Error("Not signed in.");
}

/** The server keeps the token in a cookie that scripts cannot read. */
export async function signIn(token: string): Promise<void> {
  access.value = await post<Schemas["Access"]>("/access", { token });
  tokenWanted.value = false;
}

export async function signOut(): Promise<void> {
  await send("DELETE", "/access");
  location.reload();
}
