"""What a source of samples must offer. Plug-ins register under `wavebasin.drivers`."""

from dataclasses import dataclass
from typing import Annotated, Literal, Protocol, runtime_checkable

from pydantic import Field

from wavebasin.model.base import Input, Name, Output
from wavebasin.model.basin import Basin
from wavebasin.model.limits import MAX_CHANNELS, MAX_RATE_HZ
from wavebasin.model.set_up import SetUp
from wavebasin.model.waves import Gains, Waves
from wavebasin.waves.types import Floats


class SourceChannel(Output):
    """One row of the samples, as the source delivers it."""

    name: str
    """The name of a gauge or channel in the basin file; any other for the gate."""
    unit: str = "V"
    """"V", or the final unit if the source gives that ("m" for a gauge)."""
    range: tuple[float, float] | None = None
    """The values at which the converter clips."""
    delay_s: float = 0
    """How long after the clock's edge this channel is sampled."""
    gain: float | None = None
    """Units per volt, if the source knows it. A calibration or the basin file comes first."""
    offset: float = 0


class StreamInfo(Output):
    """Describes one unbroken acquisition."""

    rate_hz: Annotated[float, Field(ge=0.01, le=2 * MAX_RATE_HZ)]
    """The rate read back from the device, which may differ from the one asked for."""
    channels: Annotated[tuple[SourceChannel, ...], Field(min_length=1, max_length=MAX_CHANNELS + 1)]
    source: Literal["live", "simulated", "replay"] = "live"
    clock: Literal["wavemaker", "internal"] = "internal"
    gate: str | None = None
    """The channel that carries the wavemaker's run gate, as TTL volts."""
    triggered: bool = False
    """The first sample is the run's start. The source is opened again for each run."""
    speed: float = 1
    """Times real time; 0 if the source is not paced."""
    waves: Waves | None = None
    """What a simulated wavemaker plays of its own accord when it first raises the gate."""


@dataclass(frozen=True)
class Block:
    """The outcome of one read."""

    samples: Floats
    """Shape (channels, n). n may be 0. A missing value is NaN."""
    waiting_for: Literal["clock", "trigger"] | None = None
    """Why the read came short, if it did."""
    after_pause: bool = False
    """Time passed unsampled before these samples, so no window may span their start."""


class DriverError(Exception):
    """The source failed. With `retry` it is closed and opened again, as a new stream."""

    def __init__(self, message: str, *, retry: bool = False) -> None:
        super().__init__(message)
        self.retry = retry


class Reopen(DriverError):
    """Nothing failed, but the source must start a new stream, as on another clock."""

    def __init__(self, message: str) -> None:
        super().__init__(message, retry=True)


class EndOfStream(Exception):
    """The source has no more samples, as at the end of a replay."""


class Driver(Protocol):
    """A source of samples. All calls come from one thread."""

    def __init__(self, basin: Basin) -> None:
        """Check `basin.acquisition.options`, raising `InputError`. Touch no device yet."""

    def open(self) -> StreamInfo:
        """Start acquiring, or raise `DriverError`. May be called again after `close`."""

    def read(self) -> Block:
        """Wait for the next samples, for about half a second at most."""

    def close(self) -> None:
        """Release the device. Safe to call twice, and after any error."""


Fault = Literal["dead", "clipped", "noisy", "spiking", "drifting"]


class GaugeFault(Input):
    """A fault for the simulator to inject."""

    gauge: Name
    fault: Fault


class Steering(Output):
    """The whole of what the service wishes of a source."""

    run_id: str | None = None
    waves: Waves | None = None
    gains: Gains | None = None
    """A simulated wavemaker starts `waves` when `run_id` changes, and stops when it is None."""
    calibrating: bool = False
    level_m: float = 0
    """Simulated: the water level on the gauges, for practising a calibration."""
    faults: tuple[GaugeFault, ...] = ()
    set_up: SetUp | None = None
    """Simulated: the depth, the length and where the gauges stand. None for the basin file's."""


@runtime_checkable
class Steerable(Protocol):
    """Optional for a driver."""

    def steer(self, steering: Steering) -> None:
        """Called between reads, each time the steering changes."""
