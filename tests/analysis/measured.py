"""The measured laboratory records, with their geometry and what others found in them."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from tests.analysis.flume import basin_of, record_of


@dataclass(frozen=True)
class Measured:
    file: str
    kind: str
    depth_m: float
    rate_hz: float
    x_m: tuple
    interval_s: tuple
    height_m: float
    k_r: float
    columns: tuple
    layout: dict = field(default_factory=dict, compare=False)
    band_hz: tuple | None = None
    metres: float = 1

    def record(self, folder):
        return record_of(_table(self, folder)[list(self.columns)] * self.metres, self.rate_hz)

    def basin(self, **settings):
        return basin_of(self.x_m, {"depth_m": self.depth_m}, band_hz=self.band_hz, **settings)


@cache
def _table(measured, folder):
    return np.loadtxt(folder / measured.file, encoding="latin-1", **measured.layout).T


_CSV = {"delimiter": ",", "skiprows": 1}
_JSCE = ("irregular", 0.3, 10, (0, 0.15), (70.4, 480))
_JSCE_FORM = {"columns": (0, 1), "band_hz": (0.54, 2.16), "metres": 0.01}
_LHEEA_X_M = (18.734, 18.397, 16.847, 17.443, 18.016, 18.979, 19.953)

ABSORBER = Measured("jsce-irregular-absorber.txt", *_JSCE, 0.0325, 0.091, **_JSCE_FORM)
WALL = Measured("jsce-irregular-wall.txt", *_JSCE, 0.0342, 0.78, **_JSCE_FORM)
LHEEA = Measured(
    "lheea-basin-regular.dat", "regular", 5, 80, _LHEEA_X_M, (25, 45), 0.195, 0.01, (*range(1, 8),)
)
WAVELABX = Measured(
    "wavelabx-regular.csv", "regular", 0.25, 100, (0, 0.6, 0.9), (None, None), 0.0246, 0.025,
    (0, 1, 2), _CSV,
)  # fmt: skip
NTNU = Measured(
    "ntnu-standing-wave.csv", "regular", 1, 200, (4.95, 5.2, 5.5), (33, 38.8), 0.0387, 0.94,
    (4, 5, 6), _CSV,
)  # fmt: skip
ALL = (ABSORBER, WALL, LHEEA, WAVELABX, NTNU)

_FOUND = {"interval_s": (None, None)}
STANDING_2 = replace(NTNU, file="ntnu-standing-wave-2.csv", height_m=0.0386, k_r=0.95, **_FOUND)
HARMONIC = replace(
    NTNU, file="ntnu-second-harmonic.csv", height_m=0.0246, k_r=0.605, columns=(3, 4, 5), **_FOUND
)
SHORT_RUN = replace(NTNU, file="ntnu-short-run.csv", height_m=np.nan, k_r=0.13, **_FOUND)
