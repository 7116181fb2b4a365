"""This module is SPAIR (Draycott et al. 2016): an in-line fit along each frequency's direction."""

import numpy as np

from wavebasin.analysis.methods.directional.field import Field, WavePair, split
from wavebasin.analysis.methods.directional.scan import KnownDirections
from wavebasin.analysis.methods.directional.triads import Triads, directions
from wavebasin.waves.types import Bools, Floats

COHERENCE_BINS = 16  # one bin alone always has a coherence of 1
MIN_WEIGHT = 0.02  # of the mean weight, so that no gauge drops out altogether


def coherence(field: Field) -> Floats:
    """Return the squared coherence of each pair of gauges, over blocks of frequencies."""
    z, count = field.amplitude_m, len(field.k)
    block = np.arange(count) * max(1, count // COHERENCE_BINS) // count
    starts = np.flatnonzero(np.diff(block, prepend=-1))
    cross = np.abs(np.add.reduceat(z[:, None] * z.conj(), starts, axis=2))
    auto = np.einsum("nnf->nf", cross)
    return np.asarray((cross**2 / (auto[:, None] * auto + 1e-300))[..., block])


def gauge_weights(field: Field, direction: Floats, coherences: Floats) -> Floats:
    """Weight each gauge by Zelt and Skjelbreia's goodness of its spacings, and by coherence."""
    path = field.path(direction)
    sin, cos = np.sin(path), np.cos(path)
    apart = path[:, None] - path
    goodness = (sin[:, None] * cos - cos[:, None] * sin) ** 2 / (1 + (apart / np.pi) ** 2)
    weights = (goodness * coherences).sum(axis=1) + 1e-30
    return np.asarray(np.maximum(weights / weights.mean(axis=0), MIN_WEIGHT))


def in_line(field: Field, direction: Floats) -> WavePair:
    """Fit by weighted least squares on the projected positions (equations 7 to 12)."""
    weights = gauge_weights(field, direction, coherence(field))
    return split(field, direction, direction + np.pi, weights)


def spair(field: Field, triads: Triads, sea: KnownDirections) -> Floats:
    """Return the incident directions after both passes. Each frequency needs a valid triad.

    The paper's second pass reads directions from the fitted incident wave (equation 17), which
    can only give back the first pass's. Here it reads them from the gauges less the fitted
    reflection.
    """
    first = in_line(field, directions(triads, field.amplitude_m, field.k))
    isolated = field.amplitude_m - np.where(is_backward(first, sea), *first.at_gauges())
    return directions(triads, isolated, field.k)


def is_backward(fitted: WavePair, sea: KnownDirections) -> Bools:
    """Say where an in-line fit has taken the reflection for the incident wave."""
    incident_m, reflected_m = np.abs([fitted.waves.incident, fitted.waves.reflected])
    weaker_m, stronger_m = np.sort([incident_m, reflected_m], axis=0)
    return np.where(
        weaker_m > sea.ambiguous_k_r * stronger_m,
        np.cos(fitted.incident_rad - sea.toward) < 0,
        reflected_m > incident_m,
    )
