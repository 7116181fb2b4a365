"""Adding one input to the task, as a voltage, a bridge or a current."""

from typing import Any

from wavebasin_drivers.ni.devices import SLOW_MODULES, WIRINGS, DeviceKind, if_supported
from wavebasin_drivers.ni.options import ScanEntry


def add_channel(task: Any, entry: ScanEntry, device: DeviceKind) -> Any:
    from nidaqmx import constants

    given, add = entry.options, task.ai_channels
    limits = {"min_val": -entry.limit / entry.scale, "max_val": entry.limit / entry.scale}
    wiring = constants.TerminalConfiguration[WIRINGS[entry.wiring] if entry.wiring else "DEFAULT"]
    if given.kind == "bridge":
        channel = add.add_ai_bridge_chan(
            entry.channel,
            bridge_config=constants.BridgeConfiguration[f"{given.bridge.upper()}_BRIDGE"],
            voltage_excit_val=given.excitation_v,
            nominal_bridge_resistance=given.resistance_ohm,
            **limits,
        )
    elif given.kind == "current":
        shunt = constants.CurrentShuntResistorLocation
        place = {"shunt_resistor_loc": shunt.EXTERNAL if given.shunt_ohm else shunt.INTERNAL}
        size = {"ext_shunt_resistor_val": given.shunt_ohm} if given.shunt_ohm else {}
        channel = add.add_ai_current_chan(
            entry.channel, terminal_config=wiring, **place, **size, **limits
        )
    else:
        channel = add.add_ai_voltage_chan(entry.channel, terminal_config=wiring, **limits)
        if device.can_couple_ac:  # as a 9234 does by default, which would cut into the waves
            channel.ai_coupling = constants.Coupling.DC
    if device.model in SLOW_MODULES:
        channel.ai_adc_timing_mode = constants.ADCTimingMode.HIGH_SPEED
    return channel


def range_of(channel: Any, entry: ScanEntry) -> tuple[float, float]:
    """The device takes the smallest of its ranges that holds the one asked for."""
    coerced = if_supported(lambda: (channel.ai_min * entry.scale, channel.ai_max * entry.scale))
    return coerced or (-entry.limit, entry.limit)
