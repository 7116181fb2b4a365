"""This module finds the simplest fault that explains what a gauge reads."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wavebasin.analysis.gauges.flume import FlumeCause
from wavebasin.waves.types import Complexes, Floats

LEAST_FAULT = 0.055  # of a reading: twice the 2 to 3% by which sound laboratory gauges differ
INVERTED = "seems inverted: check the sign of its gain"
SILENT = "hardly follows the waves: check its cable and calibration"
UNCLEAR = "disagrees with the others: check its calibration, position and channel"
_MOVES_RAD = np.linspace(-math.pi, math.pi, 629)
_TURNED = np.exp(np.outer(_MOVES_RAD, (-1j, 1j)))


@dataclass(frozen=True)
class Suspicion:
    """This is the simplest fault of the gauges that would explain a misfit."""

    cause: Literal["gauge", "swap", "order", "flume"]
    rows: tuple[int, ...] = ()
    """The two swapped gauges; or the likeliest faulty one, and any that are about as likely."""
    symptom: str = UNCLEAR
    flume: FlumeCause | None = None
    """A property of the flume that explains the misfit at least as well as a gauge's fault does."""
    chi2: float = 0
    """At one frequency: the misfit that the gauge's fault leaves."""


@dataclass(frozen=True)
class Symptom:
    cause: Literal["gain", "position", "unclear"]
    words: str
    """Ends a sentence that starts with the gauge's name."""
    left_m: float
    """What the fault leaves unexplained of the reading."""
    move_m: float = 0


def miscalibrated(error: float) -> str:
    return f"reads {abs(error):.0%} too {'high' if error > 0 else 'low'}: check its calibration"


def misplaced(move_m: float) -> str:
    way = "further from" if move_m > 0 else "nearer to"
    return (
        f"seems misplaced, about {100 * abs(move_m):.0f} cm {way} the wavemaker than its x_m:"
        " check its position"
    )


def symptom_of(reading: complex, parts: Complexes, k: Floats) -> Symptom:
    """Name a gauge's fault.

    `parts` are what it should read of the incident and of the reflected wave.
    """
    expected = complex(parts.sum())
    off = abs(reading - expected)
    gain = (reading * expected.conjugate()).real / (abs(expected) ** 2 + 1e-300)
    by_gain = abs(reading - gain * expected)
    left = np.abs(_TURNED @ parts - reading)
    # A standing wave repeats itself on the far side of a node: prefer the nearer place.
    nearest = int(np.argmin(left + 0.05 * abs(parts[0]) * np.abs(_MOVES_RAD)))
    by_move, move_m = float(left[nearest]), float(_MOVES_RAD[nearest] / k[0])
    least = min(by_gain, by_move)

    inverted = abs(gain + 1) < 0.25 and by_gain < 0.15 * off
    if inverted or (gain < -0.1 and by_gain < min(by_move, 0.3 * off)):
        return Symptom("gain", INVERTED, by_gain)
    if least > 0.7 * off:
        return Symptom("unclear", UNCLEAR, least)
    if abs(gain) < 0.1 and by_gain < by_move:
        return Symptom("gain", SILENT, least)
    if max(by_gain, by_move) < 0.25 * off:
        return Symptom("gain", f"{miscalibrated(gain - 1)}. Or it {misplaced(move_m)}", least)
    if by_gain <= by_move:
        return Symptom("gain", miscalibrated(gain - 1), least)
    return Symptom("position", misplaced(move_m), least, move_m)


def odd_one_out(errors: Floats, least: float, times: float) -> int | None:
    """Return the row of the one gauge whose error is over `least`, and `times` any other's."""
    second, worst = np.argsort(errors)[-2:]
    return int(worst) if errors[worst] > max(least, times * errors[second]) else None
