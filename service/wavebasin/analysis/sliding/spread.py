"""This module gives the live windows of a spread sea that has no known repeat period.

Such a sea needs more waves than a usual window holds, so its window grows to several of those.
"""

from collections.abc import Callable
from dataclasses import replace

from wavebasin.analysis.chain import Question, WindowAnalysis, analyze_window
from wavebasin.analysis.methods.registry import Choice
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.lengths import spread_span_s
from wavebasin.analysis.sliding.state import ArrayState, past_of
from wavebasin.analysis.steady.judge import too_soon


class LongWindow:
    """This is the long window of one look. It holds its own samples, and is analysed on demand."""

    def __init__(self, history: ArrayHistory, end: int, state: ArrayState, asked: Question) -> None:
        length_s, end_s = spread_span_s(history.template.settings), history.time_s(end)
        past, since_s = past_of(history, end, length_s, state.screening, asked.sea, True)
        self._window = past.window.between(max(since_s, end_s - length_s), end_s)
        self._asked = replace(asked, past=past)
        self._found: WindowAnalysis | None = None

    def analysis(self, choice: Choice, end_s: float) -> WindowAnalysis:
        """Return the result, which is kept until the next look: newer samples would be tapered."""
        self._found = found = self._found or self._analysed(choice)
        return replace(found, result=found.result.model_copy(update={"t_end_s": end_s}))

    def unless_suited(
        self, first: Callable[[], WindowAnalysis], instead: Choice | None, end_s: float
    ) -> WindowAnalysis:
        """Return what the method `first` finds, or this window's result if that does not suit."""
        found = first()
        if found.unsuited is None or not instead:
            return found
        return self.analysis(instead.remarking(found.unsuited), end_s)

    def _analysed(self, choice: Choice) -> WindowAnalysis:
        window, asked = self._window, self._asked
        if window.samples.size:
            found = analyze_window(window, replace(asked, choice=choice))
            if all(flag.code != "short_record" for flag in found.result.flags):
                return found
        return WindowAnalysis(window.result(flags=[too_soon()], waves=asked.sea.kind))
