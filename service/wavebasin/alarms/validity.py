"""The alarms of an array that gives no K_r: because its results are invalid, or its code failed."""

from wavebasin.alarms.board import Board, Kind, alarm_id
from wavebasin.model.result import Result

FAULT_S = 20.0  # longer than a splash or a touched gauge spoils a window of regular waves
PATIENCE_S = 60.0  # for the ramp, and for the waves to cross a basin of usual length
_NO_WAVES_YET = {"no_waves", "transient", "before_reflection"}
_NO_FAULT = _NO_WAVES_YET | {"gap", "short_record", "provisional", "excluded_gauge"}
_UNWATCHED = "The reflection is not being measured."


class ValidityWatch:
    def __init__(self, array: str, window_s: float) -> None:
        guidance = f"{_UNWATCHED} The result's flags say what to check."
        self.invalid = Kind(
            alarm_id("invalid", array, ""), "No valid K_r", "warning", guidance, array
        )
        guidance = f"{_UNWATCHED} The samples are kept, and the log has the details."
        self.failed = Kind(
            alarm_id("failed", array, ""), "Analysis failed", "critical", guidance, array
        )
        self._window_s = window_s
        self._invalid_s = self._faulty_s = 0.0

    def restart(self) -> None:
        self._invalid_s = self._faulty_s = 0

    def judge(self, board: Board, result: Result, step_s: float, now_s: float) -> None:
        codes: dict[str, str] = {flag.code: flag.message for flag in result.flags}
        if failure := codes.get("analysis_failed"):
            board.set(self.failed, failure, now_s, run_id=result.run_id)
            return
        # An analysis that starts afresh may yet fail again when its window has filled.
        if result.valid or "no_waves" in codes:
            board.clear(self.failed.id)
        passing = bool(codes.keys() & _NO_WAVES_YET)
        if result.valid or (result.run_id is None and passing):  # between runs, that is normal
            self.restart()
            board.clear(self.invalid.id)
            return
        faults = [flag for flag in result.flags if flag.code not in _NO_FAULT]
        # The analysis itself ends the wait for a reflection, and knows how long that may take.
        self._invalid_s += 0 if "before_reflection" in codes else step_s
        self._faulty_s = self._faulty_s + step_s if faults and not passing else 0
        # The waves must come, and fill a window, before a K_r is due.
        due_s = PATIENCE_S + 2 * max(self._window_s, result.t_end_s - result.t_start_s)
        if self._faulty_s >= FAULT_S or self._invalid_s >= due_s:
            reasons = [flag.message for flag in faults or result.flags]
            message = " ".join(["No result is valid.", *reasons[:1]])
            board.set(self.invalid, message, now_s, run_id=result.run_id)
