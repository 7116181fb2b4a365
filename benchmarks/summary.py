"""What it costs to sum up one short run after another: python -m benchmarks.summary [RELEASE]

RELEASE is a folder that holds the source of release 0.1.0, which started a process for each run.
Each version sums up runs that it wrote itself. Without RELEASE, that way is taken with this code.
"""

from benchmarks.common import machine, one_thread, print_table, verdict

one_thread()

import os  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402
import tempfile  # noqa: E402
import time  # noqa: E402
from contextlib import closing  # noqa: E402
from pathlib import Path  # noqa: E402

import psutil  # noqa: E402

from benchmarks.long_run import FINISH  # noqa: E402
from wavebasin import open_run  # noqa: E402
from wavebasin.pipeline.child import Child  # noqa: E402
from wavebasin.pipeline.finish import finish  # noqa: E402

RUNS = 12  # a day's tests: regular waves and seas in turn, 120 s on five gauges at 64 Hz
WRITE = """
import sys
from pathlib import Path
from tests.analysis import flume, seas
from wavebasin.model.frame import RunMark
from wavebasin.model.run import Run
from wavebasin.store.run_writer import RunWriter

x_m, run = (6, 6.17, 6.45, 6.95, 7.6), Run(id="20260101-120000-abcd", started_at="2026-01-01T12:00")
context = flume.context_of(5, 64, run=RunMark(id=run.id, zero_index=0))
both = flume.regular(120, 0.3, x_m=x_m, rate_hz=64), seas.sea().samples(120, 64, x_m)
for number, path in enumerate(sys.argv[1:]):
    writer = RunWriter(Path(path), run, flume.basin_of(x_m, {"length_m": 14}))
    for frame in flume.frames_of(both[number % 2], context, [64]):
        writer.add_frame(frame)
    writer.analysed = writer.end
    writer.update(end_reason="stopped")
    writer.commit()
    writer.close()
"""


def python(root: Path, *args: object) -> None:
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (root / "service", root)))}
    subprocess.run([sys.executable, *map(str, args)], env=env, cwd=root, check=True)


def children_cpu_s() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def main(release: str | None = None) -> bool:
    here = Path(__file__).parents[1]
    other = Path(release).resolve() if release else here
    with tempfile.TemporaryDirectory() as folder, closing(Child()) as child:
        ours, theirs = ([Path(folder, f"{who}{n}.sqlite") for n in range(RUNS)] for who in "ab")
        python(here, "-c", WRITE, *ours)
        python(other, "-c", WRITE, *theirs)
        spent_s, start_s = [0.0], children_cpu_s()
        for own, their in zip(ours, theirs, strict=True):
            python(other, "-c", FINISH, their)
            child.call(finish, own)
            spent_s.append(child.call(time.process_time))
            assert open_run(own).run.summary[0].valid
        before_s = (children_cpu_s() - start_s) / RUNS
    print(machine())
    rows = [
        ("A process for each run", before_s),
        ("Now, the first run", spent_s[1]),
        ("Now, the mean of all", spent_s[-1] / RUNS),
    ]
    print_table(("Summing up", "CPU s"), rows)
    return verdict("Now over before", spent_s[-1] / RUNS / before_s, at_most=1 / 3)


if __name__ == "__main__":
    sys.exit(not main(*sys.argv[1:]))
