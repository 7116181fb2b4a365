"""This module is the method for one wave group or one solitary wave."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import NO_CHANCE, Chance, Inseparable, Separation
from wavebasin.analysis.methods.transient.crests import FINE, crest_and_height, focus_of
from wavebasin.analysis.methods.transient.motion import Motion, motion_of
from wavebasin.analysis.methods.transient.passes import FirstPassage, first_pass, incident_wave
from wavebasin.analysis.methods.transient.split import SplitMotion, split
from wavebasin.analysis.methods.transient.suspects import gains_of, suspect
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.steady.passage import Passage
from wavebasin.analysis.steady.round_trip import Past
from wavebasin.analysis.window import Window
from wavebasin.model.measures import Measures, SeparatedSeries
from wavebasin.model.result import Result
from wavebasin.model.transient import Transient
from wavebasin.model.waves import WaveKind
from wavebasin.waves.solitary import solitary_speed
from wavebasin.waves.types import Floats

TOLERANCES = (0.07, 0.2)  # residuals: a group that is about to break leaves 0.05
LONG_WAVE_DOUBT = 0.05  # of K_r, per H/h and per overlap: as benchmarks/transient_steep.py finds
# An error of the level moves K_r 1.5 times as much, and a seiche has 4 times its lower quartile.
LEVEL_DOUBT = 6
COLLISION_DOUBT, COLLISION_DEPTHS = 0.3, 8  # a reflection regains its shape so many depths off
PLOT_POINTS = 512  # eight for each wave of a group and its reflection, over a minute


class TransientMethod:
    names: tuple[str, ...] = ("least-squares",)
    kinds: tuple[WaveKind, ...] = ("transient",)
    directional = False
    every_second = True

    def separate(self, window: Window, sea: SeaState, name: str) -> "TransientSeparation":
        return TransientSeparation(window)


def _beyond_theory(motion: Motion, found: SplitMotion) -> float:
    """Return the error in k beyond what the wave's height can explain, as a share of k."""
    stretch, depth_m = float(found.medium.stretch[0]) - 1, motion.window.depths_m.mean()
    relative = abs(motion.crest_m) / depth_m
    if motion.is_solitary:
        return stretch - float(np.clip(stretch, -relative / 2, relative / 2))
    k = np.interp(motion.mean_hz, motion.frequency_hz, found.medium.k[0])
    return stretch - float(np.clip(stretch, -max(2 * (k * motion.crest_m) ** 2, relative), 0))


class TransientSeparation(Separation):
    """This separates one wave. Its first pass is found only once `arrival` has been accepted."""

    def __init__(self, window: Window) -> None:
        if np.ptp(window.x_m) == 0:
            message = "All usable gauges have the same x. Set at least two of them apart along x."
            raise Inseparable("ill_conditioned", message)
        self.window, self.motion = window, motion_of(window)
        self.found = split(self.motion)
        self._wave = incident_wave(self.motion, self.found)
        self.flags, self.arrival = [], self._wave.arrival
        self.residual, self.tolerances = self.found.residual, TOLERANCES
        self.stretch = _beyond_theory(self.motion, self.found)

    @cached_property
    def first(self) -> FirstPassage:
        return first_pass(self.motion, self.found, self._wave)

    @cached_property
    def labels(self) -> dict[str, Any]:  # type: ignore[override]
        window = self.window
        return {
            "t_start_s": max(self.first.start_s, window.start_s),
            "t_end_s": window.end_s if window.sliding else self.first.end_s,
            "residual": self.residual if len(window.gauges) > 2 else None,
        }

    @cached_property
    def _gains(self) -> Floats:
        return gains_of(self.motion, self.found, self.first)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return suspect(self._gains, self.residual)

    def round_trip(self, past: Past, sea: SeaState) -> Passage:
        return self.first.passage

    @cached_property
    def at_gauges(self) -> Floats:
        """Return the waves by direction, gauge and time. All that is not reflected is incident."""
        motion, waves = self.motion, self.found.medium.waves
        reflected = waves[1] * motion.transform(self.first.series[1])
        return motion.series(np.array([motion.spectra - reflected, reflected]), FINE)

    @property
    def fine_s(self) -> Floats:
        motion = self.motion
        return motion.start_s + np.arange(FINE * motion.count, dtype=float) * (motion.step_s / FINE)

    @cached_property
    def _speeds_m_s(self) -> Floats:
        medium, f = self.found.medium, self.motion.frequency_hz
        return np.asarray(2 * np.pi * f[1] / (medium.k[:, 1] * medium.stretch))

    @cached_property
    def _energies(self) -> Floats:
        """Return the incident and the reflected energy.

        A solitary wave's is its energy along x, so it is weighted by the wave's own speed.
        """
        energies = (self.first.series**2).sum(axis=1) * self.motion.step_s
        bound = self.motion.series(self.found.bound * self.motion.in_band)[:, self.first.gate]
        energies[0] += (bound**2).mean(axis=0).sum() * self.motion.step_s
        energies[1] = max(energies[1] - self.first.background, 0)
        speeds = self._speeds_m_s if self.motion.is_solitary else np.ones(2)
        return np.asarray(energies * speeds / speeds[0])

    @property
    def k_r(self) -> float:
        return math.sqrt(self._energies[1] / self._energies[0])

    def values(self, scatter: float) -> dict[str, Any]:
        motion, first = self.motion, self.first
        weights = np.abs(motion.transform(first.series[0])) ** 2
        condition = math.exp(np.average(np.log(self.found.condition), weights=weights))
        half = self._half_width(weights)
        back = [crest_and_height(row, motion.is_solitary) for row in self.at_gauges[1]]
        event = self._event()
        return {
            "k_r": self.k_r,
            "k_r_interval": (max(self.k_r - half, 0), self.k_r + half),
            "a_incident_m": event.crest_m,
            "h_incident_m": event.height_m,
            "a_reflected_m": max(crest_m for crest_m, _ in back),
            "h_reflected_m": max(height_m for _, height_m in back),
            "tp_s": None if motion.is_solitary else 1 / motion.frequency_hz[weights.argmax()],
            "band_hz": motion.band_hz,
            "condition": condition,
            "transient": event,
        }

    def _half_width(self, weights: Floats) -> float:
        """Return K_r's 95% half-width. Gauge errors cancel, except where the two waves overlap."""
        first, count = self.first, len(self.window.gauges)
        amplified = np.average(np.minimum(self.found.condition, 3 * MAX_CONDITION), weights=weights)
        error = max(self.window.settings.gain_error, self.residual, self._gains.std())
        leak = Z_95 * error * amplified / math.sqrt(2 * count)
        noise = first.background / self._energies[0]
        passing = math.hypot(first.overlap * leak, 0.01 * self.k_r, self.residual * self.k_r)
        if self.motion.is_solitary:  # the squares of its elevation are only nearly its energy
            high = abs(self.motion.crest_m) / self.window.depths_m.mean()
            passing = math.hypot(passing, LONG_WAVE_DOUBT * (high + first.overlap))
            passing = math.hypot(passing, COLLISION_DOUBT * high * self._nearness())
            passing = math.hypot(passing, LEVEL_DOUBT * self._unrest())
        return math.hypot(passing, math.sqrt(self.k_r**2 + noise) - self.k_r, 0.003)

    def _nearness(self) -> float:
        """Return how near the array is to the reflector: 1 at it, and 0 far from it."""
        reflector_m = self.first.passage.reflector_x_m or self.window.site.length_m or math.inf
        depths = (reflector_m - self.found.medium.x_m) / self.window.site.depth_m
        return math.exp(-((depths / COLLISION_DEPTHS) ** 2))

    def _unrest(self) -> float:
        """How far the water stands from its first level while no wave passes, over the crest."""
        motion, crest_m = self.motion, abs(self.motion.crest_m)
        level_m = motion.seen_in_band(motion.spectra.mean(axis=0))
        level_m = np.abs(level_m[np.searchsorted(motion.time_s, motion.first_s) :])
        return float(np.quantile(level_m, 0.25)) / crest_m

    def _event(self) -> Transient:
        motion, fine_s = self.motion, self.fine_s
        gate_s = motion.time_s[self.first.gate][[0, -1]]
        inside = (fine_s >= gate_s[0]) & (fine_s <= gate_s[1])
        rows = self.at_gauges[0][:, inside]
        crests, heights = np.array([crest_and_height(row, motion.is_solitary) for row in rows]).T
        # A solitary wave keeps its height, so the middle one of the gauges' is the best.
        row = int(np.argsort(crests)[(len(crests) - 1) // 2 if motion.is_solitary else -1])
        fields: dict[str, Any] = {}
        if motion.is_solitary:
            site = self.window.site
            theory = solitary_speed(crests.mean(), self.window.depths_m.mean()) + site.current_m_s
            fields = {"speed_m_s": self._speeds_m_s[0], "theory_speed_m_s": float(theory)}
        else:
            incident = self.first.series[0] * self.first.gate
            fields = {"focus": focus_of(motion, self.found.medium, incident)}
        return Transient(
            shape="solitary" if motion.is_solitary else "group",
            crest_m=crests[row],
            height_m=heights[row] if motion.is_solitary else heights.max(),
            x_m=self.window.gauges[row].x_m,
            t_s=fine_s[inside][rows[row].argmax()],
            energy_m2_s=self._energies[0],
            searched_s=(self.window.start_s, self.window.end_s),
            **fields,
        )

    def chance(self, result: Result) -> Chance:
        return NO_CHANCE

    def details(self, result: Result) -> dict[str, Any]:
        """Return the series at the gauge of the highest crest."""
        assert result.transient
        row, fine_s = self.window.x_m.tolist().index(result.transient.x_m), self.fine_s
        first, end = np.searchsorted(fine_s, [self.first.start_s, self.first.end_s]).tolist()
        every = max(math.ceil((end - first) / PLOT_POINTS), 1)
        # One point falls on the crest.
        first += (int(np.searchsorted(fine_s, result.transient.t_s)) - first) % every
        incident_m, reflected_m = self.at_gauges[:, row, first:end:every].round(6).tolist()
        series = SeparatedSeries(
            x_m=result.transient.x_m,
            start_s=fine_s[first],
            step_s=every * self.motion.step_s / FINE,
            incident_m=incident_m,
            reflected_m=reflected_m,
        )
        return {"measures": Measures(series=series)}
