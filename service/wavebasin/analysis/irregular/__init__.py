"""Incident and reflected spectra of a long-crested irregular sea."""

from wavebasin.analysis.irregular.separate import separate_irregular

__all__ = ["separate_irregular"]
