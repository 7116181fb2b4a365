"""This module divides the misfit of a sea between noise, gauge errors and nonlinear waves.

An error of gain or position is the same at every frequency, and keeps step with the waves that the
gauge reads. Bound waves do not.
"""

import math
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.array.band_interval import SAMPLED_BINS
from wavebasin.analysis.array.response import Response, energy, power
from wavebasin.model.basin import AnalysisSettings
from wavebasin.waves.types import Complexes

NOISE_MARGIN = 1.2  # the noise in the sampled bins scatters by about a twentieth


class MisfitShares(NamedTuple):
    of_gauges: float
    """The share of the misfit's energy that errors of gain and position explain."""
    of_waves: float
    """The misfit beyond noise and the stated gauge errors, as a share of the waves' amplitude."""


def misfit_shares(
    response: Response,
    waves: Complexes,
    misfit: Complexes,
    noise: float,
    settings: AnalysisSettings,
) -> MisfitShares:
    """Divide the misfit by cause. `response` must be by least squares, on three gauges or more."""
    some = slice(None, None, waves.shape[1] // SAMPLED_BINS + 1)
    response, waves, misfit = response.of_bins(some), waves[:, some], misfit[:, some]
    gauges, spare = len(misfit), len(misfit) - 2
    effects = np.array([response.at_gauges(waves), response.slopes(waves)])
    # What the fit takes up of each error is lost to the misfit.
    taken, given = (
        (effects[:, :, None] * side.swapaxes(0, 1)).reshape(2 * gauges, -1)
        for side in (response.influence, response.unit.conj())
    )
    own = np.einsum("agf,bgf->abg", effects.conj(), effects).real[..., None] * np.eye(gauges)
    normal = own.transpose(0, 2, 1, 3).reshape(2 * gauges, -1) - (given.conj() @ taken.T).real
    pull = np.vecdot(effects, misfit).real.ravel().astype(float)
    ridge = np.diag(1e-4 * power(effects).sum(axis=2, dtype=float).ravel() + 1e-300)
    whole = energy(misfit) + 1e-300
    explained = min(float(pull @ np.linalg.solve(normal + ridge, pull)), whole)
    sizes = np.repeat([settings.gain_error, settings.position_error_m], gauges)
    stated = 4 * float(normal.diagonal() @ sizes**2)  # two standard deviations
    left = whole - min(explained, stated) - NOISE_MARGIN * spare * noise * response.used.sum()
    return MisfitShares(
        explained / whole, math.sqrt(max(left, 0) / (spare * energy(waves) + 1e-300))
    )
