"""This module finds faulty gauges from the fitted gains, positions and noise."""

import numpy as np

from wavebasin.analysis.gauges.symptom import (
    INVERTED,
    UNCLEAR,
    Suspicion,
    miscalibrated,
    odd_one_out,
)
from wavebasin.analysis.methods.spread.cross_spectra import CrossSpectra
from wavebasin.analysis.methods.spread.fit import PowerFit, fit_power
from wavebasin.model.result import Flag
from wavebasin.waves.types import Floats

LEAST_GAUGES = 6  # with five, sound gauges were blamed
WRONG_GAIN = 0.08  # sound gauges differ by 2 to 3%, and the fit adds as much again
WRONG_PLACE = 0.01  # peak wavelengths: ten times the usual error, and 4 degrees of phase
WRONG_READING = 0.08  # of the amplitude, as for the gain
STANDS_OUT = 2  # times the error of any other gauge
USUAL_STRETCH = 0.05  # steep seas are up to 4% longer than linear theory says


def faulty_gauge(fit: PowerFit, poor: CrossSpectra | None, peak_k: float) -> Suspicion | None:
    """Return the gauge that stands out, if any.

    `poor` are the spectra around the peak, if they leave a misfit that a gauge may explain.
    """
    if len(fit.gains) < LEAST_GAUGES:
        return None
    row = _odd(fit_power(poor, 0, own_noise=True).misfits, WRONG_READING) if poor else None
    if poor and row is not None:
        alike = np.average(poor.matrix[:, row].real, 0, poor.variance_m2)
        return Suspicion("gauge", (row,), INVERTED if np.delete(alike, row).max() < 0 else UNCLEAR)
    errors = fit.gains / np.median(fit.gains) - 1
    if (row := _odd(np.abs(errors), WRONG_GAIN)) is not None:
        return Suspicion("gauge", (row,), miscalibrated(errors[row]))
    if (row := _odd(_wavelengths_off(fit, peak_k), WRONG_PLACE)) is not None:
        return Suspicion("gauge", (row,), "seems misplaced: check its x_m and y_m")
    return None


def misplaced(fit: PowerFit, peak_k: float) -> list[Flag]:
    """Return a remark if several gauges seem misplaced, so that no single one can be left out."""
    if stretch(fit) or np.sort(_wavelengths_off(fit, peak_k))[-2] < WRONG_PLACE:
        return []
    message = (
        "Several gauges seem to stand elsewhere than their x_m and y_m say. The fit corrects for"
        " that, but check their positions and channels."
    )
    return [Flag(code="poor_fit", message=message)]


def _wavelengths_off(fit: PowerFit, peak_k: float) -> Floats:
    moves_m = fit.moves_m - np.median(fit.moves_m, axis=1, keepdims=True)
    return np.asarray(np.hypot(*moves_m) * peak_k / (2 * np.pi))


def _odd(errors: Floats, least: float) -> int | None:
    return odd_one_out(errors, least, STANDS_OUT)


def stretch(fit: PowerFit) -> float:
    """Return the share by which the wavenumbers exceed theory.

    To the fit, the array seems larger by that share.
    """
    xy_m = fit.spectra.cells.xy_m
    share = float(np.vdot(xy_m, fit.moves_m) / np.vdot(xy_m, xy_m))
    return share if abs(share) > USUAL_STRETCH else 0
