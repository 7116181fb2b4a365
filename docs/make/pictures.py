"""Draws the manual's plots: python -m docs.make.pictures

The waves come from the two numerical flumes of the tests and benchmarks, which share no code with
the analysis. It takes about half a minute.
"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks import steep, steep_flume
from tests.analysis.flume import basin_of, record_of
from tests.analysis.paddle import RATE_HZ, Flume, jonswap, ramp, times_s
from wavebasin.analysis.derived.series import separated_columns
from wavebasin.analysis.record import analyze_record
from wavebasin.waves.dispersion import group_velocity

FOLDER = Path(__file__).parents[1] / "pictures"
OURS, OTHER, GREY = "#1f6fb2", "#d1701f", "#777777"


def flume():
    """The flume from the side, and below it the fronts of waves of 1.4 s."""
    figure = Figure(figsize=(8, 6), layout="constrained")
    side, fronts = figure.subplots(2, sharex=True, height_ratios=(2, 3))
    length_m, depth_m, gauges_m = 20, 0.6, np.array([8, 8.2, 8.55, 9.1])
    x_m = np.linspace(0, length_m, 600)
    bed_m = np.clip((x_m - length_m) / 5, -depth_m, None)
    side.fill_between(x_m, bed_m, 0.04 * np.sin(2.3 * x_m) * (-bed_m / depth_m), color="#cfe4f5")
    side.fill([17, 21.5, 21.5], [-depth_m, 0.3, -depth_m], color="#bbbbbb")
    side.plot([-0.5, 21.5], [-depth_m] * 2, "k", [0, 0], [-depth_m, 0.3], "k", lw=3)
    side.vlines(gauges_m, -0.3, 0.2, "k", lw=1)
    for text, x in ("Wavemaker\nx = 0", 0.3), ("Gauges\nx_m", 8.55), ("Beach or model", 19.3):
        side.text(x, 0.34, text, ha="center")
    for text, start, end, y, ends in (
        ("Incident", 2.5, 6, 0.12, "->"),
        ("Reflected", 15.5, 12, 0.12, "->"),
        ("length_m", 0, length_m, -0.85, "<->"),
    ):
        side.annotate("", (end, y), (start, y), arrowprops={"arrowstyle": ends})
        side.text((start + end) / 2, y + 0.05, text, ha="center")
    side.annotate("", (1.5, 0), (1.5, -depth_m), arrowprops={"arrowstyle": "<->"})
    side.text(1.7, -0.35, "depth_m")
    side.set(ylim=(-0.95, 0.65), xlim=(-1, 22))
    side.set_axis_off()

    speed = float(group_velocity(1 / 1.4, depth_m))
    one_way_s, at_m = length_m / speed, gauges_m.mean()
    fronts.plot([0, length_m, 0, length_m], one_way_s * np.arange(4), color=OURS)
    fronts.axvspan(*gauges_m[[0, -1]], color="#dddddd")
    for text, path_m in (
        ("The incident front passes.\nThe heights are given.", at_m),
        ("The reflected front passes.\nK_r follows soon after.", 2 * length_m - at_m),
        ("What the wavemaker\nreflects again passes.", 2 * length_m + at_m),
    ):
        fronts.plot(at_m, path_m / speed, "o", color=OTHER)
        falls = length_m < path_m < 2 * length_m
        fronts.text(at_m + 1, path_m / speed, text, va="bottom" if falls else "top")
    fronts.set(xlabel="x (m)", ylabel="Time since the wavemaker started (s)", ylim=(0, None))
    fronts.spines[["top", "right"]].set_visible(False)
    return figure


def live():
    """A sea is halved in height, and later the reflector changes. No length and no gate."""
    seconds, halved_s, fails_s = 420, 170, 290
    asked = jonswap(seconds, 0.05, 1.4, seed=11) * ramp(seconds, 5)
    asked *= 1 - ramp(seconds, halved_s) / 2
    basin, failed = Flume(30, 0.25), ramp(seconds, fails_s, 1)
    samples = (1 - failed) * basin.measured(asked) + failed * Flume(30, 0.4).measured(asked)
    valid = [result for result in basin.live(samples) if result.valid]
    t_s, k_r, low, high = np.transpose([(r.t_end_s, r.k_r, *r.k_r_interval) for r in valid])
    incident, reflected = basin.trains(asked)[:, 0]
    window = np.ones(64 * RATE_HZ)
    back, sent = (
        np.convolve(train**2, window)[: len(asked)] + 1e-12
        for train in (reflected * (1 + 0.6 * failed), incident)
    )

    figure = Figure(figsize=(8, 4.6), layout="constrained")
    top, axes = figure.subplots(2, sharex=True, height_ratios=(1, 3))
    time_s = times_s(seconds)
    top.plot(time_s, 1000 * samples[0], color=GREY, lw=0.4)
    top.set(ylabel="WG1 (mm)")
    axes.plot(time_s, 0.25 + 0.15 * failed, "k--", lw=1, label="True K_r")
    plain = "Reflected over incident height in the same 64 s"
    axes.plot(time_s[20 * RATE_HZ :], np.sqrt(back / sent)[20 * RATE_HZ :], OTHER, label=plain)
    axes.plot(t_s, k_r, ".", color=OURS, ms=3, label="Live K_r, with its interval")
    axes.fill_between(t_s, low, high, color=OURS, alpha=0.2, lw=0)
    events = {5 + basin.arrival_s(1.4): "reflection arrives", halved_s: "height halved"}
    for at_s, text in (events | {fails_s: "reflector changes"}).items():
        axes.axvline(at_s, color=GREY, lw=0.6)
        axes.text(at_s + 2, 0.56, text, color=GREY)
    axes.set(xlabel="Time (s)", ylabel="K_r", ylim=(0, 0.6), xlim=(0, seconds))
    axes.legend(loc="lower right", framealpha=1)
    return figure


def steep_train():
    """The highest crest of a sea with Hm0 0.09 m in 0.5 m of water and a K_r of 0.18."""
    with tempfile.TemporaryDirectory() as folder:
        ((_, sea),) = steep.seas(Path(folder), [15])
    rows, samples = steep.measured(sea, 5, 19, seed=0)
    record, true_m = record_of(samples, steep_flume.RATE_HZ), sea["incident"][rows[0]]
    time_s = np.arange(len(true_m)) / steep_flume.RATE_HZ
    crest_s = time_s[np.argmax(true_m * (time_s > steep.SETTLED_S + 20) * (time_s < 440))]
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes, errors = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    axes.plot(time_s, 1000 * true_m, color="#bbbbbb", lw=5, label="True incident waves")
    for law, colour, label in ("linear", OTHER, "Linear separation"), ("fitted", OURS, "Default"):
        basin = basin_of(steep.X_M[rows], {"depth_m": float(sea["depth"])}, dispersion=law)
        results = analyze_record(record, basin, start_s=steep.SETTLED_S)
        columns = separated_columns(record, basin, results)
        t_s, found_m = columns["time [s]"], columns["WG1 incident [m]"]
        axes.plot(t_s, 1000 * found_m, color=colour, lw=1.2, label=label)
        errors.plot(t_s, 1000 * (found_m - np.interp(t_s, time_s, true_m)), color=colour, lw=1.2)
    axes.set(ylabel="Elevation at WG1 (mm)", xlim=(crest_s - 5, crest_s + 5))
    axes.legend(loc="upper left")
    errors.set(xlabel="Time (s)", ylabel="Error (mm)")
    return figure


if __name__ == "__main__":
    for draw in flume, live, steep_train:
        draw().savefig(FOLDER / f"{draw.__name__.replace('_', '-')}.png", dpi=100)
