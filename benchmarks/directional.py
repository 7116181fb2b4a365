"""Directional seas: the cases of Draycott et al. 2016, turned reflections, and diwasp's BDM.

pip install diwasp
python -m benchmarks.directional
"""

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import importlib.util  # noqa: E402
import itertools  # noqa: E402
import sys  # noqa: E402

import numpy as np  # noqa: E402

from tests.analysis.directional import seas  # noqa: E402
from tests.analysis.windows import provisional_directional, separate_directional  # noqa: E402

COMPLEX = [((0.5, 5, 45), (0.5, 5, 165)), ((0.45, 0.5, 120),), ((0.45, 20, 90), (0.55, 20, 270))]
MATRIX = itertools.product((0.45, 0.6, 0.75), (5, 10, 25), (0.01, 0.02, 0.04))
CASES = [  # table, modes, steepness
    *(("27 seas", ((peak_hz, s, 90),), steepness) for peak_hz, s, steepness in MATRIX),
    *(("10 directions", ((0.6, 10, mean_deg),), 0.02) for mean_deg in range(18, 181, 18)),
    *(("3 complex seas", modes, 0.025) for modes in COMPLEX),
]
K_R = (0.05, 0.1, 0.2, 0.3)  # in turn
BESIDE_BDM = (0, 7, 13, 18, 26, 37, 38, 39)


def record(number):
    """The sea, its K_r and 1024 s at 32 Hz. The analysis is told the repeat period alone."""
    _, modes, steepness = CASES[number]
    sea, k_r = seas.paper_sea(modes, steepness, seed=number), K_R[number % len(K_R)]
    return sea, k_r, seas.measure(sea, k_r=k_r, seed=number, rate_hz=32, declare=False)


def name(number):
    _, modes, steepness = CASES[number]
    return " + ".join(f"{f} Hz, s {s}, {deg} deg" for f, s, deg in modes) + f", {steepness:.1%}"


def papers_cases():
    rows, met = [], []
    for number in range(len(CASES)):
        sea, k_r, window = record(number)
        result = separate_directional(window)
        ntd_e, ntd_s = seas.ntds(seas.paper_grid(result.directional.incident_waves), sea)
        rows.append((name(number), k_r, result.k_r - k_r, 100 * ntd_s, 100 * (ntd_e - ntd_s)))
    print_table(["Sea", "K_r", "Its error", "NTD_S, %", "NTD_E - NTD_S, %"], rows)
    for table in dict.fromkeys(case[0] for case in CASES):
        own = np.array([row[2:] for row, case in zip(rows, CASES, strict=True) if case[0] == table])
        met.append(verdict(f"{table}, mean NTD_E - NTD_S in %", own[:, 2].mean(), at_most=1))
        met.append(verdict(f"{table}, worst K_r error", np.abs(own[:, 0]).max(), at_most=0.01))
    return all(met)


def turned_reflections():
    rows = []
    for turn_deg, given in itertools.product((10, 20, 40, 60), (True, False)):
        errors = []
        for seed in range(10):
            true_deg = turn_deg * (-1) ** seed
            sea = seas.paper_sea(((0.45 + 0.15 * (seed % 3), 10, 36 * seed),), seed=seed)
            settings = {"method": "oblique", "directions": "known" if given else "measured"}
            options = {"seed": seed, "declare": given, "settings": settings}
            result = separate_directional(seas.measure(sea, k_r=0.3, turn_deg=true_deg, **options))
            errors.append((result.k_r - 0.3, result.directional.turn_deg - true_deg))
        rows.append((turn_deg, "given" if given else "measured", *np.abs(errors).max(axis=0)))
    print_table(["Turn, deg", "Directions", "Worst K_r error", "Worst turn error, deg"], rows)
    return verdict("Turned, K_r error", max(row[2] for row in rows), at_most=0.01) & verdict(
        "Turned, error in degrees", max(row[3] for row in rows), at_most=2
    )


def provisional_results():
    rows = []
    for seconds in (16, 32, 64):
        errors, held = [], []
        for number, (_, modes, steepness) in enumerate(CASES):
            sea, k_r = seas.paper_sea(modes, steepness, seed=number), K_R[number % len(K_R)]
            window = seas.measure(sea, k_r=k_r, seed=number, duration_s=seconds)
            if (result := provisional_directional(window)).valid:
                errors.append(result.k_r - k_r)
                held.append(result.k_r_interval[0] <= k_r <= result.k_r_interval[1])
        rms = float(np.sqrt(np.mean(np.square(errors))))
        rows.append((seconds, f"{len(held)} of {len(CASES)}", rms, sum(held)))
    print_table(["Seconds of 1024", "Provisional K_r given", "Its rms error", "In interval"], rows)


def bdm(window, band_hz):
    """The variance in the paper's bins, over the same band as ours."""
    import diwasp

    rows = np.arange(int(band_hz[0] * 32), min(int(np.ceil(band_hz[1] * 32)), 64))
    layout_m = np.array([window.x_m, window.y_m, window.depths_m])
    sensors = [diwasp.SensorType.ELEV] * len(window.gauges)
    data = diwasp.InstrumentData(window.samples.T, layout_m, sensors, seas.DEPTH_M, window.rate_hz)
    how = diwasp.EstimationParameters(diwasp.EstimationMethod.BDM, nfft=1024, dres=32, smooth=False)
    spectrum, _ = diwasp.dirspec(data, how, (rows + 0.5) / 32, np.arange(32) * 11.25, verbose=0)
    grid = np.zeros((64, 32))
    grid[rows] = np.roll(spectrum.S, 16, axis=1) * 11.25 / 32  # it gives where waves come from
    return grid


def beside_bdm():
    """As in the paper, BDM's incident waves are those within 90 degrees of the mean direction."""
    rows = []
    for number in BESIDE_BDM:
        sea, k_r, window = record(number)
        result = separate_directional(window)
        grid, bdm_error = bdm(window, result.band_hz), "-"
        if CASES[number][0] != "3 complex seas":  # those have no such side
            side = np.sign(np.cos(np.radians(np.arange(32) * 11.25 - 90)).round(9)) / 2 + 0.5
            bdm_error = float(np.sqrt((grid @ (1 - side)).sum() / (grid @ side).sum()) - k_r)
            grid = grid * np.ceil(side)
        ours = seas.paper_grid(result.directional.incident_waves)
        apart = (-100 * float(np.diff(seas.ntds(each, sea))[0]) for each in (ours, grid))
        rows.append((name(number), k_r, result.k_r - k_r, bdm_error, *apart))
    print_table(["Sea", "K_r", "Its error", "BDM's", "NTD_E - NTD_S, %", "BDM's"], rows)
    window = record(13)[2]
    band_hz = separate_directional(window).band_hz
    ours_s = cpu_seconds(lambda: separate_directional(window))
    theirs_s = cpu_seconds(lambda: bdm(window, band_hz), repeats=3)
    print(f"8 gauges, 1024 s at 32 Hz: SPAIR {ours_s:.3f} s, BDM {theirs_s:.2f} s")
    return verdict("SPAIR, times faster than BDM", theirs_s / ours_s, at_least=5)


def main():
    print(machine())
    met = papers_cases() & turned_reflections()
    provisional_results()
    if not importlib.util.find_spec("diwasp"):
        print("BDM was not run. For that: pip install diwasp")
        return met
    return beside_bdm() & met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
