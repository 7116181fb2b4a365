"""This module proposes gauge positions, in m from the first gauge."""

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.planning.gauges import Gauges
from wavebasin.planning.spacing import conditioning, harmonic_waves, scan
from wavebasin.waves.dispersion import wavenumber
from wavebasin.waves.stokes import wavenumber_on_current
from wavebasin.waves.types import Floats

DRAWS, POLISHED = 3000, 24  # random layouts tried, and the best of them refined
POINTS_PER_CYCLE, POINTS = 16, (24, 400)  # of the condition number over the band
MOST_WORK = 4e6  # gauges times wavenumbers times draws; bounds the time of a request
AS_GOOD = 1.03  # condition numbers within this factor count as equal


def bonnefoy_rule(count: int, longest_wavelength_m: float) -> Floats:
    """Place gauge p at the longest wavelength over 2^p from the first (Bonnefoy 2010, 3.4.3)."""
    return np.append(0, longest_wavelength_m / 2.0 ** np.arange(count, 1, -1))


def optimise(
    count: int,
    band_hz: tuple[float, float],
    depth_m: float,
    current_m_s: float,
    span_m: float,
    gap_m: float,
) -> Floats:
    """Find the layout with the lowest worst condition number over the band, to the millimetre.

    It is at most `span_m` long, with gauges at least `gap_m` apart. Among layouts that are as
    good, it takes the one that best splits the second harmonic, and then the shortest.
    """
    ends_hz = np.array(band_hz)
    beats = sum(wavenumber_on_current(ends_hz, depth_m, u) for u in (current_m_s, -current_m_s))
    low, high = np.where(np.isfinite(beats), beats, 2 * wavenumber(ends_hz, depth_m))
    points = np.clip(POINTS_PER_CYCLE * abs(high - low) * span_m / (2 * np.pi), *POINTS)
    beat_k = np.linspace(low, high, int(points))

    # What is free to choose is the slack: how far each gauge stands beyond its closest place.
    closest_m = np.linspace(0, gap_m * (count - 1), count)
    room_m = max(span_m - closest_m[-1], 0)
    random = np.random.default_rng(0)
    draws = int(min(DRAWS, MOST_WORK / (count * len(beat_k))))
    slack = np.sort(random.random((draws, count)) ** random.uniform(1, 3, (draws, 1)), axis=1)
    starts_m = closest_m + room_m * (slack - slack[:, :1])
    starts_m = starts_m[np.argsort(_overlap(starts_m, beat_k).max(axis=-1))]
    rule_m = bonnefoy_rule(count, 4 * np.pi / low) - closest_m
    rule_m = closest_m + np.minimum(np.maximum.accumulate(rule_m), room_m)
    chosen_m = [rule_m, *starts_m[: min(POLISHED, 8 * POLISHED // count)]]
    found_m = [rule_m, *(_polish(x_m, beat_k, closest_m, room_m) for x_m in chosen_m)]

    rows = [Gauges.in_line(np.round(x_m, 3), depth_m, current_m_s) for x_m in found_m]
    return _best(rows, scan(*band_hz, depth_m)).along_m


def _overlap(x_m: Floats, beat_k: Floats) -> Floats:
    """How alike the two waves look, from 0 to 1, for k_i + k_r = `beat_k`.

    The condition number is sqrt((1 + this) / (1 - this)).
    """
    return np.asarray(np.abs(np.exp(1j * x_m[..., None] * beat_k).mean(axis=-2)))


def _polish(x_m: Floats, beat_k: Floats, closest_m: Floats, room_m: float) -> Floats:
    """Descend on a high norm of the overlap, which stands in for its largest value."""
    from scipy.optimize import minimize

    scale_m = len(x_m) / beat_k.max()  # steps of order one then suit the search

    def layout_m(steps: Floats) -> Floats:
        return np.asarray(closest_m + scale_m * np.append(0, np.cumsum(steps)))

    def cost(steps: Floats, power: int) -> tuple[float, Floats]:
        phasors = np.exp(1j * layout_m(steps)[:, None] * beat_k) / len(x_m)
        total = phasors.sum(axis=0)
        size = np.abs(total) + 1e-9
        share = (size / size.max()) ** power
        norm = size.max() * share.sum() ** (1 / power)
        by_x = norm * (total * phasors.conj()).imag @ (beat_k * share / size**2) / share.sum()
        return float(norm), scale_m * np.cumsum(by_x[:0:-1])[::-1]

    steps = np.diff(x_m - closest_m) / scale_m
    fits = {
        "type": "ineq",
        "fun": lambda steps: room_m / scale_m - steps.sum(),
        "jac": lambda steps: -np.ones_like(steps),
    }
    for power in (16, 256):
        steps = minimize(
            cost,
            steps,
            (power,),
            "SLSQP",
            jac=True,
            bounds=[(0, None)] * len(steps),
            constraints=fits,
            options={"maxiter": 40, "ftol": 1e-5},
        ).x
    return np.minimum(layout_m(np.maximum(steps, 0)), closest_m + room_m)


def _best(rows: list[Gauges], scan_hz: Floats) -> Gauges:
    """The first row is Bonnefoy's, which no tie may leave better than the choice."""
    worst = np.array([row.condition(scan_hz).max() for row in rows])
    enough = min(AS_GOOD * worst.min(), (worst.min() + worst[0]) / 2)

    def rank(row: Gauges) -> tuple[float, float]:
        split = conditioning(*harmonic_waves(row, scan_hz[::40])[: row.count]).condition
        unsplit = np.mean(np.array(split) > MAX_CONDITION)
        return round(float(unsplit), 1), float(row.along_m[-1])

    return min((row for row, w in zip(rows, worst, strict=True) if w <= enough), key=rank)
