"""Makes the record that `wavebasin sample` writes: python -m docs.make.sample

It is an exact linear flume, 20 m long and 0.6 m deep, with a K_r of 0.25. The paddle starts after
5 s. The gauges have 0.1 mm of noise, and gains that are 0.3% off.
"""

from pathlib import Path

import numpy as np

from tests.analysis.paddle import Flume, jonswap, ramp, times_s

SECONDS, X_M = 200, (8, 8.2, 8.55, 9.1)
PATH = Path(__file__).parents[2] / "service" / "wavebasin" / "cli" / "sample" / "sample.csv"

if __name__ == "__main__":
    random = np.random.default_rng(0)
    asked = jonswap(SECONDS, 0.05, 1.4, seed=0) * ramp(SECONDS, 5)
    true_m = Flume(20, 0.25, depth_m=0.6).trains(asked, X_M).sum(axis=0)
    measured_m = true_m * random.normal(1, 0.003, (4, 1)) + random.normal(0, 1e-4, true_m.shape)
    header = "time [s],WG1 [mm],WG2 [mm],WG3 [mm],WG4 [mm]"
    table = np.column_stack([times_s(SECONDS), 1000 * measured_m.T])
    np.savetxt(PATH, table, ["%.4f"] + ["%.1f"] * 4, ",", header=header, comments="")
