"""The latest results, each with its age, and the recent trend."""

import asyncio
import contextlib
from collections import deque
from dataclasses import dataclass
from typing import Any

from wavebasin.bus.wire import Page
from wavebasin.model.api import LiveResult, Reflection
from wavebasin.model.base import nearest
from wavebasin.model.basin import Basin
from wavebasin.model.errors import NotFoundError
from wavebasin.model.result import Flag, Result
from wavebasin.model.waves import WaveKind
from wavebasin.server.live.samples import RecentSamples

# The 10 minutes that the page draws, at about a point for each pixel.
TREND_POINTS, TREND_STEP_S = 600, 1.0
LAG_S = 1.0  # allowed to the worker, on top of what is allowed to the samples
LAGGING = "The worker's results lag behind the samples."


@dataclass(frozen=True)
class _Latest:
    result: Result
    page: Page

    @property
    def time_base(self) -> str:
        return self.result.run_id or self.page.stream_id


class LiveResults:
    def __init__(self, basin: Basin, samples: RecentSamples) -> None:
        self._basin, self._samples = basin, samples
        self._names = [array.name for array in basin.all_arrays]
        self._latest: dict[str, _Latest] = {}
        self._trends = {name: deque[tuple[float, str]](maxlen=TREND_POINTS) for name in self._names}
        self._kinds: dict[str | None, WaveKind | None] = {}
        self._reached: Page | None = None
        self._arrived = asyncio.Event()

    def reach(self, page: Page) -> bool:
        """Whether the page is new: a restarted worker repeats some."""
        at = self._reached
        if at and at.stream_id == page.stream_id and page.end_index <= at.end_index:
            return False
        self._reached = page
        return True

    def fresh_texts(self, page: Page, texts: list[str]) -> list[str] | None:
        """The page just reached as `LiveResult`s in JSON, without parsing it; None if stale."""
        if self.behind or self._samples.stale:
            return None
        age = f',"age_s":{self._samples.age_of(page.unix_s):.3f},"stale":false}}'
        return [text[:-1] + age for text in texts]

    def add(self, page: Page, results: list[Result]) -> None:
        results = [result for result in results if result.array in self._trends]
        for result in results:
            before, trend = self._latest.get(result.array), self._trends[result.array]
            self._latest[result.array] = _Latest(result, page)
            if result.valid:
                self._kinds = {result.run_id: result.waves}
            if before and before.time_base != self._latest[result.array].time_base:
                trend.clear()
            if not trend or result.t_end_s - trend[-1][0] >= TREND_STEP_S * 0.99:
                trend.append((result.t_end_s, result.brief().model_dump_json()))  # text is smaller
        if results:
            self._arrived.set()
            self._arrived = asyncio.Event()

    @property
    def behind(self) -> bool:
        """Whether the worker has yet to reach the samples of the last seconds."""
        age_s = self._samples.age_of(self._reached.unix_s) if self._reached else None
        return age_s is None or age_s > self._samples.overdue_s + LAG_S

    @property
    def lags(self) -> bool:
        """Whether it is behind although it has had time: after a pause, it always is at first."""
        return self.behind and self._samples.flowing_s > LAG_S

    def why_old(self, run_id: str) -> list[str]:
        """Why the results are out of date. Empty while they keep up with this run's samples."""
        if self.behind:
            return [LAGGING] * self.lags
        own = [result for result in self.reflection().arrays if result.run_id == run_id]
        return [f"{result.array}: {result.flags[-1].message}" for result in own if result.stale]

    def latest(self, array: str) -> Result | None:
        return self._latest[array].result if array in self._latest else None

    def kind_in(self, run_id: str) -> WaveKind | None:
        """The kind of waves in a run's latest valid result."""
        return self._kinds.get(run_id)

    def aged(self, result: Result, page: Page) -> LiveResult:
        age_s = self._samples.age_of(page.unix_s)
        fields: dict[str, Any] = vars(result) | {"age_s": round(age_s, 3), "stale": False}
        if reason := self._why_stale(result, page, age_s):
            fields |= {"stale": True, "flags": [*result.flags, Flag(code="stale", message=reason)]}
        return LiveResult.model_construct(**fields)

    def _why_stale(self, result: Result, page: Page, age_s: float) -> str | None:
        frame, reached = self._samples.newest, self._reached
        old = f"This result is {age_s:.0f} s old"
        if not frame or not reached or self._samples.stale:
            return f"{old}: no samples are arriving."
        if self.behind:
            return f"{old}: the worker is down or behind."
        run = frame.context.started_run
        moved_on = (page.stream_id, result.run_id) != (frame.stream_id, run.id if run else None)
        if moved_on and page.unix_s <= frame.unix_s:
            return "This result is from before the last start or stop."
        since_s = (reached.end_index - page.end_index) / frame.context.stream.rate_hz
        due_s = max(2 + 2 / self._basin.analysis.results_per_s, result.t_end_s - result.t_start_s)
        return f"{old}: a newer one is overdue." if since_s > 1.5 * due_s else None

    def reflection(self, array: str | None = None) -> Reflection:
        names = self._chosen(array)
        latest = [self._latest[name] for name in names if name in self._latest]
        arrays = [self.aged(one.result, one.page) for one in latest]
        return Reflection(
            arrays=arrays,
            age_s=max((result.age_s for result in arrays), default=None),
            stale=len(arrays) < len(names) or any(result.stale for result in arrays),
        )

    async def wait_for_next(self, array: str | None, timeout_s: float) -> None:
        before = {name: self._latest.get(name) for name in self._chosen(array)}
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout_s):
                while any(self._latest.get(name) is was for name, was in before.items()):
                    await self._arrived.wait()

    def recent_json(self, array: str | None) -> str:
        """`Results` as JSON."""
        texts = [text for name in self._chosen(array) for _, text in self._trends[name]]
        return f'{{"arrays":[{",".join(texts)}]}}'

    def _chosen(self, array: str | None) -> list[str]:
        if array is not None and array not in self._names:
            raise NotFoundError(f"There is no array {array:.100}. {nearest(array, self._names)}")
        return self._names if array is None else [array]
