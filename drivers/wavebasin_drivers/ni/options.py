"""The `[acquisition.ni]` table, and the scan list that follows from the basin file."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wavebasin.model.base import Input, Name, nearest, parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin_drivers.gate import TTL_V, gate_name

GRPC_PORT = 31763  # the default of NI's gRPC device server
Edge = Literal["rising", "falling"]
_ONE_INPUT = re.compile(r"/?[^/,:]+/ai\d+", re.IGNORECASE)
_ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::(\d{1,5}))?")


Wiring = Literal["differential", "rse", "nrse", "pseudodifferential"]
RangeVolts = Annotated[float, Field(gt=0, le=100)]
_KEYS_OF_KIND = {
    "voltage": {"wiring", "range_v"},
    "bridge": {"bridge", "excitation_v", "resistance_ohm", "range_mv_per_v"},
    "current": {"wiring", "shunt_ohm", "range_ma"},
}


class InputOptions(Input):
    """An `[acquisition.ni.inputs.NAME]` table: where one input differs from the others."""

    kind: Literal["voltage", "bridge", "current"] = "voltage"
    wiring: Wiring | None = None
    range_v: RangeVolts | None = None
    bridge: Literal["full", "half", "quarter"] = "full"
    excitation_v: Annotated[float, Field(gt=0, le=30)] = 2.5
    resistance_ohm: Annotated[float, Field(gt=0, le=1e6)] = 350
    range_mv_per_v: Annotated[float, Field(gt=0, le=1000)] = 25
    range_ma: Annotated[float, Field(gt=0, le=1e5)] = 20
    shunt_ohm: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """Of a resistor across a voltage input. Default: the module measures current itself."""
    filter_delay_s: Annotated[float, Field(ge=0, le=2)] | None = None

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        for key in sorted(self.model_fields_set - _KEYS_OF_KIND[self.kind]):
            for kind, keys in _KEYS_OF_KIND.items():
                if key in keys:
                    raise ValueError(f'{key} is not for a {self.kind}. It needs kind = "{kind}".')
        return self


class NiOptions(Input):
    server: Name | None = None
    """`host` or `host:port` of an NI gRPC Device Server. Default: NI-DAQmx on this machine."""
    clock: Name | None = None
    """The terminal that carries the wavemaker's clock. Default: the internal clock."""
    timebase_hz: Annotated[float, Field(gt=0, le=1e8)] | None = None
    """The rate on `clock`, if it is faster than the sample rate and must be divided down."""
    clock_edge: Edge = "rising"
    gate: Name | None = None
    """The analog input that carries the wavemaker's run gate."""
    trigger: Name | None = None
    """The terminal that carries a start pulse."""
    trigger_edge: Edge = "rising"
    wiring: Wiring = "differential"
    range_v: RangeVolts = 10
    inputs: dict[Name, InputOptions] = {}
    """By the name of a gauge or a channel, or "gate"."""
    convert_rate_hz: Annotated[float, Field(ge=1, le=1e7)] | None = None
    """How fast a multiplexer steps through its channels. Default: the device's own choice."""

    @field_validator("server")
    @classmethod
    def _with_port(cls, server: str | None) -> str | None:
        if server is None:
            return None
        address = _ADDRESS.fullmatch(server)
        if not address or not 0 < int(address[1] or GRPC_PORT) < 2**16:
            raise ValueError(f'must look like "daq-pc" or "daq-pc:{GRPC_PORT}", not {server!r}')
        return server if address[1] else f"{server}:{GRPC_PORT}"

    @field_validator("clock", "trigger")
    @classmethod
    def _a_terminal(cls, terminal: str | None) -> str | None:
        if terminal is None:
            return None
        if terminal.lower() in ("internal", "external", "wavemaker") or "," in terminal:
            raise ValueError('must be one terminal, such as "/Dev1/PFI0". Leave it out for none.')
        if _ONE_INPUT.fullmatch(terminal):
            raise ValueError(f'{terminal} is an analog input. Use a terminal such as "/Dev1/PFI0".')
        # Without its leading slash, DAQmx takes the device's name as part of the terminal's.
        return "/" + terminal.lstrip("/") if "/" in terminal else terminal

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.gate and self.trigger:
            raise ValueError(
                "set gate or trigger, not both. A gate also records the still water before a run."
            )
        if self.timebase_hz and not self.clock:
            raise ValueError("timebase_hz needs clock, the terminal that carries the pulses")
        return self

    def free_running(self) -> Self:
        """The same inputs on the internal clock, starting at once."""
        return self.model_copy(update={"clock": None, "timebase_hz": None, "trigger": None})


@dataclass(frozen=True)
class ScanEntry:
    """One analog input of the task."""

    name: str
    channel: str
    setting: str
    """Where the basin file names it, for messages."""
    options: InputOptions
    wiring: Wiring | None
    """None where the module allows only one."""
    unit: str
    limit: float
    """The range asked for, in `unit`."""

    @property
    def scale(self) -> int:
        """From the units of DAQmx, which are V, V/V and A, to `unit`."""
        return 1 if self.unit == "V" else 1000

    @property
    def device(self) -> str:
        return self.channel.partition("/")[0]


def read_options(basin: Basin) -> NiOptions:
    options = parse(NiOptions, basin.acquisition.options, "[acquisition.ni]")
    rate_hz = basin.acquisition.rate_hz
    if options.timebase_hz and options.timebase_hz < 2 * rate_hz:
        raise InputError(
            f"[acquisition.ni]: timebase_hz = {options.timebase_hz:g} cannot be divided down to"
            f" {rate_hz:g} Hz. Leave it out if the wavemaker gives one pulse a sample."
        )
    return options


def scan_list(basin: Basin, options: NiOptions) -> tuple[ScanEntry, ...]:
    """Gauges, other channels, and last the gate, whose step then cannot ghost onto a gauge."""
    wanted = [(g.name, g.channel, 0.0, f"gauge {g.name}") for g in basin.gauges]
    wanted += [(c.name, c.channel, 0.0, f"channel {c.name}") for c in basin.channels]
    if options.gate:
        wanted.append((gate_name(basin), options.gate, TTL_V, "[acquisition.ni] gate"))
    _check_inputs(basin, options, [name for name, *_ in wanted])

    entries: dict[str, ScanEntry] = {}
    devices: dict[str, str] = {}  # DAQmx ignores case, so each gets its first spelling
    for name, channel, least_v, setting in wanted:
        if channel is None:
            raise InputError(f'{setting} has no channel. Give it one, as in channel = "Dev1/ai0".')
        if not _ONE_INPUT.fullmatch(channel):
            raise InputError(f'{setting}: {channel} must be one analog input, such as "Dev1/ai0".')
        device, _, number = channel.lstrip("/").partition("/")
        spelt = f"{devices.setdefault(device.lower(), device)}/{number}"
        own = options.inputs.get(name, InputOptions())
        unit, limit = {
            "voltage": ("V", max(own.range_v or options.range_v, least_v)),
            "bridge": ("mV/V", own.range_mv_per_v),
            "current": ("mA", own.range_ma),
        }[own.kind]
        wiring = own.wiring or (options.wiring if unit == "V" or own.shunt_ohm else None)
        entry = ScanEntry(name, spelt, setting, own, wiring, unit, limit)
        first = entries.setdefault(entry.channel.lower(), entry)
        if first is not entry:
            raise InputError(
                f"{first.setting} and {setting} both use {channel}. Each needs its own."
            )
    return tuple(entries.values())


def _check_inputs(basin: Basin, options: NiOptions, names: list[str]) -> None:
    others = {channel.name for channel in basin.channels}
    for name, own in options.inputs.items():
        table = f"[acquisition.ni.inputs.{name}]"
        if name not in names:
            raise InputError(f"{table}: no input has that name. {nearest(name, names)}")
        if own.kind != "voltage" and name not in others:
            raise InputError(f"{table}: only an entry of [[channels]] can be a {own.kind} input.")
