"""How early, how still and how true the live K_r is: python -m benchmarks.live [FLUMES] [SEED]

The waves are those of an exact linear flume, 15 to 60 m long, seen through five gauges with the
default errors. Each flume is run with or without `length_m`, and with a gate or with no run at all.
"""

from benchmarks.common import one_thread, print_table, verdict

one_thread()

import sys  # noqa: E402
from dataclasses import replace  # noqa: E402

import numpy as np  # noqa: E402

from tests.analysis.paddle import Flume, jonswap, ramp, sine, spectrum  # noqa: E402

START_S = 5
KINDS = ("regular", "bichromatic", "irregular")
HELD_TO_A_TARGET = ("K_r falling over frequency", "The paddle sends back 60%")
CHANGES = ("halving", "doubling", "period", "stop")


class Case:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        length_m = rng.uniform(15, 60)
        first_m = rng.uniform(max(5, length_m - 50), min(length_m - 4, 20))
        k_r = rng.choice([0.05, 0.9, rng.uniform(0.05, 0.9)], p=[0.2, 0.2, 0.6])
        self.flume = Flume(length_m, k_r, first_m, rng.uniform(0.5, 1.5))
        self.seed, self.period_s, self.known = seed, rng.uniform(1, 2), bool(seed % 2)
        self.other = rng.choice([0.7, 0.85, 0.95, 1.05, 1.2, 1.4])
        self.gated = seed % 4 > 1
        self.start_s = 0 if self.gated else START_S
        self.arrival_s = self.start_s + self.flume.arrival_s(self.period_s)

    def waves(self, kind, seconds, stretch=1):
        """What the paddle is asked for, and how a run declares it."""
        period_s = self.period_s * stretch
        if kind == "irregular":
            sea = jonswap(seconds, 0.05, period_s, [self.seed, round(100 * stretch)])
            return sea, {"tp_s": period_s, "hm0_m": 0.05}
        if kind == "regular":
            return sine(seconds, 0.03, period_s), {"period_s": period_s, "height_m": 0.03}
        both = sine(seconds, 0.02, period_s) + sine(seconds, 0.015, 1.2 * period_s)
        return both, {"periods_s": (period_s, 1.2 * period_s), "heights_m": (0.02, 0.015)}

    def run(self, kind, seconds, change=None, at_s=0, flume=None):
        flume, (asked, declared) = flume or self.flume, self.waves(kind, seconds)
        if change:
            later = {"halving": 0.5, "doubling": 2, "stop": 0}.get(change, 1) * asked
            if change == "period":
                later = self.waves(kind, seconds, self.other)[0]
            asked = asked + ramp(seconds, at_s) * (later - asked)
        samples = flume.measured(asked * ramp(seconds, self.start_s), self.seed)
        run = {"waves": {"kind": kind} | declared, "gated": True} if self.gated else None
        return flume.live(samples, self.known, run)


def early_and_still(cases):
    lates, shares, errors = [], [], []
    for case in cases:
        results = case.run("irregular", case.arrival_s + 160)
        valid = [r for r in results if r.valid]
        due_s = case.arrival_s + 20 * case.period_s
        lates.append((valid[0].t_end_s - case.arrival_s) / case.period_s if valid else np.inf)
        shares.append(np.mean([r.valid for r in results if r.t_end_s >= due_s]))
        errors.append(np.sqrt(np.mean([(r.k_r - case.flume.k_r) ** 2 for r in valid])))
    print(f"Peak periods to the first K_r: {min(lates):.0f} to {max(lates):.0f}")
    return [
        verdict("The latest first K_r, in peak periods", max(lates), at_most=20),
        verdict("The least share of valid windows from then on", min(shares), at_least=0.9),
        verdict("The rms error of all", np.sqrt(np.mean(np.square(errors))), at_most=0.005),
        verdict("The rms error of the worst flume", max(errors), at_most=0.005),
    ]


def through_changes(cases):
    rows, met = [], []
    for kind in KINDS:
        worst, shares, waits = 0, [], []
        for number, case in enumerate(cases):
            change = CHANGES[number // 4 % 4]
            at_s = case.arrival_s + 60
            results = case.run(kind, at_s + case.arrival_s + 80, change, at_s)
            valid = [r for r in results if r.valid]
            worst = max(worst, *(abs(r.k_r - case.flume.k_r) for r in valid), 0)
            waits.append((valid[0].t_end_s - case.arrival_s) / case.period_s if valid else np.inf)
            if change != "stop":
                shares.append(np.mean([r.valid for r in results if r.t_end_s > case.arrival_s]))
        rows.append((kind, float(worst), float(np.median(waits)), f"{np.mean(shares):.0%}"))
        met.append(verdict(f"The worst valid window, {kind}", worst, at_most=0.02))
    print_table(("Waves", "Worst error", "Median periods to the first K_r", "Valid after"), rows)
    return met


def falling(case, k_r):
    return lambda f: k_r * np.interp(f * case.period_s, [0.6, 2], [1, 0.2])


def intervals(cases):
    def second(case):
        from tests.analysis.paddle import wavenumber

        near_m = 0.4 * (case.flume.length_m - case.flume.first_m)
        return lambda f: 0.2 + 0.2 * np.exp(2j * near_m * wavenumber(f, case.flume.depth_m))

    variants = {
        "Constant K_r": lambda case: case.flume,
        "K_r falling over frequency": lambda c: replace(c.flume, k_r=falling(c, c.flume.k_r)),
        "The paddle sends back 60%": lambda case: replace(case.flume, paddle=0.6),
        "Two reflectors": lambda case: replace(case.flume, k_r=second(case)),
    }
    rows, met = [], []
    for name, variant in variants.items():
        found = []
        for case in cases:
            flume = variant(case)
            for r in case.run("irregular", case.arrival_s + 200, flume=flume):
                if r.valid and r.t_end_s > case.arrival_s:
                    f = np.linspace(*r.band_hz, 2000)
                    weights = spectrum(f, case.period_s)
                    k_r = np.abs(flume.k_r(f)) if callable(flume.k_r) else flume.k_r + 0 * f
                    truth = np.sqrt(weights @ k_r**2 / weights.sum())
                    low, high = r.k_r_interval
                    found.append((low <= truth <= high, r.k_r - truth, high - low))
        held, errors, widths = np.transpose(found)
        rows.append((name, f"{held.mean():.1%}", np.sqrt(np.mean(errors**2)), np.median(widths)))
        if name in HELD_TO_A_TARGET:
            met.append(verdict(name, held.mean(), at_least=0.9, at_most=0.99))
    print_table(("Flume", "Holds the truth", "Rms error", "Median width"), rows)
    return met


def main(count=48, seed=1000):
    cases = [Case(seed + number) for number in range(count)]
    return all([*early_and_still(cases), *through_changes(cases), *intervals(cases)])


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
