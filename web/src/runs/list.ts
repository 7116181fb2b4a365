// Asking the server for runs, beyond one page of them.
import { get, type Query } from "../api/http";
import type { Run, Schemas } from "../api/types";

const PAGE = 500;
const IDS_AT_ONCE = 100; // an address of 2.4 kB, which any proxy takes

export async function allRuns(query: Query): Promise<Run[]> {
  const runs: Run[] = [];
  for (;;) {
    const at = { offset: runs.length, limit: PAGE };
    const page = await get<Schemas["RunPage"]>("/runs", { ...query, ...at });
    runs.push(...page.runs);
    if (!page.runs.length || runs.length >= page.total) return runs;
  }
}

/** Those of them that are outside the bin. */
export async function runsById(ids: string[]): Promise<Run[]> {
  const runs: Run[] = [];
  for (let at = 0; at < ids.length; at += IDS_AT_ONCE) {
    runs.push(...(await allRuns({ id: ids.slice(at, at + IDS_AT_ONCE) })));
  }
  return runs;
}
