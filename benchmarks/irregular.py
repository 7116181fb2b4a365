"""Irregular separation: its speed and its K_r errors beside those of deltares-wave-toolbox.

pip install deltares-wave-toolbox
python -m benchmarks.irregular
"""

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import importlib.util  # noqa: E402
import sys  # noqa: E402
from functools import partial  # noqa: E402

import numpy as np  # noqa: E402

import wavebasin  # noqa: E402
from tests.analysis.seas import DEPTH_M, as_measured, sea, steep_samples, window_of  # noqa: E402
from tests.analysis.windows import separate_irregular  # noqa: E402

EIGHT_M = (6.0, 6.1, 6.25, 6.45, 6.7, 7.05, 7.5, 7.9)
RATE_HZ, SAMPLES, SEEDS = 32, 32_768, 20


def beach(frequency_hz):
    return np.interp(frequency_hz, [0.4, 1.6], [0.5, 0.1])


def perfect(truth, seed, duration_s):
    return truth.window(duration_s)


def steep(truth, seed, duration_s):
    return window_of(steep_samples(truth, duration_s), 16)


noisy = partial(as_measured, noise_m=1.5e-3)
CASES = [  # name, seconds, the sea, its gauges
    ("No reflection", 64, {"reflection": 0}, perfect),
    ("No reflection", 600, {"reflection": 0}, perfect),
    ("K_r 0.3", 64, {}, perfect),
    ("K_r 0.3", 600, {}, perfect),
    ("K_r 0.3, one repeat period", 256, {"repeat_s": 256}, perfect),
    ("K_r 0.5 to 0.1 over frequency, gauge errors", 64, {"reflection": beach}, as_measured),
    ("K_r 0.5 to 0.1 over frequency, gauge errors", 600, {"reflection": beach}, as_measured),
    ("K_r 0.05, gauge errors, 1.5 mm of noise", 600, {"reflection": 0.05}, noisy),
    ("K_r 0.3 of unrelated phases, gauge errors", 64, {"length_m": None}, as_measured),
    ("K_r 0.3 of unrelated phases, gauge errors", 600, {"length_m": None}, as_measured),
    ("No reflection, steep", 128, {"reflection": 0, "hm0_m": 0.12, "repeat_s": 128}, steep),
    ("K_r 0.1, steep", 128, {"reflection": 0.1, "hm0_m": 0.12, "repeat_s": 128}, steep),
]


def peer(window):
    """Its incident and reflected series."""
    from deltares_wave_toolbox.cores.core_wave_decomposition import decompose_linear_ZS

    t_s = np.arange(window.samples.shape[1]) / window.rate_hz
    weights = np.ones(len(window.gauges))
    return decompose_linear_ZS(t_s, window.samples.T, DEPTH_M, window.x_m, weights)


def peer_k_r(window, band_hz):
    """Over our band, which spares it the noise outside."""
    squares = np.abs(np.fft.rfft(np.reshape(peer(window), (2, -1)))) ** 2
    f = np.fft.rfftfreq(window.samples.shape[1], 1 / window.rate_hz)
    incident, reflected = squares[:, (f >= band_hz[0]) & (f <= band_hz[1])].sum(axis=1)
    return (reflected / incident) ** 0.5


def speed(with_peer):
    met, duration_s = [], SAMPLES // RATE_HZ
    mild = sea(repeat_s=4096).samples(duration_s, RATE_HZ, EIGHT_M)
    stokes = steep_samples(sea(hm0_m=0.12, repeat_s=200), duration_s, EIGHT_M, rate_hz=RATE_HZ)
    for name, samples, least in ("mild", mild, 30), ("steep", stokes, 1):
        samples += np.random.default_rng(0).normal(0, 1e-4, samples.shape)
        works = [partial(wavebasin.analyze, samples, RATE_HZ, DEPTH_M, EIGHT_M)]
        assert works[0]().valid
        works += [partial(peer, window_of(samples, RATE_HZ, EIGHT_M))] * with_peer
        # In turns, so that a change of the machine's load falls on both.
        ours, *theirs = np.median([[cpu_seconds(w, 1) for w in works] for _ in range(7)], axis=0)
        print(f"A {name} sea, 8 gauges by {SAMPLES} samples, all of analyze: {1000 * ours:.1f} ms")
        met += [verdict("  times faster than the peer", t / ours, at_least=least) for t in theirs]
    return all(met)


def errors(with_peer):
    for name, duration_s, options, gauges in CASES:
        rows = []
        for seed in range(SEEDS):
            truth = sea(seed, **{"repeat_s": 4096, **options})
            window = gauges(truth, seed, duration_s)
            result = separate_irregular(window)
            theirs = peer_k_r(window, result.band_hz) if with_peer else np.nan
            rows.append(np.array([result.k_r, theirs]) - truth.k_r(result.band_hz))
        yield name, duration_s, *(f"{rms:.4f}" for rms in np.sqrt(np.square(rows).mean(axis=0)))


def main():
    with_peer = bool(importlib.util.find_spec("deltares_wave_toolbox"))
    print(machine())
    if not with_peer:
        print("The peer is missing: pip install deltares-wave-toolbox")
    met = speed(with_peer)
    print(f"\nRms error of K_r over {SEEDS} seas on five gauges:\n")
    print_table(["Sea", "Seconds", "wavebasin", "decompose_linear_ZS"], errors(with_peer))
    return met and with_peer


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
