"""This package models how waves cross an array, and fits incident and reflected waves to it.

Each gauge reads the sum of the two waves, with phases that its position sets. Least squares
recovers the two, and the geometry says how much the errors of the gauges are amplified.
"""
