"""Acquisition through NI-DAQmx."""

from wavebasin_drivers.ni.driver import NiDriver

__all__ = ["NiDriver"]
