"""One gauge's entry in a calibration: what is in force, and what each action makes of it."""

from collections.abc import Sequence
from typing import Any

from wavebasin.calibration.gains import age_h, gain_drift
from wavebasin.model.basin import Gauge
from wavebasin.model.calibration import GaugeCalibration, GaugeFit, GaugeState, TypedGain
from wavebasin.model.driver import SourceChannel
from wavebasin.pipeline.scales import gauge_scale


def in_force(
    gauge: Gauge, entry: GaugeCalibration | None, source: SourceChannel | None, now_unix_s: float
) -> dict[str, Any]:
    """The fields of a `GaugeState` that follow from the calibration, the file and the source."""
    return {
        "name": gauge.name,
        "channel": gauge.channel,
        **gauge_scale(gauge, entry, source)._asdict(),
        "calibration": entry,
        "age_h": age_h(entry.calibrated_at, now_unix_s) if entry and entry.calibrated_at else None,
    }


def fitted(
    state: GaugeState, fit: GaugeFit, points: Sequence[tuple[float, float]], at: str
) -> GaugeCalibration:
    return GaugeCalibration(
        **fit.model_dump(include=set(GaugeCalibration.model_fields)),
        channel=state.channel,
        calibrated_at=at,
        zeroed_at=at,
        points=tuple(points),
    )


def typed(state: GaugeState, gain: TypedGain, at: str) -> GaugeCalibration:
    before = state.calibration or GaugeCalibration()
    if gain.offset_v is not None and gain.gain_m_per_v in (None, before.gain_m_per_v):
        return zeroed(state, gain.offset_v, at)
    keeps_zero = gain.offset_v is None
    return GaugeCalibration(
        gain_m_per_v=gain.gain_m_per_v,
        offset_v=before.offset_v if keeps_zero else gain.offset_v,
        channel=state.channel,
        calibrated_at=at,
        zeroed_at=before.zeroed_at if keeps_zero else at,
        gain_drift=gain.gain_m_per_v and gain_drift(gain.gain_m_per_v, state.gain_m_per_v),
    )


def zeroed(state: GaugeState, still_v: float, at: str) -> GaugeCalibration:
    before, gain = state.calibration or GaugeCalibration(channel=state.channel), state.gain_m_per_v
    drift_m = gain * (float(still_v) - (state.offset_v or 0)) if gain else None
    return before.model_copy(
        update={"offset_v": float(still_v), "zeroed_at": at, "zero_drift_m": drift_m}
    )
