"""Reading a run file, finished or not."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration
from wavebasin.model.errors import ConflictError, InputError
from wavebasin.model.frame import Context, Frame, Scale
from wavebasin.model.record import PAGE_VALUES, Record
from wavebasin.model.result import Result
from wavebasin.model.run import INTERRUPTED, Dossier, Event, KeptAnalyses, KeptAnalysis, Run
from wavebasin.model.set_up import SetUp, SetUpEdits
from wavebasin.store.database import connect_read_only
from wavebasin.store.exclusions import Exclusions, Stretch
from wavebasin.store.run_format import RUN_FORMAT, is_being_recorded

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import Dataset


def is_run_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def open_run(path: str | PathLike[str]) -> "StoredRun":
    """Open a stored run. It holds no file open, and shows the run as it stood at this call."""
    return StoredRun(Path(path))


@dataclass(frozen=True)
class _Stream:
    id: str
    first: int
    end: int
    zero: int
    """The index of time zero."""


class StoredRun:
    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.is_file():
            raise InputError(f"{path}: no such run file.")
        meta = dict(self._query("SELECT key, json FROM meta"))
        try:
            self.run = Run.model_validate_json(meta["run"])
            self.basin = Basin.model_validate_json(meta["basin"])
            stored = meta.get("calibration")
            self.calibration = Calibration.model_validate_json(stored) if stored else None
            written = meta.get("basin_file")
            self._basin_file = SetUp.model_validate_json(written) if written else None
        except (KeyError, ValidationError):
            raise InputError(f"{path}: the run file does not describe its run.") from None
        self.run = self.run.model_copy(update={"set_up": self.run.set_up or SetUp.of(self.basin)})
        self.complete = self.run.state in ("finished", "interrupted")
        """Whether a recorder has closed the file for good."""
        if not self.complete and not is_being_recorded(path):
            reason = self.run.end_reason or INTERRUPTED
            state = "interrupted" if reason == INTERRUPTED else "finished"
            self.run = self.run.model_copy(update={"state": state, "end_reason": reason})
        self._last_block = self._query("SELECT coalesce(max(id), 0) FROM blocks")[0][0]

    def _query(self, sql: str, *parameters: object) -> list[Any]:
        # A connection for each query: a long-lived reader would make a live run's log grow.
        try:
            with closing(connect_read_only(self.path)) as db:
                RUN_FORMAT.check(db, self.path)
                return db.execute(sql, parameters).fetchall()
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise InputError(f"{self.path}: cannot read the run file ({error}).") from None

    def windows(
        self, array: str | None = None, offset: int = 0, limit: int = -1, every: int = 1
    ) -> list[Result]:
        """The results seen live, in time order; with `every`, each nth of each array."""
        rows = self._query(
            "SELECT json FROM windows WHERE rowid IN (SELECT id FROM"
            " (SELECT rowid AS id, t_end_s, array,"
            "  row_number() OVER (PARTITION BY array ORDER BY t_end_s) - 1 AS n"
            "  FROM windows WHERE ?1 IS NULL OR array = ?1)"
            " WHERE n % ?4 = 0 ORDER BY t_end_s, array LIMIT ?3 OFFSET ?2) ORDER BY t_end_s, array",
            *(array, offset, limit, every),
        )
        return [Result.model_validate_json(json) for (json,) in rows]

    def window_count(self, array: str | None = None, every: int = 1) -> int:
        sql = "SELECT count(*) FROM windows WHERE ?1 IS NULL OR array = ?1 GROUP BY array"
        return sum(-(-count // every) for (count,) in self._query(sql, array))

    def copy_to(self, path: Path, analyses: Sequence[KeptAnalysis] = ()) -> None:
        """As one whole file under the run's present labels, also while it is being written."""
        self._query("VACUUM INTO ?", str(path))
        with closing(sqlite3.connect(path)) as db, db:
            (text,) = db.execute("SELECT json FROM meta WHERE key = 'run'").fetchone()
            run = Run.model_validate_json(text)
            fields = ("name", "notes", "tags", "analysis", *["summary"] * self.complete)
            present = run.model_copy(update={key: getattr(self.run, key) for key in fields})
            meta = {"run": present.model_dump_json()} if present != run else {}
            if analyses:
                meta["analyses"] = KeptAnalyses(analyses=list(analyses)).model_dump_json()
            db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", meta.items())
            if meta:
                db.execute(f"PRAGMA user_version = {RUN_FORMAT.version}")

    def analyses(self) -> list[KeptAnalysis]:
        """Those that were kept with a downloaded run, its original among them."""
        rows = self._query("SELECT json FROM meta WHERE key = 'analyses'")
        return KeptAnalyses.model_validate_json(rows[0][0]).analyses if rows else []

    def events(self) -> list[Event]:
        rows = self._query("SELECT json FROM events ORDER BY at")
        return [Event.model_validate_json(json) for (json,) in rows]

    @cached_property
    def _contexts(self) -> dict[int, Context]:
        rows = self._query("SELECT id, json FROM contexts ORDER BY id")
        if not rows or not self._last_block:
            cure = " yet. Ask again in a moment" if self.run.is_open else ""
            raise ConflictError(f"{self.path.name}: the run holds no samples{cure}.")
        return {key: Context.model_validate_json(json) for key, json in rows}

    def correct_rate(self, rate_hz: float) -> None:
        """Read the samples as taken at this rate, where the declared one was wrong."""
        for key, context in self._contexts.items():
            stream = context.stream.model_copy(update={"rate_hz": rate_hz})
            self._contexts[key] = context.changed(stream=stream, wrong_rate_hz=None)
        vars(self).pop("context", None)

    def choose_gauges(self, used: Collection[str]) -> None:
        """Use these gauges and no others, whichever the operator excluded at the time."""
        excluded = tuple(gauge.name for gauge in self.basin.gauges if gauge.name not in used)
        for key, context in self._contexts.items():
            self._contexts[key] = context.changed(excluded=excluded)
        vars(self).pop("context", None)

    def corrected_by(self, basin: Basin) -> Basin:
        """`basin`, but with the run's own set-up for each value that `basin` does not correct.

        A value that equals the basin file's at the time of the run is no correction.
        """
        if not self._basin_file:
            return basin
        return SetUpEdits(edited=SetUp.of(self.basin), basin_file=self._basin_file).over(basin)

    def _is_own(self, context: Context) -> bool:
        """Whether the context belongs to this run, and not to the water before it."""
        return bool(context.run and context.run.id == self.run.id)

    @cached_property
    def context(self) -> Context:
        """The context that describes the run. Its excluded gauges are those of the whole run."""
        contexts = list(self._contexts.values())
        own = [context for context in contexts if self._is_own(context)] or contexts
        main = next((context for context in own if context.started_run), own[0])
        excluded = self.exclusions().left_out(None, None)
        return main.changed(excluded=excluded, wrong_rate_hz=own[-1].wrong_rate_hz)

    def exclusions(self) -> Exclusions:
        zeros, stretches = {stream.id: stream.zero for stream in self._streams}, []
        for stream, key, first, end in self._stretches:
            context = self._contexts[key]
            start_s, end_s = ((i - zeros[stream]) / context.stream.rate_hz for i in (first, end))
            stretches.append(Stretch(start_s, end_s, context.excluded))
        return Exclusions(stretches)

    @cached_property
    def _stretches(self) -> list[tuple[str, int, int, int]]:
        """In order: the stream, the context's key, the first sample and the end."""
        return self._query(
            "SELECT stream_id, context_id, min(first_index), max(first_index + count) FROM blocks"
            " WHERE id <= ? GROUP BY stream_id, context_id ORDER BY min(id)",
            self._last_block,
        )

    @cached_property
    def _streams(self) -> list[_Stream]:
        contexts = self._contexts  # which refuses a run without samples
        spans: dict[str, tuple[int, int]] = {}
        zeros: dict[str, int] = {}
        announced: dict[str, int] = {}
        for stream, key, first, end in self._stretches:
            spans[stream] = spans.get(stream, (first, end))[0], end
            context = contexts[key]
            if context.run and self._is_own(context):
                announced.setdefault(stream, first)
                if context.run.zero_index is not None:
                    zeros[stream] = context.run.zero_index
        if not zeros:  # the gate never came
            last = next(reversed(spans))
            zeros[last] = announced.get(last, spans[last][0])
        streams: list[_Stream] = []
        for stream, (first, end) in reversed(spans.items()):
            # A stream that ended before time zero has no place in sample time: set it 1 s ahead.
            later = streams[-1].first - streams[-1].zero if streams else 0
            ahead = end - later + round(contexts[key].stream.rate_hz)
            streams.append(_Stream(stream, first, end, zeros.get(stream, ahead)))
        return streams[::-1]

    def _reworked(self, context: Context, basin: Basin | None) -> Context:
        """The context with the gains that `basin` changes. The others keep their calibration."""
        before = {gauge.name: gauge.gain_m_per_v for gauge in self.basin.gauges}
        corrected = {
            gauge.name: gauge
            for gauge in (basin.gauges if basin else ())
            if gauge.gain_m_per_v not in (None, before.get(gauge.name))
        }
        scales = []
        for channel, scale in zip(context.stream.channels, context.scales, strict=True):
            if (gauge := corrected.get(channel.name)) and channel.unit == "V":
                scale = Scale(gain=gauge.gain_m_per_v or 1, offset=gauge.offset_v or scale.offset)
            scales.append(scale)
        return context.changed(scales=tuple(scales))

    def _frames(
        self, stream: _Stream, first: int, end: int, contexts: dict[int, Context]
    ) -> Iterator[Frame]:
        sql = "SELECT max(first_index) FROM blocks WHERE stream_id = ? AND first_index <= ?"
        at = self._query(sql, stream.id, first)[0][0] or 0
        while rows := self._query(
            "SELECT first_index, count, unix_s, context_id, samples FROM blocks WHERE stream_id = ?"
            " AND first_index >= ? AND first_index < ? ORDER BY first_index LIMIT 64",
            *(stream.id, at, min(end, stream.end)),
        ):
            for index, count, unix_s, key, samples in rows:
                raw = np.frombuffer(samples, "<f4").reshape(-1, count)
                yield Frame(stream.id, index, unix_s, raw, contexts[key])
                at = index + count

    def frames(self, basin: Basin | None = None) -> Iterator[Frame]:
        """The raw samples as they were published. `basin` corrects their gains."""
        contexts = {key: self._reworked(context, basin) for key, context in self._contexts.items()}
        for stream in self._streams:
            yield from self._frames(stream, stream.first, stream.end, contexts)

    @property
    def rate_hz(self) -> float:
        return self.context.stream.rate_hz

    @property
    def span(self) -> tuple[int, int]:
        """The first sample and the end, counted from time zero."""
        return (
            min(stream.first - stream.zero for stream in self._streams),
            max(stream.end - stream.zero for stream in self._streams),
        )

    def record(self, basin: Basin | None = None, names: Sequence[str] | None = None) -> Record:
        """The whole run in physical units, gaps as NaN. `basin` corrects its gains."""
        return self.excerpt(*self.span, basin, names)

    def excerpt(
        self, first: int, end: int, basin: Basin | None = None, names: Sequence[str] | None = None
    ) -> Record:
        """The samples from `first` up to `end`, counted from time zero."""
        main = self._reworked(self.context, basin)
        channels = tuple(c for c in main.channels if names is None or c.name in names)
        # The water before the run gets the run's calibration, though a zeroing came between.
        contexts = {
            key: self._reworked(context, basin) if self._is_own(context) else main
            for key, context in self._contexts.items()
        }
        rows = {channel.name: row for row, channel in enumerate(channels)}
        samples = np.full((len(channels), end - first), np.nan)
        for stream in self._streams:
            low, high = first + stream.zero, end + stream.zero
            for frame in self._frames(stream, low, high, contexts):
                start, stop = max(frame.first_index, low), min(frame.end_index, high)
                shared = [(i, rows[c.name]) for i, c in enumerate(frame.context.channels)
                          if c.name in rows]  # fmt: skip
                if start < stop and shared:
                    source, target = map(list, zip(*shared, strict=True))
                    raw = frame.raw[:, start - frame.first_index : stop - frame.first_index]
                    samples[target, start - low : stop - low] = frame.context.scale(raw)[source]
        record = Record(channels, samples, self.rate_hz, first / self.rate_hz, self.run.id)
        return replace(
            record,
            waves=self.run.waves,
            paddle_started_at_zero=bool(main.run and main.run.gated),
            waves_arrived_at_zero=self.run.origin == "waves",
        )

    def pages(
        self, basin: Basin | None = None, span: tuple[int, int] | None = None
    ) -> Iterator[Record]:
        first, end = span or self.span
        step = max(PAGE_VALUES // len(self.context.scales), 1)
        for start in range(first, end, step):
            yield self.excerpt(start, min(start + step, end), basin)

    def to_dataframe(self, table: str = "samples") -> "DataFrame":
        """The samples by time in s, with a column for each channel.

        The other tables are `results`, `windows`, `spectra`, `directional`, `gauges` and `events`.
        """
        from wavebasin.files.notebook.frames import run_dataframe

        return run_dataframe(self.dossier(), self.windows, table)

    def to_dataset(self) -> "Dataset":
        """All that the NetCDF export holds, with the time in s."""
        from wavebasin.files.notebook.datasets import run_dataset

        return run_dataset(self.dossier())

    def dossier(self, basin: Basin | None = None, results: list[Result] | None = None) -> Dossier:
        """For an export or a report. `results` stand in for the stored summary."""
        main = self._reworked(self.context, basin)
        first, end = self.span
        gauges = self.calibration.gauges.values() if self.calibration else ()
        return Dossier(
            title=self.run.name or self.run.id,
            basin=basin or self.basin,
            results=self.run.summary if results is None else results,
            pages=lambda: self.pages(basin),
            sample_count=end - first,
            scales={
                channel.name: scale
                for channel, scale in zip(main.stream.channels, main.scales, strict=True)
                if channel.unit == "V" and channel.name != main.stream.gate
            },
            events=self.events(),
            run=self.run,
            calibrated_at=min((g.calibrated_at for g in gauges if g.calibrated_at), default=None),
        )
