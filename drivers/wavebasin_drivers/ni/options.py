"""The `[acquisition.ni]` table, and the scan list that follows from the basin file."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from wavebasin.model.base import Input, Name, parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin_drivers.gate import TTL_V, gate_name

GRPC_PORT = 31763  # the default of NI's gRPC device server
Edge = Literal["rising", "falling"]
_ONE_INPUT = re.compile(r"/?[^/,:]+/ai\d+", re.IGNORECASE)
_ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::(\d{1,5}))?")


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
    wiring: Literal["differential", "rse", "nrse", "pseudodifferential"] = "differential"
    range_v: Annotated[float, Field(gt=0, le=100)] = 10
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
            raise ValueError("set gate or trigger, not both. A gate keeps the water before a run.")
        if self.timebase_hz and not self.clock:
            raise ValueError("timebase_hz needs clock, the terminal that carries it")
        return self

    def free_running(self) -> Self:
        """The same inputs on the internal clock, starting at once."""
        return self.model_copy(update={"clock": None, "timebase_hz": None, "trigger": None})


@dataclass(frozen=True)
class ScanEntry:
    """One analog input of the task."""

    name: str
    channel: str
    range_v: float
    setting: str
    """Where the basin file names it, for messages."""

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
    wanted = [(g.name, g.channel, options.range_v, f"gauge {g.name}") for g in basin.gauges]
    wanted += [(c.name, c.channel, options.range_v, f"channel {c.name}") for c in basin.channels]
    if options.gate:
        range_v = max(options.range_v, TTL_V)
        wanted.append((gate_name(basin), options.gate, range_v, "[acquisition.ni] gate"))

    entries: dict[str, ScanEntry] = {}
    for name, channel, range_v, setting in wanted:
        if channel is None:
            raise InputError(f'{setting} has no channel. Give it one, as in channel = "Dev1/ai0".')
        if not _ONE_INPUT.fullmatch(channel):
            raise InputError(f'{setting}: {channel} must be one analog input, such as "Dev1/ai0".')
        entry = ScanEntry(name, channel.lstrip("/"), range_v, setting)
        first = entries.setdefault(entry.channel.lower(), entry)
        if first is not entry:
            raise InputError(
                f"{first.setting} and {setting} both use {channel}. Each needs its own."
            )
    return tuple(entries.values())
