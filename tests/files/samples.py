"""A regular wave with a known reflection, in closed form, and ways to save it."""

import importlib
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import brentq

from wavebasin.cli.main import main
from wavebasin.files.read import read_record
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers import formats
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.run import Event, Run
from wavebasin.store.run_writer import RunWriter

DEPTH_M, PERIOD_S, AMPLITUDE_M, K_R, RATE_HZ = 0.8, 1.25, 0.005, 0.3, 40
X_M = (2.0, 2.25, 2.65)
NAMES = ("WG1", "WG2", "WG3")
GEOMETRY = ("--depth", DEPTH_M, "--x", ",".join(map(str, X_M)))
HOSTILE = ("<b>x</b>", "=1+1", "../a", "Sonde n°3")
RUN_ID = "20260102-030405-abcd"
GAIN_M_PER_V, OFFSET_V = 0.02, 0.5


def wavenumber(frequency_hz, current_m_s=0):
    omega = 2 * np.pi * frequency_hz
    return brentq(lambda k: 9.81 * k * np.tanh(k * DEPTH_M) - (omega - k * current_m_s) ** 2, 0, 20)


def two_waves(time_s, x_m=X_M, k_r=K_R):
    """The incident and the reflected elevations, each of shape (gauges, n)."""
    turn, along = 2 * np.pi * time_s / PERIOD_S, wavenumber(1 / PERIOD_S) * np.array(x_m)[:, None]
    return AMPLITUDE_M * np.cos(turn - along + 0.4), k_r * AMPLITUDE_M * np.cos(turn + along + 1)


def table(duration_s=10, k_r=K_R):
    """Rows of the time and the three gauges, to a micrometre."""
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    return np.column_stack([time_s, *sum(two_waves(time_s, k_r=k_r))]).round(6)


def lines(rows, separator=",", form="{:.6f}"):
    return "".join(separator.join(form.format(value) for value in row) + "\n" for row in rows)


def save(path, rows=None):
    path.write_text("time,WG1,WG2,WG3\n" + lines(table(30) if rows is None else rows))
    return path


def read(path, **options):
    return read_record(path if isinstance(path, list) else [path], ReadOptions(**options))


def store_run(path, names=NAMES, x_m=X_M, true_x_m=None, lost_s=(), each=None, **run):
    """A run file in volts: 2 s of still water, then 40 s of waves. Gives its basin and frames.

    `each` may change the frame of each second.
    """
    gauges = [{"name": name, "x_m": x} for name, x in zip(names, x_m, strict=True)]
    basin = Basin(
        basin={"depth_m": DEPTH_M, "length_m": 9},
        gauges=gauges,
        channels=[{"name": "force", "unit": "N"}],
        server={"notify": ["json://user:password@localhost"]},
    )
    waves = {"kind": "regular", "period_s": PERIOD_S, "height_m": 2 * AMPLITUDE_M}
    run = Run(**{"id": RUN_ID, "started_at": "2026-01-02T03:04:05.000+00:00", "waves": waves} | run)
    context = Context(
        stream=StreamInfo(
            rate_hz=RATE_HZ, channels=[SourceChannel(name=name) for name in (*names, "force")]
        ),
        scales=[Scale(gain=GAIN_M_PER_V, offset=OFFSET_V)] * len(names) + [Scale(gain=3, unit="N")],
        run=RunMark(id=run.id, waves=run.waves, zero_index=2 * RATE_HZ),
    )
    frames, writer = [], RunWriter(path, run, basin)
    for second in sorted(set(range(-2, 40)) - set(lost_s)):
        time_s = second + np.arange(RATE_HZ) / RATE_HZ
        volts = sum(two_waves(time_s, true_x_m or x_m)) * (second >= 0) / GAIN_M_PER_V + OFFSET_V
        raw = np.vstack([volts, np.sin(time_s)]).astype(np.float32)
        frames.append(Frame("a" * 32, (second + 2) * RATE_HZ, 1.767e9 + second, raw, context))
        frames[-1] = each(second, frames[-1]) if each else frames[-1]
        writer.add_frame(frames[-1])
    message = f"K_r is high at {names[0]}"
    writer.add_events([Event(at=run.started_at, kind="alarm", message=message, alarm_id="beach")])
    writer.finish(state="finished")
    return basin, frames


@dataclass
class Ended:
    status: int
    out: str
    err: str


@pytest.fixture
def wavebasin(monkeypatch, capsys, tmp_path):
    """The command, run in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wavebasin", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ended(ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def in_process(monkeypatch):
    """Spares the start of a process for each sound file."""

    def read_here(reader, path):
        return importlib.import_module(f"wavebasin.files.readers.{reader}").read(path)

    monkeypatch.setattr(formats, "read_isolated", read_here)
