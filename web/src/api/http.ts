import { signal } from "@preact/signals";
import { userName } from "../state/settings";

export type Query = Record<string, string | number | number[] | string[] | null | undefined>;

/** Set when the server asks for a token. */
export const tokenWanted = signal(false);

/** A route's address, relative to the page so that it also works behind a proxy. */
export function address(path: string, query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [key, given] of Object.entries(query)) {
    for (const value of [given].flat()) {
      if (value != null && value !== "") search.append(key, String(value));
    }
  }
  return `api/v1${path}${String(search) && "?"}${search}`;
}

const UNREACHED = "The server cannot be reached. Check that wavebasin is running.";

/** A server that refuses an upload may hang up before the browser has read why. */
async function whyNotUploaded(): Promise<string> {
  const access = await get<{ role: string | null }>("/access", {}, 5000).catch(() => null);
  if (!access) return UNREACHED;
  if (access.role) {
    return "The server is running, but the upload was cut off. It may be busy with other uploads: try again.";
  }
  tokenWanted.value = true;
  return "Sign in, and send it again.";
}

/** Throws an error whose message is meant for the user. */
export async function request(url: string, init: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, { cache: "no-store", ...init }).catch(async () => {
    throw new Error(init.body instanceof FormData ? await whyNotUploaded() : UNREACHED);
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  const message: string = body?.error?.message ?? `The server answered ${response.status}.`;
  if (response.status === 401) tokenWanted.value = true;
  throw new Error(message);
}

export async function get<T>(path: string, query?: Query, patienceMs = 300_000): Promise<T> {
  return (await request(address(path, query), { signal: AbortSignal.timeout(patienceMs) })).json();
}

export async function send<T>(
  method: "POST" | "PUT" | "PATCH" | "DELETE",
  path: string,
  body: object = {},
  headers: Record<string, string> = {},
): Promise<T> {
  const response = await request(address(path), {
    method,
    headers: {
      "Content-Type": "application/json",
      "Wavebasin-User": encodeURIComponent(userName.value),
      ...headers,
    },
    body: method === "DELETE" ? null : JSON.stringify(body),
  });
  return response.json();
}

export const post = <T>(path: string, body?: object) => send<T>("POST", path, body);

/** Hand the user a file that was made in the page or fetched by it. */
export function save(name: string, content: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name.replace(/[^\p{L}\p{N}.°_ -]+/gu, "_").replace(/^[._ -]+/, "");
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
