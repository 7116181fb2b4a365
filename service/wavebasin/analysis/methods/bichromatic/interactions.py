"""This module gives the sum, difference and third-order components of two wave trains."""

import math

import numpy as np

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.array.response import energy
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.methods.bichromatic.lines import Lines, Order
from wavebasin.analysis.methods.regular.harmonics import bound_and_free
from wavebasin.analysis.window import Window
from wavebasin.model.measures import BoundAndFree, Sideband
from wavebasin.waves.second_order import difference_transfer, sum_transfer
from wavebasin.waves.types import Complexes


def _rms_m(amplitudes: Complexes | None) -> float | None:
    return None if amplitudes is None else math.sqrt(energy(amplitudes) / len(amplitudes))


def second_order(
    window: Window, lines: Lines, trains: list[Complexes | None], order: Order
) -> BoundAndFree:
    """Measure a second-order wave.

    `trains` holds what each gauge reads of each primary's two waves, in shape (gauges, 2).
    """
    frequency_hz, measured = lines.frequency_hz(order), lines.amplitudes.get(order)
    which = {(2, 0): (0, 0), (0, 2): (1, 1)}.get(order, (1, 0))
    one, other = (trains[index] for index in which)
    if one is None or other is None:
        return BoundAndFree(frequency_hz=frequency_hz, measured_m=_rms_m(measured))
    one_hz, other_hz = lines.primary_hz[list(which)]
    depth_m = window.depths_m.mean()
    if order == (-1, 1):
        bound = difference_transfer(one_hz, other_hz, depth_m) * one * other.conj()
    else:
        bound = sum_transfer(one_hz, other_hz, depth_m) * one * other / max(order)
    if measured is None:
        return BoundAndFree(frequency_hz=frequency_hz, bound_theory_m=_rms_m(bound[:, 0]))
    free = propagation_of(window, frequency_hz).waves
    return bound_and_free(frequency_hz, measured, bound[:, 0], bound[:, 1], free)


def sideband(window: Window, lines: Lines, order: Order) -> Sideband:
    """Measure a third-order sideband.

    It is near resonance, so its bound and free waves travel at nearly the same speed.
    """
    frequency_hz, measured = lines.frequency_hz(order), lines.amplitudes.get(order)
    incident_m = reflected_m = None
    if measured is not None:
        projector, condition = propagation_of(window, frequency_hz).inverse()
        if condition <= MAX_CONDITION:
            incident_m, reflected_m = np.abs(projector @ measured).tolist()
    return Sideband(
        frequency_hz=frequency_hz,
        measured_m=_rms_m(measured),
        a_incident_m=incident_m,
        a_reflected_m=reflected_m,
    )
