"""Steep and shallow seas with known trains: python -m benchmarks.steep [FOLDER]

The seas take ten seconds each to make, and are kept in FOLDER for the next run. The method was
developed on those named dev, and not on those named unseen.
"""

from benchmarks.common import one_thread, print_table, verdict

one_thread()

import sys  # noqa: E402
import tempfile  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402

from benchmarks import steep_flume as flume  # noqa: E402
from tests.analysis.flume import basin_of, record_of  # noqa: E402
from wavebasin.analysis.derived.series import separated_columns  # noqa: E402
from wavebasin.analysis.live import slide  # noqa: E402
from wavebasin.analysis.record import analyze_record  # noqa: E402
from wavebasin.waves.dispersion import frequency, group_velocity_of_k, wavenumber  # noqa: E402

SEAS = [  # kp h, the depth and Hm0 in m, and about the K_r
    (0.5, 0.35, 0.065, 0), (0.5, 0.35, 0.055, 0.65), (0.75, 0.45, 0.085, 0.3), (1, 0.5, 0.1, 0),
    (1, 0.5, 0.075, 0.68), (1.5, 0.7, 0.09, 0.12), (2, 0.9, 0.085, 0.45), (3, 1.2, 0.08, 0),
    (3, 1.2, 0.065, 0.68), (1.2, 0.6, 0.025, 0.25), (0.6, 0.4, 0.07, 0.1), (2.4, 1, 0.08, 0.22),
    (0.5, 0.3, 0.05, 0.35), (0.55, 0.4, 0.075, 0), (0.7, 0.4, 0.06, 0.7), (0.9, 0.5, 0.09, 0.18),
    (1.3, 0.6, 0.08, 0.5), (1.8, 0.8, 0.095, 0), (2.5, 1.1, 0.07, 0.62), (3, 1.3, 0.08, 0.3),
]  # fmt: skip
NUMBERS = range(len(SEAS))
DEVELOPED, SECONDS, SETTLED_S = 12, 460, 130
X_M = np.arange(17.5, 23.51, 0.04).round(2)
LAYOUTS = {5: (0, 0.06, 0.16, 0.28, 0.48), 3: (0, 0.1, 0.27), 2: (0, 0.11)}  # in peak wavelengths
FIRST_GAUGES_M = 18, 19, 20
BEYOND_M = 0.5


def seas(folder, numbers=NUMBERS):
    """Each with its name, made if the folder lacks it."""
    names = {n: f"{'dev' if n < DEVELOPED else 'unseen'}-{n:02d}" for n in numbers}
    missing = [n for n, name in names.items() if not (folder / f"{name}.npz").exists()]
    for some in (missing[first : first + 7] for first in range(0, len(missing), 7)):
        kh, depths_m, hm0_m, k_r = np.array(SEAS)[some].T
        tp_s = (1 / frequency(kh / depths_m, depths_m)).round(2)
        speeds = group_velocity_of_k(kh / depths_m, depths_m)
        dampings = np.where(k_r, -np.log(k_r + 1e-9) * speeds * 0.92 / 9.33, 4)
        asked = [flume.jonswap(SECONDS, hm0_m[i], tp_s[i], 100 + n) for i, n in enumerate(some)]
        for i, surface in enumerate(flume.play(asked, depths_m, dampings)):
            incident, reflected = np.float32(flume.separated(surface, X_M))
            sea = {
                "incident": incident,
                "reflected": reflected,
                "depth": depths_m[i],
                "tp": tp_s[i],
            }
            np.savez(folder / names[some[i]], **sea)
    return [(name, dict(np.load(folder / f"{name}.npz"))) for name in names.values()]


def measured(sea, count, first_m, seed):
    """Gauges whose gains are 0.3% off: their rows and their samples."""
    length_m = 2 * np.pi / wavenumber(1 / sea["tp"], sea["depth"])
    rows = [np.abs(X_M - first_m - length_m * share).argmin() for share in LAYOUTS[count]]
    random = np.random.default_rng(seed)
    samples = (sea["incident"][rows] + sea["reflected"][rows]) * random.normal(1, 0.003, (count, 1))
    return rows, samples + random.normal(0, 5e-5, samples.shape)


def band_passed(series, rate_hz, band_hz):
    count = series.shape[-1]
    f = np.fft.rfftfreq(2 * count, 1 / rate_hz)
    inside = (f >= band_hz[0]) & (f <= band_hz[1])
    return np.fft.irfft(np.fft.rfft(series, 2 * count) * inside)[..., :count]


def exceeded(series):
    """H2% and the 2% crest by down-crossing, from the series at five times its rate."""
    fine = 5 * np.fft.irfft(np.fft.rfft(series - series.mean()), 5 * len(series))
    starts = np.flatnonzero((fine[:-1] > 0) & (fine[1:] <= 0)) + 1
    crests, troughs = (pick.reduceat(fine, starts)[:-1] for pick in (np.maximum, np.minimum))
    return np.quantile([crests - troughs, crests], 0.98, axis=1)


def true_k_r(sea, rows, basin):
    """What the analysis makes of the true trains at the first gauge, carried on as linear waves.

    A ratio over one interval would differ by chance, as it compares other groups with each other.
    """
    count = sea["incident"].shape[1]
    k = wavenumber(np.fft.rfftfreq(2 * count, 1 / flume.RATE_HZ).clip(1e-3), sea["depth"])
    turn = np.exp(-1j * np.outer(X_M[rows] - X_M[rows[0]], k))
    incident, reflected = (
        np.fft.rfft(sea[n][rows[0]], 2 * count) for n in ("incident", "reflected")
    )
    record = record_of(np.fft.irfft(incident * turn + reflected / turn)[:, :count], flume.RATE_HZ)
    return analyze_record(record, basin, start_s=SETTLED_S)[0].k_r


def trial(sea, count, first_m, seed, **settings):
    """The errors of one analysis, by name."""
    rows, samples = measured(sea, count, first_m, seed)
    beyond = min(rows[-1] + round(BEYOND_M / 0.04), len(X_M) - 1)
    site, record = {"depth_m": float(sea["depth"])}, record_of(samples, flume.RATE_HZ)
    basin, carried = (
        basin_of(X_M[rows], site, **settings, at_x_m=at_m) for at_m in (None, X_M[beyond])
    )
    (result,) = analyze_record(record, basin, start_s=SETTLED_S)
    series = separated_columns(record, carried, [result])
    span = (series["time [s]"] * flume.RATE_HZ).round().astype(int)

    def in_band(values):
        return band_passed(np.nan_to_num(values), flume.RATE_HZ, result.band_hz)

    def off(name, row):
        true = in_band(sea["incident"][row, span])
        return (in_band(series[name]) - true).std() / true.std() if name in series else np.nan

    incident, reflected = (in_band(sea[name][rows][:, span]) for name in ("incident", "reflected"))
    ours = [
        in_band([series[f"WG{n + 1} {name} [m]"] for n in range(count)]).std()
        for name in ("incident", "reflected")
    ]
    k_r, statistics = reflected.std() / incident.std(), result.statistics
    first, end = (round(t_s * flume.RATE_HZ) for t_s in (SETTLED_S + 3, SECONDS - 3))
    true_m = exceeded(sea["incident"][rows[0], first:end].astype(float))
    defined = true_k_r(sea, rows, basin_of(X_M[rows], site, dispersion="linear"))
    return {
        "true": k_r,
        "K_r": result.k_r - defined,
        "K_r beside the plain ratio": result.k_r - k_r,
        "K_r of the series": ours[1] / ours[0] - k_r,
        "series": off("WG1 incident [m]", rows[0]),
        "H2%": statistics.h_2pc_m / true_m[0] - 1,
        "2% crest": statistics.crest_2pc_m / true_m[1] - 1,
        f"series {BEYOND_M} m beyond": off(f"x={X_M[beyond]:g} incident [m]", beyond),
        "blamed": any(flag.code in ("suspect_gauge", "dead_gauge") for flag in result.flags),
        "held": result.k_r_interval[0] <= defined <= result.k_r_interval[1],
    }


def live(made):
    """Each valid window from `SETTLED_S` on, beside the K_r of its whole sea."""
    errors, held, count = [], [], 0
    for number, (_, sea) in enumerate(made):
        rows, samples = measured(sea, 5, 19, number)
        site = {"depth_m": float(sea["depth"])}
        k_r = true_k_r(sea, rows, basin_of(X_M[rows], site, dispersion="linear"))
        basin = basin_of(X_M[rows], site | {"length_m": flume.LENGTH_M}, results_per_s=0.1)
        for result in slide(record_of(samples, flume.RATE_HZ), basin):
            count += result.t_start_s >= SETTLED_S
            if result.valid and result.t_start_s >= SETTLED_S:
                errors.append(result.k_r - k_r)
                held.append(result.k_r_interval[0] <= k_r <= result.k_r_interval[1])
    print(f"Live: {len(held)} of {count} windows are valid, with an rms error of K_r of", end=" ")
    print(f"{np.sqrt(np.mean(np.square(errors))):.4f} and a worst of {np.abs(errors).max():.3f}")
    return verdict("  the interval holds the truth", np.mean(held), at_least=0.9, at_most=0.99)


def main(folder):
    made, met, table = seas(folder), [], []
    cases = [
        (5, "dev", {}),
        (5, "unseen", {}),
        (3, "", {}),
        (2, "", {}),
        (5, "", {"dispersion": "linear"}),
    ]
    for count, which, settings in cases:
        trials = [
            trial(sea, count, first_m, [number, first_m], **settings)
            for number, (name, sea) in enumerate(made)
            if name.startswith(which)
            for first_m in FIRST_GAUGES_M
        ]
        errors = {name: np.abs([each[name] for each in trials]) for name in trials[0]}
        true, blamed, held = (errors.pop(name) for name in ("true", "blamed", "held"))
        cells = [f"{np.nanmean(e**2) ** 0.5:.4f}, {np.nanmax(e):.4f}" for e in errors.values()]
        table.append((f"{count} {which}{settings.get('dispersion', '')}", *cells, held.mean()))
        met.append(verdict(f"{table[-1][0]}: gauges blamed", blamed.sum(), at_most=0))
        if which:
            limits = {"K_r": 0.005 + 0.01 * true, "series": 0.025, "H2%": 0.02, "2% crest": 0.03}
            limits["K_r of the series"] = limits["K_r"]
            for name, limit in limits.items():
                over = errors[name] / limit
                what = f"  {name} over its limit ({np.sum(over > 1)} of {len(over)} pass it)"
                met.append(verdict(what, over.max(), at_most=1))
    print("\nErrors, rms and worst:\n")
    print_table(["Gauges", *errors, "Interval holds"], table)
    return live(made) and all(met)


if __name__ == "__main__":
    kept = Path(sys.argv[1] if sys.argv[1:] else tempfile.mkdtemp())
    kept.mkdir(exist_ok=True)
    sys.exit(not main(kept))
