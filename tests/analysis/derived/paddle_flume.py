"""An exact linear flume behind a paddle. It owes nothing to the analysis or to the simulator."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson

from wavebasin.analysis.window import Window
from wavebasin.model.basin import Basin
from wavebasin.model.components import components
from wavebasin.model.record import Channel, Record
from wavebasin.model.run import Run

RATE_HZ, STILL_S, DEPTH_M, LENGTH_M = 16, 20, 1.0, 20
X_M = (7.0, 7.17, 7.45, 7.95, 8.6)


def wavenumber(frequency_hz):
    y = (2 * np.pi * np.maximum(frequency_hz, 1e-6)) ** 2 * DEPTH_M / 9.81
    kh = y / np.sqrt(np.tanh(y))
    for _ in range(8):
        kh -= (kh * np.tanh(kh) - y) / (np.tanh(kh) + kh * (1 - np.tanh(kh) ** 2))
    return kh / DEPTH_M


def height_over_stroke(k, hinge_m=None):
    """The paddle's shape projected on the travelling mode, by quadrature. No hinge is a piston."""
    z = np.linspace(0, DEPTH_M, 201)
    shape = 1 if hinge_m is None else np.maximum(z - hinge_m, 0) / (DEPTH_M - hinge_m)
    mode = np.cosh(np.outer(k, z))
    return np.sinh(k * DEPTH_M) * simpson(shape * mode, x=z) / simpson(mode**2, x=z)


@dataclass
class Played:
    run: Run
    basin: Basin
    record: Record
    incident_m: np.ndarray
    reflected_m: np.ndarray
    """The truth at the first gauge."""

    @property
    def window(self):
        return Window.of(self.record, self.basin, self.basin.all_arrays[0])


def play(waves, seconds, *, again=0.0, hinge_m=None, own_phases=None, x_m=X_M, absorbs=False):
    """The wavemaker makes 0.9 of its target, the beach reflects 0.3, and the paddle `again`.

    `own_phases` seeds a sea other than the declared one. With `absorbs`, the paddle's face
    reflects everything, and its motion cancels all but `again`.
    """
    run = Run(id="20260101-000000-0000", started_at="", waves=waves, state="finished")
    target, t_s = (
        components(run.waves),
        np.arange((STILL_S + seconds) * RATE_HZ) / RATE_HZ - STILL_S,
    )
    phase = np.radians(target.phase_deg)
    if own_phases is not None:
        phase = np.random.default_rng(own_phases).uniform(0, 2 * np.pi, len(phase))
    asked = np.concatenate(
        [
            np.cos(2 * np.pi * np.outer(part, target.frequency_hz) + phase) @ target.amplitude_m
            for part in np.array_split(t_s, 20)
        ]
    )
    asked *= np.sin(np.pi / 2 * np.clip(t_s / 4, 0, 1)) ** 2

    size = 8 * len(asked)
    k = wavenumber(np.fft.rfftfreq(size, 1 / RATE_HZ))
    made, echo = 0.9 * np.fft.rfft(asked, size), 0.3 * np.exp(-2j * k * LENGTH_M)
    leaving, x = made / (1 - again * echo), np.array(x_m)[:, None]
    moved = leaving * (1 - echo) if absorbs else made
    grid = np.geomspace(0.3, 25, 300)
    stroke = moved / 0.9 / 1j / np.interp(k, grid, height_over_stroke(grid, hinge_m))
    incident, reflected, paddle_m = (
        np.fft.irfft(spectrum, size)[..., : len(asked)]
        for spectrum in (leaving * np.exp(-1j * k * x), leaving * echo * np.exp(1j * k * x), stroke)
    )
    noise_m = np.random.default_rng(0).normal(0, 1e-4, incident.shape)
    basin = Basin(
        basin={"depth_m": DEPTH_M, "length_m": LENGTH_M},
        gauges=[{"name": f"WG{n}", "x_m": x} for n, x in enumerate(x_m, 1)],
        channels=[{"name": "Paddle", "unit": "mm"}],
    )
    record = Record(
        tuple(Channel(each.name) for each in (*basin.gauges, *basin.channels)),
        np.vstack([incident + reflected + noise_m, 1000 * paddle_m]),
        RATE_HZ,
        -STILL_S,
        waves=run.waves,
        paddle_started_at_zero=True,
    )
    return Played(run, basin, record, incident[0], reflected[0])
