"""This package finds the gauges' gains and zeros from readings in still water.

`calm` says when the water is still, `still_reading` averages the gauges at one level, and `gains`
fits a line through the levels. Nothing here reads or writes.
"""
