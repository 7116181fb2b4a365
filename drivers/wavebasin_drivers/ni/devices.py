"""What kind of device an input is on: what it tells, and what only its data sheet does."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from wavebasin.model.source import DeviceInputs
from wavebasin_drivers.ni.connection import Connection
from wavebasin_drivers.ni.errors import NOT_SUPPORTED

WIRINGS = {
    "differential": "DIFF",
    "pseudodifferential": "PSEUDO_DIFF",
    "rse": "RSE",
    "nrse": "NRSE",
}
# The "input delay" of NI's data sheets, in samples, for modules that may not tell it themselves.
# Their few microseconds of analog delay are left out.
FILTER_SAMPLES = dict.fromkeys(("9229", "9234", "9237", "9239"), 40 + 5 / 512)
# Left alone, these convert slowly for the sake of resolution, and repeat their last value.
SLOW_MODULES = ("9207", "9208", "9209", "9219")
_DELTA_SIGMA_HZ = 10  # other converters go far below 1 Hz; these stop at 100 Hz or more

T = TypeVar("T")


@dataclass(frozen=True)
class DeviceKind:
    product: str
    is_module: bool
    """Of CompactDAQ, where each has timing properties of its own, even alone in a task."""
    is_simulated: bool
    """A device simulated in NI MAX gives sine waves, which must not pass for water."""
    is_multiplexed: bool
    is_delta_sigma: bool
    can_couple_ac: bool
    highest_hz: float | None
    """For all its inputs together if it is multiplexed, else for each."""

    @property
    def model(self) -> str:
        number = re.search(r"\d{4}", self.product)
        return number[0] if number else self.product


def kind_of_device(connection: Connection, name: str) -> DeviceKind:
    from nidaqmx.constants import Coupling, ProductCategory

    device = connection.device(name)

    def told(attribute: str) -> Any:
        return if_supported(lambda: getattr(device, attribute))

    return DeviceKind(
        product=told("product_type") or name,
        is_module=told("product_category") == ProductCategory.C_SERIES_MODULE,
        is_simulated=bool(told("is_simulated")),
        is_multiplexed=told("ai_simultaneous_sampling_supported") is False,
        is_delta_sigma=(told("ai_min_rate") or 0) > _DELTA_SIGMA_HZ,
        can_couple_ac=Coupling.AC in (told("ai_couplings") or ()),
        highest_hz=told("ai_max_multi_chan_rate"),
    )


def list_inputs(connection: Connection, name: str) -> DeviceInputs:
    device, kind = connection.device(name), kind_of_device(connection, name)
    ranges_v = if_supported(lambda: device.ai_voltage_rngs) or []
    ways = {c.name: [way.name for way in c.ai_term_cfgs] for c in device.ai_physical_chans}
    holder = device.compact_daq_chassis_device if kind.is_module else device
    terminals = if_supported(lambda: holder.terminals) or []
    follows_clock = not kind.is_delta_sigma and not kind.model.startswith("600")
    return DeviceInputs(
        by_wiring={
            wiring: [channel for channel in ways if way in ways[channel] and ranges_v]
            for wiring, way in WIRINGS.items()
        },
        largest_range_v=max(ranges_v, default=0),
        clock=next((t for t in terminals if t.endswith("/PFI0") and follows_clock), None),
    )


def if_supported(access: Callable[[], T]) -> T | None:
    from nidaqmx.errors import DaqError

    try:
        return access()
    except DaqError as error:
        if error.error_code not in NOT_SUPPORTED:
            raise
        return None
