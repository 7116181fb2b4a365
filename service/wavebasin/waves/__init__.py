"""This package holds wave theory, as plain functions on NumPy arrays.

It knows nothing of gauges, records or basins. Units are SI, and a name carries its unit.
"""
