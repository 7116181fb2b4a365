"""Incident and reflected spectra of a long-crested irregular sea."""
