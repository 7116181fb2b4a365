"""Double-summation seas before a straight wall: the cross-spectral method, and diwasp's.

pip install diwasp
python -m benchmarks.spread [FIRST_SEED]

Each seed draws its own layout, sea and wall. Seeds under 1000 served to develop the method.
"""

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import importlib.util  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
from dataclasses import replace  # noqa: E402

import numpy as np  # noqa: E402

from tests.analysis import flume  # noqa: E402
from tests.analysis.directional.seas import off_deg  # noqa: E402
from tests.analysis.spread.seas import Case, make, moments_deg  # noqa: E402
from tests.analysis.windows import separate_directional  # noqa: E402
from wavebasin.analysis.live import LiveAnalysis  # noqa: E402
from wavebasin.model.basin import Basin  # noqa: E402

TARGETS = {"K_r": 0.04, "Direction, deg": 4, "Spread, deg": 3, "Hm0, %": 3}
BESIDE_DIWASP = 12
CHANGES = {  # from the usual seas, with how many of each
    "Usual": (100, lambda case, draw: {}),
    "Wall at 45 to 70 deg": (25, lambda c, draw: {"wall_deg": c.mean_deg + draw(45, 70)}),
    "The same, with wall_deg": (25, lambda c, draw: {"wall_deg": c.mean_deg + draw(45, 70)}),
    "Wide, s of 2 to 5": (25, lambda case, draw: {"spreading": draw(2, 5)}),
    "K_r of 0.6 to 1": (25, lambda case, draw: {"k_r": draw(0.6, 1), "slope": 0}),
    "Repeats after 128 to 256 s": (25, lambda case, draw: {"repeat_s": round(draw(128, 256))}),
    "60 to 250 s": (40, lambda case, draw: {"duration_s": round(draw(60, 250))}),
    "4 or 5 gauges": (25, lambda case, draw: {"xy_m": case.xy_m[:, : round(draw(4, 5))]}),
    "Wall within a wavelength": (
        25,
        lambda case, draw: {"wall_m": draw(0.2, 1) * case.wavelength_m},
    ),
    "A fifth to half the size": (25, lambda case, draw: {"xy_m": case.xy_m * draw(0.2, 0.5)}),
}


def drawn(seed, change=CHANGES["Usual"][1]):
    """8 gauges at random in a circle, and 900 s of a sea that does not repeat."""
    random = np.random.default_rng(seed)
    draw = random.uniform
    case = Case(seed, peak_hz=draw(0.45, 0.9), depth_m=draw(0.5, 2.5))
    length_m, places = case.wavelength_m, []
    while len(places) < 8:
        place = np.sqrt(draw()) * np.exp(2j * np.pi * draw())
        places += [place] * all(abs(place - other) > 0.25 for other in places)
    places = np.array(places) * draw(0.12, 0.3) * length_m
    mean_deg = draw(-30, 30)
    case = replace(
        case,
        xy_m=np.array([places.real, places.imag]),
        k_r=draw(0, 0.6),
        slope=draw(-0.7, 0.3),
        spreading=np.exp(draw(np.log(5), np.log(50))),
        mean_deg=mean_deg,
        wall_deg=mean_deg + draw(-45, 45),
        wall_m=draw(1, 4) * length_m,
        toward_wall=draw() < 0.5,
        hm0_m=draw(0.01, 0.04) * length_m,
        bound=draw() < 0.5,
    )
    return replace(case, **change(case, draw))


def errors(truth, k_r, direction_deg, spread_deg, hm0_m):
    mean_deg, true_spread_deg = truth.incident
    off = k_r - truth.k_r, off_deg(direction_deg, mean_deg), spread_deg - true_spread_deg
    return np.abs([*off, 100 * (hm0_m / truth.hm0_m - 1)])


def ours(result, truth):
    found = result.k_r, result.direction_incident_deg, result.directional.spread_deg
    return errors(truth, *found, result.hm0_incident_m)


def accuracy(first_seed):
    """The analysis is told the depth, the positions and that the sea is directional."""
    rows, usual = [], None
    for number, (name, (count, change)) in enumerate(CHANGES.items()):
        found, held, flagged = [], 0, 0
        for seed in first_seed + 100 * number + np.arange(count):
            case = drawn(int(seed), change)
            site = {"wall_deg": case.wall_deg} if "wall_deg" in name else None
            window, truth = make(case, site, waves="directional")
            if (result := separate_directional(window)).valid:
                found.append(ours(result, truth))
                held += result.k_r_interval[0] <= truth.k_r <= result.k_r_interval[1]
                flagged += bool(result.flags)
        found = np.array(found)
        usual = found if usual is None else usual
        met = (found <= list(TARGETS.values())).all(axis=1).sum()
        ends = zip(np.sqrt(np.mean(found**2, axis=0)), found.max(axis=0), strict=True)
        cells = (f"{rms:.2g} / {worst:.2g}" for rms, worst in ends)
        rows.append((name, f"{len(found)} of {count}", flagged, held, met, *cells))
    heads = [f"{name}: rms / worst" for name in TARGETS]
    print_table(["Seas", "K_r given", "Flagged", "In interval", "All targets", *heads], rows)
    worst = zip(TARGETS.items(), usual.max(axis=0), strict=True)
    met = [verdict(f"Usual seas, worst {name}", off, at_most=at) for (name, at), off in worst]
    return all(met)


def live(gauges, **settings):
    """Times real time on one core, with full windows and one result a second."""
    places = np.sqrt(np.arange(1, gauges + 1) / gauges) * np.exp(2.4j * np.arange(gauges))
    case = Case(xy_m=(places.real, places.imag), duration_s=300, repeat_s=512, rate_hz=32)
    window, _ = make(case, **settings)
    basin = Basin(basin=window.site, gauges=window.gauges, analysis=window.settings)
    frames = list(flume.frames_of(window.samples, flume.context_of(gauges, 32), [32]))
    analysis = LiveAnalysis(basin)
    for frame in frames[:-30]:
        analysis.push(frame)
    start = time.process_time()
    results = [result for frame in frames[-30:] for result in analysis.push(frame)]
    assert [(r.valid, r.method) for r in results if r.model_dump_json()] == [
        (True, "cross-spectral")
    ] * 30
    return 30 / (time.process_time() - start)


def theirs(method, window, case):
    """The variance toward each direction, from half to three times the peak frequency."""
    import diwasp

    layout_m = np.array([window.x_m, window.y_m, window.depths_m])
    sensors = [diwasp.SensorType.ELEV] * len(window.gauges)
    data = diwasp.InstrumentData(window.samples.T, layout_m, sensors, case.depth_m, window.rate_hz)
    how = diwasp.EstimationParameters(diwasp.EstimationMethod[method], nfft=256, dres=72)
    step_hz = window.rate_hz / 256
    frequency_hz = step_hz * np.arange(*(round(n * case.peak_hz / step_hz) for n in (0.5, 3)))
    from_deg = np.arange(0, 360, 5.0)
    spectrum, _ = diwasp.dirspec(data, how, frequency_hz, from_deg, verbose=0)
    return np.radians(from_deg + 180), np.nan_to_num(spectrum.S).sum(axis=0) * step_hz * 5


def beside_diwasp(first_seed):
    """diwasp is helped by the true wall: what travels toward it is taken as incident."""
    found = {"cross-spectral": [], "BDM": [], "EMEP": []}
    for seed in range(first_seed, first_seed + BESIDE_DIWASP):
        window, truth = make(case := drawn(seed), waves="directional")
        found["cross-spectral"].append(ours(separate_directional(window), truth))
        for method in "BDM", "EMEP":
            direction_rad, energy = theirs(method, window, case)
            incident = energy * (np.cos(direction_rad - np.radians(case.wall_deg)) > 0)
            k_r = np.sqrt(energy.sum() / incident.sum() - 1)
            moments = moments_deg(direction_rad, incident)
            found[method].append(errors(truth, k_r, *moments, 4 * np.sqrt(incident.sum())))
    rms = {name: np.sqrt(np.mean(np.square(each), axis=0)) for name, each in found.items()}
    print_table(["rms error", *TARGETS], [(name, *each) for name, each in rms.items()])
    ratio = (np.minimum(rms["BDM"], rms["EMEP"]) / rms["cross-spectral"]).min()
    ours_s = cpu_seconds(lambda: separate_directional(window))
    theirs_s = cpu_seconds(lambda: theirs("BDM", window, case), repeats=2)
    print(f"8 gauges, 900 s: cross-spectral {ours_s:.3f} s, BDM {theirs_s:.2f} s")
    return verdict("Their error over ours, at the least", ratio, at_least=1) & verdict(
        "Times faster than BDM", theirs_s / ours_s, at_least=5
    )


def main(first_seed=1000):
    print(machine())
    met = accuracy(first_seed)
    met &= verdict("Live, 8 gauges, times real time", live(8, waves="directional"), at_least=10)
    print(f"With nothing declared: {live(8):.3g}. 16 gauges: {live(16, waves='directional'):.3g}")
    if not importlib.util.find_spec("diwasp"):
        print("BDM and EMEP were not run. For that: pip install diwasp")
        return met
    return beside_diwasp(first_seed) & met


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
