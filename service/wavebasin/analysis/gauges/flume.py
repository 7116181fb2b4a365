"""This module tests whether a wrong depth, a sloping bed or decaying waves explain a misfit.

Each is tried on all the gauges, before one of them is blamed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wavebasin.analysis.array.response import power
from wavebasin.analysis.array.solve import separate
from wavebasin.analysis.array.two_waves import MOST_DECAY_PER_M
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import group_velocity_of_k, wavenumber
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Complexes, Floats

DEPTH_RANGE = 8  # times the stated depth, either way
MOST_SHOALING = 3  # the depth at the first gauge over that at the last
LEAST_CHANGE = 0.03  # of the wavenumber, or of the amplitude over the array: less does no harm


@dataclass(frozen=True)
class FlumeCause:
    kind: Literal["depth", "slope", "decay"]
    left_m2: float
    """The energy of the misfit that remains with this cause."""
    words: str
    """The cause in words, as the subject of a sentence."""
    stretch: float = 0
    """By how much it changes the wavenumber, as a share of it."""
    allowed_for: bool = True
    """The method's fit already includes this cause, so its K_r can be used."""


def decay_words(decay_per_m: float) -> str:
    return f"A decay of the waves by {-100 * np.expm1(-decay_per_m):.1f}% a metre"


class FlumeTrials:
    """This tries each cause. `amplitudes` are by gauge and frequency, the strongest first.

    `steep` is the share by which the waves' own height may lower their wavenumbers.
    """

    def __init__(
        self, window: Window, frequency_hz: Floats, amplitudes: Complexes, steep: float
    ) -> None:
        order = np.argsort(window.x_m)
        self._x_m, self._depths_m = window.x_m[order] - window.x_m.mean(), window.depths_m[order]
        self._hz, self._amplitudes, self._steep = frequency_hz, amplitudes[order], steep
        self._current_m_s = window.site.current_m_s

    def depth(self) -> FlumeCause | None:
        stated_m, reach = self._depths_m.mean(), np.log(DEPTH_RANGE)
        (log,), left_m2 = _least(
            lambda log: self._left(self._depths_m[:, None] * np.exp(log)), [(-reach, reach)], 41
        )
        k = wavenumber(self._hz[0], stated_m * np.exp([log, 0]))
        stretch = float(k[0] / k[1] - 1)
        if -LEAST_CHANGE - self._steep < stretch < LEAST_CHANGE:
            return None
        # Deep water hides the depth, and then a wavelength tells only that it is deep.
        depth_m = stated_m * np.exp(log)
        found = "Deep water" if k[0] * depth_m > np.pi else f"A depth of {depth_m:.2g} m"
        return FlumeCause(
            "depth", left_m2, f"{found}, and not the {stated_m:.3g} m given,", stretch
        )

    def slope(self) -> FlumeCause | None:
        along = (self._x_m - self._x_m[0]) / np.ptp(self._x_m)

        def depths_m(first: Floats, fall: Floats) -> Floats:
            shares = np.exp(first) * (1 + along[:, None] * np.expm1(-fall))
            return np.asarray(self._depths_m[:, None] * shares)

        bounds = [(-np.log(MOST_SHOALING), 0), (0, np.log(MOST_SHOALING))]
        best, left_m2 = _least(lambda *both: self._left(depths_m(*both)), bounds)
        first_m, last_m = depths_m(*best[:, None])[[0, -1], 0]
        k = wavenumber(self._hz[0], [first_m, last_m, self._depths_m.mean()])
        if k[1] / k[0] - 1 < LEAST_CHANGE:
            return None
        words = (
            f"A bed that rises along the array, from a depth of {first_m:.2g} to {last_m:.2g} m,"
        )
        return FlumeCause("slope", left_m2, words, float(k[:2].mean() / k[2] - 1))

    def decay(self) -> FlumeCause | None:
        def left(decay_per_m: Floats, steep: Floats) -> Floats:
            return self._left(self._depths_m[:, None], 1 - steep, decay_per_m)

        (decay_per_m, _), left_m2 = _least(left, [(0, MOST_DECAY_PER_M), (0, self._steep)])
        if decay_per_m * np.ptp(self._x_m) < LEAST_CHANGE:
            return None
        return FlumeCause("decay", left_m2, decay_words(decay_per_m))

    def _left(
        self, depths_m: Floats, stretch: Floats | float = 1, decay_per_m: Floats | float = 0
    ) -> Floats:
        """The misfit's energy in each trial. `depths_m` are of shape (gauges, trials)."""
        waves, depths_m = [], depths_m[..., None]
        for sense in (1, -1):
            if sense == 1 or self._current_m_s:
                k = wavenumber_on_current(self._hz, depths_m, sense * self._current_m_s)
                k = np.nan_to_num(k, nan=1)
                steps = np.diff(self._x_m)[:, None, None] * (k[1:] + k[:-1]) / 2
                phase = np.concatenate([0 * k[:1], steps.cumsum(axis=0)])
                size = group_velocity_of_k(k, depths_m) ** -0.5
            lost = np.outer(self._x_m, decay_per_m)[..., None]
            turned = phase * (np.reshape(stretch, (-1, 1)) if sense == 1 else 1)
            waves.append(size * np.exp(-sense * (1j * turned + lost)))
        fit = separate(self._amplitudes[:, None], *np.broadcast_arrays(*waves))
        return np.asarray(power(fit.misfit).sum(axis=(0, 2)))


def _least(
    cost: Callable[..., Floats], bounds: list[tuple[float, float]], first: int = 9
) -> tuple[Floats, float]:
    """Where `cost` is least, and its value there, on grids that close in on it."""
    lows, highs = limits = np.array(bounds).T
    for count in (first, 7, 7, 7)[: 2 * len(bounds)]:
        axes = np.linspace(lows, highs, count if len(bounds) > 1 else first).T
        grid = np.reshape(np.meshgrid(*axes), (len(bounds), -1))
        costs = cost(*grid)
        best, step = grid[:, costs.argmin()], 1.5 * (axes[:, 1] - axes[:, 0])
        lows, highs = np.clip([best - step, best + step], *limits)
    return best, float(costs.min())
