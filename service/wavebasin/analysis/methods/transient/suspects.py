"""This module finds the gauge, if any, whose gain keeps the gauges from agreeing on an event."""

import numpy as np

from wavebasin.analysis.gauges.symptom import (
    INVERTED,
    LEAST_FAULT,
    SILENT,
    Suspicion,
    miscalibrated,
    odd_one_out,
)
from wavebasin.analysis.methods.transient.motion import Motion
from wavebasin.analysis.methods.transient.passes import FirstPassage
from wavebasin.analysis.methods.transient.split import SplitMotion
from wavebasin.waves.types import Floats

FAINT = 0.1  # of the others' motion: a node of a whole group keeps more
CLEARER = 3  # times as far off as any other gauge: sound gauges scatter more evenly
LEAST_MISFIT = 0.15  # of a gain's error: about half of the residual that it leaves with 3 gauges


def gains_of(motion: Motion, found: SplitMotion, first: FirstPassage) -> Floats:
    """Return each gauge's gain over the median.

    However a group changes on its way, all of its energy passes each gauge.
    """
    waves = found.medium.waves
    incident = (motion.spectra - waves[1] * motion.transform(first.echo)) * motion.in_band
    # Each gauge's series is carried to the middle, so that one gate serves all.
    carried = motion.series(incident * waves[0].conj() / (np.abs(waves[0]) ** 2 + 1e-9))
    carried = carried[:, first.gate]
    sizes = np.sqrt((carried**2).sum(axis=1))
    gains = np.copysign(sizes, carried @ np.median(carried, axis=0)) / (np.median(sizes) + 1e-300)
    read = motion.seen_in_band(motion.spectra).std(axis=1)
    return np.where(read < FAINT * np.median(read), 0, gains)


def suspect(gains: Floats, residual: float) -> Suspicion | None:
    """Return the gauge whose gain is wrong, if any.

    It must leave a residual too, because an overlooked reflection also changes the energies, but
    leaves none.
    """
    if np.abs(gains).min() < FAINT:
        return Suspicion("gauge", (int(np.abs(gains).argmin()),), SILENT)
    errors = gains - 1
    row = odd_one_out(np.abs(errors), LEAST_FAULT, CLEARER)
    if len(gains) < 3 or row is None or residual < LEAST_MISFIT * abs(errors[row]):
        return None
    return Suspicion("gauge", (row,), INVERTED if gains[row] < 0 else miscalibrated(errors[row]))
