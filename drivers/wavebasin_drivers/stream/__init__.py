"""Acquisition from any program or device that gives a line of numbers for each sample.

A link gives text, which is cut into lines. The first lines show the columns. From then on each
line is one sample, and a counter or a time column, if there is one, shows which lines were lost.
"""

from wavebasin_drivers.stream.driver import StreamDriver

__all__ = ["StreamDriver"]
