"""From elevations to the volts that a converter reads, with each gauge's errors and faults."""

from statistics import NormalDist

import numpy as np

from wavebasin.model.basin import Basin, OtherChannel
from wavebasin.model.driver import GaugeFault, SourceChannel
from wavebasin.waves.types import Floats
from wavebasin_drivers.sim.options import SimOptions, TrueGauge

RANGE_V = 10.0  # the usual input range of a DAQ
PER_METRE = {"cm": 100.0, "mm": 1000.0}
OTHER_NOISE_V = 0.001  # a few steps of a 16-bit converter, so that a channel is never flat

# The sizes of faults are chosen to be plain: this is 50 times the default noise.
FAULT_NOISE_M = 0.005
SPIKE_M, SPIKES_PER_S = 0.1, 1.0  # above the usual model waves, and several in each window
DRIFT_M_S = 0.001  # a centimetre within a window of 10 s
CLIP_HEADROOM_M = 0.003  # so that all but the smallest waves reach the end of the range


class Instruments:
    """The gauges and the other channels, in the basin file's order."""

    def __init__(self, basin: Basin, options: SimOptions) -> None:
        self._basin, self._options = basin, options
        self._rate_hz = basin.acquisition.rate_hz
        self._rows = {gauge.name: row for row, gauge in enumerate(basin.gauges)}
        self._noise = np.random.default_rng([options.seed, 1])
        self._faults: dict[GaugeFault, int] = {}  # with the sample at which each began

        random, count = np.random.default_rng([options.seed, 2]), len(basin.gauges)
        usual_m_per_v = np.clip(basin.basin.depth_m / (2 * RANGE_V), 0.04, 0.25)
        self._gain = usual_m_per_v * random.uniform(0.9, 1.1, count)
        self._offset_v = random.uniform(-0.5, 0.5, count)
        self._response = 1 + options.gain_error * random.standard_normal(count)
        for row, gauge in enumerate(basin.gauges):
            true = options.gauges.get(gauge.name, TrueGauge())
            self._gain[row] = true.gain_m_per_v or gauge.gain_m_per_v or self._gain[row]
            self._response[row] *= 1 + true.gain_error
            if true.offset_v is not None:
                self._offset_v[row] = true.offset_v
            elif gauge.gain_m_per_v or gauge.offset_v:
                self._offset_v[row] = gauge.offset_v

    @property
    def channels(self) -> list[SourceChannel]:
        limits, known = (-RANGE_V, RANGE_V), self._options.calibrated
        gauges = [
            SourceChannel(name=name, range=limits, gain=self._gain[row], offset=self._offset_v[row])
            if known
            else SourceChannel(name=name, range=limits)
            for name, row in self._rows.items()
        ]
        return gauges + [SourceChannel(name=c.name, range=limits) for c in self._basin.channels]

    def inject(self, faults: tuple[GaugeFault, ...], index: int) -> None:
        """From sample `index` on, have these faults and those of the basin file."""
        wanted = [f for f in (*self._options.faults, *faults) if f.gauge in self._rows]
        self._faults = {fault: self._faults.get(fault, index) for fault in wanted}

    def read(self, elevation_m: Floats, paddle_m: Floats, index: int) -> Floats:
        """Volts, for samples that start at `index`."""
        gauges, count = elevation_m.shape
        # Drawn sample by sample, so that the noise is the same however the stream is cut.
        normal = self._noise.standard_normal((count, gauges + len(self._basin.channels))).T
        seen_m = self._response[:, None] * elevation_m + self._options.noise_m * normal[:gauges]
        for fault, since in self._faults.items():
            row = self._rows[fault.gauge]
            seen_m[row] = self._spoil(fault, seen_m[row], normal[row], index - since)
        volts = OTHER_NOISE_V * normal
        volts[:gauges] = seen_m / self._gain[:, None] + self._offset_v[:, None]
        for row, channel in enumerate(self._basin.channels, gauges):
            volts[row] += _other_volts(channel, paddle_m)
        step_v = 2 * RANGE_V / 2**self._options.bits
        return np.ascontiguousarray(np.clip(np.round(volts / step_v) * step_v, -RANGE_V, RANGE_V))

    def _spoil(self, fault: GaugeFault, seen_m: Floats, normal: Floats, age: int) -> Floats:
        """What a faulty gauge sees. `age` is how many samples the fault has lasted."""
        match fault.fault:
            case "dead":
                return np.zeros_like(seen_m)
            case "noisy":
                return seen_m + FAULT_NOISE_M * normal
            case "spiking":
                chance = min(SPIKES_PER_S / self._rate_hz, 0.1)
                return seen_m + SPIKE_M * (normal > NormalDist().inv_cdf(1 - chance))
            case "drifting":
                return seen_m + DRIFT_M_S * (age + np.arange(len(seen_m))) / self._rate_hz
            case "clipped":  # still water moves to just under the end of the range
                gain, offset_v = (v[self._rows[fault.gauge]] for v in (self._gain, self._offset_v))
                return seen_m + float(abs(gain) * RANGE_V - gain * offset_v - CLIP_HEADROOM_M)


def _other_volts(channel: OtherChannel, paddle_m: Floats) -> Floats | float:
    if "paddle" not in channel.name.lower() or not channel.gain:
        return channel.offset_v
    return paddle_m * PER_METRE.get(channel.unit, 1) / channel.gain + channel.offset_v
