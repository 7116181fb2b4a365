"""Telling a lost clock from one that rests: some wavemakers stop theirs between runs."""

from wavebasin.model.api import Status

PATIENCE_S = 120.0  # a clock that rests between runs has stopped by then, and a start has come


class ClockWatch:
    def __init__(self) -> None:
        self._last_s: float | None = None
        self._stopped = False
        self._idle_s = 0.0  # for which the clock has run since the last announced or gated run
        self._awaited_s = 0.0

    def fault(self, status: Status, clock_s: float) -> str | None:
        """A message if the clock is lost. Call it with each status; `clock_s` is monotonic."""
        step_s = 0.0 if self._last_s is None else clock_s - self._last_s
        stopped, run = status.state == "waiting_for_clock", status.run
        running = run is not None and run.state == "running"
        # The driver ends a run that waves opened when the clock stops, so only this tells a loss.
        if (self._stopped and not stopped) or (run and running and run.origin != "waves"):
            self._idle_s = 0
        elif status.locked and not running:
            self._idle_s += step_s
        self._awaited_s = self._awaited_s + step_s if stopped and run else 0
        self._last_s, self._stopped = clock_s, stopped
        if not stopped or status.calibrating:
            return None
        if running or self._idle_s >= PATIENCE_S:
            return "The wavemaker's sample clock has stopped."
        if self._awaited_s >= PATIENCE_S:
            return "A run is waiting, and the wavemaker's sample clock has not started."
        return None
