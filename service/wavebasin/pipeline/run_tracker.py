"""Where runs begin and end in the samples. No I/O.

The driver process decides this, so that runs open and close while the server is down.
"""

import math
from typing import Literal

from wavebasin.model.basin import Basin
from wavebasin.model.driver import StreamInfo
from wavebasin.model.frame import RunMark
from wavebasin.model.messages import Control, Progress
from wavebasin.model.run import Run, new_run_id

SUSTAINED_S = 6.0  # longer than the motion meter remembers a splash
CALM_S = 10.0  # of quiet ends a run: longer than a lull between groups, yet soon after the waves
BOUNCE_S = 0.1  # a gate that is low for less has only bounced, as a relay does
PULSE_S = 1.0  # a gate that is high for less marks a start, and says nothing of the end
# A gate may rise this long after its run was announced, or drop this long on the way.
SETTLE_S = 5.0
NO_WAVES_S = 120.0  # long enough for slow waves to cross a long basin
ECHO_S = 120.0  # after a stop, the reflection may come back to water that was calm again
BRIEF_S = 30.0  # the waves of a shorter run may reach the gauges only after its end
_REMEMBERED = 50  # ended runs, for a process that was away; each is repeated in every status


class RunTracker:
    def __init__(self, basin: Basin) -> None:
        self._recording, self._still_m = basin.recording, basin.analysis.still_water_m
        self._transient = basin.analysis.waves == "transient"
        self.mark: RunMark | None = None
        self.ended: dict[str, str] = {}
        self.gate_high: bool | None = None
        self._stream: StreamInfo | None = None
        self._index = self._announced = 0
        self._duration_s: float | None = None
        self._progress: Progress | None = None
        self._calibrating = False
        self._fell: int | None = None
        self._free_edge: int | None = None  # a rise that no announced run has claimed
        self._motion_m = self._peak_m = self._floor_m = self._echo_m = 0.0

    @property
    def started(self) -> bool:
        return bool(self.mark and self.mark.zero_index is not None)

    @property
    def needs_rearming(self) -> bool:
        """A triggered source must be opened again to wait for the next run."""
        return bool(self._stream and self._stream.triggered and self._index and not self.started)

    @property
    def samples_left(self) -> int | None:
        """Of a run that ends by itself."""
        if self._duration_s is None or not self.mark or self.mark.zero_index is None:
            return None
        return self.mark.zero_index + round(self._duration_s * self._rate_hz) - self._index

    def follow(self, control: Control) -> None:
        self._calibrating = control.calibrating
        for run in control.runs:
            if self.mark and run.id == self.mark.id:
                if not run.is_open:
                    self.end(run.end_reason or "stopped")
            elif run.id in self.ended:
                continue
            elif not run.is_open or (self.mark and run.origin != "announced"):
                self._remember(run.id, run.end_reason or "another run began")
            else:
                self._take(run, control.progress)

    def _take(self, run: Run, progress: Progress | None) -> None:
        self.end("another run was started")
        self.mark = RunMark(id=run.id, origin=run.origin, waves=run.waves)
        self._duration_s, self._progress, self._announced = run.duration_s, progress, self._index
        stream = self._stream
        if stream and stream.source == "live" and not progress and self._free_edge is not None:
            recent = self._since(self._free_edge) <= self._recording.pre_run_s
            if recent:  # the announcement came just after the wavemaker had started
                self._start(self._free_edge, gated=True)
        self._free_edge = None

    def open_stream(self, stream: StreamInfo) -> None:
        """A run that had started goes on in the new stream, after a gap."""
        self._stream, self._rate_hz = stream, stream.rate_hz
        self._index = self._announced = self._rose = self._low_since = self._echo_until = 0
        self._autoplay = stream.waves
        self._free_edge = None
        self._moving_since: int | None = None
        self._quiet_since: int | None = None
        self.gate_high = self._fell = None
        if stream.triggered and self._progress:
            self.end("acquisition was restarted, and waits for the next trigger")
        if self.mark:
            self.mark = self.mark.model_copy(update={"zero_index": None})

    def source_paused(self) -> None:
        """The wavemaker's clock has stopped, or a replay has come to its end."""
        replay = bool(self._stream and self._stream.source == "replay")
        if self.mark and (self._fell is not None or self.mark.origin == "waves"):
            self.end("the record ended" if replay else "the wavemaker's clock stopped")
        self._floor_m = 0.0

    def begin_frame(self, first_unix_s: float) -> None:
        """Before the gate's edges in a frame are told."""
        stream = self._stream
        assert stream is not None
        if self.mark and not self.started and (progress := self._progress):
            gap_s = (first_unix_s - progress.unix_s) * (stream.speed or 1)
            before = round(progress.elapsed_s * self._rate_hz + max(gap_s * self._rate_hz, 1))
            # A simulated wavemaker starts anew, so its fronts no longer count from time zero.
            self._start(self._index - before, progress.gated and stream.source == "live")
        elif stream.triggered and self._index == 0:
            self._start_at_edge(0, gated=True)
        elif self.mark and not self.started and stream.gate is None and not stream.triggered:
            self._start(self._index, gated=False)

    def gate_changed(self, offset: int, high: bool) -> None:
        """At `offset` samples into the frame."""
        index, first_level = self._index + offset, self.gate_high is None
        self.gate_high = high
        ours = bool(self._stream and self._stream.source == "simulated")  # it only obeys us
        if not high:
            held = index - self._rose >= PULSE_S * self._rate_hz
            resumed = first_level and self._progress is not None and self._progress.gated
            if self.started and not ours and (resumed or (held and not first_level)):
                self._fell, self._quiet_since = index, None
            self._low_since, self._free_edge = index, None
            return
        settle_s = BOUNCE_S if self._fell else SETTLE_S
        if index - self._low_since < settle_s * self._rate_hz and self._gate_belongs_to_run():
            self._fell = None
            return
        if not (ours and self._gate_belongs_to_run()):
            if self.started:
                self.end("the gate rose for the next run")
            self._start_at_edge(index, gated=not first_level)
        self._rose = index

    def _gate_belongs_to_run(self) -> bool:
        return bool(self.started and self.mark and self.mark.origin != "waves")

    def _start_at_edge(self, index: int, gated: bool) -> None:
        if not self.mark:
            self._open("gate")
            self._free_edge = index if gated else None
        self._start(index, gated)

    def end_frame(self, count: int, unix_s: float, motion_m: float | None) -> None:
        self._index += count
        if motion_m is not None:
            self._follow_motion(motion_m)
        mark = self.mark
        if mark and mark.zero_index is not None:
            elapsed_s = self._since(mark.zero_index)
            self._progress = Progress(elapsed_s=elapsed_s, unix_s=unix_s, gated=mark.gated)
            if reason := self._reason_to_end(mark, elapsed_s):
                self.end(reason)
        elif mark and self.gate_high and self._since(self._announced) >= SETTLE_S:
            self._start(self._announced, gated=False)  # the wavemaker was running already
        elif self._since(self._moving_since) >= SUSTAINED_S and self._moving_since is not None:
            if not mark:
                self._open("waves")
            self._start(self._moving_since, gated=False)

    def _follow_motion(self, motion_m: float) -> None:
        self._motion_m = motion_m
        self._peak_m, self._floor_m = max(self._peak_m, motion_m), min(self._floor_m, motion_m)
        # What is left of the last run only decays; new waves stand well above it.
        echo_m = self._echo_m if self._index < self._echo_until else 0
        least_m = max(2 * self._still_m, 3 * self._floor_m, echo_m)
        moving = motion_m > least_m and not self._calibrating
        quiet = motion_m <= max(self._still_m, 0.05 * self._peak_m)
        self._moving_since = self._began(self._moving_since) if moving else None
        self._quiet_since = self._began(self._quiet_since) if quiet else None

    def _reason_to_end(self, mark: RunMark, elapsed_s: float) -> str | None:
        calm = self._since(self._quiet_since) >= CALM_S
        if mark.waves.is_transient if mark.waves else self._transient:
            # The water is calm between a single wave and its reflection.
            calm = self._since(self._quiet_since) >= max(CALM_S, self._recording.post_run_s)
        if (left := self.samples_left) is not None and left <= 0:
            return "its duration was reached"
        if self._fell is not None:
            done = calm or self._since(self._fell) >= self._recording.post_run_s
            return "the gate dropped" if done else None
        if mark.origin == "announced" or self.gate_high or not calm:
            return None
        if self._peak_m > 2 * self._still_m:
            return "the waves died down"
        return "no waves came" if elapsed_s >= NO_WAVES_S else None

    def end(self, reason: str) -> None:
        if self.mark:
            self._remember(self.mark.id, reason)
            self._floor_m, self._moving_since = self._motion_m, None
            # Where waves alone open the runs, a spurious run is better than a missed one.
            if self.started and self.mark.origin != "waves":
                brief = self._since(self.mark.zero_index) < BRIEF_S
                self._echo_m = math.inf if brief else self._peak_m
                self._echo_until = self._index + round(ECHO_S * self._rate_hz)
        self.mark = self._progress = self._duration_s = self._fell = None

    def _open(self, origin: Literal["gate", "waves"]) -> None:
        self.mark = RunMark(id=new_run_id(), origin=origin, waves=self._autoplay)

    def _start(self, zero_index: int, gated: bool) -> None:
        assert self.mark is not None
        self.mark = self.mark.model_copy(update={"zero_index": zero_index, "gated": gated})
        self._peak_m, self._quiet_since, self._autoplay = 0.0, None, None

    def _remember(self, run_id: str, reason: str) -> None:
        self.ended = dict([*self.ended.items(), (run_id, reason)][-_REMEMBERED:])

    def _began(self, since: int | None) -> int:
        return self._index if since is None else since

    def _since(self, index: int | None) -> float:
        return 0.0 if index is None else (self._index - index) / self._rate_hz
