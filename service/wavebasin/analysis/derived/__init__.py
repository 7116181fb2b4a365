"""This package derives further values from waves that have been separated.

They include transmission, time series, the statistics of other channels, the wavemaker's correction
and a test's verdict. Nothing here changes the K_r of a window.
"""
