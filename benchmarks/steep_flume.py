"""A nonlinear flume: the high-order spectral method (West et al. 1987) to fourth order.

Waves are made, and absorbed again, in a relaxation zone at the left. A damping zone at the right is
the beach. The surface is known everywhere, so the true incident and reflected waves come from a
transform over x and t, which blurs waves over 10 m long. No wave breaks. It shares only the
dispersion relation with wavebasin. Several seas run at once, in single precision, for speed.
"""

import numpy as np
from scipy import fft, signal

from wavebasin.waves.dispersion import GRAVITY_M_S2, wavenumber

RATE_HZ, STEP_S = 20, 1 / 40
LENGTH_M, POINTS, MAKER_M, BEACH_M = 48.0, 768, 7.0, 34.0
X_M = (np.arange(POINTS) + 0.5) * LENGTH_M / POINTS
K = np.arange(POINTS) * np.pi / LENGTH_M


def jonswap(seconds, hm0_m, tp_s, seed):
    """What the paddle is asked for, from 20 s on. It does not repeat."""
    count = 2 ** int(np.ceil(np.log2(2 * seconds * RATE_HZ)))
    f = np.maximum(np.fft.rfftfreq(count, 1 / RATE_HZ) * tp_s, 1e-2)
    peak = 3.3 ** np.exp(-((f - 1) ** 2) / (2 * np.where(f <= 1, 0.07, 0.09) ** 2))
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(f.size))
    eta = np.fft.irfft(np.sqrt(f**-5 * np.exp(-1.25 / f**4) * peak) * (f < 2.5) * phases)
    ramp = np.sin(np.pi / 2 * np.clip((np.arange(seconds * RATE_HZ) / RATE_HZ - 20) / 4, 0, 1)) ** 2
    return (eta * hm0_m / 4 / eta.std())[: len(ramp)] * ramp


def play(asked, depths_m, dampings):
    """The surfaces, of shape (seas, samples, POINTS). Less damping reflects more."""
    tanh = np.tanh(np.outer(depths_m, K))
    vertical = np.float32([K**n * tanh ** (n % 2) for n in range(1, 5)])
    smooth = np.exp(-((K / 22) ** 16))
    smooth = np.float32(smooth * (smooth > 1e-8))
    zone = X_M[X_M < MAKER_M]
    target = np.stack([_made(*sea, zone) for sea in zip(asked, depths_m, strict=True)], axis=2)
    pull = np.float32(1 - np.exp(-STEP_S * 12 * (1 - zone / MAKER_M) ** 2))
    beach = np.clip((X_M - BEACH_M) / (LENGTH_M - BEACH_M), 0, 1) ** 2
    keep = np.float32(np.exp(-STEP_S * np.outer(dampings, beach)))
    state = np.zeros((2, len(asked), POINTS), np.float32)
    kept = np.empty((len(asked), len(asked[0]), POINTS), np.float32)
    for step in range(2 * len(asked[0])):
        if step % 2 == 0:
            kept[:, step // 2] = state[0]
        a = _rates(state, vertical)
        b = _rates(state + STEP_S / 2 * a, vertical)
        c = _rates(state + STEP_S / 2 * b, vertical)
        d = _rates(state + STEP_S * c, vertical)
        state = fft.idct(smooth * fft.dct(state + STEP_S / 6 * (a + 2 * b + 2 * c + d)))
        state[..., : len(zone)] += pull * (target[step + 1] - state[..., : len(zone)])
        state *= keep
    return kept


def separated(surface, x_m):
    """What travels to the right and to the left, each of shape (positions, samples)."""
    inside = (X_M > MAKER_M) & (X_M < BEACH_M)
    taper = np.zeros(POINTS)
    taper[inside] = signal.windows.tukey(inside.sum(), 0.7)
    spectrum = fft.fft(fft.rfft(surface * taper, 2 * len(surface), axis=0), axis=1)
    leftward = fft.ifft(spectrum * (1 + np.sign(fft.fftfreq(POINTS))) / 2, axis=1)
    weights = np.cos(np.outer(K, x_m)) / POINTS
    weights[0] /= 2
    back = fft.dct(fft.irfft(leftward, axis=0)[: len(surface)]) @ weights
    return (fft.dct(surface) @ weights - back).T, back.T


def _made(asked, depth_m, x_m):
    count = 2 * len(asked)
    f = np.maximum(fft.rfftfreq(count, 1 / RATE_HZ), 0.05)[:, None]
    waves = (
        fft.rfft(asked, count)[:, None] * (f > 0.05) * np.exp(-1j * wavenumber(f, depth_m) * x_m)
    )
    both = np.stack([waves, waves * 1j * GRAVITY_M_S2 / (2 * np.pi * f)], axis=1)
    return np.float32(2 * fft.irfft(both, 2 * count, axis=0)[: count + 1])


def _rates(state, vertical):
    """Of the elevation and of the potential on the surface."""
    eta, modes = state[0], fft.dct(state)
    powers = [1, eta, eta * eta / 2, eta * eta * eta / 6]
    dz, w = [], []  # dz[m][n]: derivative n + 1 in z of the potential's term m + 1
    for m in range(4):
        term = (
            fft.dct(-sum(powers[n] * dz[m - n][n - 1] for n in range(1, m + 1))) if m else modes[1]
        )
        dz.append(fft.idct(vertical[: 4 - m] * term))
        w.append(sum(powers[n] * dz[m - n][n] for n in range(m + 1)))
    eta_x, phi_x = fft.idst(np.roll(-np.float32(K) * modes, -1, axis=-1))
    squares = w[0] ** 2 * (1 + eta_x**2) + 2 * w[0] * (w[1] + w[2]) + w[1] ** 2
    return np.array(
        [
            sum(w) - eta_x * phi_x + eta_x**2 * (w[0] + w[1]),
            -GRAVITY_M_S2 * eta + (squares - phi_x**2) / 2,
        ]
    )
