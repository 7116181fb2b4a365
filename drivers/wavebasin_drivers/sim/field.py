"""One run's waves as complex amplitudes at the gauges, which change as the fronts pass."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from wavebasin.model.waves import Gains, Waves
from wavebasin.waves.cross_modes import mode_shape, mode_wavenumber
from wavebasin.waves.dispersion import frequency, group_velocity, wavenumber
from wavebasin.waves.stokes import steep_wavenumbers, wavenumber_on_current
from wavebasin.waves.types import Complexes, Floats
from wavebasin_drivers.sim.bound import BoundSea
from wavebasin_drivers.sim.options import SimOptions, look_up
from wavebasin_drivers.sim.tank import Tank, TankResponse
from wavebasin_drivers.sim.wavemaker import PaddleWaves, make_waves

DEAD = 1e-4  # an echo this much weaker than the first wave is the last
SLOWEST_M_S = 0.01  # a wave that makes less headway against the current is blocked


@dataclass(frozen=True)
class FirstPass:
    """The incident or the reflected waves on their first pass, by gauge and component."""

    amplitude_m: Complexes
    delay_s: Floats


class WaveField:
    def __init__(
        self, tank: Tank, options: SimOptions, waves: Waves, gains: Gains | None, highest_hz: float
    ) -> None:
        self._made = made = make_waves(tank, options, waves, gains, highest_hz)
        self.period_s = made.period_s
        self.frequency_hz = np.append(made.frequency_hz, [b.frequency_hz for b in made.bound])
        self._ramp_s = options.ramp_periods * made.period_s
        self._legs, self._echo, self._round_trip_s = legs_of(tank, options, made)
        self._echoes = np.floor(math.log(DEAD) / np.log(np.abs(self._echo) + DEAD**2))
        self._all_arrived = (1 - self._echo ** (self._echoes + 1)) / (1 - self._echo)
        last_s = (
            np.maximum(*(leg.delay_s for leg in self._legs)) + self._echoes * self._round_trip_s
        )
        self.settled_s = float(last_s.max(initial=0)) + self._ramp_s
        """How long after the paddle's start, or its stop, the water stays as it is."""
        self._sea = None
        if (
            options.nonlinear
            and waves.is_sea
            and not waves.is_spread
            and len(self.frequency_hz) > 1
        ):
            settled = [leg.amplitude_m * self._all_arrived for leg in self._legs]
            self._sea = BoundSea(made.frequency_hz, settled, tank.depths_m, highest_hz)
            self.frequency_hz = np.append(self.frequency_hz, self._sea.further_hz)

    def amplitudes_m(self, time_s: float, stop_s: float) -> Complexes:
        """By component, for each gauge and then for the paddle's position."""
        incident, reflected = (self._leg_at(leg, time_s, stop_s) for leg in self._legs)
        ramp = self._ramp(np.array([time_s, time_s - stop_s]))
        free = len(self._made.frequency_hz)
        amplitudes_m = np.zeros((len(incident) + 1, len(self.frequency_hz)), complex)
        amplitudes_m[:-1, :free] = incident + reflected
        amplitudes_m[-1, :free] = self._made.paddle_m * (ramp[0] - ramp[1])
        for column, bound in enumerate(self._made.bound, free):
            amplitudes_m[:-1, column] = bound.amplitude_m(incident) + bound.amplitude_m(reflected)
        if self._sea:
            amplitudes_m[:-1] += self._sea.amplitudes_m([incident, reflected])
        return amplitudes_m

    def _leg_at(self, leg: FirstPass, time_s: float, stop_s: float) -> Complexes:
        settled = time_s >= self.settled_s
        arrived = self._all_arrived if settled else self._arrived(time_s - leg.delay_s)
        if time_s > stop_s:  # a stop is the start of the opposite waves
            arrived = arrived - self._arrived(time_s - stop_s - leg.delay_s)
        return np.asarray(leg.amplitude_m * arrived)

    def _arrived(self, age_s: Floats) -> Floats | Complexes:
        """The first pass and all its echoes from the paddle, this long after its front."""
        if not self._echoes.any():
            return self._ramp(age_s)
        trip_s, echo = self._round_trip_s, self._echo
        whole = np.clip(np.floor((age_s - self._ramp_s) / trip_s) + 1, 0, self._echoes + 1)
        # Complex powers are slow, and the gauges differ by only an echo or two.
        fewest = whole.min(axis=0)
        more = (whole - fewest).astype(int)
        powers = echo ** (fewest + np.arange(more.max() + 1)[:, None])
        strength = np.take_along_axis(powers, more, axis=0)
        total = (1 - strength) * (1 / (1 - echo))
        for step in range(int(min(self._ramp_s / trip_s.min(), self._echoes.max())) + 1):
            number = whole + step
            total += strength * (self._ramp(age_s - number * trip_s) * (number <= self._echoes))
            strength *= echo
        return np.asarray(total)

    def _ramp(self, age_s: Floats) -> Floats:
        share = np.clip(age_s / self._ramp_s, 0, 1)
        return np.asarray(share * share * (3 - 2 * share))


def legs_of(
    tank: Tank, options: SimOptions, made: PaddleWaves
) -> tuple[tuple[FirstPass, FirstPass], Complexes, Floats]:
    """Both legs; then the factor on a wave after one round trip, and the time that takes."""
    heading = made.direction_rad
    returning = heading + np.radians(180 + options.reflection_turn_deg)
    k_r, toward = look_up(options.reflection, made.frequency_hz), heading
    if options.wall_deg is not None:  # it crosses the array's line along x at the basin's length
        normal, toward = math.radians(options.wall_deg), 0 * heading
        returning = np.pi + 2 * normal - heading
        k_r = k_r * (np.cos(heading - normal) > 0)  # the other waves pass it by
    out = tank.cross(partial(_medium, tank, made, k_r, heading, 0))
    back = tank.cross(partial(_medium, tank, made, k_r, returning, 1))
    gap_m, way_m = tank.middle_to_reflector_m, tank.length_m - tank.paddle_m

    ahead_m = gap_m * np.cos(heading - toward)
    out_m = tank.along(heading) - ahead_m  # from the point of reflection
    back_m = tank.along(returning) - gap_m * np.cos(returning - toward)
    reflector_phase = out.k * (tank.middle_m(heading) + ahead_m) + out.extra_phase[-1]
    reflector_s = way_m / out.speed_m_s + out.extra_s[-1]
    at_reflector_m = made.amplitude_m * _turn(reflector_phase)
    coefficient = k_r * _turn(np.radians(options.phase_lag_deg))

    passing = np.where(tank.behind[:, None], look_up(options.transmission, made.frequency_hz), 1)
    incident_m = at_reflector_m * passing * _carried(out, out_m, 1)
    incident_s = reflector_s + out_m / out.speed_m_s + out.extra_s[:-1] - out.extra_s[-1]
    reflected_m = at_reflector_m * coefficient * ~tank.behind[:, None] * _carried(back, back_m, -1)
    return_m = np.maximum(tank.along(returning) + gap_m, 0) if options.wall_deg is None else back_m
    reflected_s = reflector_s + return_m / back.speed_m_s + back.extra_s[-1] - back.extra_s[:-1]

    if options.cross_modes:
        incident_m = incident_m * _with_modes(tank, options, out.k, tank.x_m)
        reflected_m = reflected_m * _with_modes(tank, options, back.k, 2 * tank.length_m - tank.x_m)

    trip_phase = (out.k + back.k) * way_m + out.extra_phase[-1] + back.extra_phase[-1]
    echo = options.paddle_reflection * coefficient * _turn(trip_phase)
    trip_s = reflector_s + way_m / back.speed_m_s + back.extra_s[-1]
    # What the current blocks is NaN so far.
    legs = [
        FirstPass(np.nan_to_num(amplitude_m), np.fmax(delay_s, 0))
        for amplitude_m, delay_s in ((incident_m, incident_s), (reflected_m, reflected_s))
    ]
    return (legs[0], legs[1]), np.nan_to_num(echo), np.fmax(trip_s, 1e-3)


def _with_modes(tank: Tank, options: SimOptions, k: Floats, travelled_m: Floats) -> Complexes:
    """The factor on a plane wave that adds the cross-modes. They arrive with its front."""
    assert tank.width_m
    factor = np.ones((len(travelled_m), len(k)), complex)
    for number, share in enumerate(options.cross_modes, 1):
        along = mode_wavenumber(number, k, tank.width_m)
        shape = np.outer(mode_shape(number, tank.y_m, tank.width_m), along > 0)
        factor += share * shape * _turn(np.outer(travelled_m, along - k))
    return factor


def _turn(lag_rad: Floats) -> Complexes:
    return np.asarray(np.cos(lag_rad) - 1j * np.sin(lag_rad))


def _carried(crossing: TankResponse, distance_m: Floats, sense: int) -> Complexes:
    """The factor on a wave between the reflector and each gauge."""
    extra = sense * (crossing.extra_phase[:-1] - crossing.extra_phase[-1])
    return crossing.shoaling[:-1] * _turn(crossing.k * distance_m + extra)


def _medium(
    tank: Tank, made: PaddleWaves, k_r: Floats, direction_rad: Floats, leg: int, depths_m: Floats
) -> tuple[Floats, Floats]:
    """Wavenumber and group velocity of the incident (0) or the reflected (1) waves."""
    frequency_hz = made.frequency_hz
    currents = np.round(tank.current_m_s * np.cos(direction_rad), 3)  # few distinct values
    k = np.empty((len(depths_m), len(frequency_hz)))
    for current in np.unique(currents):
        same = currents == current
        k[:, same] = wavenumber_on_current(frequency_hz[same], depths_m, float(current))
    speed = group_velocity(frequency(k, depths_m), depths_m) + currents
    if made.steepening_m.any():
        shoaling = group_velocity(frequency_hz, tank.depth_m) / group_velocity(
            frequency_hz, depths_m
        )
        a_m = made.steepening_m * np.sqrt(shoaling)
        steep = steep_wavenumbers(frequency_hz, depths_m, a_m, k_r * a_m)[leg]
        k *= steep / wavenumber(frequency_hz, depths_m)
    blocked = np.where(speed > SLOWEST_M_S, 0, np.nan)
    return k + blocked, speed + blocked
