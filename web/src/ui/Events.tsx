import { useState } from "preact/hooks";
import { get } from "../api/http";
import type { Schemas } from "../api/types";
import { capital, fixed, modelSentence, when, words } from "./format";
import { useLoad } from "./hooks";
import { Card, Failure, Pager, Table } from "./parts";

/** A paged log, fetched again when `version` changes. */
export function Events({
  title,
  path,
  version,
}: {
  title: string;
  path: string;
  version: unknown;
}) {
  const [offset, setOffset] = useState(0);
  const page = useLoad(
    () => get<Schemas["EventPage"]>(path, { offset, limit: 20 }),
    [path, offset, version],
  );
  return (
    <Card title={title}>
      <Failure of={page} />
      <Table
        head={["When", "Kind", "What", "Run time (s)"]}
        text={[0, 1, 2]}
        empty={page.data ? "Nothing has happened." : "Loading…"}
        rows={(page.data?.events ?? []).map(({ at, kind, message, run_id, t_s }) => [
          <time>{when(at)}</time>,
          capital(words(kind)),
          modelSentence(message),
          run_id && <a href={`#/runs/${run_id}`}>{t_s == null ? "run" : fixed(t_s, 1)}</a>,
        ])}
      />
      <Pager page={page.data} onMove={setOffset} />
    </Card>
  );
}
