"""This module turns the fitted powers into the spectra and the directions of a result."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from wavebasin.analysis.methods.directional.field import wrap
from wavebasin.analysis.methods.directional.spectra import (
    DIRECTION_STEP_DEG,
    Grid,
    mean_direction_deg,
    ntd,
    short,
    spread_deg,
)
from wavebasin.analysis.methods.spread.fit import DIRECTIONS_RAD, PowerFit
from wavebasin.model.components import wrap_deg
from wavebasin.model.directional import Directional
from wavebasin.waves.types import Floats

SMOOTHING_RAD = np.radians(7)  # the likeliest powers are spikes, finer than any array resolves


@dataclass(frozen=True)
class Sea:
    """This is the incident sea or the reflected sea."""

    frequency_hz: Floats
    variance_m2: Floats
    shape: Floats
    """For each bin, the share of its variance in each direction."""

    @classmethod
    def pair(cls, fit: PowerFit, share: Floats) -> tuple[Self, Self]:
        """Return both seas. `share` is the reflected share of each direction."""
        bins, cell = fit.spectra.bins, fit.spectra.cell_of_bin
        # Energy that the fit does not explain is shared between the two seas in proportion.
        whole_m2 = fit.variance_m2(np.ones_like(share)) + 1e-300
        incident_m2 = bins.power_m2 / 2 * (fit.variance_m2(1 - share) / whole_m2)[cell]
        forth, back = (fit.power[cell] * own + 1e-100 for own in (1 - share, share))
        # The ratio of the powers scatters less than that of what the gauges happened to see.
        reflected_m2 = incident_m2 * back.sum(axis=1) / forth.sum(axis=1)
        return (
            cls(bins.frequency_hz, incident_m2, forth / forth.sum(axis=1, keepdims=True)),
            cls(bins.frequency_hz, reflected_m2, back / back.sum(axis=1, keepdims=True)),
        )

    @property
    def by_direction_m2(self) -> Floats:
        return self.variance_m2 @ self.shape

    @property
    def mean_deg(self) -> float:
        return mean_direction_deg(DIRECTIONS_RAD, self.by_direction_m2)

    @property
    def spread_deg(self) -> float:
        return spread_deg(DIRECTIONS_RAD, self.by_direction_m2)

    def density(self, grid: Grid) -> Floats:
        """Return the spectral density in m2/Hz/deg."""
        rows = np.zeros((grid.rows.count, len(DIRECTIONS_RAD)))
        np.add.at(rows, grid.rows.index(self.frequency_hz), self.variance_m2[:, None] * self.shape)
        off_rad = wrap(DIRECTIONS_RAD[:, None] - np.radians(grid.centres_deg))
        weights = np.exp(-0.5 * (off_rad / SMOOTHING_RAD) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray(rows @ weights / (grid.rows.step_hz * DIRECTION_STEP_DEG))


def directional(grid: Grid, incident: Sea, reflected: Sea | None, seen: bool) -> Directional:
    """Build the result's directions.

    `seen` says that the reflection is strong enough to have one.
    """
    density = incident.density(grid)
    detail: dict[str, Any] = {"incident_m2_hz_deg": short(density)}
    if (target := grid.of_target()) is not None and target.any():
        detail["ntd_s"] = ntd(density.sum(axis=1), target.sum(axis=1))
    if reflected:
        detail["reflected_m2_hz_deg"] = short(reflected.density(grid))
    if reflected and seen:
        detail["spread_reflected_deg"] = reflected.spread_deg
        turn_deg = np.array(reflected.mean_deg - incident.mean_deg - 180)
        detail["turn_deg"] = float(wrap_deg(turn_deg))
    return Directional(**grid.fields(), **detail, spread_deg=incident.spread_deg)
