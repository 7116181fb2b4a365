"""This module gives the shapes of target spectra."""

import numpy as np

from wavebasin.waves.dispersion import DEEP_WATER_KH, wavenumber
from wavebasin.waves.types import Floats


def jonswap_shape(frequency_hz: Floats, tp_s: float, gamma: float) -> Floats:
    """Return the JONSWAP energy density to an arbitrary scale, at positive frequencies."""
    ratio = frequency_hz * tp_s
    sigma = np.where(ratio <= 1, 0.07, 0.09)
    peak = gamma ** np.exp(-((ratio - 1) ** 2) / (2 * sigma**2))
    return np.asarray(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)


def tma_factor(frequency_hz: Floats, depth_m: float) -> Floats:
    """Return Kitaigorodskii's factor from a JONSWAP to a TMA spectrum (Bouws et al. 1985)."""
    kh = np.minimum(wavenumber(frequency_hz, depth_m) * depth_m, DEEP_WATER_KH)
    return np.asarray(np.tanh(kh) ** 2 / (1 + 2 * kh / np.sinh(2 * kh)))


def cos_2s_shape(direction_deg: Floats, mean_deg: float, spreading: float) -> Floats:
    """Return Longuet-Higgins' spreading, cos^2s of half the angle off the mean, to any scale."""
    return np.asarray(((1 + np.cos(np.radians(direction_deg - mean_deg))) / 2) ** spreading)
