"""What the simulated wavemaker really makes of the waves that it is asked for."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from wavebasin.model.components import components
from wavebasin.model.waves import Gains, Waves
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.paddles import piston_transfer
from wavebasin.waves.second_order import difference_transfer, sum_transfer
from wavebasin.waves.stokes import crest_to_trough
from wavebasin.waves.types import Complexes, Floats
from wavebasin_drivers.sim.options import SimOptions, look_up
from wavebasin_drivers.sim.tank import Tank

MAX_BOUND_SHARE = 0.5  # of the fundamental; second-order theory overshoots in very shallow water


@dataclass(frozen=True)
class BoundHarmonic:
    """A wave at the sum of some components' frequencies, less that of another."""

    frequency_hz: float
    transfer: Floats
    """Its amplitude over the product of theirs, at each gauge."""
    added: tuple[int, ...]
    less: tuple[int, ...] = ()

    def amplitude_m(self, free_m: Complexes) -> Complexes:
        """From the free waves' amplitudes, by gauge and component."""
        added, less = (free_m[:, list(which)].prod(axis=1) for which in (self.added, self.less))
        return np.asarray(self.transfer * added * less.conj())


@dataclass(frozen=True)
class PaddleWaves:
    """The free waves that leave the paddle, and the waves bound to them."""

    period_s: float
    """That of the highest component."""
    frequency_hz: Floats
    amplitude_m: Complexes
    direction_rad: Floats
    steepening_m: Floats
    """The amplitude that sets each component's wavelength; 0 for linear dispersion."""
    paddle_m: Complexes
    """The motion of a piston that makes them."""
    bound: tuple[BoundHarmonic, ...] = ()


def make_waves(
    tank: Tank, options: SimOptions, waves: Waves, gains: Gains | None, highest_hz: float
) -> PaddleWaves:
    """Nothing above `highest_hz` is made, as if the gauges had anti-aliasing filters."""
    asked = components(waves, gains)
    period_s = 1 / asked.frequency_hz[asked.amplitude_m.argmax()]
    kept = asked.frequency_hz < highest_hz
    frequency_hz, phase = asked.frequency_hz[kept], np.exp(1j * np.radians(asked.phase_deg[kept]))
    k = wavenumber(frequency_hz, tank.depth_m)
    paddle_m = -1j * asked.amplitude_m[kept] * phase / piston_transfer(k, tank.depth_m)
    amplitude_m = asked.amplitude_m[kept] * look_up(options.transfer, frequency_hz)

    steep = options.nonlinear and not waves.is_sea
    if steep and len(waves.trains_hz) == 1 and kept.all():
        trial_m = amplitude_m * np.linspace(0, 1, 1000)  # the height asked for is crest to trough
        amplitude_m = np.interp(2 * amplitude_m, crest_to_trough(trial_m, k, tank.depth_m), trial_m)
    steepening_m = _steepening_m(amplitude_m, frequency_hz, k) if steep else np.zeros_like(k)
    direction_rad = np.radians(asked.direction_deg[kept])
    phased_m = np.asarray(amplitude_m * phase, dtype=complex)
    made = PaddleWaves(period_s, frequency_hz, phased_m, direction_rad, steepening_m, paddle_m)
    return _with_harmonics(made, tank, options.free_harmonic, highest_hz) if steep else made


def _steepening_m(amplitude_m: Floats, frequency_hz: Floats, k: Floats) -> Floats:
    """The amplitude of a lone wave that is lengthened as much as each of these is by them all.

    The weights are those of deep water (Longuet-Higgins and Phillips): a train of like frequency
    lengthens a wave twice as much as it does itself, and a longer one less.
    """
    weight = 2 * frequency_hz / frequency_hz[:, None] * np.minimum(k / k[:, None], 1)
    return np.asarray(np.sqrt(weight @ amplitude_m**2 - amplitude_m**2))


def _with_harmonics(
    made: PaddleWaves, tank: Tank, free_share: float, highest_hz: float
) -> PaddleWaves:
    """Add the bound waves, and the free ones by which the paddle fails to match them."""
    at_paddle = _bound_waves(made, np.array([tank.depth_m]), highest_hz)
    at_paddle = tuple(bound for bound in at_paddle if len(bound.added) < 3)  # to second order
    free_m = [-free_share * bound.amplitude_m(made.amplitude_m[None])[0] for bound in at_paddle]
    nothing = np.zeros(len(free_m))
    return replace(
        made,
        frequency_hz=np.append(made.frequency_hz, [bound.frequency_hz for bound in at_paddle]),
        amplitude_m=np.append(made.amplitude_m, free_m),
        direction_rad=np.append(made.direction_rad, [made.direction_rad[0] for _ in free_m]),
        steepening_m=np.append(made.steepening_m, nothing),
        paddle_m=np.append(made.paddle_m, nothing),
        bound=_bound_waves(made, tank.depths_m, highest_hz),
    )


def _bound_waves(
    made: PaddleWaves, depths_m: Floats, highest_hz: float
) -> tuple[BoundHarmonic, ...]:
    hz = made.frequency_hz.tolist()  # rising
    limit = MAX_BOUND_SHARE / (np.abs(made.amplitude_m).sum() + 1e-12)
    bound = []
    for low, high in combinations_with_replacement(range(len(hz)), 2):
        transfer = sum_transfer(hz[high], hz[low], depths_m) / (2 if low == high else 1)
        bound.append(BoundHarmonic(hz[high] + hz[low], np.minimum(transfer, limit), (high, low)))
        if low != high:
            transfer = difference_transfer(hz[high], hz[low], depths_m)
            bound.append(
                BoundHarmonic(hz[high] - hz[low], np.maximum(transfer, -limit), (high,), (low,))
            )
    if len(hz) == 1:  # the third harmonic is what a wave's height has beyond twice its amplitude
        transfer = crest_to_trough(1.0, wavenumber(hz[0], depths_m), depths_m) / 2 - 1
        bound.append(BoundHarmonic(3 * hz[0], np.minimum(transfer, limit**2), (0, 0, 0)))
    return tuple(wave for wave in bound if wave.frequency_hz < highest_hz)
