"""This module corrects the K_r of a long-crested sea over part of a repeat period.

The groups that come back in such a stretch are not those that go out. `steady.echo` matches them,
and needs only to be told what the gauges read of each of the two waves.
"""

import math

import numpy as np

from wavebasin.analysis.array.response import energy, inverted
from wavebasin.analysis.methods.directional.field import Field, WavePair, resultant
from wavebasin.analysis.signal.transform import Transform
from wavebasin.analysis.steady.echo import compare
from wavebasin.analysis.steady.round_trip import Past
from wavebasin.analysis.steady.sea_trains import SeaTrains
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import group_velocity


def match_groups(
    spectra: Transform,
    window: Window,
    fitted: WavePair,
    band_hz: tuple[float, float],
    peak_hz: float,
) -> tuple[float, float]:
    """Return the factor on K_r, and the 95% half-width that remains from chance."""
    bins = spectra.bins(*band_hz)
    frequency_hz = spectra.frequency_hz(bins)
    field = Field.of(window, frequency_hz, spectra.tapered(bins))
    ways = zip((fitted.incident_rad, fitted.reflected_rad), fitted.energies_m2, strict=True)
    directions = [np.full_like(field.k, np.angle(resultant(*way))) for way in ways]
    response = inverted(
        frequency_hz,
        field.xy_m[0],
        np.array([np.hypot(*field.wave_vector(direction)) for direction in directions]),
        np.tile(1 / group_velocity(frequency_hz, window.depths_m.mean()), (2, 1)),
        np.array([field.plane_wave(direction) for direction in directions]),
    )
    trains = SeaTrains(
        spectra, response, response.solve(field.amplitude_m), response.used.astype(float), peak_hz
    )
    compared = compare(trains, window, Past(window))
    own = trains.waves * trains.weights
    plain, matched = (
        math.sqrt((energy(reflected) + 1e-30) / (energy(incident) + 1e-30))
        for incident, reflected in (own, own if compared.waves is None else compared.waves)
    )
    return matched / plain, math.sqrt(matched**2 + compared.chance) - matched
