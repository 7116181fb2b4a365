"""The simulated basin as a source of samples, paced by the clock."""

import time

from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block, DriverError, Steering, StreamInfo
from wavebasin.model.limits import MAX_SAMPLES_PER_S
from wavebasin_drivers.sim.options import sim_options
from wavebasin_drivers.sim.simulation import Simulation

BLOCKS_PER_S = 20
LONGEST_WAIT_S = 0.25


class SimDriver:
    def __init__(self, basin: Basin) -> None:
        self._basin, self._options = basin, sim_options(basin)
        self._steering = Steering()
        self._simulation: Simulation | None = None
        self._paced_since_s: float | None = None

    def open(self) -> StreamInfo:
        self._simulation, self._paced_since_s = Simulation(self._basin), None
        self._simulation.steer(self._steering)
        return self._simulation.info

    def steer(self, steering: Steering) -> None:
        self._steering = steering
        if self._simulation:
            self._simulation.steer(steering)

    def read(self) -> Block:
        simulation = self._simulation
        if simulation is None:
            raise DriverError("The simulated basin is not open.")
        rate_hz, speed = simulation.info.rate_hz, self._options.speed
        if speed == 0:
            return Block(simulation.take(int(rate_hz)))
        paced = simulation.index - round(self._options.head_start_s * rate_hz)
        if paced < 0:
            return Block(simulation.take(min(int(rate_hz), -paced)))

        most = MAX_SAMPLES_PER_S // len(simulation.info.channels)  # a block must fit a message
        count = min(max(1, round(rate_hz * speed / BLOCKS_PER_S)), most)
        if self._paced_since_s is None:
            self._paced_since_s = time.monotonic()
        # Each deadline counts from the start, so that late blocks do not add up.
        wait_s = self._paced_since_s + (paced + count) / (rate_hz * speed) - time.monotonic()
        time.sleep(min(max(wait_s, 0), LONGEST_WAIT_S))
        return Block(simulation.take(count if wait_s <= LONGEST_WAIT_S else 0))

    def close(self) -> None:
        self._simulation = None
