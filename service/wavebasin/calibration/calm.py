"""This module measures how much the water moves, and predicts when it will be calm."""

from collections import deque

import numpy as np

from wavebasin.model.messages import Water
from wavebasin.waves.types import Floats

MOTION_WINDOW_S = 4.0  # longer than the period of most waves in a basin
_SMOOTHED_HZ = 16  # averaging down to this takes out electrical noise and keeps the waves
_DECAY_WINDOW_S = 60.0  # long enough to see a decay through the groups
_UPDATE_S = 0.5  # as often as an operator can read it


class MotionMeter:
    """This follows the surface's standard deviation, as the median over the gauges."""

    def __init__(self, rate_hz: float, still_water_m: float) -> None:
        self._rate_hz, self._still_m = rate_hz, still_water_m
        self._stride = max(int(rate_hz / _SMOOTHED_HZ), 1)
        self._step = max(round(rate_hz * _UPDATE_S / self._stride), 1) * self._stride
        self._step_s = self._step / rate_hz
        self._waiting: list[Floats] = []
        self._count = 0
        self._smoothed: deque[Floats] = deque(maxlen=round(MOTION_WINDOW_S / self._step_s))
        self._levels: deque[float] = deque(maxlen=round(_DECAY_WINDOW_S / self._step_s))
        self.motion_m: float | None = None

    def add(self, raw: Floats, metres_per_unit: Floats) -> None:
        """Add samples. They are raw, so that a new zero or gain does not look like a wave."""
        self._waiting.append(raw)
        self._count += raw.shape[1]
        if self._count < self._step:
            return
        joined = np.concatenate(self._waiting, axis=1)
        whole = self._count - self._count % self._step
        self._waiting, self._count = [joined[:, whole:]], self._count - whole
        for start in range(0, whole, self._step):
            part = joined[:, start : start + self._step]
            self._smoothed.append(part.reshape(len(part), -1, self._stride).mean(axis=2))
            self._measure(metres_per_unit)

    def _measure(self, metres_per_unit: Floats) -> None:
        with np.errstate(invalid="ignore"):
            levels = np.concatenate(self._smoothed, axis=1).std(axis=1) * np.abs(metres_per_unit)
        levels = levels[np.isfinite(levels)]
        self.motion_m = float(np.median(levels)) if levels.size else None
        if self.motion_m is not None:
            self._levels.append(self.motion_m)

    @property
    def water(self) -> Water:
        calm = self.motion_m is not None and self.motion_m <= self._still_m
        calm_in_s = (
            0.0 if calm else time_to_calm(np.array(self._levels), self._step_s, self._still_m)
        )
        return Water(motion_m=self.motion_m, calm=calm, calm_in_s=calm_in_s)


def time_to_calm(levels_m: Floats, step_s: float, still_m: float) -> float | None:
    """Extrapolate an exponential decay from the last peak.

    Return None if the levels follow none.
    """
    if not levels_m.size or levels_m.min() <= 0:
        return None
    since_peak = levels_m[np.flatnonzero(levels_m >= 0.9 * levels_m.max())[-1] :]
    if since_peak.size * step_s < MOTION_WINDOW_S:
        return None
    t_s, logs = np.arange(since_peak.size) * step_s, np.log(since_peak)
    slope, intercept = np.polyfit(t_s, logs, 1)
    scatter = np.std(logs - intercept - slope * t_s)
    if -slope * t_s[-1] < max(6 * scatter, 0.1):  # the groups of a running sea are not a decay
        return None
    return max(float((logs[-1] - np.log(still_m)) / -slope), 0.0)
