"""This module says what a method must offer, and what it hands to the judges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from wavebasin.analysis.gauges.ambiguity import Ambiguity
from wavebasin.analysis.gauges.symptom import Suspicion
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.periods import OTHER_PERIOD
from wavebasin.analysis.steady.change import Amplitudes
from wavebasin.analysis.steady.passage import Passage, WaveArrival
from wavebasin.analysis.steady.round_trip import Past, RoundTrip, motion_envelopes, round_trip
from wavebasin.analysis.window import Window
from wavebasin.model.result import Flag, FlagCode, Result
from wavebasin.model.waves import WaveKind
from wavebasin.waves.dispersion import wavenumber

JONSWAP_CHANCE = 1.6  # over the root of the peak periods: Tucker's 95% for Hm0, at gamma 3.3
WIDEST_PAIR = 2  # wavelengths; a 1% error in their length then reads as a K_r of 0.06 or more


class Inseparable(Exception):
    """These samples hold no such waves, or these gauges cannot separate them."""

    def __init__(self, code: FlagCode, message: str, **labels: Any) -> None:
        self.flags = [Flag(code=code, message=message), *labels.pop("flags", ())]
        self.labels = labels


class Unsuited(Inseparable):
    """The waves break a condition of this method, so the next one in the registry is tried."""

    def __init__(self, code: FlagCode, message: str, noted: bool = False, **labels: Any) -> None:
        """If `noted`, the message is kept on the next method's result."""
        super().__init__(code, message, **labels)
        self.remarks = self.flags[:noted]


class Chance(NamedTuple):
    """These are the parts of the 95% half-widths that a longer run would lessen."""

    k_r: float
    height: float
    """This one is a share of the height."""


NO_CHANCE = Chance(0, 0)


@dataclass
class Separation:
    """This holds the separated waves of one window. A method overrides whatever it can report."""

    window: Window
    labels: dict[str, Any] = field(default_factory=dict)
    """The fields of the result that are kept even if it is refused."""
    flags: list[Flag] = field(default_factory=list)
    trains: Sequence[Amplitudes] = ()
    coherent: bool = True
    """For the judge of steadiness: each regular train in time, and if they explain the motion."""
    residual: float = 0
    tolerances: tuple[float, float] = (math.inf, math.inf)
    stretch: float = 0
    """These three and `suspicion` are for the judge of gauges: see `gauges.judge.Fit`."""
    arrival: WaveArrival | None = None
    """For one group or solitary wave, this tells the judge whether the water was calm around it."""

    def suspicion(self, unsteady: float, again: bool) -> Suspicion | None:
        return None

    def ambiguity(self) -> Ambiguity | None:
        """Say how hard it is to tell a spread sea from its reflection with this array."""
        return None

    def round_trip(self, past: Past, sea: SeaState) -> RoundTrip | Passage:
        """Find which earlier waves caused the window's reflection. This is called before `k_r`."""
        envelopes = motion_envelopes(past.window, sea.frequency_hz)
        return round_trip(envelopes, self.window, sea.frequency_hz, past)

    def latest_heights(self) -> dict[str, float]:
        """Return the heights of the last few periods, for a result whose waves are not steady."""
        return {}

    @property
    def k_r(self) -> float | None:
        """Return K_r even if it makes no sense. If None, it is taken from `values`."""
        return None

    def values(self, scatter: float) -> dict[str, Any]:
        """Return K_r, its interval and the heights.

        `scatter` is the standard deviation of K_r from period to period.
        """
        raise NotImplementedError

    def chance(self, result: Result) -> Chance:
        """Say how far chance moves the result. The default suits JONSWAP seas and regular waves."""
        if not result.tp_s or (self.window.repeat_s or math.inf) < self.window.duration_s + 0.5:
            return NO_CHANCE
        share = JONSWAP_CHANCE * math.sqrt(result.tp_s / self.window.duration_s)
        return Chance(share * (result.k_r or 0), share)

    def details(self, result: Result) -> dict[str, Any]:
        """Return spectra and further measurements, which a live array renews less often."""
        return {}

    def again(self, window: Window) -> "Separation | None":
        """Separate a slightly later window by reusing this fit.

        Return None if that cannot be done.
        """
        return None

    def drift(self, later: Window) -> tuple[float, float] | None:
        """Return what a slightly later window adds to K_r, and its factor on the incident height.

        Return None if the waves may have changed, so that the later window needs its own analysis.
        """
        return None


class Method(Protocol):
    names: tuple[str, ...]
    """The values of the setting `method` that it serves. The first is its default."""
    kinds: tuple[WaveKind, ...]
    directional: bool
    """It takes waves at an angle. That is costly, so live it runs on a thread of its own."""
    every_second: bool
    """Live, it gives one result a second."""

    def separate(self, window: Window, sea: SeaState, name: str) -> Separation:
        """Separate by the variant `name`. This and `Separation.values` may raise `Inseparable`."""


def check_spacing(window: Window, frequency_hz: float, /, **labels: Any) -> None:
    """Refuse two gauges that stand too far apart.

    Two gauges fit any waves, so nothing else would show positions in the wrong unit.
    """
    if len(window.gauges) != 2:
        return
    span_m = abs(window.gauges[1].x_m - window.gauges[0].x_m)
    count = span_m * float(wavenumber(frequency_hz, window.site.depth_m)) / math.tau
    if count > WIDEST_PAIR:
        message = (
            f"The two gauges stand {span_m:g} m apart, which is {count:.1f} wavelengths. Positions"
            " are in metres. If they are right, add a gauge between them."
        )
        raise Inseparable("ill_conditioned", message, **labels)


def other_periods(window: Window, found_hz: Sequence[float]) -> list[Flag]:
    """Return a remark if regular trains do not have their declared periods."""
    pairs = list(zip(found_hz, window.trains_hz, strict=False))
    if all(abs(found / declared - 1) < OTHER_PERIOD for found, declared in pairs):
        return []
    found, declared = (" and ".join(f"{1 / f:.3g}" for f in hz) for hz in zip(*pairs, strict=True))
    subject = "periods are" if len(pairs) > 1 else "period is"
    message = f"The {subject} {found} s, and not the declared {declared} s."
    return [Flag(code="poor_fit", message=message)]
