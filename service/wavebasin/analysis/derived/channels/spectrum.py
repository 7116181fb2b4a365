"""This module gives a channel's spectrum, and its response to the incident waves."""

import math

import numpy as np

from wavebasin.analysis.signal.decimate import block_gain
from wavebasin.analysis.signal.trend import levelled
from wavebasin.model.channels import ChannelResponse, ChannelSpectrum
from wavebasin.model.result import Result
from wavebasin.waves.types import Floats

TAPER = 0.05  # of the length at each end: it stops leakage, and weighs nearly all waves alike
BAND = 0.05  # of its frequency: the width of a smoothing band, which still shows a JONSWAP peak
SHOWN = 0.99  # of the variance lies below the end of the spectrum


class Periodogram:
    """This is the raw spectrum of a gap-free series whose values are means of `block` samples."""

    def __init__(self, series: Floats, rate_hz: float, block: int) -> None:
        self._series, self._rate_hz, self._block = levelled(series[None])[0], rate_hz, block
        count = len(series)
        inside = np.minimum(np.arange(count) + 0.5, np.arange(count, 0, -1) - 0.5) / count
        taper = np.sin(np.pi / 2 * np.minimum(inside / TAPER, 1)) ** 2
        self._step_hz = rate_hz / count
        self._f = np.arange(count // 2 + 1.0) * self._step_hz
        amplitudes = np.abs(np.fft.rfft(self._series * taper)) / self._gain(self._f)
        self._power = 2 * amplitudes**2 / (count * (taper @ taper))
        self._power[0] = 0
        self._below = np.append(0, np.cumsum(self._power))

    def _gain(self, frequency_hz: Floats) -> Floats:
        return np.asarray(block_gain(frequency_hz, self._rate_hz * self._block, self._block))

    def variance(self, edges_hz: Floats) -> Floats:
        """Return the variance between each edge and the next."""
        places = edges_hz / self._step_hz + 0.5
        return np.asarray(np.diff(np.interp(places, np.arange(len(self._below)), self._below)))

    def amplitude(self, frequency_hz: float) -> float:
        """Return the amplitude at one frequency, under a taper that keeps its neighbours out."""
        bell = np.hanning(len(self._series))
        turns = np.exp(-2j * np.pi * frequency_hz / self._rate_hz * np.arange(len(bell)))
        line = 2 * abs((self._series * bell) @ turns) / bell.sum()
        return float(line / self._gain(np.array(frequency_hz)))

    def smoothed(self, waves_hz: float | None) -> tuple[ChannelSpectrum, float | None]:
        """Return the spectrum and its peak period. The bands are narrowest up to `waves_hz`."""
        middle, top = np.searchsorted(self._below, np.array([0.5, SHOWN]) * self._below[-1])
        main = waves_hz / self._step_hz if waves_hz else middle
        end, edges = min(max(1.25 * top, 3 * main, 8), len(self._f)), [1]
        while edges[-1] < end:
            edges.append(min(edges[-1] + math.ceil(BAND * max(edges[-1], main, 1)), len(self._f)))
        edges_hz = (np.array(edges) - 0.5) * self._step_hz
        density = self.variance(edges_hz) / np.diff(edges_hz)
        at = int(density.argmax())
        near = slice(edges[max(at - 1, 0)], edges[min(at + 2, len(edges) - 1)])
        moment = self._power[near] @ self._f[near]
        spectrum = ChannelSpectrum(
            frequency_hz=((edges_hz[1:] + edges_hz[:-1]) / 2).round(6).tolist(),
            density=[float(f"{value:.5g}") for value in density],
        )
        return spectrum, self._power[near].sum() / moment if moment else None


def response_to(result: Result, channel: Periodogram) -> ChannelResponse | None:
    """Return the ratio of the channel's motion to the result's incident waves."""
    if result.hm0_incident_m and result.band_hz:
        return _to_a_sea(result, channel, result.hm0_incident_m)
    pair = result.measures.bichromatic if result.measures else None
    trains = [(train.frequency_hz, train.a_incident_m) for train in pair.primaries] if pair else []
    if result.waves == "regular" and result.frequency_hz:
        trains = [(result.frequency_hz, result.a_incident_m)]
    ratios = {hz: channel.amplitude(hz) / a_m for hz, a_m in trains if a_m}
    if not ratios:
        return None
    return ChannelResponse(
        array=result.array,
        overall=None if pair else next(iter(ratios.values())),
        frequency_hz=list(ratios),
        by_frequency=list(ratios.values()),
    )


def _to_a_sea(result: Result, channel: Periodogram, hm0_m: float) -> ChannelResponse:
    overall = 4 * math.sqrt(channel.variance(np.array(result.band_hz))[0]) / hm0_m
    waves = result.spectrum
    if not (waves and len(waves.frequency_hz) > 1):
        return ChannelResponse(array=result.array, overall=overall)
    f = np.array(waves.frequency_hz)
    step_hz = (f[-1] - f[0]) / (len(f) - 1)
    density = channel.variance(np.append(f, f[-1] + step_hz) - step_hz / 2) / step_hz
    ratios = [  # K_r is null where next to no waves arrive
        math.sqrt(own / incident) if incident and k_r is not None else None
        for own, incident, k_r in zip(density, waves.incident_m2_hz, waves.k_r, strict=True)
    ]
    return ChannelResponse(
        array=result.array, overall=overall, frequency_hz=waves.frequency_hz, by_frequency=ratios
    )
