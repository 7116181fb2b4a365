"""What the replay does beyond the conformance suite."""

import numpy as np
import pytest

from tests.files.samples import DEPTH_M, NAMES, RATE_HZ, X_M, lines, save, store_run, table
from wavebasin.model.basin import Basin
from wavebasin.model.driver import EndOfStream
from wavebasin.model.errors import InputError
from wavebasin.store.stored_run import open_run
from wavebasin_drivers.replay import ReplayDriver

ROWS = table(2.5)


def replay(folder, rate_hz=None, columns=(None,) * 3, **options):
    gauges = [
        {"name": n, "x_m": x, "column": c} for n, x, c in zip(NAMES, X_M, columns, strict=True)
    ]
    acquisition = {"driver": "replay", "sample_rate_hz": rate_hz, "replay": {"speed": 0} | options}
    basin = Basin(basin={"depth_m": DEPTH_M}, acquisition=acquisition, gauges=gauges)
    return ReplayDriver(basin.located_in(folder))


def played(driver):
    blocks = []
    assert driver.open().rate_hz == RATE_HZ
    with pytest.raises(EndOfStream):
        while True:
            blocks.append(driver.read().samples)
    return np.hstack(blocks)


def test_it_plays_the_record_once_in_metres_and_in_the_basins_order(tmp_path):
    (tmp_path / "run.txt").write_text(lines(ROWS[:, :0:-1] * 100, " "))
    driver = replay(tmp_path, RATE_HZ, (3, 2, 1), file="run.txt", unit="cm")
    np.testing.assert_allclose(played(driver), ROWS[:, 1:].T)


def test_one_file_for_each_gauge_and_a_gap(tmp_path):
    for n in (1, 2, 3):
        (tmp_path / f"{n}.txt").write_text(lines(np.delete(ROWS, 50, axis=0)[:, [0, n]]))
    expected = ROWS[:, 1:].T.copy()
    expected[:, 50] = np.nan
    driver = replay(tmp_path, file=["1.txt", "2.txt", "3.txt"])
    np.testing.assert_array_equal(played(driver), expected)


def test_a_stored_run(tmp_path):
    store_run(tmp_path / "run.sqlite")
    expected = open_run(tmp_path / "run.sqlite").record().samples[:3]
    np.testing.assert_array_equal(played(replay(tmp_path, file="run.sqlite")), expected)


def test_a_loop_marks_the_seam(tmp_path):
    save(tmp_path / "run.csv", ROWS)
    driver = replay(tmp_path, file="run.csv", loop=True)
    driver.open()
    blocks = [driver.read() for _ in range(6)]
    assert [block.after_pause for block in blocks] == [False, False, False, True, False, False]
    np.testing.assert_array_equal(np.hstack([b.samples for b in blocks]), np.tile(ROWS[:, 1:].T, 2))


@pytest.mark.parametrize(
    ("rate_hz", "file", "words"),
    [
        (None, "none.txt", r"none\.txt: cannot read"),
        (None, "run.txt", r"sample_rate_hz in \[acquisition\]"),
        (RATE_HZ, "run.txt", r"mm\? Give unit in \[acquisition\.replay\]"),
    ],
)
def test_a_refusal_speaks_of_the_basin_files_keys(tmp_path, rate_hz, file, words):
    (tmp_path / "run.txt").write_text(lines(ROWS[:, 1:] * 1000))
    with pytest.raises(InputError, match=words):
        replay(tmp_path, rate_hz, file=file)
