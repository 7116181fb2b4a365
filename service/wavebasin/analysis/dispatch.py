"""Which kind of waves a window holds, and the method for that kind."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.methods.bichromatic import separate_bichromatic
from wavebasin.analysis.methods.directional.separate import needs_directions, separate_directional
from wavebasin.analysis.methods.irregular import separate_irregular
from wavebasin.analysis.methods.regular.measures import with_measures
from wavebasin.analysis.methods.regular.separate import dominant, separate_regular
from wavebasin.analysis.signal.batches import batches
from wavebasin.analysis.signal.fourier import summed_power
from wavebasin.analysis.signal.periods import detuning, fit_periods, resolves
from wavebasin.analysis.signal.trend import detrend
from wavebasin.analysis.steady.fronts import SEA_REACH, declared_hz
from wavebasin.analysis.steady.kind import tell_kind
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result
from wavebasin.model.waves import WaveKind

BURST_PERIODS = 12


@dataclass(frozen=True)
class Seen:
    kind: WaveKind
    frequency_hz: float
    """That of regular waves, or a sea's peak."""

    @property
    def reach(self) -> float:
        """The frequency of the slowest waves that matter, over `frequency_hz`."""
        return SEA_REACH if self.kind in ("irregular", "directional") else 1


def identify(window: Window) -> Seen:
    """As declared, and for the rest as the signal shows."""
    kind, frequency_hz = window.kind, declared_hz(window)
    if kind and frequency_hz and (kind != "regular" or _keeps(window, frequency_hz)):
        return Seen(kind, frequency_hz)
    told = tell_kind(window.samples, window.rate_hz)
    if kind and frequency_hz and told.kind != "regular":
        return Seen(kind, frequency_hz)
    if not kind and told.kind == "irregular" and (burst_hz := _burst_hz(window, told.frequency_hz)):
        return Seen("regular", burst_hz)
    return Seen(kind or told.kind, told.frequency_hz)


def _burst_hz(window: Window, peak_hz: float) -> float | None:
    """The frequency of a short train of regular waves, whose echoes return with other phases."""
    count, size = window.samples.shape[1], round(BURST_PERIODS * window.rate_hz / peak_hz)
    if not 16 <= size < count or window.sliding:
        return None
    motions = map(detrend, batches(window.samples))
    held = np.cumsum(sum(np.einsum("gn,gn->n", motion, motion) for motion in motions))
    first = int(np.argmax(held[size:] - held[:-size]))
    if held[first + size] - held[first] < held[-1] / 3:
        return None
    cycles, power = summed_power(window.samples)
    near = np.abs(cycles * window.rate_hz / count / peak_hz - 1) < 0.12
    told = tell_kind(window.samples[:, first : first + size], window.rate_hz)
    return (
        told.frequency_hz if told.kind == "regular" and power @ near > 0.9 * power.sum() else None
    )


def _keeps(window: Window, frequency_hz: float) -> bool:
    """Whether the latest waves have about this frequency."""
    if not resolves(window.samples.shape[1], window.rate_hz, frequency_hz):
        return False
    periods = fit_periods(window.samples, window.rate_hz, frequency_hz, 4)
    return dominant(window, periods) and abs(detuning(periods.fundamental)) < 0.01


def separate(window: Window, seen: Seen) -> Result:
    if needs_directions(window):
        return separate_directional(window)
    if seen.kind == "regular":
        result, fit = separate_regular(window, seen.frequency_hz)
        return with_measures(result, fit) if fit else result
    if seen.kind == "bichromatic":
        return separate_bichromatic(window)
    return separate_irregular(window)
