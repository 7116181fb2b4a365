"""This module holds the fit of regular waves, for the measurements that build on it."""

from dataclasses import dataclass

from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes


@dataclass(frozen=True)
class RegularFit:
    """This is the fit eta = Re[(a_i exp(-i k_i x) + a_r exp(+i k_r x)) exp(iwt)].

    The time t is on the clock of `window.start_s`.
    """

    window: Window
    """Whole periods, and only the gauges that were used."""
    frequency_hz: float
    harmonics: Complexes
    """Shape (gauges, up to 3): amplitudes in m at f, 2f and 3f, as far as the sample rate
    resolves them. Phases are at t = 0, and the multiplexer's delay is taken out."""
    a_i: complex
    a_r: complex
    """The two complex amplitudes, at x = 0 and t = 0."""
    k_i: float
    k_r: float
    """The two wavenumbers in rad/m, at the gauges' mean depth."""
