"""Incident and reflected spectra of a long-crested irregular sea."""

from wavebasin.analysis.methods.irregular.separate import (
    Survey,
    separate_irregular,
    survey_irregular,
)

__all__ = ["Survey", "separate_irregular", "survey_irregular"]
