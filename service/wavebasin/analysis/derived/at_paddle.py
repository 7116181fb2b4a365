"""This module finds how much of the incident waves the paddle made, and how much it sent back.

The separated waves are carried to x = 0. There, in each band of frequencies,

    incident = response * drive + re_reflection * reflected,

where the drive is the paddle's recorded motion, or else the waves that the run asked for. Steady
regular waves cannot tell the two terms apart. The start of the run does, as the reflected waves
come to the paddle a round trip after the drive began. In a sea, every group does.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION, plane_waves, separate
from wavebasin.analysis.signal.decimate import block_gain
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.trend import levelled
from wavebasin.analysis.window import Window
from wavebasin.model.components import Components
from wavebasin.model.result import Result
from wavebasin.model.waves import DirectionalWaves, Waves
from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Complexes, Floats

# Half the width of a band over its frequency. A lone train's must only keep its harmonic out.
TRAIN_BAND, SEA_BAND_WIDTH = 0.5, 0.25
SEA_BAND_STEP = 1.12  # from one band to the next: they overlap by three quarters
RAMP_PERIODS = 6  # wavemakers reach their full height in 3 to 5 periods
FITTED_TRIPS = 4  # later round trips tell nothing new of a train, and add the drift of its height
LEAST_SAMPLES = 6  # independent ones in a band: twice the terms that are fitted
MOST_MISFIT = 0.2  # in amplitude, so 4% of the energy is unexplained
MOST_ERROR = 0.1  # of a re-reflection that is told
STEADY = 0.05  # a train that changes by this in the time that its band resolves counts half
LEAST_COUNT = 0.25  # in a long flume a front is drawn out, and little else comes before it
_POINTS_PER_WIDTH = 4  # of a band's envelope, in the time that the band resolves


@dataclass(frozen=True)
class BandAtPaddle:
    """This holds one band's complex elevations at x = 0, at the times when both are known."""

    frequency_hz: Floats
    weights: Floats
    """The weight of each frequency in the band."""
    centre_hz: float
    half_hz: float
    is_train: bool
    time_s: Floats
    incident: Complexes
    reflected: Complexes
    paddle: Complexes | None
    travel_s: float
    """The time that the waves take from the paddle to the gauges."""


@dataclass(frozen=True)
class PaddleFit:
    frequency_hz: float
    """The middle of the drive's energy in the band."""
    response: float
    """The amplitude that the paddle made over that of the drive."""
    re_reflection: float | None
    """None if the run does not show it. `response` then includes what the paddle sent back."""
    made_share: float
    """The amplitude that the paddle made over the incident one, in the result's interval."""
    incident_m2: float


def is_along_x(waves: Waves | None, result: Result) -> bool:
    """Say whether the waves are long-crested and meet the array head on."""
    if isinstance(waves, DirectionalWaves) or (waves and vars(waves).get("direction_deg")):
        return False
    return result.waves != "directional" and result.direction_incident_deg is None


def bands_at_paddle(
    window: Window, result: Result, paddle_m: Floats | None = None
) -> Iterator[BandAtPaddle]:
    """Carry the separated waves to the paddle, band by band.

    `window` holds the run from its start, and `result` is its valid summary.
    """
    window = window.without([gauge.name for gauge in result.gauges if not gauge.used])
    rows = np.vstack([window.samples, *([] if paddle_m is None else [paddle_m])])
    known = np.isfinite(rows).all(axis=0)
    first = int(known.argmax())
    rows = rows[:, first : first + int(np.append(known[first:], False).argmin())]  # up to a gap
    if len(window.gauges) < 2 or rows.shape[1] < window.rate_hz:
        return
    start_s, count = window.start_s + first / window.rate_hz, len(window.gauges)
    size = fast_size(2 * rows.shape[1])  # room for the waves to be moved in time
    spectra, f = np.fft.rfft(levelled(rows), size), np.arange(size // 2 + 1.0)
    f *= window.rate_hz / size
    for centre_hz, half_hz, is_train in _bands(window, result):
        bins = np.flatnonzero(np.abs(f - centre_hz) < half_hz)
        if len(bins) < LEAST_SAMPLES:
            continue
        incident, reflected, weights = _carried(window, result, f[bins], spectra[:count, bins])
        weights *= np.cos(np.pi / 2 * (f[bins] - centre_hz) / half_hz) ** 2
        points = _POINTS_PER_WIDTH * len(bins)
        after_s = np.arange(points) * size / window.rate_hz / points
        turn = np.exp(2j * np.pi * f[bins[0]] * after_s) * 2 * points / size
        lines = np.array([incident, reflected, *spectra[count:, bins]]) * weights
        lines /= block_gain(f[bins], window.rate_hz * window.block, window.block)
        series = np.fft.ifft(lines, points) * turn
        # The incident waves of a moment reach the gauges later, and the reflected ones earlier.
        slowest = float(group_velocity(centre_hz + half_hz / 2, window.depths_m.min()))
        margin_s = float(np.abs(window.x_m).max()) / slowest + 1 / half_hz
        kept = (after_s > margin_s) & (after_s < rows.shape[1] / window.rate_hz - margin_s)
        yield BandAtPaddle(
            *(f[bins], weights, centre_hz, half_hz, is_train, start_s + after_s[kept]),
            *(series[0, kept], series[1, kept], None if paddle_m is None else series[2, kept]),
            float(window.x_m.mean() / group_velocity(centre_hz, window.site.depth_m)),
        )


def _bands(window: Window, result: Result) -> list[tuple[float, float, bool]]:
    """Return each band's middle and half width, and whether it holds one regular train."""
    pair = result.measures.bichromatic if result.measures else None
    trains_hz = [p.frequency_hz for p in pair.primaries] if pair else [result.frequency_hz or 0]
    if all(trains_hz):
        apart_hz = abs(trains_hz[-1] - trains_hz[0]) or math.inf
        return [(hz, min(TRAIN_BAND * hz, apart_hz), True) for hz in trains_hz]
    if not result.band_hz:
        return []
    low_hz, high_hz = result.band_hz[0] / (1 - SEA_BAND_WIDTH), result.band_hz[1]
    high_hz = min(high_hz, window.rate_hz / 2) / (1 + SEA_BAND_WIDTH / 2)
    centres_hz = np.exp(np.arange(math.log(low_hz), math.log(high_hz), math.log(SEA_BAND_STEP)))
    return [(hz, SEA_BAND_WIDTH * hz, False) for hz in centres_hz.tolist()]


def _carried(
    window: Window, result: Result, f: Floats, spectra: Complexes
) -> tuple[Complexes, Complexes, Floats]:
    """Both waves at x = 0, and weights that fall where the array cannot tell them apart."""
    site, depth_m = window.site, float(window.depths_m.mean())
    stretch = 1.0
    if result.wavenumber_rad_m and result.frequency_hz:  # steep waves are longer than linear ones
        linear = wavenumber_on_current(result.frequency_hz, depth_m, site.current_m_s)
        stretch = result.wavenumber_rad_m / float(linear)
    incident = plane_waves(f, stretch * window.x_m, window.depths_m, site.current_m_s)[0]
    reflected = plane_waves(f, window.x_m, window.depths_m, site.current_m_s)[1]
    on_time = spectra * np.exp(-2j * np.pi * np.outer(window.delays_s, f))
    found = separate(on_time, incident, reflected)
    shoaling = np.sqrt(group_velocity(f, depth_m) / group_velocity(f, site.depth_m))
    # Smoothly, as a sharp edge in frequency would spread in time.
    weights = 1 / (1 + (found.condition / MAX_CONDITION) ** 8)
    return found.incident * shoaling, found.reflected * shoaling, weights


def target_fits(window: Window, result: Result, played: Components) -> list[PaddleFit]:
    """Return a fit for each band in which the waves followed those that were asked for."""
    if not result.valid or not is_along_x(window.waves, result):
        return []
    fits = (fit_to_target(band, result, played) for band in bands_at_paddle(window, result))
    return [fit for fit in fits if fit]


def fit_to_paddle(band: BandAtPaddle, result: Result) -> PaddleFit | None:
    """Fit a band to the paddle's recorded motion.

    Return None if that does not explain the waves.
    """
    if band.paddle is None or len(band.time_s) < LEAST_SAMPLES:
        return None
    return _fit(band, result, band.paddle, -math.inf)


def fit_to_target(band: BandAtPaddle, result: Result, played: Components) -> PaddleFit | None:
    """Fit a band to the waves that the run asked for.

    Return None if the wavemaker played other waves, as it does when it draws a sea's phases itself.
    """
    weights = np.interp(played.frequency_hz, band.frequency_hz, band.weights, 0, 0)
    if len(band.time_s) < LEAST_SAMPLES or not weights.any():
        return None
    phase = np.exp(1j * np.radians(played.phase_deg))
    amplitude_m = np.asarray(played.amplitude_m * weights * phase, dtype=complex)
    if not band.is_train:
        drive = _summed(played.frequency_hz[weights > 0], amplitude_m[weights > 0], band.time_s)
        peak_hz = played.frequency_hz[played.amplitude_m.argmax()]
        start_s = RAMP_PERIODS / peak_hz + 1 / band.half_hz
        return _fit(band, result, drive, start_s)
    # A wavemaker rounds its period, so the frequency that came is tried too.
    own, late = weights.argmax(), _in_interval(band, result)
    turn_rad = np.angle(np.vdot(band.incident[late][:-1], band.incident[late][1:]))
    step_s = band.time_s[1] - band.time_s[0]
    off_turns = (turn_rad / (2 * np.pi) - band.centre_hz * step_s + 0.5) % 1 - 0.5
    came_hz = band.centre_hz + off_turns / step_s
    start_s = (_onset_s(band, band.incident) + _onset_s(band, band.reflected)) / 2  # past the ramp
    fits = (
        _fit(band, result, amplitude_m[own] * np.exp(2j * np.pi * hz * band.time_s), start_s)
        for hz in (played.frequency_hz[own], came_hz)
    )
    found = [fit for fit in fits if fit]
    return next(
        (fit for fit in found if fit.re_reflection is not None), found[0] if found else None
    )


def _summed(frequency_hz: Floats, amplitude_m: Complexes, time_s: Floats) -> Complexes:
    """Sum the waves at evenly spaced times.

    Each time is split into a coarse and a fine part, which needs few exponentials.
    """
    step = math.isqrt(len(time_s))
    coarse, fine = (
        np.exp(2j * np.pi * np.outer(t_s, frequency_hz))
        for t_s in (time_s[::step], time_s[:step] - time_s[0])
    )
    return np.asarray((coarse * amplitude_m) @ fine.T).ravel()[: len(time_s)]


def _onset_s(band: BandAtPaddle, waves: Complexes) -> float:
    """Return the time at which the waves first have half of their later height."""
    size = np.abs(waves)
    risen = (size >= np.median(size[len(size) // 2 :]) / 2) & (band.time_s >= 0)
    return float(band.time_s[risen.argmax()])


def _in_interval(band: BandAtPaddle, result: Result) -> slice:
    """The result's interval, or the last quarter if that lies beyond what was given."""
    first, end = np.searchsorted(band.time_s + band.travel_s, [result.t_start_s, result.t_end_s])
    return slice(min(int(first), 3 * int(end) // 4), int(end))


def _fit(band: BandAtPaddle, result: Result, drive: Complexes, start_s: float) -> PaddleFit | None:
    used, late = band.time_s >= start_s, _in_interval(band, result)
    if band.is_train:
        onset_s = _onset_s(band, band.incident)
        trip_s = max(_onset_s(band, band.reflected) - onset_s, 2 * band.travel_s)
        used &= band.time_s <= onset_s + FITTED_TRIPS * trip_s + LEAST_SAMPLES / band.half_hz
    time_s = band.time_s[used]
    # A band of a peaked spectrum resolves about 0.6 of its half width.
    samples = (1 if band.is_train else 0.6) * band.half_hz * np.ptp(time_s) if used.any() else 0
    if samples < LEAST_SAMPLES or not drive[used].any() or not band.reflected[used].any():
        return None
    back = np.exp(-2j * np.pi * band.centre_hz * time_s)
    about, incident, reflected = (w[used] * back for w in (drive, band.incident, band.reflected))
    # The drive's rate of change takes up a response that slopes over the band, and a small lag.
    change = np.gradient(about, time_s) / (2j * np.pi)
    terms, both = np.array([about, change]).T, np.array([incident, reflected]).T
    counts = np.ones(len(time_s))
    if band.is_train:  # the shape of a front is never quite that of linear theory
        front = np.abs(np.gradient(reflected, time_s)) / band.half_hz / np.abs(reflected).max()
        counts = np.maximum(1 / (1 + (front / STEADY) ** 2), LEAST_COUNT)
    terms, both = terms * counts[:, None], both * counts[:, None]
    unexplained, apart = (both - terms @ np.linalg.lstsq(terms, both, rcond=1e-6)[0]).T
    factor = complex(np.vdot(apart, unexplained)) / (_energy(apart) + 1e-300)
    misfit_m2 = _energy(unexplained - factor * apart)
    # A train's misfit is no noise that averages out.
    averaged = 1 if band.is_train else samples / 2
    error = math.sqrt(misfit_m2 / (_energy(apart) + 1e-300) / averaged)
    told = float(abs(factor)) if error < MOST_ERROR else None
    if told is None or told < error:
        factor, misfit_m2 = 0j, _energy(unexplained)
    made = band.incident - factor * band.reflected
    if misfit_m2 > MOST_MISFIT**2 * _energy(made[used]):
        return None
    return PaddleFit(
        frequency_hz=band.centre_hz + float(np.vdot(about, change).real) / _energy(about),
        response=math.sqrt(_energy(made[used]) / _energy(about)),
        re_reflection=told,
        made_share=math.sqrt(
            (_energy(made[late]) + 1e-300) / (_energy(band.incident[late]) + 1e-300)
        ),
        incident_m2=_energy(incident) / len(incident) / 2,
    )


def _energy(waves: Complexes) -> float:
    return float(np.vdot(waves, waves).real)
