"""How long a signal takes to come out of a module. Unequal lags would shift the gauges' phases."""

from typing import Any

from wavebasin.model.basin import Basin
from wavebasin.model.driver import DriverError
from wavebasin.model.source import SourceNote
from wavebasin_drivers.ni.devices import FILTER_SAMPLES, SLOW_MODULES, DeviceKind, if_supported
from wavebasin_drivers.ni.options import ScanEntry


def lag_s(channel: Any, entry: ScanEntry, device: DeviceKind, device_hz: float) -> float | None:
    """From the basin file, the device or its data sheet. None if it lags, but nobody tells how."""
    from nidaqmx.constants import DigitalWidthUnits

    def told_s() -> float | None:
        per_s = {DigitalWidthUnits.SECONDS: 1, DigitalWidthUnits.SAMPLE_CLOCK_PERIODS: device_hz}
        unit = per_s.get(channel.ai_filter_delay_units)
        return float(channel.ai_filter_delay / unit) if unit else None

    if entry.options.filter_delay_s is not None:
        return entry.options.filter_delay_s
    if not device.is_delta_sigma and device.model not in SLOW_MODULES:
        return 0.0
    if (told := if_supported(told_s)) is not None:
        return told
    return FILTER_SAMPLES[device.model] / device_hz if device.model in FILTER_SAMPLES else None


def check_unknown_lags(
    basin: Basin,
    scan: tuple[ScanEntry, ...],
    kinds: dict[str, DeviceKind],
    lags_s: list[float | None],
) -> list[SourceNote]:
    """An unknown lag does no harm to K_r as long as all the gauges of an array share it."""
    unknown = {
        entry.name: kinds[entry.device].product
        for entry, lag in zip(scan, lags_s, strict=True)
        if lag is None
    }
    for array in basin.all_arrays:
        if len({unknown.get(name) for name in array.gauges}) > 1:
            name = next(name for name in array.gauges if name in unknown)
            raise DriverError(
                f"gauge {name} is on an {unknown[name]}, which delays it by an unknown time against"
                f" the other gauges of array {array.name}. Put them all on one kind of module, or"
                f" set filter_delay_s in [acquisition.ni.inputs.{name}]."
            )
    if not unknown or len({unknown.get(entry.name) for entry in scan}) == 1:
        return []
    message = (
        f"The delay of {', '.join(unknown)} against the other inputs is unknown. K_r is not"
        " affected. If their timing matters, set filter_delay_s."
    )
    return [SourceNote("warning", "device", message)]
