"""This module refines the linear separation of a steep sea, by its power over wavenumber."""

from dataclasses import replace

import numpy as np

from wavebasin.analysis.array.cross_modes import visible_modes
from wavebasin.analysis.array.misfit import misfit_shares
from wavebasin.analysis.array.response import energy, response_of, single
from wavebasin.analysis.array.wavenumbers import WavenumberPowers, fit_powers
from wavebasin.analysis.methods.irregular.split import Split
from wavebasin.analysis.signal.band import wave_bins
from wavebasin.analysis.signal.decimate import block_means
from wavebasin.analysis.signal.transform import Transform
from wavebasin.analysis.window import Window
from wavebasin.waves.dispersion import wavenumber

NONLINEAR = 0.002, 0.004
"""Limits on `MisfitShares.of_waves`.

The linear fit is used alone below the first, and not at all above the second. Its false K_r is
about as large as that share.
"""
ENDS_S = 0.1  # over the duration: the share that the ends of a window leave of a linear sea
HIGHEST_HARMONIC = 10  # of the peak; to stop at 6 takes 1% off the crests of a shallow sea


def whole_bins(spectra: Transform, band: slice, peak_hz: float) -> slice:
    """Return the bins from the longest waves up to where the harmonics sink into the noise."""
    above = spectra.power[band.stop : spectra.bins(0, HIGHEST_HARMONIC * peak_hz).stop]
    width = max(len(above) // 12, 1)
    lively = np.append(block_means(above, width) > 3 * spectra.noise, False)
    return slice(
        min(wave_bins(spectra).start, band.start), int(band.stop + width * lively.argmin())
    )


def sees_cross_modes(window: Window, peak_hz: float) -> bool:
    k = float(wavenumber(peak_hz, window.depths_m.mean()))
    return bool(visible_modes(window.y_m, window.site.width_m, k))


def refined(spectra: Transform, parts: Split, peak_hz: float) -> Split:
    """Refine a steep sea's `parts`. A mild sea keeps them, and in between the two are mixed."""
    window = spectra.window
    if not parts.refinable:
        return parts
    shares = misfit_shares(parts.linear, parts.waves, parts.misfit, spectra.noise, window.settings)
    of_ends = ENDS_S / spectra.duration_s if spectra.ramp_s else 0
    share = float(np.interp(shares.of_waves - of_ends, NONLINEAR, (0, 1)))
    if not share and not sees_cross_modes(window, peak_hz):
        return replace(parts, refinable=False)
    bins = whole_bins(spectra, parts.bins, peak_hz)
    amplitudes = single(spectra.tapered(bins))
    in_band = amplitudes[:, parts.bins.start - bins.start : parts.bins.stop - bins.start]
    np.copyto(in_band, parts.measured, where=parts.used)  # without the harm of the window's ends
    response = response_of(window, spectra.frequency_hz(bins))
    powers = fit_powers(window, response, amplitudes, peak_hz)
    return _filtered(spectra, parts, powers, share, 1 - share * (1 - shares.of_gauges))


def refined_like(spectra: Transform, parts: Split, other: Split) -> Split:
    """Refine with the fit of a longer stretch of the same sea, which is surer and saves work."""
    if not (other.powers and parts.refinable):
        return parts
    own, theirs = (energy(each.measured) / each.measured.size for each in (parts, other))
    powers = replace(other.powers, level=other.powers.level * own / theirs)
    return _filtered(spectra, parts, powers, other.nonlinear, other.gauge_share)


def _filtered(
    spectra: Transform, parts: Split, powers: WavenumberPowers, share: float, gauge_share: float
) -> Split:
    linear, filter = parts.linear, parts.filter
    at_m = float(linear.x_m[np.abs(linear.x_m).argmin()])  # between gauges, less is known
    influence = powers.influence(filter.response, at_m) * single(share * filter.response.fade)
    influence += (1 - share) * filter.response.influence
    filter = replace(filter, response=replace(filter.response, influence=influence))
    misfit = parts.misfit
    if powers.cross_mode_ratio is not None:
        plane = parts.measured - powers.cross_modes(linear, parts.measured)
        misfit = linear.misfit(plane, linear.solve(plane)) * linear.used
    return replace(
        parts,
        filter=filter,
        response=filter.in_band,
        bare=filter.response.solve(spectra.tapered(filter.bins)),
        waves=filter.in_band.solve(parts.measured),
        misfit=misfit,
        refinable=False,
        powers=powers,
        nonlinear=share,
        gauge_share=gauge_share,
        doubt=share**2 * linear.used * powers.doubt(linear.frequency_hz, at_m)[1],
    )
