"""The closed-form waves of `samples`, laid out as each numerical flume writes its gauges.

Each writer gives the files' names and texts. None of them has been through the solver itself.
"""

import numpy as np

from tests.files.samples import DEPTH_M, X_M, lines, two_waves

DURATION_S = 20


def eta(time_s):
    return sum(two_waves(np.asarray(time_s)))


def adaptive_s(seed=0):
    """A step that starts small, then follows the flow's speed."""
    random, time_s, step_s = np.random.default_rng(seed), [0.0], 1e-3
    while time_s[-1] < DURATION_S:
        step_s = min(1.2 * step_s, 0.03 + 0.012 * np.sin(10 * time_s[-1]) + 0.004 * random.random())
        time_s.append(time_s[-1] + step_s)
    return np.array(time_s[1:])


def first_step_after_s(every_s=0.04):
    """Output is due at even times, and is written at the solver's next step."""
    due_s = np.arange(0, DURATION_S, every_s)
    return due_s + np.random.default_rng(1).uniform(0, 0.3 * every_s, len(due_s))


def interface_height(time_s=None):
    time_s = adaptive_s() if time_s is None else time_s
    head = "".join(
        f"# Location {n}    : ({x:.6e} 5.000000e-02 0.000000e+00)\n" for n, x in enumerate(X_M)
    )
    head += "# hB            : Interface height above the boundary\n"
    head += "# hL            : Interface height above the location\n"
    head += "# Location      " + "".join(f"{n:<15}{'':15}" for n in range(3)) + "\n"
    head += "# Time          " + f"{'hB':15}{'hL':15}" * 3 + "\n"
    rows = (
        f"{t:<13.6g}\t" + "".join(f"{e + DEPTH_M:<15.6e}{e:<15.6e}" for e in row) + "\n"
        for t, row in zip(time_s, eta(time_s).T, strict=True)
    )
    return {"height.dat": head + "".join(rows)}


def waves2foam(time_s=None):
    time_s = adaptive_s() if time_s is None else time_s
    places = [[-1, *X_M], [-2, 0.05, 0.05, 0.05], [-3, -0.8, -0.8, -0.8]]
    rows = [*places, *np.column_stack([time_s, *eta(time_s)])]
    return {"surfaceElevation.dat": "Time\tgauge_0\tgauge_1\tgauge_2\n" + lines(rows, "\t", "{:g}")}


def _swash(names, units, rows):
    head = "%\n%\n% Run:01    Table:GAUGES            SWASH version:11.01\n%\n"
    for words in names, [f"[{unit}]" for unit in units]:
        head += "%       " + "".join(f"{word:14}" for word in words) + "\n"
    return head + "%\n" + lines(rows, " ", "{:13.6f}")


def swash_points():
    time_s = np.arange(0, DURATION_S, 0.05)
    rows = [
        [t, x, 0, DEPTH_M, e]
        for t, row in zip(time_s, eta(time_s).T, strict=True)
        for x, e in zip(X_M, row, strict=True)
    ]
    return {"gauges.tbl": _swash(["Tsec", "Xp", "Yp", "Botlev", "Watlev"], ["sec", *"mmmm"], rows)}


def swash_each_point():
    time_s = 50 + np.arange(400) / 20
    clock = time_s // 60 * 100 + time_s % 60
    names, units = ["Time", "Xp", "Watlev", "X-Vel", "Y-Vel"], [" ", "m", "m", "m/s", "m/s"]
    return {
        f"wg{n}.tbl": _swash(names, units, np.column_stack([clock, x + 0 * e, e, 3 * e, 0 * e]))
        for n, (x, e) in enumerate(zip(X_M, eta(time_s), strict=True), 1)
    }


def dualsphysics_gauges():
    time_s = first_step_after_s()
    head = ";".join(
        ["time [s]", *(f"{p}{axis} [m]" for p in ("swl", "pos0", "pos2") for axis in "xyz")]
    )
    return {
        f"GaugesSWL_wg{n}.csv": f"{head}\n"
        + lines(
            ([t, x, 0, z + DEPTH_M, x, 0, 0, x, 0, 1.2] for t, z in zip(time_s, e, strict=True)),
            ";",
            "{:g}",
        )
        for n, (x, e) in enumerate(zip(X_M, eta(time_s), strict=True), 1)
    }


def dualsphysics_measuretool():
    time_s = first_step_after_s()
    head = f" ;PosX [m]:;{';'.join(map(str, X_M))}\n ;PosY [m]:;0;0;0\n ;PosZ [m]:;0.8;0.8;0.8\n"
    head += "Part;Time [s];Elevation_0 [m];Elevation_1 [m];Elevation_2 [m]\n"
    rows = np.column_stack([np.arange(len(time_s)), time_s, *eta(time_s) + DEPTH_M])
    return {"_Elevation.csv": head + lines(rows, ";", "{:g}")}


def funwave(buffer=150):
    time_s = np.delete(np.arange(1, 520) * 0.04, np.s_[buffer :: buffer + 1])
    unused = [[time_s[-1] + 0.04, 0, 0, 0]] * (-len(time_s) % buffer)
    return {
        f"sta_{n:04}": lines([*np.column_stack([time_s, e, 3 * e, 0 * e]), *unused], "", "{:16.5E}")
        .replace("E-", "E-00")
        .replace("E+", "E+00")
        for n, e in enumerate(eta(time_s), 1)
    }


def reef3d(between="\t"):
    time_s = adaptive_s()
    head = "number of gauges:  3\n\nx_coord     y_coord\n"
    head += "".join(f"{n}\t {x}\t 0.005\n" for n, x in enumerate(X_M, 1))
    head += "\n\ntime\t P1\t P2\t P3\n\n"
    rows = (
        f"{t:.9g}\t" + "".join(f"{e + DEPTH_M:.9g}{between}" for e in row) + "\n"
        for t, row in zip(time_s, eta(time_s).T, strict=True)
    )
    return {"REEF3D-CFD-WSF-HG.dat": head + "".join(rows)}


def reef3d_padded():
    return reef3d("  \t  ")


def saved(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]
