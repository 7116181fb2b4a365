"""Which gain and zero are in force for each channel."""

from typing import NamedTuple

from wavebasin.model.basin import Basin, Gauge
from wavebasin.model.calibration import Calibration, GaugeCalibration
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Scale


class GainInForce(NamedTuple):
    gain_m_per_v: float | None
    offset_v: float
    gain_from: str | None


def gauge_scale(
    gauge: Gauge, entry: GaugeCalibration | None, source: SourceChannel | None
) -> GainInForce:
    """A calibration comes first, then the basin file, then what the source itself knows."""
    gains = {
        "calibration": entry.gain_m_per_v if entry else None,
        "basin file": gauge.gain_m_per_v,
        "source": (source.gain if source.unit == "V" else 1.0) if source else None,
    }
    origin = next((origin for origin, gain in gains.items() if gain), None)
    offset_v = gauge.offset_v or (source.offset if source else 0.0)
    if entry and entry.offset_v is not None:
        offset_v = entry.offset_v
    return GainInForce(gains[origin] if origin else None, offset_v, origin)


def scales_for(
    basin: Basin, stream: StreamInfo, calibration: Calibration | None
) -> tuple[Scale, ...]:
    calibrated = calibration.fitting(basin).gauges if calibration else {}
    gauges = {gauge.name: gauge for gauge in basin.gauges}
    others = {other.name: other for other in basin.channels}

    def scale(source: SourceChannel) -> Scale:
        if source.unit == "V" and (gauge := gauges.get(source.name)):
            gain, offset, _ = gauge_scale(gauge, calibrated.get(source.name), source)
            if gain is None:
                return Scale(offset=offset, unit="V", calibrated=False)
            return Scale(gain=gain, offset=offset)
        # A DAQ reads a bridge or a current in place of volts. In a record, these units are final.
        is_raw = source.unit == "V" or (source.unit in ("mV/V", "mA") and stream.source != "replay")
        if is_raw and (other := others.get(source.name)):
            gain = other.gain if "gain" in other.model_fields_set else source.gain or 1
            unit = other.unit if "unit" in other.model_fields_set else source.unit
            return Scale(gain=gain, offset=other.offset_v or source.offset, unit=unit)
        return Scale(unit=source.unit)

    return tuple(scale(source) for source in stream.channels)
