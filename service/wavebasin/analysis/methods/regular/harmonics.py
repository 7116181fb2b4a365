"""This module tells bound from free waves at a second-order frequency (Bonnefoy 2010, 4.2)."""

import math

import numpy as np

from wavebasin.analysis.array.propagation import Propagation, propagation_of
from wavebasin.analysis.array.response import energy
from wavebasin.analysis.methods.regular.fit import RegularFit
from wavebasin.model.measures import BoundAndFree
from wavebasin.waves.stokes import bound_second_harmonic
from wavebasin.waves.types import Complexes

LEAST_TRADED = 0.002  # less is lost among the gauges' errors, and not worth its cost
MAX_HARMONIC_CONDITION = 10.0  # looser than for K_r, as three waves are fitted


def bound_and_free(
    frequency_hz: float,
    measured: Complexes,
    bound: Complexes,
    others: Complexes,
    free: Complexes,
) -> BoundAndFree:
    """Split the gauges' amplitudes by the speeds at which their parts travel.

    By theory, `bound` is what the incident waves carry to each gauge, and `others` what is bound
    to the reflected ones. `free` is as `Propagation.waves`. Where the
    array cannot tell three waves apart, the bound one is taken from theory.
    """
    theory_m = float(np.linalg.norm(bound)) / math.sqrt(len(bound))
    measured_m = float(np.linalg.norm(measured)) / math.sqrt(len(bound))
    columns = np.column_stack([free, bound / (theory_m or 1)])
    amplitudes_m: list[float | None] = [None] * 3
    condition = None
    for count, rest in ((3, measured - others), (2, measured - others - bound)):
        if len(measured) < count:
            continue
        waves, _, _, singular = np.linalg.lstsq(columns[:, :count], rest)
        condition = singular[0] / max(singular[-1], 1e-6 * singular[0], 1e-300)
        if singular[-1] and condition <= MAX_HARMONIC_CONDITION:
            amplitudes_m[:count] = np.abs(waves).tolist()
            break
    incident_m, reflected_m, bound_m = amplitudes_m
    return BoundAndFree(
        frequency_hz=frequency_hz,
        measured_m=measured_m,
        bound_theory_m=theory_m,
        bound_m=bound_m,
        free_incident_m=incident_m,
        free_reflected_m=reflected_m,
        free_wave_ratio=incident_m / theory_m if incident_m is not None and theory_m else None,
        condition=condition,
    )


def second_harmonic(fit: RegularFit, unit: Complexes) -> BoundAndFree | None:
    """Split the second harmonic into bound and free waves. `unit` is from `pairs.unit_waves`."""
    if fit.harmonics.shape[1] < 2:
        return None
    window, f = fit.window, fit.frequency_hz
    incident, reflected = unit * [[fit.a_i], [fit.a_r]]
    linear, free = propagation_of(window, f), propagation_of(window, 2 * f)
    own_i, own_r = bound_second_harmonic(1.0, linear.k, linear.depth_m).tolist()
    bound, others = own_i * incident**2, own_r * reflected**2
    return bound_and_free(2 * f, fit.harmonics[:, 1], bound, others, free.waves)


def traded_share(harmonics: Complexes, propagation: Propagation) -> float:
    """Return the share by which the fundamental may differ between sound gauges.

    In shallow water a free second harmonic beats with the bound one, and trades energy with the
    fundamental along the flume. `harmonics` are of shape (gauges, orders).
    """
    if harmonics.shape[1] < 2:
        return 0
    first, second = harmonics[:, :2].T
    if 2 * energy(second) <= LEAST_TRADED * energy(first):
        return 0
    bound = first**2 * bound_second_harmonic(1.0, propagation.k[0], propagation.depth_m)
    # Theory can exceed the measured harmonic, and no more than that can be bound.
    bound_m, free_m, second_m = np.linalg.norm([bound, second - bound, second], axis=1).tolist()
    return float(2 * min(bound_m, second_m) * min(free_m, second_m) / energy(first))
