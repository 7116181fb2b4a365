"""This module gives the bound waves of a whole long-crested sea, to second order.

A sum over all pairs would cost the square of the number of components. But the transfer is smooth,
so it is close to a short sum of products of one weight for each wave, and each of those is a
square in time.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wavebasin.waves.second_order import difference_transfer, sum_transfer
from wavebasin.waves.types import Complexes, Floats

NODES = 64  # between which the weights are interpolated
LEFT_OUT = 0.02  # of the transfer, as an rms over the pairs by their energy


def bound_sea(
    numbers: NDArray[np.intp], step_hz: float, free: Complexes, depth_m: float
) -> Complexes:
    """Return the bound waves at every multiple of `step_hz`, from 0 to twice the highest.

    `free` holds the amplitudes at the rising `numbers` times `step_hz`, along its last axis.
    """
    count, frequency_hz = 2 * int(numbers[-1]) + 1, np.asarray(numbers * step_hz, float)
    spectrum = np.zeros((*free.shape[:-1], 1 << count.bit_length()), np.complex64)
    bound = np.zeros_like(spectrum)
    sizes = np.abs(free).reshape(-1, len(numbers)).max(axis=0)
    for transfer in (sum_transfer, difference_transfer):
        total = np.zeros_like(spectrum)
        for factor, weights in _products(transfer, frequency_hz, sizes, depth_m):
            spectrum[..., numbers] = free * weights
            z = np.fft.ifft(spectrum, norm="forward")
            total += factor * z * (z / 2 if transfer is sum_transfer else z.conj())
        amplitudes = np.fft.fft(total, norm="forward")
        stop = count if transfer is sum_transfer else numbers[-1] - numbers[0] + 1
        bound[..., 1:stop] += amplitudes[..., 1:stop]
    return bound[..., :count].astype(complex)


def _products(
    transfer: Callable[[Floats, Floats, float], Floats],
    frequency_hz: Floats,
    sizes: Floats,
    depth_m: float,
) -> list[tuple[float, Floats]]:
    """The factor of each product, and its weight at each frequency."""
    nodes_hz = np.geomspace(frequency_hz[0], frequency_hz[-1] * 1.001, NODES)
    # A difference of equal frequencies has only a limit.
    table = transfer(nodes_hz[:, None], nodes_hz * 1.0001, depth_m)
    scale = np.interp(nodes_hz, frequency_hz, sizes / (sizes.max() + 1e-300)) + 0.03
    factors, vectors = np.linalg.eigh(scale[:, None] * (table + table.T) / 2 * scale)
    order = np.argsort(np.abs(factors))
    kept = order[np.cumsum(factors[order] ** 2) > LEFT_OUT**2 * (factors @ factors)]
    return [
        (float(factors[n]), np.interp(frequency_hz, nodes_hz, vectors[:, n] / scale)) for n in kept
    ]
