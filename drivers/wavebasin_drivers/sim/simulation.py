"""The simulated basin, sample by sample. It knows no clock."""

import math

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, Steering, StreamInfo
from wavebasin.model.set_up import SetUp, set_up_in
from wavebasin.model.waves import Gains, TransientWaves, Waves
from wavebasin.waves.types import Floats
from wavebasin_drivers.gate import TTL_V, gate_name
from wavebasin_drivers.sim.field import WaveField
from wavebasin_drivers.sim.instruments import Instruments
from wavebasin_drivers.sim.options import sim_options
from wavebasin_drivers.sim.single import FocusedGroup, SolitaryWave
from wavebasin_drivers.sim.tank import Tank
from wavebasin_drivers.sim.train import Train

GATE_LOW_S, GATE_LOW_SAMPLES = 0.25, 8  # the least that the gate stays low between runs
MAX_TRAINS = 8  # runs whose waves are in the basin at once; each costs time in every block
# Of the water on a gauge that was moved; short, to keep practice quick.
SETTLING_S, SLOSH_PERIOD_S = 0.3, 0.8

Playing = Train | FocusedGroup | SolitaryWave


class Simulation:
    """Samples depend on the basin file and on the sample at which each steering came."""

    def __init__(self, basin: Basin) -> None:
        self.options = options = sim_options(basin)
        self.index = 0
        """The number of the next sample."""
        self._rate_hz = basin.acquisition.rate_hz
        self._basin, self._tank = basin, Tank(basin, options)
        self._instruments = Instruments(basin, options)
        self._instruments.inject((), 0)
        self._trains: list[Playing] = []
        self._run_id: str | None = None
        self._gate_rises: int | None = None  # None while no run is on
        self._gate_fell = 0
        self._level = (0, 0.0, 0.0)  # since which sample, from, to
        self._automatic = options.waves is not None
        if self._automatic:
            self._start(options.waves, None, round(options.still_s * self._rate_hz))

        channels, gate = self._instruments.channels, gate_name(basin)
        self.info = StreamInfo(
            rate_hz=self._rate_hz,
            channels=(*channels, SourceChannel(name=gate)) if options.gate else tuple(channels),
            source="simulated",
            clock="wavemaker",
            gate=gate if options.gate else None,
            speed=options.speed,
            waves=options.waves,
        )

    def steer(self, steering: Steering) -> None:
        """Follow `steering` from the next sample on."""
        if steering.set_up and steering.set_up != SetUp.of(self._basin):
            self._rebuild(steering.set_up)
        self._instruments.inject(steering.faults, self.index)
        if steering.level_m != self._level[2]:
            self._level = (self.index, float(self._level_m(1)[0]), steering.level_m)
        if steering.run_id == self._run_id:
            return
        if not self._names_automatic_run(steering):
            self._stop()
            if steering.run_id is not None:
                self._start(steering.waves, steering.gains, self.index)
        self._run_id, self._automatic = steering.run_id, False

    def take(self, count: int) -> Floats:
        """The next `count` samples in volts, of shape (channels, count)."""
        water_m = np.zeros((len(self._tank.x_m) + 1, count))
        for train in self._trains:
            train.add_to(water_m, self.index)
        volts = self._instruments.read(water_m[:-1] + self._level_m(count), water_m[-1], self.index)
        if self.options.gate:
            rises = math.inf if self._gate_rises is None else self._gate_rises
            volts = np.vstack([volts, TTL_V * (self.index + np.arange(count) >= rises)])
        self.index += count
        self._trains = [train for train in self._trains if self.index < train.end_index]
        return volts

    def _rebuild(self, set_up: SetUp) -> None:
        """That takes a real basin so long that its waves are gone. The instruments stay."""
        self._basin = set_up_in(self._basin, set_up)
        self._tank, self._trains = Tank(self._basin, self.options), []
        if self._automatic and self._gate_rises is not None:
            self._start(self.options.waves, None, max(self._gate_rises, self.index))

    def _names_automatic_run(self, steering: Steering) -> bool:
        """Whether this only gives an id to the waves that began of their own accord."""
        if not self._automatic or steering.gains is not None:
            return False
        under_way = self._gate_rises is not None and self._gate_rises < self.index
        return steering.waves == self.options.waves or (steering.waves is None and under_way)

    def _start(self, waves: Waves | None, gains: Gains | None, index: int) -> None:
        low = max(GATE_LOW_SAMPLES, math.ceil(GATE_LOW_S * self._rate_hz))
        self._gate_rises = max(index, self._gate_fell + low)
        if waves is not None:
            train = self._play(waves, gains, self._gate_rises)
            self._trains = [*self._trains, train][-MAX_TRAINS:]

    def _play(self, waves: Waves, gains: Gains | None, index: int) -> Playing:
        tank, options, rate_hz = self._tank, self.options, self._rate_hz
        if not isinstance(waves, TransientWaves):
            return Train(WaveField(tank, options, waves, gains, rate_hz / 2), rate_hz, index)
        if waves.height_m:
            return SolitaryWave(tank, options, waves.height_m, gains, rate_hz, index)
        return FocusedGroup(tank, options, waves, gains, rate_hz, index)

    def _stop(self) -> None:
        if self._gate_rises is not None:
            self._gate_rises, self._gate_fell = None, self.index
        for train in self._trains:
            train.stop(self.index)

    def _level_m(self, count: int) -> Floats:
        since, before_m, after_m = self._level
        age_s = np.minimum((self.index - since + np.arange(count)) / self._rate_hz, 40 * SETTLING_S)
        left = np.exp(-age_s / SETTLING_S) * np.cos(2 * np.pi * age_s / SLOSH_PERIOD_S)
        return np.asarray(after_m + (before_m - after_m) * left)
