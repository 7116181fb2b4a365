"""This module holds the steps from amplitudes to plane waves that all kinds of waves share."""

from functools import cached_property

from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.methods.base import Inseparable, Separation, Unsuited
from wavebasin.analysis.methods.directional.amplitudes import GaugeSpectra
from wavebasin.analysis.methods.directional.declared import known_directions
from wavebasin.analysis.methods.directional.peak_fit import HEALTHY_RESIDUAL, faulty_gauge, fit_peak
from wavebasin.analysis.methods.directional.solution import (
    TOLERATED_K_R_BIAS,
    solve_oblique,
    solve_spair,
)
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag


class PlaneWaveSeparation(Separation):
    def __init__(
        self, window: Window, spectra: GaugeSpectra, name: str, long_crested: bool
    ) -> None:
        super().__init__(window, {"method": name})
        settings, field = window.settings, spectra.field
        known = known_directions(window, field.frequency_hz, long_crested=long_crested)
        peak = fit_peak(field, known, settings, spectra.noise_m2)
        if long_crested and spectra.slope_m_s is not None:
            field = spectra.following(peak.fit.incident_rad[0], window.depths_m.mean()).field
            peak = fit_peak(field, known, settings, spectra.noise_m2)
        self.reflects = long_crested or settings.directions != "only"
        """Whether the reflection is asked for."""
        if name == "spair":
            self.solution = solve_spair(field, known, peak, directions_only=not self.reflects)
        else:
            self.solution = solve_oblique(field, known, peak)
        self._known = known
        self._insists = known.known or settings.method in ("spair", "oblique") or not self.reflects

    @cached_property
    def faulty_row(self) -> int | None:
        return faulty_gauge(self.solution.peak, self.window.settings)

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return None if again or self.faulty_row is None else Suspicion("gauge", (self.faulty_row,))

    def remarks(self) -> list[Flag]:
        """Return remarks on how two plane waves fit.

        Raise `Inseparable` if they do not fit at all.
        """
        solution = self.solution
        if solution.peak.mixed:
            raise self.mixed()
        if self.window.waves and (backward := solution.reversed_flag(self._known)):
            raise Inseparable(backward.code, backward.message)
        oblique = solution.oblique_flag()
        flags = [flag for flag in (oblique, solution.doubt_flag()) if flag]
        biased = oblique and abs(solution.bias) > TOLERATED_K_R_BIAS
        # A narrow sea by double summation shows no more than this.
        rough = solution.doubt_flag() or (biased and solution.peak.residual > HEALTHY_RESIDUAL / 2)
        if rough and not (self._known.long_crested or self._insists):
            raise self.mixed()
        if biased:
            message = (
                "A reflection that comes straight back does not fit the gauges (residual"
                f" {solution.split.residual:.2f})."
            )
            raise Inseparable("poor_fit", message, flags=flags)
        return flags

    def mixed(self) -> Inseparable:
        causes, repeat_s = ["the gauge positions or the depth are wrong"], self.window.repeat_s
        if self._known.known:
            causes.insert(0, "the waves do not follow their declared directions")
        if self._known.long_crested:
            mixed = "The waves are not long-crested: they come from several directions. For a"
            mixed += " spread sea, declare the waves directional and give their repeat period."
        else:
            mixed = "There are several directions at one frequency, and the method needs one"
            mixed += " direction per frequency. The method cross-spectral takes such a sea."
            causes.insert(
                0,
                f"the waves do not repeat every {repeat_s:g} s or were still building up"
                if repeat_s
                else "the record is not a whole repeat period (give the repeat period)",
            )
        poor = (
            "One incident and one reflected wave do not fit (residual"
            f" {self.solution.peak.residual:.2f}). The same happens if {', or if '.join(causes)}."
        )
        refusal = Inseparable if self._known.long_crested or self._known.known else Unsuited
        return refusal("mixed_directions", mixed, flags=[Flag(code="poor_fit", message=poor)])
