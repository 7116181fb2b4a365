"""The simulated basin."""

from wavebasin_drivers.sim.driver import SimDriver
from wavebasin_drivers.sim.simulation import Simulation

__all__ = ["SimDriver", "Simulation"]
