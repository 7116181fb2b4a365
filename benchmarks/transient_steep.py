"""K_r of solitary waves and steep groups in the nonlinear flume, which makes its own waves."""

import argparse

import numpy as np
from scipy import fft

from benchmarks import steep_flume as flume
from tests.analysis import transients as made

G, X_M, K = made.G, flume.X_M, flume.K
STEP_M = X_M[1] - X_M[0]
START_M, COUNTED_M = 16.0, 27.0


def _slope(values):
    return np.gradient(values, STEP_M, axis=-1)


def solitary_waves(depths_m, shares, dampings, seconds=40):
    """Surfaces, and K_r from the potential and kinetic energy that comes back past `COUNTED_M`.

    Each starts as Serre's solitary wave, and runs between two walls. The last 3 m are damped.
    """
    h = np.array(depths_m)[:, None]
    a = np.array(shares)[:, None] * h
    eta = a / np.cosh(np.sqrt(0.75 * a / (h + a)) / h * (X_M - START_M)) ** 2
    u = np.sqrt(G * (h + a)) * eta / (h + eta)
    phi = np.cumsum(u - _slope((h + eta) ** 3 * _slope(u)) / (3 * (h + eta)), axis=1) * STEP_M
    state = np.array([eta, phi - (phi - np.roll(phi, 1, axis=1)) * (X_M > STEP_M) / 2])
    vertical = np.array([K**n * np.tanh(h * K) ** (n % 2) for n in range(1, 5)])
    smooth, step_s = np.exp(-((K * h / 6) ** 16)), flume.STEP_S
    drag = np.outer(dampings, np.clip((X_M - 45) / 3, 0, 1))
    kept, energies = [], []

    def rates(state):
        found = flume._rates(state, vertical)
        found[0] -= drag * state[0]
        return found

    for step in range(round(seconds / step_s)):
        first = rates(state)
        if step % 2 == 0:
            kept.append(state[0])
            density = (
                G * state[0] ** 2 + (state[1] - state[1][:, [round(COUNTED_M / STEP_M)]]) * first[0]
            )
            energies.append(density[:, X_M < COUNTED_M].sum(axis=1))
        second = rates(state + step_s / 2 * first)
        third = rates(state + step_s / 2 * second)
        fourth = rates(state + step_s * third)
        state = state + step_s / 6 * (first + 2 * second + 2 * third + fourth)
        state = fft.idct(smooth * fft.dct(state))
    energies = np.array(energies)
    back = np.median(energies[-7 * flume.RATE_HZ : -5 * flume.RATE_HZ], axis=0)
    return np.swapaxes(kept, 0, 1), np.sqrt(back / energies[0])


def steep_groups(depths_m, crests_m, tp_s, dampings, seconds=150):
    f = fft.rfftfreq(count := 4 * seconds * flume.RATE_HZ, 1 / flume.RATE_HZ)
    asked = []
    for depth_m, crest_m, period_s in zip(depths_m, crests_m, tp_s, strict=True):
        shape = made.SPECTRA["gauss"](f * period_s)
        turns = np.exp(1j * (made.wavenumber(f, depth_m) * 20 - 2 * np.pi * f * 32))
        asked.append(fft.irfft(crest_m * shape / shape.sum() * turns)[: count // 4] * count / 2)
    return flume.play(asked, depths_m, dampings)


def at(surface, x_m):
    weights = np.cos(np.outer(K, x_m)) / flume.POINTS
    weights[0] /= 2
    return (fft.dct(surface) @ weights).T


def cases(seed):
    """Each has its kind, the gauges' samples, x, the depth, K_r and the incident crest."""
    random = np.random.default_rng(seed)
    shares = np.repeat([0.1, 0.2, 0.3], 3)
    depths_m, dampings = random.uniform(0.5, 0.7, 9), np.tile([0, 0.5, 1.3], 3)
    surfaces, truths = solitary_waves(depths_m, shares, dampings * random.uniform(0.7, 1.3, 9))
    for surface, truth, share, depth_m in zip(surfaces, truths, shares, depths_m, strict=True):
        crest_m = surface[: 8 * flume.RATE_HZ, (X_M > 28) & (X_M < 31)].max()
        for first_m, span_m in (30, 1), (30, 3), (37, 2), (41, 2.5), (44, 0.9):
            x_m = first_m + span_m * np.array([0, 0.37, 1])
            kind = f"solitary, H/h {share}" + ", 3 m from the wall" * (first_m > 43)
            yield kind, at(surface, x_m), x_m, depth_m, truth, crest_m
    steepness = np.repeat([0.1, 0.2, 0.27], 2)
    depths_m, tp_s = random.uniform(0.7, 1.2, 6), random.uniform(1.2, 1.5, 6)
    k = made.wavenumber(1 / tp_s, depths_m)
    surfaces = steep_groups(depths_m, steepness / k, tp_s, np.tile([0.25, 0.7], 3))
    for surface, ka, depth_m, period_s in zip(surfaces, steepness, depths_m, tp_s, strict=True):
        for first_m in 16, 19.5, 23:
            x_m = first_m + np.array([0, 0.25, 0.65, 1.1])
            samples, (_, reflected) = at(surface, x_m), flume.separated(surface, x_m)
            late = np.arange(samples.shape[1]) > 50 * flume.RATE_HZ
            # Inside the band: the beach returns the long waves that the group sets free.
            f = fft.rfftfreq(samples.shape[1], 1 / flume.RATE_HZ) * period_s
            both = fft.rfft([samples * ~late, reflected * late])[..., (f > 0.35) & (f < 3)]
            truth = np.linalg.norm(both[1]) / np.linalg.norm(both[0])
            yield f"group, ka {ka}", samples, x_m, depth_m, truth, samples.max()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=3000)
    found = {}
    for number, (kind, samples, x_m, depth_m, truth, crest_m) in enumerate(
        cases(parser.parse_args().seed)
    ):
        measured = made.measured(samples, number)
        result = made.analysed(measured, x_m.tolist(), depth_m, rate_hz=flume.RATE_HZ)
        errors = [np.nan] * 3
        if result.valid:
            low, high = result.k_r_interval
            errors = [result.k_r - truth, result.a_incident_m / crest_m - 1, low <= truth <= high]
        found.setdefault(kind, []).append([*errors, any(flag.gauge for flag in result.flags)])
    for kind, rows in found.items():
        error, crest, covered, blamed = np.abs(np.array(rows, float)).T
        print(f"{kind}: {np.isfinite(error).sum()} of {len(rows)} valid,", end=" ")
        print(f"K_r at most {np.nanmax(error):.3f} off, {np.nansum(covered):.0f} within", end=" ")
        print(f"the interval, crest at most {np.nanmax(crest):.1%} off, {blamed.sum():.0f} blamed")


if __name__ == "__main__":
    main()
