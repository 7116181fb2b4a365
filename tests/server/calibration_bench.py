"""A calibrator on the simulated basin, with a service that has no clock and no processes."""

from types import SimpleNamespace

import numpy as np

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import LevelRequest, SessionRequest
from wavebasin.model.driver import Steering
from wavebasin.model.frame import Context, Frame, Scale
from wavebasin.model.messages import Control
from wavebasin.server.calibration.calibrator import Calibrator
from wavebasin_drivers.sim.simulation import Simulation

GAINS = {"WG1": 0.05, "WG2": -0.031, "WG3": 0.08, "WG4": 0.044}
OFFSETS_V = {"WG1": 0.3, "WG2": -1.2, "WG3": 0.0, "WG4": 2.0}
RATE_HZ = 32


def make_basin(driver="sim", calibrated=False, **gauge_keys):
    true = {name: {"gain_m_per_v": GAINS[name], "offset_v": OFFSETS_V[name]} for name in GAINS}
    return Basin(
        basin={"depth_m": 0.8, "length_m": 10},
        acquisition={
            "driver": driver,
            "sample_rate_hz": RATE_HZ,
            "sim": {"calibrated": calibrated, "gauges": true, "gate": False},
        },
        gauges=[{"name": name, "x_m": 4 + n / 3, **gauge_keys} for n, name in enumerate(GAINS)],
    )


class Bench:
    """Stands in for the service. With any driver but "sim", the test moves the water itself."""

    def __init__(self, basin=None, calibration=None, settings=None):
        self.basin = basin or make_basin()
        self.control = Control(calibration=calibration)
        self.on_tick, self.notes, self.stored = [], [], []
        self.settings = {} if settings is None else settings
        self.runs = SimpleNamespace(open_run=None)
        self.samples = self.catalog = self
        self.simulation = Simulation(self.basin)
        self.stream = self.simulation.info
        self.waves, self.water_m, self.silent = None, 0.0, False
        self.raw = np.empty((len(GAINS), 0), dtype=np.float32)
        self.calibrator = Calibrator(self)
        self.run_for(10)

    def steer(self, **fields):
        self.control = self.control.model_copy(update=fields)
        if "calibration" in fields:
            self.stored.insert(0, fields["calibration"])

    def note(self, kind, message):
        self.notes.append(message)

    def calibrations(self, driver):
        return self.stored

    def setting(self, key, model):
        return model.model_validate_json(self.settings[key]) if key in self.settings else None

    def put_setting(self, key, value):
        self.settings[key] = value.model_dump_json()

    def next_calibration_id(self):
        return len(self.stored) + 1

    def latest(self, seconds):
        if self.silent:
            return None
        raw = self.raw[:, -round(seconds * RATE_HZ) :]
        context = Context(
            stream=self.stream, scales=[Scale()] * len(GAINS), excluded=self.control.excluded
        )
        return Frame("0" * 32, self.simulation.index - raw.shape[1], 0, raw, context)

    def run_for(self, seconds):
        for _ in range(round(2 * seconds)):
            self.simulation.steer(
                Steering(
                    run_id=self.waves and "run",
                    waves=self.waves,
                    level_m=self.control.level_m + self.water_m,
                    faults=self.control.faults,
                )
            )
            self.raw = np.hstack([self.raw, self.simulation.take(RATE_HZ // 2)], dtype=np.float32)
            for tick in self.on_tick:
                tick()

    def take(self, level_m, **request):
        self.calibrator.measure(LevelRequest(level_m=level_m, **request))
        return self.finish_level()

    def finish_level(self):
        for _ in range(120):
            self.run_for(0.5)
            if not self.calibrator.session().measuring:
                return self.calibrator.session()
        raise AssertionError(self.calibrator.session().measuring)

    def step_through(self, levels_m=(0, 0.05, -0.05), moved="water", **request):
        self.calibrator.start(SessionRequest(moved=moved, **request))
        return [self.take(level_m) for level_m in levels_m][-1]
