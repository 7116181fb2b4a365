import { useState } from "preact/hooks";
import { get, type Query } from "../api/http";
import type { Schemas } from "../api/types";
import { capital, fixed, modelSentence, when, words } from "./format";
import { useLoad } from "./hooks";
import { Card, Failure, Pager, Table } from "./parts";

interface EventsProps {
  title: string;
  path: string;
  query?: Query;
  version: unknown;
  repeatMs?: number;
  unlessEmpty?: boolean;
}

/** A paged log, fetched again when `version` changes. */
export function Events({ title, path, query, version, repeatMs, unlessEmpty }: EventsProps) {
  const [offset, setOffset] = useState(0);
  const page = useLoad(
    () => get<Schemas["EventPage"]>(path, { ...query, offset, limit: 20 }),
    [path, offset, version],
    repeatMs,
  );
  if (unlessEmpty && !page.data?.total) return null;
  return (
    <Card title={title}>
      <Failure of={page} />
      <Table
        head={["When", "Kind", "What", "By", "Run time (s)"]}
        text={[0, 1, 2, 3]}
        empty={page.data ? "Nothing has happened." : "Loading…"}
        rows={(page.data?.events ?? []).map(({ at, kind, message, by, run_id, t_s }) => [
          <time>{when(at)}</time>,
          capital(words(kind)),
          modelSentence(message),
          by,
          run_id && <a href={`#/runs/${run_id}`}>{t_s == null ? "run" : fixed(t_s, 1)}</a>,
        ])}
      />
      <Pager page={page.data} onMove={setOffset} />
    </Card>
  );
}
