"""The memory that summing up one long run takes: 8 gauges at 512 Hz, in the recorder's child."""

import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks import rig
from benchmarks.common import machine, print_table, verdict
from benchmarks.memory import LIMIT_MB
from tests.analysis import flume, seas
from wavebasin import open_run
from wavebasin.model.frame import RunMark
from wavebasin.model.run import Run
from wavebasin.store.run_writer import RunWriter

RATE_HZ, REPEAT_S, K_R = 512, 520, 0.3
X_M = (6.0, 6.12, 6.3, 6.55, 6.85, 7.2, 7.55, 7.9)
RUN = Run(id="20260101-120000-abcd", started_at="2026-01-01T12:00:00.000+00:00")
FINISH = "import sys, pathlib, wavebasin.pipeline.finish as f; f.finish(pathlib.Path(sys.argv[1]))"


def write_run(path: Path, kind: str, hours: int) -> None:
    """The waves repeat, which the run does not declare. The noise does not."""
    if kind == "regular":
        waves = flume.regular(REPEAT_S, K_R, x_m=X_M, amplitude_m=0.02, rate_hz=RATE_HZ)
    else:
        waves = seas.sea(reflection=K_R, repeat_s=REPEAT_S).samples(REPEAT_S, RATE_HZ, X_M)
    context = flume.context_of(len(X_M), RATE_HZ, run=RunMark(id=RUN.id, zero_index=0))
    random, count = np.random.default_rng(0), hours * 3600 * RATE_HZ
    with closing(RunWriter(path, RUN, flume.basin_of(X_M, {"length_m": 14}))) as writer:
        for first in range(0, count, waves.shape[1]):
            samples = (waves + random.normal(0, 1e-4, waves.shape))[:, : count - first]
            for frame in flume.frames_of(samples, context, [8 * RATE_HZ], first):
                writer.add_frame(frame)
            writer.commit()
        writer.analysed = writer.end  # as if the worker had kept up
        writer.update(end_reason="stopped")
        writer.commit()


def summed_up(path: Path) -> tuple[float, float, float]:
    """The seconds, the most MB, and K_r."""
    start_s, most_mb = time.monotonic(), 0.0
    with subprocess.Popen([sys.executable, "-c", FINISH, path]) as child:
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                most_mb = max(most_mb, psutil.Process(child.pid).memory_info().rss / 1e6)
            time.sleep(0.002)
    return time.monotonic() - start_s, most_mb, open_run(path).run.summary[0].k_r


def main() -> bool:
    hours, rows = 8 if rig.is_full(__doc__, "8 hours, not 1") else 1, []
    for kind in ("regular", "irregular"):
        with tempfile.TemporaryDirectory() as folder:
            write_run(Path(folder, "run.sqlite"), kind, hours)
            rows.append((kind, *summed_up(Path(folder, "run.sqlite"))))
    print(f"{machine()}; one run of {hours} h")
    print_table(("Waves", "Seconds", "Most MB", f"K_r (true: {K_R})"), rows)
    return verdict("Most MB", max(row[2] for row in rows), at_most=LIMIT_MB)


if __name__ == "__main__":
    sys.exit(not main())
