"""A record has no gap just because its time starts late, or runs past 100 s."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.files.samples import GEOMETRY, K_R, read, save, table, two_waves


@pytest.mark.parametrize("start_s", [0.5, 100, 86_000.025])
def test_the_windows_are_those_of_a_record_that_starts_at_zero(wavebasin, start_s):
    def windows(shift_s):
        save(Path("a.csv"), table(20) + np.array([shift_s, 0, 0, 0]))
        return json.loads(wavebasin("analyze", "a.csv", *GEOMETRY, "--windows", "--json").out)

    early, late = windows(0)["arrays"], windows(start_s)["arrays"]
    codes = [{flag["code"] for w in found for flag in w["flags"]} for found in (early, late)]
    assert codes[0] == codes[1] and "gap" not in codes[1]
    assert late[-1]["t_end_s"] == pytest.approx(start_s + 20, abs=0.25)
    assert late[-1]["k_r"] == pytest.approx(K_R, abs=0.001)


def test_a_late_record_still_shows_its_real_gap(wavebasin):
    save(Path("a.csv"), np.delete(table(30), slice(800, 804), 0) + np.array([100, 0, 0, 0]))
    ended = wavebasin("analyze", "a.csv", *GEOMETRY, "--windows", "--json")
    windows = json.loads(ended.out)["arrays"]
    broken = [w["t_end_s"] for w in windows if any(f["code"] == "gap" for f in w["flags"])]
    assert 120 < min(broken) < 120.5


def rounded(path, time_s, digits):
    rows = zip(time_s, *sum(two_waves(time_s)), strict=True)
    path.write_text("".join(f"{t:.{digits}g},{a:.5f},{b:.5f},{c:.5f}\n" for t, a, b, c in rows))
    return read(path)


@pytest.mark.parametrize(
    ("start_s", "end_s", "rate_hz", "digits"),
    [(0, 150, 32, 4), (0, 150, 100, 4), (90, 130, 50, 4), (0, 101, 80, 5), (980, 1040, 64, 5)],
)
def test_times_that_lose_a_decimal_make_no_gap(tmp_path, start_s, end_s, rate_hz, digits):
    time_s = np.arange(start_s * rate_hz, end_s * rate_hz) / rate_hz
    record = rounded(tmp_path / "a.csv", time_s, digits)
    assert (record.rate_hz, record.start_s) == (rate_hz, start_s)
    assert record.samples.shape[1] == len(time_s) and np.isfinite(record.samples).all()


@pytest.mark.parametrize("lost_s", [1, 50, 99, 120, 148])
def test_such_times_hide_no_lost_sample(tmp_path, lost_s):
    time_s = np.delete(np.arange(150 * 32) / 32, lost_s * 32)
    assert np.isnan(rounded(tmp_path / "a.csv", time_s, 4).samples).any()
