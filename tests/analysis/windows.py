"""One window through the analysis, as waves of a given kind."""

from wavebasin.analysis.chain import Question, analyze_window
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.kind import identify, tell_kind


def analysis_as(kind, window, **fields):
    frequency_hz = window.peak_hz or tell_kind(window.samples, window.rate_hz).frequency_hz
    return analyze_window(window, Question(SeaState(kind, frequency_hz, **fields)))


def separate_irregular(window):
    return analysis_as("irregular", window).result


def separate_bichromatic(window):
    return analysis_as("bichromatic", window).result


def separate_directional(window):
    return analyze_window(window, Question(identify(window))).result


def provisional_directional(window):
    return analysis_as("directional", window, repeats=False).result
