"""Regular waves from their closed form, and the records, basins and frames that carry them."""

import itertools

import numpy as np
from scipy.optimize import brentq

from wavebasin.analysis.live import LiveAnalysis
from wavebasin.analysis.record import analyze_record
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, Scale
from wavebasin.model.record import Channel, Record

X_M = (6.0, 6.17, 6.45, 6.95, 7.6)
DEPTH_M = 1.2
RATE_HZ = 32
PERIOD_S = 1.3
STREAM = "a" * 32


def wavenumber(period_s=PERIOD_S, depth_m=DEPTH_M, current_m_s=0):
    omega = 2 * np.pi / period_s
    return brentq(
        lambda k: np.sqrt(9.81 * k * np.tanh(k * depth_m)) + k * current_m_s - omega, 1e-3, 20
    )


def regular(
    seconds=20,
    reflection=0.2,
    *,
    x_m=X_M,
    amplitude_m=0.005,
    period_s=PERIOD_S,
    rate_hz=RATE_HZ,
    k=None,
    arrivals_s=None,
    noise_m=0,
    seed=0,
    delays_s=0,
):
    """Linear waves. With `arrivals_s` the incident and reflected ones rise over 3 s from then."""
    t = np.arange(round(seconds * rate_hz)) / rate_hz + np.reshape(delays_s, (-1, 1))
    k_i, k_r = np.broadcast_to(k or wavenumber(period_s), 2)
    x = np.reshape(x_m, (-1, 1))
    rise = [np.clip((t - at) / 3, 0, 1) for at in arrivals_s or (-9, -9)]
    waves = rise[0] * np.exp(-1j * k_i * x) + rise[1] * reflection * np.exp(1j * k_r * x)
    clean = amplitude_m * (waves * np.exp(2j * np.pi * t / period_s)).real
    return clean + noise_m * np.random.default_rng(seed).standard_normal(clean.shape)


def names(count):
    return [f"WG{n}" for n in range(1, count + 1)]


def basin_of(x_m=X_M, site=None, arrays=(), depths_m=None, **settings):
    rows = zip(names(len(x_m)), x_m, depths_m or [None] * len(x_m), strict=True)
    return Basin(
        basin={"depth_m": DEPTH_M} | (site or {}),
        gauges=[{"name": name, "x_m": x, "depth_m": depth} for name, x, depth in rows],
        arrays=arrays,
        analysis=settings,
    )


def record_of(samples, rate_hz=RATE_HZ, channels=None, **fields):
    """`channels` gives further fields of some channels, by name."""
    rows = tuple(Channel(name, **(channels or {}).get(name, {})) for name in names(len(samples)))
    return Record(rows, samples, rate_hz, **fields)


def analyzed(samples, basin=None, rate_hz=RATE_HZ, start_s=None, end_s=None, **fields):
    record = record_of(samples, rate_hz, **fields)
    return analyze_record(record, basin or basin_of(), start_s=start_s, end_s=end_s)[-1]


def context_of(count, rate_hz=RATE_HZ, **fields):
    channels = [SourceChannel(name=name, unit="m") for name in names(count)]
    stream = StreamInfo(rate_hz=rate_hz, channels=channels)
    return Context(**{"stream": stream, "scales": [Scale()] * count} | fields)


def frames_of(samples, context=None, sizes=(50,), first_index=0, stream=STREAM):
    context, raw, at = context or context_of(len(samples)), samples.astype(np.float32), 0
    for size in itertools.cycle(sizes):
        if at >= raw.shape[1]:
            return
        yield Frame(stream, first_index + at, 0.0, raw[:, at : at + size], context)
        at += size


def followed(frames, basin=None):
    analysis = LiveAnalysis(basin or basin_of())
    results = [result for frame in frames for result in analysis.push(frame)]
    assert not [r.flags for r in results if "analysis_failed" in codes(r)][:1]
    return results


def codes(result):
    return {flag.code for flag in result.flags}
