"""Which runs to list. The same question is put to the catalog, and to runs that wait in memory."""

import re
from dataclasses import dataclass
from datetime import datetime

from wavebasin.model.run import Run

_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")
_ID = re.compile(r"\d{8}(-[0-9a-f-]*)?")


def words_of(run: Run) -> str:
    """What the list shows of a run. Its kind is in capitals: "regular" must not find the rest."""
    shown = "\n".join((run.name or run.id, run.notes, *run.tags)).casefold()
    return f"{shown}\n{run.waves.kind.upper() if run.waves else ''}"


def tags_of(run: Run) -> str:
    return "\n".join(("", *run.tags, ""))


@dataclass(frozen=True)
class RunFilter:
    search: str = ""
    """Each word must stand in the name, notes or tags, or begin the kind, local date or id."""
    tag: str | None = None
    in_bin: bool = False
    ids: tuple[str, ...] = ()

    def sql(self) -> tuple[str, list[object]]:
        """A condition on the table `runs`, and its values."""
        labelled = "(SELECT run_id FROM run_labels WHERE {})".format
        # The + keeps SQLite to the order of time. By the ids, it would sort every matching summary.
        terms = [f"+id {'IN' if self.in_bin else 'NOT IN'} {labelled('in_bin')}"]
        values: list[object] = []
        if self.tag:
            terms.append(f"+id IN {labelled('instr(tags, ?)')}")
            values.append(f"\n{self.tag}\n")
        if self.ids:
            terms.append(f"id IN ({', '.join('?' * len(self.ids))})")
            values += self.ids
        for word in self.search.casefold().split():
            either = ["instr(words, ?)"] * 2
            either += ["instr(date(started_at, 'localtime'), ?) = 1"] * bool(_DATE.fullmatch(word))
            either += ["instr(id, ?) = 1"] * bool(_ID.fullmatch(word))
            terms.append(f"({' OR '.join(either)})")
            values += [f"\n{word.upper()}", *[word] * (len(either) - 1)]
        return " AND ".join(terms), values

    def matches(self, run: Run) -> bool:
        words, day = words_of(run), str(datetime.fromisoformat(run.started_at).astimezone().date())
        return (
            bool(run.deleted_at) == self.in_bin
            and (not self.tag or self.tag in run.tags)
            and (not self.ids or run.id in self.ids)
            and all(
                word in words
                or f"\n{word.upper()}" in words
                or (_DATE.fullmatch(word) and day.startswith(word))
                or (_ID.fullmatch(word) and run.id.startswith(word))
                for word in self.search.casefold().split()
            )
        )
