"""This module judges a row of gauges over a band (Bonnefoy 2010, 3.4.2 and 4.2.2)."""

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.signal.stretches import runs
from wavebasin.model.plan import Conditioning, Layout
from wavebasin.planning.gauges import SINGULAR, Gauges
from wavebasin.waves.dispersion import frequency, wavenumber
from wavebasin.waves.types import Complexes, Floats

SCAN_POINTS = 4000  # so that the narrow singular bands of a long array are not missed


def judge(gauges: Gauges, frequency_hz: Floats, position_error_m: float) -> Layout:
    """Return the curves at `frequency_hz`, and the verdict from a finer scan between its ends."""
    scan_hz = scan(frequency_hz[0], frequency_hz[-1], gauges.depth_m)
    condition = gauges.condition(scan_hz)
    usable = runs(condition <= MAX_CONDITION)
    harmonic = harmonic_waves(gauges, frequency_hz)
    return Layout(
        x_m=gauges.xy_m[0].tolist(),
        worst_condition=condition.max(),
        usable_hz=[(scan_hz[first], scan_hz[end - 1]) for first, end in usable],
        fundamental=conditioning(*gauges.plane_waves(frequency_hz)),
        bound_and_free=conditioning(*harmonic[:2]),
        second_harmonic=conditioning(*harmonic) if gauges.count >= 3 else None,
        false_k_r=gauges.false_k_r(frequency_hz, position_error_m).tolist(),
    )


def scan(low_hz: float, high_hz: float, depth_m: float) -> Floats:
    """Return frequencies that are evenly spaced in wavenumber, as the singular ones are."""
    low_k, high_k = wavenumber([low_hz, high_hz], depth_m)
    scan_hz = frequency(np.linspace(low_k, high_k, SCAN_POINTS), depth_m)
    scan_hz[[0, -1]] = low_hz, high_hz
    return scan_hz


def harmonic_waves(gauges: Gauges, frequency_hz: Floats) -> tuple[Complexes, ...]:
    """Return what the gauges read of the bound, free incident and free reflected harmonics."""
    return gauges.plane_waves(frequency_hz)[0] ** 2, *gauges.plane_waves(2 * frequency_hz)


def conditioning(*waves: Complexes) -> Conditioning:
    """Return the condition number for any number of waves, each of shape (gauges, frequencies)."""
    singular_values = np.linalg.svd(np.array(waves).T, compute_uv=False)
    largest, smallest = singular_values[:, 0] + 1e-300, singular_values[:, -1]
    return Conditioning(
        determinant=np.prod(singular_values**2 / len(waves[0]), axis=1).tolist(),
        condition=(largest / np.maximum(smallest, largest / SINGULAR)).tolist(),
    )
