"""The simulated basin as a source of samples, paced by the clock."""

from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, Steering, StreamInfo
from wavebasin_drivers.pacing import Pace
from wavebasin_drivers.sim.options import sim_options
from wavebasin_drivers.sim.simulation import Simulation


class SimDriver:
    def __init__(self, basin: Basin) -> None:
        self._basin, self._options = basin, sim_options(basin)
        self._steering = Steering()
        self._simulation: Simulation | None = None
        self._pace: Pace | None = None

    def open(self) -> StreamInfo:
        self._simulation = Simulation(self._basin)
        self._simulation.steer(self._steering)
        info = self._simulation.info
        self._pace = Pace(info.rate_hz, info.speed, len(info.channels))
        return info

    def steer(self, steering: Steering) -> None:
        self._steering = steering
        if self._simulation:
            self._simulation.steer(steering)

    def read(self) -> Block:
        simulation = self._simulation
        if simulation is None or self._pace is None:
            raise DriverError("The simulated basin is not open.")
        rate_hz = simulation.info.rate_hz
        unpaced = round(self._options.head_start_s * rate_hz) - simulation.index
        if self._options.speed and unpaced > 0:
            return Block(simulation.take(min(int(rate_hz), unpaced)))
        return Block(simulation.take(self._pace.take()))

    def close(self) -> None:
        self._simulation = None
