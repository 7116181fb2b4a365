"""This module turns separated components into directional spectra, and compares with a target."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from wavebasin.analysis.methods.directional.field import resultant
from wavebasin.analysis.signal.band import LEAST_DENSITY
from wavebasin.model.components import DIRECTION_COUNT, Components, wrap_deg
from wavebasin.model.spectrum import Spectrum
from wavebasin.waves.types import Bools, Floats

GRID_ROWS = 32  # few enough that each row holds all the directions of a sea
DIRECTION_STEP_DEG = 360 / DIRECTION_COUNT
MIN_TRUSTED_SHARE = 0.8  # of a row's energy: the rest is shared out, which is a guess


def ntd(measured: Floats, target: Floats) -> float:
    """Return Draycott's normalised total difference, equations 18 and 19."""
    return float(np.abs(measured - target).sum() / (target.sum() + 1e-300))


@dataclass(frozen=True)
class Rows:
    """This cuts a band into even rows, each a whole number of the transform's frequency steps."""

    band_hz: tuple[float, float]
    step_hz: float

    @classmethod
    def over(cls, band_hz: tuple[float, float], bin_hz: float, at_most: int) -> "Rows":
        return cls(band_hz, bin_hz * math.ceil(round((band_hz[1] - band_hz[0]) / bin_hz) / at_most))

    @property
    def count(self) -> int:
        return math.ceil((self.band_hz[1] - self.band_hz[0]) / self.step_hz - 1e-6)

    @property
    def frequency_hz(self) -> Floats:
        return self.band_hz[0] + (np.arange(self.count) + 0.5) * self.step_hz

    def index(self, frequency_hz: Floats) -> np.typing.NDArray[np.intp]:
        row = ((frequency_hz - self.band_hz[0]) // self.step_hz).astype(np.intp)
        return np.clip(row, 0, self.count - 1)

    def density(self, frequency_hz: Floats, energy_m2: Floats, column: Any = None) -> Floats:
        """Return the density in m2/Hz by row, and by direction too if `column` is given."""
        inside = (self.band_hz[0] <= frequency_hz) & (frequency_hz < self.band_hz[1])
        cell, shape = self.index(frequency_hz), [self.count]
        if column is not None:
            cell, shape = cell * DIRECTION_COUNT + column, [self.count, DIRECTION_COUNT]
        sums = np.bincount(cell, energy_m2 * inside, math.prod(shape))
        return np.asarray(sums.reshape(shape) / self.step_hz, dtype=float)


@dataclass(frozen=True)
class Grid:
    """This is a grid of frequency by direction. Its bins are centred on the target's directions."""

    rows: Rows
    first_deg: float
    target: Components | None

    @classmethod
    def over(cls, band_hz: tuple[float, float], bin_hz: float, target: Components | None) -> "Grid":
        offset_deg = 0.0
        if target is not None:
            turns = np.radians(target.direction_deg) * DIRECTION_COUNT
            offset_deg = float(np.angle(resultant(turns, target.amplitude_m**2), deg=True))
        first_deg = -180 + round(offset_deg / DIRECTION_COUNT, 6) % DIRECTION_STEP_DEG
        return cls(Rows.over(band_hz, bin_hz, GRID_ROWS), first_deg, target)

    @property
    def centres_deg(self) -> Floats:
        return self.first_deg + DIRECTION_STEP_DEG * np.arange(DIRECTION_COUNT, dtype=float)

    def density(self, frequency_hz: Floats, energy_m2: Floats, direction_deg: Floats) -> Floats:
        """Return the spectral density in m2/Hz/deg."""
        column = np.rint((direction_deg - self.first_deg) / DIRECTION_STEP_DEG).astype(np.intp)
        by_row = self.rows.density(frequency_hz, energy_m2, column % DIRECTION_COUNT)
        return by_row / DIRECTION_STEP_DEG

    def of_target(self) -> Floats | None:
        if (target := self.target) is None:
            return None
        return self.density(target.frequency_hz, target.amplitude_m**2 / 2, target.direction_deg)

    def fields(self) -> dict[str, Any]:
        """Return the fields of `Directional` that need no measurement."""
        return {
            "frequency_hz": self.rows.frequency_hz.tolist(),
            "frequency_step_hz": self.rows.step_hz,
            "direction_deg": self.centres_deg.tolist(),
            "target_m2_hz_deg": short(self.of_target()),
        }


@dataclass(frozen=True)
class Energies:
    """This holds the variance at each frequency of a band.

    Where a frequency is not trusted, what the gauges read is shared out by the K_r of the others.
    """

    frequency_hz: Floats
    measured_m2: Floats
    incident_m2: Floats
    reflected_m2: Floats
    trusted: Bools

    def trusted_rows(self, rows: Rows) -> Bools:
        held = rows.density(self.frequency_hz, self.measured_m2 * self.trusted)
        return held >= MIN_TRUSTED_SHARE * rows.density(self.frequency_hz, self.measured_m2)

    def spectrum(self, rows: Rows, *, separated: bool) -> Spectrum:
        measured, incident, reflected = (
            rows.density(self.frequency_hz, energy)
            for energy in (self.measured_m2, self.incident_m2, self.reflected_m2)
        )
        incident[~self.trusted_rows(rows)] = np.nan
        reflected[np.isnan(incident) | (not separated)] = np.nan
        return Spectrum(
            frequency_hz=rows.frequency_hz.tolist(),
            incident_m2_hz=short(incident),
            reflected_m2_hz=short(reflected),
            k_r=short(k_r_of(np.nan_to_num(incident), reflected)),
            measured_m2_hz=short(measured),
        )


def k_r_of(incident: Floats, reflected: Floats) -> Floats:
    """Return K_r from the energies, or NaN where there is little energy."""
    enough = incident > LEAST_DENSITY * incident.max()
    return np.where(enough, np.sqrt(reflected / (incident + 1e-300)), np.nan)


def mean_direction_deg(direction_rad: Floats, energy_m2: Floats) -> float:
    return float(wrap_deg(np.angle([resultant(direction_rad, energy_m2)], deg=True))[0])


def spread_deg(direction_rad: Floats, energy_m2: Floats) -> float:
    """Return the circular standard deviation of the directions."""
    return math.degrees(math.sqrt(2 * max(1 - abs(resultant(direction_rad, energy_m2)), 0)))


def short(values: Floats | None) -> Any:
    """Return the values as lists with five digits, which halves the size of a result."""
    if values is None:
        return None
    size = np.where(np.abs(values) > 1e-18, np.abs(values), 1e-18)
    scale = 10.0 ** (4 - np.floor(np.log10(size)))
    return (np.rint(values * scale) / scale).tolist()
