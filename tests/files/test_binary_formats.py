"""TDMS, LVM, MAT, NetCDF and workbooks give the samples of a clean table."""

import zipfile

import h5py
import numpy as np
import pytest

from tests.files.samples import NAMES, RATE_HZ, lines, read
from tests.files.writers import ETA, ROWS, WRITERS, lvm, workbook
from wavebasin.model.errors import InputError


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_clean_samples(tmp_path, in_process, name):
    WRITERS[name](tmp_path / name)
    record = read(tmp_path / name)
    assert tuple(channel.name for channel in record.channels) == NAMES
    assert (record.rate_hz, record.start_s) == (pytest.approx(RATE_HZ), 0)
    np.testing.assert_allclose(record.samples, ETA, atol=1e-12)


def test_time_lost_between_segments_is_a_gap(tmp_path):
    lvm(tmp_path / "a.lvm", times=False, segments=(slice(100), slice(140, None)))
    expected = ETA.copy()
    expected[:, 100:140] = np.nan
    np.testing.assert_allclose(read(tmp_path / "a.lvm").samples, expected, atol=1e-12)


def test_two_tests_in_one_workbook_must_be_told_apart(tmp_path, in_process):
    workbook(
        tmp_path / "a.xlsx", *([["t", *NAMES], *(ROWS * [1, n, n, n]).tolist()] for n in (1, 2))
    )
    with pytest.raises(InputError, match=r"'Sheet2/WG1'.*--columns"):
        read(tmp_path / "a.xlsx", gauge_count=3)
    record = read(tmp_path / "a.xlsx", columns=[f"Sheet2/{name}" for name in NAMES])
    np.testing.assert_allclose(record.samples, 2 * ETA)


def test_a_zip_of_records_is_to_be_unpacked(tmp_path, in_process):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", lines(ROWS))
    with pytest.raises(InputError, match="Unpack it"):
        read(tmp_path / "a.zip")


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("eta", (10**10, 3), "f8", chunks=(1000, 3))
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "a.nc")
