"""The stream driver on 64 gauges at 1 kHz: its parsing against real time, and a recorded run."""

from benchmarks.common import one_thread

one_thread()

import tempfile  # noqa: E402
import time  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402

from benchmarks import rig  # noqa: E402
from benchmarks.common import cpu_seconds, machine, print_table, verdict  # noqa: E402
from tests.drivers.stream.senders import make_basin, playing  # noqa: E402
from wavebasin.store.stored_run import open_run  # noqa: E402
from wavebasin_drivers.stream.lines import LineCutter  # noqa: E402
from wavebasin_drivers.stream.options import StreamOptions  # noqa: E402
from wavebasin_drivers.stream.samples import SampleReader  # noqa: E402

GAUGES, RATE_HZ, PERIOD = 64, 1000, 1300  # the period in samples
MM = np.round(20 * np.cos(2 * np.pi * np.arange(PERIOD) / PERIOD - np.c_[:GAUGES] / 3), 3)
ROWS = [",".join(map(str, row)) for row in MM.T.tolist()]


def line(n: int) -> str:
    return f"{n},{ROWS[n % PERIOD]}\n"


def times_real_time(marks: dict[int, int]) -> float:
    """`marks` turns commas and points into other marks."""
    basin = make_basin([f"G{n}" for n in range(GAUGES)], RATE_HZ, counter=1, unit="mm")
    reader, cutter = (
        SampleReader(basin, StreamOptions(**basin.acquisition.options), False),
        LineCutter(),
    )
    blocks = ["".join(map(line, range(n, n + 50))).translate(marks) for n in range(0, 2000, 50)]
    return 2 / cpu_seconds(lambda: [reader.add(cutter.add(block)) for block in blocks])


def recorded(kind: str, seconds: float) -> tuple[str, int, int, float]:
    """The samples stored, those that are missing or wrong, and the driver's share of a core."""
    with (
        tempfile.TemporaryDirectory() as folder,
        playing(kind, Path(folder), line, RATE_HZ) as source,
    ):
        table = f"[acquisition.stream]\nsource = '{source}'\nunit = 'mm'\ncounter = 1\n"
        text = rig.basin_text(8, 8, RATE_HZ, table)
        with rig.running(
            text.replace("[acquisition]\n", "[acquisition]\ndriver = 'stream'\n")
        ) as up:
            up.wait_for(lambda: up.get("/status")["measured_rate_hz"])
            driver = rig.processes_of(up)["driver"]
            run_id = up.post("/runs", {"waves": rig.REGULAR})["id"]
            driver.cpu_percent()
            time.sleep(seconds)
            share = driver.cpu_percent()
            up.post(f"/runs/{run_id}/stop")
            up.finished(run_id)
            mm = 1000 * open_run(up.run_file(run_id)).record().samples[:GAUGES]
    first = np.abs(MM - mm[:, :1]).sum(axis=0).argmin()
    sent = MM[:, (first + np.arange(mm.shape[1])) % PERIOD]
    return kind, mm.shape[1], int((~(np.abs(mm - sent) < 1e-4).all(axis=0)).sum()), share


def main() -> None:
    seconds = 300 if rig.is_full(__doc__, "record for 5 minutes each") else 20
    print(machine())
    verdict("Times real time, decimal points", times_real_time({}), at_least=10)
    verdict(
        "Times real time, decimal commas", times_real_time(str.maketrans(",.", ";,")), at_least=10
    )
    rows = [recorded(kind, seconds) for kind in ("tcp", "file")]
    print_table(["Source", "Samples stored", "Missing or wrong", "Driver, % of a core"], rows)
    verdict("Missing or wrong", sum(row[2] for row in rows), at_most=0)


if __name__ == "__main__":
    main()
