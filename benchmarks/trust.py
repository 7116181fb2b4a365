"""How far a regular-wave K_r can be trusted: steep waves, the interval, and blame.

Run `python -m benchmarks.trust`. The waves come from closed forms and from raschii, and
from the measured records if WAVEBASIN_RECORDS names their folder.
"""

import itertools
import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from raschii import FentonWave

from benchmarks.common import print_table, verdict
from tests.analysis.flume import RATE_HZ, X_M, analyzed, basin_of, regular, wavenumber
from tests.analysis.measured import ALL, HARMONIC, LHEEA, SHORT_RUN, STANDING_2
from wavebasin.analysis.record import analyze_record
from wavebasin.model.result import Result

STEEP_CASES = {  # depth, length and height in m
    "deep, ka = 0.1": (2.4, 2.4, 0.0764),
    "deep, ka = 0.2": (2.4, 2.4, 0.1528),
    "deep, ka = 0.3": (2.4, 2.4, 0.2292),
    "kh = 1.5, H/h = 0.25": (0.7, 2.932, 0.175),
    "kh = 0.75, H/h = 0.2": (0.4, 3.351, 0.08),
    "kh = 0.75, H/h = 0.35": (0.4, 3.351, 0.14),
    "kh = 0.75, H/h = 0.45": (0.4, 3.351, 0.18),
}
FAULTS = ("gain", "inversion", "position")
INJECTED = {  # gain, and the move in m
    "inverted": (-1, 0),
    "gain 15% off": (1.15, 0),
    "gain 10% off": (1.1, 0),
    "moved 20 cm": (1, 0.2),
    "moved 10 cm": (1, 0.1),
    "moved 5 cm": (1, 0.05),
}


def stream_function(case: str, closed: bool, x_m=X_M, **settings) -> Result:
    """A steep wave without any reflection. In a `closed` flume it has its return current."""
    depth_m, length_m, height_m = STEEP_CASES[case]
    wave = FentonWave(height=height_m, depth=depth_m, length=length_m, N=20)
    speed_m_s = wave.data["Q"] / depth_m if closed else wave.c
    t_s = np.arange(round(12.4 * length_m / speed_m_s * 64)) / 64
    samples = np.array([wave.surface_elevation(x - speed_m_s * t_s, 0).ravel() for x in x_m])
    return analyzed(samples - depth_m, basin_of(x_m, {"depth_m": depth_m}, **settings), 64)


def trial(seed: int, fault: str | None = None, x_m=X_M) -> tuple[Result, float, str]:
    """Ten periods with noise and the default gauge errors: the result, the truth, the culprit."""
    rng = np.random.default_rng(seed)
    period_s, k_r = rng.uniform(0.9, 1.8), rng.uniform(0, 0.6)
    true_m = np.array(x_m) + rng.normal(0, 0.002, len(x_m))
    gains = 1 + rng.normal(0, 0.005, len(x_m))
    row, sign = int(rng.integers(len(x_m))), rng.choice([-1, 1])
    gains[row] *= {"gain": 1 + 0.1 * sign, "inversion": -1}.get(fault, 1)
    true_m[row] += 0.05 * sign * (fault == "position")
    clean = regular(
        10.2 * period_s,
        k_r * np.exp(2j * np.pi * rng.random()),
        x_m=true_m,
        period_s=period_s,
        amplitude_m=0.04 / wavenumber(period_s) * rng.uniform(0.5, 1),
    )
    samples = gains[:, None] * clean + rng.normal(0, 2e-4, clean.shape)
    return analyzed(samples, basin_of(x_m), RATE_HZ, start_s=0), k_r, f"WG{row + 1}"


def blamed(result: Result) -> list[str]:
    return [state.name for state in result.gauges if state.health != "ok"]


def coverage(trials: int, x_m=X_M) -> tuple[float, np.ndarray, int]:
    """The share of intervals that hold the truth, their widths, and the false blames."""
    held, widths, false = [], [], 0
    for result, truth, _ in (trial(seed, x_m=x_m) for seed in range(trials)):
        false += bool(blamed(result))
        if result.k_r_interval:
            low, high = result.k_r_interval
            held.append(low <= truth <= high)
            widths.append(high - low)
    return sum(held) / trials, np.array(widths), false


def pinned(fault: str, trials: int) -> tuple[float, float]:
    """The shares of trials that name the faulty gauge alone, and that name a sound one."""
    outcomes = [
        (blamed(result), name) for result, _, name in (trial(s, fault) for s in range(trials))
    ]
    right = sum(names == [name] for names, name in outcomes)
    wrong = sum(bool(set(names) - {name}) for names, name in outcomes)
    return right / trials, wrong / trials


def injected(folder: Path) -> list[tuple[str, int, int, int, int]]:
    """Each fault in each gauge of the LHEEA record: named, among two, missed, or another named."""
    rows = []
    for fault, (gain, moved_m) in INJECTED.items():
        counts = [0, 0, 0, 0]
        for row, sign in itertools.product(range(7), (1, -1) if gain > 0 else (1,)):
            record, name = LHEEA.record(folder), f"WG{row + 1}"
            record.samples[row] *= 1 + sign * (gain - 1)
            basin = replace(LHEEA, x_m=LHEEA.x_m + sign * moved_m * np.eye(7)[row]).basin()
            (result,) = analyze_record(record, basin, start_s=25, end_s=45)
            names, among = blamed(result), any(name in flag.message for flag in result.flags)
            counts[0 if names == [name] else 3 if names else 1 if among else 2] += 1
        rows.append((fault, *counts))
    return rows


def measured(folder: Path) -> list[tuple[object, ...]]:
    rows = []
    for case in (*ALL, STANDING_2, HARMONIC, SHORT_RUN):
        for start_s, end_s in dict.fromkeys([case.interval_s, (None, None)]):
            (r,) = analyze_record(case.record(folder), case.basin(), start_s=start_s, end_s=end_s)
            part = f"{r.t_start_s:.1f} to {r.t_end_s:.1f}" + ("" if start_s else " (found)")
            height_m = r.h_incident_m or r.hm0_incident_m
            rows.append((case.file, part, r.k_r, case.k_r, height_m, case.height_m))
    return rows


def main(trials: int = 1000) -> bool:
    rows = [
        (case, *(
            max(stream_function(case, closed, dispersion=law).k_r or np.nan for closed in (0, 1))
            for law in ("fitted", "nonlinear", "linear")
        ))
        for case in STEEP_CASES
    ]  # fmt: skip
    print("False K_r, the worse of with and without a return current (nan: refused)")
    print_table(("Wave", "fitted (default)", "nonlinear", "linear"), rows)
    met = [verdict("Worst false K_r", np.max([row[1] for row in rows]), at_most=0.005)]
    held, widths, false = coverage(trials)
    met += [
        verdict(f"Coverage in {trials} trials", held, at_least=0.9, at_most=0.99),
        verdict("Median width", np.median(widths), at_most=0.025),
        verdict("Widest", widths.max(), at_most=0.025),
        verdict("Sound arrays with a gauge blamed", false, at_most=0),
    ]
    print(f"Intervals under 0.025 wide: {np.mean(widths < 0.025):.1%}")
    for fault in FAULTS:
        right, wrong = pinned(fault, trials)
        met.append(verdict(f"Fault of {fault} pinned", right, at_least=0.95))
        print(f"  a sound gauge named instead: {wrong:.1%}")
    if folder := os.environ.get("WAVEBASIN_RECORDS"):
        header = ("Record", "Part in s", "K_r", "Expected", "Height in m", "Expected")
        print_table(header, measured(Path(folder)))
        header = ("Fault in the LHEEA record", "Named", "Among two", "Missed", "Another named")
        print_table(header, injected(Path(folder)))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
