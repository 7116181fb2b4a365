"""One focused group or one solitary wave as samples."""

import math

import numpy as np
from numpy.typing import NDArray

from wavebasin.model.components import gain_at, group_components
from wavebasin.model.waves import Gains, TransientWaves
from wavebasin.waves.bound_sea import bound_sea
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.paddles import piston_transfer
from wavebasin.waves.solitary import solitary_rate, solitary_speed
from wavebasin.waves.types import Complexes, Floats
from wavebasin_drivers.sim.field import DEAD, legs_of
from wavebasin_drivers.sim.options import SimOptions, look_up
from wavebasin_drivers.sim.tank import Tank
from wavebasin_drivers.sim.wavemaker import MAX_BOUND_SHARE, PaddleWaves

FOOT = 5  # over its rate: how long before its crest a solitary wave has 0.02% of its height
MOST_PASSES = 200  # of a solitary wave between a wall and a paddle that hardly absorbs
LASTS_PERIODS = 300  # after its focus: a group's echoes are faded out by then
PER_PERIOD = 24  # samples of a group: a cubic through them misses its shortest waves by 0.1%
LONG_HZ = np.array([0.0])  # a solitary wave takes the first value of a table over frequency


class SolitaryWave:
    """Each reflection keeps its duration, and travels at the speed that its height gives."""

    def __init__(
        self,
        tank: Tank,
        options: SimOptions,
        height_m: float,
        gains: Gains | None,
        rate_hz: float,
        start_index: int,
    ) -> None:
        self._rate_hz, self._start_index = rate_hz, start_index
        k_r, k_t, made = (
            float(look_up(table, LONG_HZ)[0])
            for table in (options.reflection, options.transmission, options.transfer)
        )
        asked_m = height_m * float(gain_at(gains, LONG_HZ)[0])
        self._paddle_rate = solitary_rate(asked_m, tank.depth_m)
        self._stroke_m = math.sqrt(16 / 3 * asked_m * tank.depth_m)
        self._leaves_s = leaves_s = FOOT / self._paddle_rate
        self._passes: list[tuple[Floats, Floats]] = []
        height_m = asked_m * made
        self._rate = solitary_rate(height_m, tank.depth_m)
        while height_m > DEAD * asked_m and len(self._passes) < MOST_PASSES:
            back = len(self._passes) % 2
            times_s, shoaling, way_s = _crossing(tank, height_m, back)
            behind = 0 if back else k_t
            heights_m = height_m * shoaling * np.where(tank.behind, behind, 1)
            self._passes.append((heights_m[:, None], leaves_s + times_s[:, None]))
            leaves_s += way_s
            # The share is one of energy, of which a slower wave of the same duration has less.
            lower_m = height_m * (options.paddle_reflection if back else k_r)
            speeds = solitary_speed([height_m, lower_m], tank.depth_m)
            height_m = lower_m * math.sqrt(speeds[0] / speeds[1])
        last_s = max((at_s.max() + FOOT / self._rate for _, at_s in self._passes), default=0)
        self.end_index: float = start_index + max(last_s, 2 * self._leaves_s) * rate_hz

    def stop(self, index: int) -> None:
        """A stroke that has begun is finished."""
        if index <= self._start_index:
            self.end_index = 0

    def add_to(self, water_m: Floats, index: int) -> None:
        time_s = (index - self._start_index + np.arange(water_m.shape[1])) / self._rate_hz
        playing = (time_s >= 0) & (index + np.arange(len(time_s)) < self.end_index)
        for heights_m, at_s in self._passes:
            phase = np.abs(self._rate * (time_s - at_s))
            if phase.min(initial=np.inf) < 2 * FOOT:
                water_m[:-1] += playing * heights_m / np.cosh(np.minimum(phase, 50)) ** 2
        stroke = np.tanh(self._paddle_rate * (time_s - self._leaves_s))
        water_m[-1] += playing * self._stroke_m * (1 + stroke) / 2


def _crossing(tank: Tank, height_m: float, back: int) -> tuple[Floats, Floats, float]:
    """The time from one end to each gauge, the factor on the height there, and the whole time."""

    def medium(depths_m: Floats) -> tuple[Floats, Floats]:
        speed = solitary_speed(height_m, depths_m) + tank.current_m_s * (-1) ** back
        return np.zeros_like(speed), np.maximum(speed, 0.01)

    found = tank.cross(medium)
    x_m = np.append(tank.x_m, tank.length_m) - tank.paddle_m
    times_s = x_m / found.speed_m_s[0] + found.extra_s[:, 0]
    way_s = float(times_s[-1])
    return way_s - times_s[:-1] if back else times_s[:-1], found.shoaling[:-1, 0], way_s


class FocusedGroup:
    """The paddle plays the group's components from the run's start until its stop."""

    def __init__(
        self,
        tank: Tank,
        options: SimOptions,
        waves: TransientWaves,
        gains: Gains | None,
        rate_hz: float,
        start_index: int,
    ) -> None:
        assert waves.tp_s and waves.focus_t_s
        self._tank, self._options, self._period_s = tank, options, waves.tp_s
        self._rate_hz, self._start_index = rate_hz, start_index
        self._lasts_s = waves.focus_t_s + LASTS_PERIODS * waves.tp_s
        self._count = 1 << math.ceil(math.log2(1.5 * self._lasts_s / waves.tp_s * PER_PERIOD))
        self._step_s = waves.tp_s / PER_PERIOD
        self._time_s = np.arange(self._count, dtype=float) * self._step_s
        asked = group_components(waves, tank.depth_m, self._count * self._step_s)
        self._numbers = np.round(asked.frequency_hz * self._count * self._step_s).astype(int)
        turns: Complexes = np.exp(1j * np.radians(asked.phase_deg))
        self._asked_m = turns * asked.amplitude_m * gain_at(gains, asked.frequency_hz)
        self._focus_s, self._stopped = waves.focus_t_s, False
        self._rows_m = self._played(math.inf)
        self.end_index: float = start_index + self._lasts_s * rate_hz

    def stop(self, index: int) -> None:
        stop_s = (index - self._start_index) / self._rate_hz
        if stop_s <= 0:
            self.end_index = 0
        elif stop_s < self._focus_s and not self._stopped:
            self._rows_m = self._played(stop_s)
        self._stopped = True

    def add_to(self, water_m: Floats, index: int) -> None:
        indices = index + np.arange(water_m.shape[1])
        playing = (indices >= self._start_index) & (indices < self.end_index)
        place = (indices[playing] - self._start_index) / self._rate_hz / self._step_s
        at, u = place.astype(int), place % 1
        lagrange = -u * (u - 1) * (u - 2), 3 * (u * u - 1) * (u - 2), -3 * u * (u + 1) * (u - 2)
        for offset, weight in enumerate((*lagrange, u * (u * u - 1)), -1):
            water_m[:, playing] += self._rows_m[:, at + offset] * weight / 6

    def _series(self, amplitudes_m: Complexes, numbers: NDArray[np.intp] | slice) -> Floats:
        spectrum = np.zeros((*amplitudes_m.shape[:-1], self._count // 2 + 1), complex)
        spectrum[..., numbers] = amplitudes_m / 2
        return np.fft.irfft(spectrum, norm="forward")

    def _played(self, stop_s: float) -> Floats:
        """For each gauge and then for the paddle's position."""
        tank, options, time_s = self._tank, self._options, self._time_s
        ramp_s, span_s = options.ramp_periods * self._period_s, self._count * self._step_s
        on = _ramp(time_s / ramp_s) * _ramp((min(stop_s + ramp_s, self._lasts_s) - time_s) / ramp_s)
        asked = np.fft.rfft(self._series(self._asked_m, self._numbers) * on, norm="forward")
        numbers = np.arange(self._numbers[0] // 2, self._numbers[-1] * 9 // 8)
        numbers = numbers[numbers < span_s * self._rate_hz / 2]
        if not len(numbers):
            return np.zeros((len(tank.x_m) + 1, self._count))
        f, asked_m = numbers / span_s, 2 * asked[numbers]
        paddle_m = -1j * asked_m / piston_transfer(wavenumber(f, tank.depth_m), tank.depth_m)
        nothing = np.zeros(len(f))
        made_m = asked_m * look_up(options.transfer, f)
        made = PaddleWaves(self._period_s, f, made_m, nothing, nothing, paddle_m)
        legs, echo, trip_s = legs_of(tank, options, made)
        rows_m = np.zeros((len(tank.x_m), self._count))
        for leg in legs:
            # What comes after the end would come round again at the start.
            left_s = np.maximum(span_s - self._focus_s - leg.delay_s, 0)
            whole, part_s = np.divmod(left_s, trip_s)
            last = (echo + 1e-30) ** whole
            free_m = leg.amplitude_m * (
                (1 - last) / (1 - echo) + last * _ramp(part_s / np.minimum(trip_s, 10 * ramp_s))
            )
            rows_m += (own_m := self._series(free_m, numbers))
            if options.nonlinear and len(numbers) > 1:
                rows_m += self._bound_m(numbers, free_m, float(np.abs(own_m).max()))
        rows_m *= _ramp(time_s / self._period_s) * _ramp((self._lasts_s - time_s) / (10 * ramp_s))
        return np.vstack([rows_m, self._series(paddle_m, numbers)])

    def _bound_m(self, numbers: NDArray[np.intp], free_m: Complexes, crest_m: float) -> Floats:
        span_s, depths_m = self._count * self._step_s, self._tank.depths_m
        top = min(2 * int(numbers[-1]) + 1, int(span_s * self._rate_hz / 2))
        bound_m = np.zeros((len(depths_m), self._count))
        for depth_m in np.unique(depths_m):
            found = bound_sea(numbers, 1 / span_s, free_m[depths_m == depth_m], depth_m)
            bound_m[depths_m == depth_m] = self._series(found[:, :top], slice(top))
        return bound_m * min(MAX_BOUND_SHARE * crest_m / (np.abs(bound_m).max() + 1e-300), 1)


def _ramp(share: Floats) -> Floats:
    share = np.clip(share, 0, 1)
    return np.asarray(share * share * (3 - 2 * share))
