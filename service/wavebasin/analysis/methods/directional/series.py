"""This module gives the separated waves as time series."""

import math

import numpy as np

from wavebasin.analysis.methods.directional.amplitudes import GaugeSpectra
from wavebasin.analysis.methods.directional.field import WavePair
from wavebasin.analysis.methods.directional.spectra import short
from wavebasin.analysis.window import Window
from wavebasin.model.components import wrap_deg
from wavebasin.model.directional import GaugeSeries, PlaneWaves
from wavebasin.waves.types import Bools

SERIES_GAUGES = 16  # like the next two, it bounds the size of a result
SERIES_POINTS = 160
SERIES_PERIODS = 10


def gauge_series(
    window: Window, transform: GaugeSpectra, fitted: WavePair, used: Bools, peak_hz: float
) -> list[GaugeSeries]:
    """Return the separated waves at each gauge, over the last periods before the taper."""
    end_s = window.end_s - transform.fade_s
    span_s = min(SERIES_PERIODS / peak_hz, end_s - transform.start_s - transform.fade_s)
    if span_s * peak_hz < 2:
        return []
    step_s = span_s / SERIES_POINTS
    time_s = end_s - span_s + step_s * np.arange(SERIES_POINTS)
    turns = np.exp(2j * np.pi * np.outer(fitted.field.frequency_hz[used], time_s))
    incident, reflected = (
        np.round((part[:SERIES_GAUGES, used] @ turns).real * transform.to_elevation, 6).tolist()
        for part in fitted.at_gauges()
    )
    return [
        GaugeSeries(gauge=g.name, start_s=time_s[0], step_s=step_s, incident_m=i, reflected_m=r)
        for g, i, r in zip(window.gauges, incident, reflected, strict=False)
    ]


def plane_waves(fitted: WavePair, used: Bools, scale: float) -> tuple[PlaneWaves, PlaneWaves]:
    """Return the incident and the reflected components, with phases at the basin's origin."""
    field, lists = fitted.field.at(used), []
    for amplitude_m, direction in (
        (fitted.waves.incident[used], fitted.incident_rad[used]),
        (fitted.waves.reflected[used], fitted.reflected_rad[used]),
    ):
        vector = field.wave_vector(direction)
        phase = np.angle(amplitude_m) + field.middle_m @ vector
        lists.append(
            PlaneWaves(
                frequency_hz=field.frequency_hz.tolist(),
                amplitude_m=short(np.abs(amplitude_m) * scale),
                direction_deg=wrap_deg(direction * 180 / math.pi).round(4).tolist(),
                phase_deg=wrap_deg(np.degrees(phase)).round(2).tolist(),
                wavenumber_rad_m=np.hypot(*vector).round(6).tolist(),
            )
        )
    return lists[0], lists[1]
