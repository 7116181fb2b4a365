"""Which gain and zero are in force for each channel."""

from wavebasin.model.basin import Basin
from wavebasin.model.calibration import Calibration, GaugeCalibration
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Scale


def scales_for(
    basin: Basin, stream: StreamInfo, calibration: Calibration | None
) -> tuple[Scale, ...]:
    """A calibration comes first, then the basin file, then what the source itself knows."""
    calibrated = calibration.fitting(basin).gauges if calibration else {}
    gauges = {gauge.name: gauge for gauge in basin.gauges}
    others = {other.name: other for other in basin.channels}

    def scale(source: SourceChannel) -> Scale:
        if source.unit == "V" and (gauge := gauges.get(source.name)):
            own = calibrated.get(source.name, GaugeCalibration())
            gain = own.gain_m_per_v or gauge.gain_m_per_v or source.gain
            offset = (gauge.offset_v or source.offset) if own.offset_v is None else own.offset_v
            if gain is None:
                return Scale(offset=offset, unit="V", calibrated=False)
            return Scale(gain=gain, offset=offset)
        if source.unit == "V" and (other := others.get(source.name)):
            gain = other.gain if "gain" in other.model_fields_set else source.gain or 1
            return Scale(gain=gain, offset=other.offset_v or source.offset, unit=other.unit)
        return Scale(unit=source.unit)

    return tuple(scale(source) for source in stream.channels)
