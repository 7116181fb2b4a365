"""This module analyses a live stream: it takes frames, and gives a result for each window."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from wavebasin.analysis.derived.so_far import RunningMean
from wavebasin.analysis.sliding.follow import ArrayFollower, SlowAnalysis, Tick
from wavebasin.analysis.sliding.history import ArrayHistory, StreamHistory
from wavebasin.analysis.sliding.lengths import SLOWEST_PACE_S, reach_s
from wavebasin.analysis.window import NO_RUN, in_order
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.record import Record
from wavebasin.model.result import Result

FRAME_S = 10  # of a record's samples at a time; any length gives the same results


class LiveAnalysis:
    """This analyses frames as they come.

    Its results depend on the samples alone, and not on how frames are cut or where the analysis
    started.

    Windows end on a grid that starts at the run's time zero, or else at the stream's. With
    `background`, directional analyses run on another thread and come out of a later `push`; one
    that would only queue behind another is dropped, unless it ends a repeat period.
    """

    def __init__(self, basin: Basin, background: bool = False) -> None:
        self._settings, self._arrays = basin.analysis, in_order(basin)
        self._basin = basin
        self._history: StreamHistory | None = None
        self._context: Context | None = None
        self._keep_s = 0.0
        self._so_far = {array.name: RunningMean() for array in self._arrays}
        self._followers: dict[int | None, list[ArrayFollower]] = {}
        self._pool = ThreadPoolExecutor(1, "directional") if background else None
        self._pending: dict[str, deque[Future[Result]]] = {a.name: deque() for a in self._arrays}

    def use(self, basin: Basin) -> None:
        """Use another set-up of the same gauges and arrays, from the next frame on."""
        self._basin, self._followers = basin, {}

    def history_for(self, context: Context | None) -> float:
        """Return the seconds of earlier frames that a new analysis needs for the same results."""
        waves = context.run.waves if context and context.run else None
        longest_s = max(reach_s(self._settings, each) for each in (None, waves))
        return longest_s + max(SLOWEST_PACE_S, 1 / self._settings.results_per_s) + 1

    def push(self, frame: Frame) -> list[Result]:
        """Return the results of the windows that end in this frame, and any slow ones now ready."""
        history, context = self._history, frame.context
        if history is None or not history.continues_with(frame):
            history = self._history = StreamHistory(frame, bool(history or frame.first_index))
            self._context = None
        if context is not self._context:
            if context != self._context:
                self._followers, self._keep_s = {}, self.history_for(context)
            self._context = context
        done = history.end
        history.add(frame, self._keep_s)

        results = self._ready()
        zero = context.run.zero_index if context.run else None
        origin = history.end if zero is None else -(-zero // history.block)
        results += self._windows(history, context, None, done, min(origin, history.end))
        if zero is not None:
            results += self._windows(history, context, zero, max(done, origin), history.end)
        return results

    def flush(self) -> list[Result]:
        """Wait for the slow analyses that are under way, as when a stream has ended."""
        for queue in self._pending.values():
            for future in queue:
                future.exception()
        return self._ready()

    def _windows(
        self, history: StreamHistory, context: Context, zero: int | None, after: int, until: int
    ) -> list[Result]:
        """Analyse the windows that end after block `after`, up to block `until`."""
        origin = -(-(zero or 0) // history.block)
        per_s = min(self._settings.results_per_s, history.rate_hz)
        step, results = history.rate_hz / per_s, []

        def end_of(tick: int, every: int = 1) -> int:
            return origin + math.ceil((tick - tick % every) * step - 1e-6)

        for tick in range(max(int((after - origin) / step), 1), int((until - origin) / step) + 2):
            if after < end_of(tick) <= until:
                followers = self._following(history, context, zero)
                second = max(round(per_s), 1)
                pace = second * max(int(followers[0].pace_s * per_s / second), 1)
                when = Tick(end_of(tick), end_of(tick, pace), tick % second == 0)
                results += self._tick(followers, when)
        return results

    def _following(
        self, history: StreamHistory, context: Context, zero: int | None
    ) -> list[ArrayFollower]:
        if zero not in self._followers:
            self._followers[zero] = [
                ArrayFollower(
                    ArrayHistory(history, context, zero, self._basin, array),
                    bool(array.transmitted_from),
                    self._so_far[array.name],
                )
                for array in self._arrays
            ]
        return self._followers[zero]

    def _tick(self, followers: list[ArrayFollower], tick: Tick) -> list[Result]:
        results: list[Result] = []
        fronts: dict[str | None, Result] = {}  # a slow result comes too late to be compared with
        for array, follower in zip(self._arrays, followers, strict=True):
            found = follower.at(tick, fronts.get(array.transmitted_from))
            queue = self._pending[array.name]
            if isinstance(found, SlowAnalysis) and self._pool:
                if found.needed or not queue:
                    queue.append(self._pool.submit(found.run))
            elif isinstance(found, SlowAnalysis):
                results.append(found.run())
            elif found and queue:  # it waits its turn, so that an array's results keep their order
                queue.append(Future())
                queue[-1].set_result(found)
            elif found:
                results.append(found)
                fronts[array.name] = found
        return results

    def _ready(self) -> list[Result]:
        results = []
        for queue in self._pending.values():
            while queue and queue[0].done():
                results.append(queue.popleft().result())
        return results


def slide(record: Record, basin: Basin) -> Iterator[Result]:
    """Analyse a record as if it were live, from time zero on and without plot data."""
    # The stream starts with the record, as one that starts later would have lost samples.
    zero, gated = -round(record.start_s * record.rate_hz), record.paddle_started_at_zero
    sources = tuple(
        SourceChannel(name=c.name, unit=c.unit, range=c.clip, delay_s=c.delay_s)
        for c in record.channels
    )
    context = Context(
        stream=StreamInfo(rate_hz=record.rate_hz, channels=sources, source="replay"),
        scales=tuple(Scale(unit=c.unit, calibrated=c.calibrated) for c in record.channels),
        excluded=tuple(c.name for c in record.channels if c.excluded),
        run=RunMark(
            id=record.run_id or NO_RUN,
            origin="waves" if record.waves_arrived_at_zero else "announced",
            waves=record.waves,
            zero_index=zero,
            gated=gated,
        ),
    )
    analysis, step = LiveAnalysis(basin), round(FRAME_S * record.rate_hz)
    for at in range(0, record.samples.shape[1], step):
        raw = record.samples[:, at : at + step].astype(np.float32)
        for result in analysis.push(Frame("0" * 32, at, 0, raw, context)):
            if result.run_id:
                yield result.brief().model_copy(update={"run_id": record.run_id})
