"""This package separates a long-crested irregular sea into incident and reflected spectra.

`split` fits two linear waves in each frequency bin, and `steep` refines that for steep seas. Start
reading at `method`.
"""
