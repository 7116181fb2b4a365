import { computed, signal } from "@preact/signals";
import { get, post, tokenWanted } from "../api/http";

export const access = signal<{ role: "view" | "operate" | null; required: boolean } | null>(null);
export const viewOnly = computed(() => access.value?.role === "view");

export async function refreshAccess(): Promise<void> {
  access.value = await get<typeof access.value>("/login").catch(() => access.value);
}

/** The server keeps the token in a cookie that scripts cannot read. */
export async function signIn(token: string): Promise<void> {
  await post("/login", { token });
  await refreshAccess();
  tokenWanted.value = null;
}

export async function signOut(): Promise<void> {
  await post("/logout");
  location.reload();
}
