"""This package separates seas with many directions at one frequency, repeating or not.

The gauges' amplitudes are taken as Gaussian, with an unknown power in each direction. The powers
that make the measured cross-spectra most likely are the directional spectrum.
"""
