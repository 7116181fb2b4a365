"""This package processes samples without knowing where the gauges stand.

It removes trends, lowers the sample rate, and gives spectra, harmonics and zero crossings.
"""
