"""The same separation again on later samples, with all that stays the same worked out once."""

from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.array.response import power
from wavebasin.analysis.methods.irregular.echo import Compared
from wavebasin.analysis.methods.irregular.split import Split
from wavebasin.analysis.signal.decimate import block_means, decimate
from wavebasin.analysis.signal.transform import Transform
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Floats

SAMPLES_PER_SHORTEST_WAVE = 4


@dataclass(frozen=True)
class Solved:
    spectra: Transform
    parts: Split
    compared: Compared
    noise: Floats
    """Shape (2, bins): what is taken off the squares of the waves."""


class Tracker:
    def __init__(self, window: Window, solved: Solved) -> None:
        """`window` is what `solved` came from, with any gauge that was left out."""
        spectra, filter = solved.spectra, solved.parts.filter
        most = max(spectra.size // (SAMPLES_PER_SHORTEST_WAVE * filter.bins.stop), 1)
        factor = next(each for each in range(most, 0, -1) if spectra.size % each == 0)
        lean = replace(
            spectra, window=decimate(spectra.window, factor), size=spectra.size // factor
        )
        self._solved, self._size = solved, lean.size
        self._factor = lean.window.block // window.block
        self._rows = [window.gauges.index(gauge) for gauge in spectra.window.gauges]
        self._short = lean.taper(lean.size)[: lean.window.samples.shape[1]]
        self._gain = lean.gain(filter.bins)
        self.count = len(self._short) * self._factor

    def squares(self, samples: Floats) -> Floats:
        """The squared amplitudes of the two waves in the last `count` samples."""
        filter, echo = self._solved.parts.filter, self._solved.compared.echo
        level = levelled(block_means(samples[:, -self.count :], self._factor)[self._rows])
        amplitudes = np.fft.rfft(level * self._short, self._size, norm="forward")[:, filter.bins]
        waves = filter.in_band.solve(filter.apply(amplitudes * self._gain)[1])
        return power(echo.align(waves) if echo else waves) - self._solved.noise
