"""K_r of random focused groups and solitary waves in closed form, offline and live."""

import argparse

import numpy as np

from tests.analysis import transients as made
from wavebasin.analysis.live import slide

WAITING = ("no_waves", "transient", "before_reflection")


def _array(random, first_m, wavelength_m):
    count = random.choice([2, 3, 3, 4, 5])
    places = np.array([0, 0.12, 0.3, 0.47, 0.8])[:count] * random.uniform(0.8, 1.3)
    return (first_m + wavelength_m * places * (1.6 if count == 2 else 1)).round(2).tolist()


def a_group(random):
    depth_m, tp_s = random.uniform(0.4, 2), random.uniform(0.9, 2)
    wavelength_m = 2 * np.pi / made.wavenumber(1 / tp_s, depth_m)
    x_m = _array(random, random.uniform(4, 10), wavelength_m)
    length_m, k_r = x_m[-1] + random.uniform(1, 15), random.choice([0.03, 0.1, 0.25, 0.5, 1])
    lag, slope = random.uniform(0, 6.3), random.choice([0, 0.5])
    focus = random.uniform(3, length_m), random.uniform(35, 45)

    def beach(f):
        return k_r * np.exp(1j * lag - slope * f)

    samples, incident, reflected = made.group(
        *(x_m, depth_m, length_m, beach, 150, random.uniform(0.02, 0.08), tp_s, focus),
        paddle=random.choice([0, 0.9]),
        spectrum=random.choice(list(made.SPECTRA)),
    )
    truth = np.sqrt((reflected**2).sum() / (incident**2).sum())
    return (samples, x_m, depth_m, length_m), truth, incident.max(), focus


def a_solitary_wave(random):
    depth_m, share = random.uniform(0.15, 0.8), random.uniform(0.05, 0.3)
    x_m = _array(random, random.uniform(15, 30) * depth_m, random.uniform(4, 15) * depth_m)
    length_m = x_m[-1] + random.uniform(4, 50) * depth_m
    k_r, paddle = random.choice([0.1, 0.25, 0.5, 0.8, 1]), random.choice([0, 0.9])
    reforms = length_m - x_m[-1] > 25 * depth_m  # that takes a long way
    samples = made.solitary(x_m, depth_m, length_m, k_r, 70, share * depth_m, paddle, reforms)
    return (samples, x_m, depth_m, length_m), k_r, share * depth_m, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2000)
    parser.add_argument("--live", type=int, default=20, help="cases that are also followed live")
    parser.add_argument("--list", action="store_true", help="print each case that misses")
    args = parser.parse_args()
    for draw, allowed in (a_group, 0.01), (a_solitary_wave, 0.03):
        rows, live, flagged = [], [], 0
        for seed in range(args.seed, args.seed + args.cases):
            (samples, x_m, depth_m, length_m), truth, crest_m, focus = draw(
                np.random.default_rng(seed)
            )
            case = made.measured(samples, seed), x_m, depth_m, length_m if seed % 2 else None
            result = made.analysed(*case)
            if result.valid:
                low, high = result.k_r_interval
                found = result.transient.focus
                off = (found.x_m - focus[0], found.t_s - focus[1]) if found else (np.nan,) * 2
                crest = result.a_incident_m / crest_m - 1
                rows.append([result.k_r - truth, low <= truth <= high, high - low, crest, *off])
            flagged += any(flag.gauge for flag in result.flags)
            if args.list and (not result.valid or result.flags or abs(rows[-1][0]) > allowed * 0.7):
                print(
                    seed,
                    x_m,
                    f"h {depth_m:.2f} L {length_m:.1f} a {crest_m:.3f} {truth:.3f}",
                    result.k_r,
                    result.k_r_interval,
                    result.reflector_x_m,
                    result.t_start_s,
                    result.t_end_s,
                    [f.message[:60] for f in result.flags],
                )
            if seed < args.seed + args.live:
                windows = list(slide(*made.set_up(*case)))
                errors = [abs(w.k_r - truth) for w in windows if w.valid]
                blamed = any(f.code not in WAITING for w in windows for f in w.flags)
                lapses = np.sum(np.diff([int(w.valid) for w in windows]) < 0)
                live.append([max(errors, default=np.nan), blamed, lapses])
                if args.list and (not live[-1][0] < allowed or blamed or lapses):
                    print("live", seed, live[-1])
        error, covered, width, crest, off_m, off_s = np.abs(rows).T
        print(f"{draw.__name__}: {len(rows)} of {args.cases} valid, {flagged} blame a gauge")
        print(f"  K_r off: 95% {np.quantile(error, 0.95):.4f}, most {error.max():.4f},", end=" ")
        print(f"{np.sum(error > allowed)} beyond {allowed}")
        print(f"  interval: holds {covered.mean():.0%}, median width {np.median(width):.3f}")
        print(f"  crest off: 95% {np.quantile(crest, 0.95):.1%}, most {crest.max():.1%}")
        if draw is a_group:
            print(f"  focus: {np.isfinite(off_m).sum()} found, 95% within", end=" ")
            print(f"{np.nanquantile(off_m, 0.95):.3f} m and {np.nanquantile(off_s, 0.95):.3f} s")
        if live:
            worst, blamed, lapses = np.array(live, float).T
            print(f"  live: {np.isfinite(worst).sum()} of {len(live)} get a K_r, at most", end=" ")
            print(f"{np.nanmax(worst):.4f} off; {blamed.sum():.0f} show a fault;", end=" ")
            print(f"{np.sum(lapses > 0)} withdraw it for a while")


if __name__ == "__main__":
    main()
