"""Which inputs of the DAQ a new basin file names."""

from dataclasses import dataclass

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.source import ListsInputs
from wavebasin.pipeline.sources import load_driver

USUAL_RANGE_V = 10


@dataclass(frozen=True)
class SuggestedInputs:
    gauges: list[str]
    spare: list[str]
    wiring: str
    range_v: float
    clock: str | None


def usual_inputs(device: str, count: int) -> SuggestedInputs:
    """Of a multifunction board, where ai8 to ai15 are the negative sides of ai0 to ai7."""
    names = [f"{device}/ai{n + 8 * (n // 8)}" for n in range(count + 2)]
    clock = f"/{device}/PFI0"
    return SuggestedInputs(names[:count], names[count:], "differential", USUAL_RANGE_V, clock)


def device_inputs(basin: Basin, device: str) -> SuggestedInputs:
    """As the device lists them. Raises `DriverError` if it cannot be asked."""
    driver, count = load_driver(basin), len(basin.gauges)
    assert isinstance(driver, ListsInputs)
    found = driver.inputs_of(device)
    for wiring, names in found.by_wiring.items():
        if len(names) >= count:
            range_v = min(USUAL_RANGE_V, found.largest_range_v)
            return SuggestedInputs(names[:count], names[count:], wiring, range_v, found.clock)
    raise InputError(
        f"{device} has {max(map(len, found.by_wiring.values()))} voltage inputs, too few for"
        f" {count} gauges. Name another --device, or give --x for those on it and add the rest to"
        " the file."
    )
