"""The doctor's checks of the source: device, clock, gate and channels, by taking samples."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wavebasin.calibration.still_reading import take_reading
from wavebasin.cli.doctor.finding import SetupFinding
from wavebasin.model.basin import Basin
from wavebasin.model.driver import (
    Driver,
    DriverError,
    EndOfStream,
    SourceChannel,
    Steerable,
    Steering,
    StreamInfo,
)
from wavebasin.model.source import HasNotes
from wavebasin.pipeline.gate import HIGH_V, LOW_V, OPEN_V
from wavebasin.waves.types import Floats

FEWEST_BLOCKS = 6  # fewer arrival times give no rate worth holding against the declared one
LONGEST_TRIAL_S = 15.0  # for a source that delivers in bursts, as a file does
RARE_S = 1.0  # between bursts; not much more, and the service calls its data stale
ROUGH_RATE_TOLERANCE = 0.02  # what a few seconds can tell; the service goes on to measure it finely
LITTLE_HEADROOM = 0.1  # of the converter's range; with less, ordinary waves are likely to clip


@dataclass
class TrialAcquisition:
    """A short acquisition."""

    info: StreamInfo
    blocks: list[Floats] = field(default_factory=list)
    arrivals_s: list[float] = field(default_factory=list)
    waiting_for: str | None = None
    paused: bool = False

    @property
    def needs_more(self) -> bool:
        return self.info.source == "live" and not self.waiting_for and not self.measured_rate_hz

    @property
    def measured_rate_hz(self) -> float | None:
        """From the promptest block at each end: a busy computer only ever delays one."""
        if len(self.blocks) < FEWEST_BLOCKS:
            return None
        counts = np.cumsum([block.shape[1] for block in self.blocks])
        times_s, third = np.array(self.arrivals_s) - self.arrivals_s[0], len(counts) // 3
        step_s = np.polyfit(counts, times_s, 1)[0]
        for _ in range(3):
            lag_s = times_s - step_s * counts
            ends = [lag_s[:third].argmin(), lag_s[-third:].argmin() - third]
            step_s = np.ptp(times_s[ends]) / np.ptp(counts[ends])
        return float(1 / step_s) if step_s else None


def try_source(
    driver: Driver, basin: Basin, seconds: float
) -> tuple[list[SetupFinding], TrialAcquisition | None]:
    findings, trial = [], None
    try:
        trial = _acquire(driver, seconds)
        findings += [_device(basin, trial.info), *_clock(basin, trial), *_trigger(trial, seconds)]
        if not trial.blocks and trial.waiting_for and isinstance(driver, Steerable):
            trial = _acquire_freely(driver, seconds)
        findings += _signals(basin, trial)
    except DriverError as error:
        findings.append(SetupFinding("fault", "source", str(error)))
    if isinstance(driver, HasNotes):
        findings[1:1] = [SetupFinding(n.status, n.topic, n.message) for n in driver.notes()]
    return findings, trial


def _acquire(driver: Driver, seconds: float) -> TrialAcquisition:
    with contextlib.closing(driver), contextlib.suppress(EndOfStream):
        trial = TrialAcquisition(driver.open())
        # A slow sample rate needs longer to show itself.
        seconds = max(seconds, (FEWEST_BLOCKS + 1) / trial.info.rate_hz)
        began_s, count = time.perf_counter(), 0
        while time.perf_counter() < began_s + max(seconds, LONGEST_TRIAL_S * trial.needs_more):
            block = driver.read()
            trial.waiting_for = block.waiting_for
            trial.paused |= block.after_pause
            if block.samples.size:
                trial.blocks.append(block.samples)
                trial.arrivals_s.append(time.perf_counter())  # monotonic is coarse on Windows
                count += block.samples.shape[1]
            if trial.info.source != "live" and count >= seconds * trial.info.rate_hz:
                break
    return trial


def _acquire_freely(driver: Driver, seconds: float) -> TrialAcquisition:
    """As for a calibration, so that the channels are checked while the wavemaker is silent."""
    assert isinstance(driver, Steerable)
    driver.steer(Steering(calibrating=True))
    try:
        return _acquire(driver, seconds)
    except DriverError as error:
        if not error.retry:
            raise
    return _acquire(driver, seconds)


def _device(basin: Basin, info: StreamInfo) -> SetupFinding:
    name = basin.acquisition.driver
    if info.source == "simulated" and name != "sim":
        return SetupFinding(
            "warning",
            "source",
            "The device is a simulated one. Name the real device in the basin file.",
        )
    what = {"live": f"The {name} driver", "simulated": "The simulator", "replay": "The record"}
    return SetupFinding("ok", "source", f"{what[info.source]} gives {len(info.channels)} channels.")


def _clock(basin: Basin, trial: TrialAcquisition) -> Iterator[SetupFinding]:
    info, asked_hz = trial.info, basin.acquisition.rate_hz
    rate, is_ni = f"{info.rate_hz:.6g} Hz", basin.acquisition.driver == "ni"
    if info.source != "live":
        yield SetupFinding("ok", "clock", f"{rate}.")
        return
    if info.clock == "internal":
        yield SetupFinding(
            "warning",
            "clock",
            f"{rate} on the DAQ's own clock, not locked to the wavemaker. The two can drift apart"
            " by 0.4 s an hour. If the wavemaker has a clock output, wire it and set the"
            " key clock.",
        )
    elif abs(info.rate_hz / asked_hz - 1) > 1e-6:
        yield SetupFinding(
            "warning",
            "clock",
            f"The wavemaker's clock divides down to {rate}, not {asked_hz:g} Hz. Choose a"
            " sample_rate_hz that divides timebase_hz.",
        )
    waits_s = np.diff(trial.arrivals_s)
    if waits_s.size and (wait_s := np.median(waits_s)) > RARE_S + 1 / info.rate_hz:
        yield SetupFinding(
            "warning",
            "clock",
            f"Samples come only every {wait_s:.1f} s, so results will often be stale. Have the"
            " source flush its output twice a second or more.",
        )
    measured_hz = trial.measured_rate_hz
    if trial.waiting_for == "trigger":
        return
    if not trial.waiting_for and info.clock == "internal" and (trial.paused or not trial.blocks):
        what = "The samples broke off and began again" if trial.blocks else "No samples came"
        yield SetupFinding("fault", "clock", f"{what}. Check the source and its sample_rate_hz.")
    elif not trial.blocks or trial.waiting_for == "clock" or trial.paused:
        yield SetupFinding(
            "fault",
            "clock",
            f"{'The clock stopped' if trial.blocks else 'No clock pulses came'}. Check the clock's"
            " cable, ground and terminal. If the wavemaker stops its clock between runs, run the"
            " doctor while it makes waves.",
        )
    elif measured_hz is None or abs(measured_hz / info.rate_hz - 1) > ROUGH_RATE_TOLERANCE:
        found = f"at {measured_hz:.3g} Hz" if measured_hz else "too seldom to be timed"
        divide = ", or set timebase_hz to divide a faster clock down" * is_ni
        yield SetupFinding(
            "fault",
            "clock",
            f"Samples come {found}, but the basin file says {rate}."
            f" Correct sample_rate_hz{divide}.",
        )
    else:
        locked = "Locked to the wavemaker. " if info.clock == "wavemaker" else ""
        yield SetupFinding("ok", "clock", f"{locked}Samples come at {measured_hz:.3g} Hz.")


def _trigger(trial: TrialAcquisition, seconds: float) -> Iterator[SetupFinding]:
    if trial.info.triggered and trial.waiting_for == "trigger":
        yield SetupFinding(
            "warning",
            "trigger",
            f"The trigger was armed, but no pulse came in {seconds:g} s. Neither the trigger nor"
            " the clock could be checked. Give --seconds 30, and start the wavemaker meanwhile.",
        )
    elif trial.info.triggered:
        yield SetupFinding("ok", "trigger", "A pulse came and started the samples.")


def _signals(basin: Basin, trial: TrialAcquisition) -> Iterator[SetupFinding]:
    info = trial.info
    rows = {channel.name: row for row, channel in enumerate(info.channels)}
    gauges = [gauge.name for gauge in basin.gauges]
    samples = np.hstack(trial.blocks) if trial.blocks else None
    if samples is None:
        yield SetupFinding("fault", "channels", "No samples came, so no channel could be checked.")
        return
    if info.gate:
        yield _gate(samples[rows[info.gate]])
    elif info.source == "live" and not info.triggered:
        yield SetupFinding(
            "warning",
            "gate",
            "No gate is set, so time zero is when you start the run, and not when the paddle"
            " starts. If the wavemaker has a run output, wire it and set the key gate.",
        )
    for name in [*gauges, *(channel.name for channel in basin.channels)]:
        if name not in rows:
            yield SetupFinding(
                "fault", name, "The source has no such channel. Check the driver's settings."
            )
        else:
            yield _channel(samples[rows[name]], info.channels[rows[name]], info, name in gauges)


def _gate(volts: Floats) -> SetupFinding:
    if not (volts := volts[np.isfinite(volts)]).size:
        return SetupFinding("fault", "gate", "It gives no values. Check its channel or column.")
    low, high = volts < LOW_V, volts > HIGH_V
    changes = np.count_nonzero(np.diff(high[low | high]))
    if np.mean(low | high) < 0.9 or changes > 4 or np.median(volts) < -LOW_V:
        is_open = LOW_V < float(np.median(volts)) < OPEN_V
        return SetupFinding(
            "fault",
            "gate",
            f"It reads {volts.min():.2f} to {volts.max():.2f} V, and must stay either near 0 V or"
            f" over {HIGH_V:g} V. Check its wires and their polarity. A relay contact needs a"
            " pull-down resistor." + " An unconnected input can give this reading." * is_open,
        )
    if changes:
        return SetupFinding("ok", "gate", "It was seen both low and high.")
    if high.any():
        message = f"High at {volts.mean():.2f} V, which means that the paddle is running."
        return SetupFinding(
            "warning", "gate", f"{message} If the paddle is at rest, invert the signal."
        )
    return SetupFinding("ok", "gate", f"Low at {volts.mean():.2f} V: the wavemaker is at rest.")


def _channel(
    values: Floats, channel: SourceChannel, info: StreamInfo, is_gauge: bool
) -> SetupFinding:
    name, reading = channel.name, take_reading(values[None], [channel], info.rate_hz)
    if not np.isfinite(values).any():
        return SetupFinding("fault", name, "It gives no values. Check its channel or column.")
    values = values[np.isfinite(values)]
    reads = f"{values.mean():+.3f} {channel.unit}, varying by {values.std():.2g} {channel.unit}"
    if info.source == "replay":
        return SetupFinding("ok", name, f"{reads}.")
    if reading.clipped[0]:
        return SetupFinding(
            "fault",
            name,
            f"Clipped at {values.mean():+.2f} {channel.unit}. An unconnected input drifts to the"
            " end of its range. Check the cable, the wiring setting and the amplifier's zero.",
        )
    if is_gauge and np.ptp(values) == 0:
        message = f"Exactly {values[0]:+.3f} {channel.unit}, without any noise."
        return SetupFinding("warning", name, f"{message} Check that its amplifier is on.")
    low, high = channel.range or (-np.inf, np.inf)
    if is_gauge and min(values.mean() - low, high - values.mean()) < LITTLE_HEADROOM * (high - low):
        return SetupFinding("warning", name, f"{reads}. Waves will clip: zero its amplifier.")
    return SetupFinding("ok", name, f"{reads}.")
