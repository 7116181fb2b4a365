"""Telling a file's format by its content, and reading it."""

from pathlib import Path

from wavebasin.files.readers.isolated import read_isolated
from wavebasin.files.readers.lvm import LVM_MARK, parse_lvm
from wavebasin.files.readers.table import MIN_ROWS, Table, check_size
from wavebasin.files.readers.text import chunks_of, open_text, parse_lines
from wavebasin.model.errors import InputError

# The opening bytes, and the module that reads such a file.
_BINARY = (
    (b"TDSm", "tdms"),
    (b"MATLAB 7.3", "hdf5"),
    (b"MATLAB 5", "mat"),
    (b"\x89HDF", "hdf5"),
    (b"CDF\x01", "classic_netcdf"),
    (b"CDF\x02", "classic_netcdf"),
    (b"PK\x03\x04", "workbook"),
    (b"\xd0\xcf\x11\xe0", "workbook"),
)
SETTINGS_ROWS = 300
"""Beside a much longer table, one shorter than this holds settings or results, not samples."""


def read_tables(path: Path) -> list[Table]:
    """The tables in a file. Errors do not name the file."""
    try:
        tables = _read(path)
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}).") from None
    longest = max((table.row_count for table in tables), default=0)
    least = max(MIN_ROWS, min(SETTINGS_ROWS, longest / 4))
    tables = [table for table in tables if table.row_count >= least]
    if not tables:
        raise InputError(
            f"no table of {MIN_ROWS} or more rows of numbers was found."
            " It needs one row for each sample and one column for each gauge."
        )
    check_size(0, sum(len(table.columns) for table in tables))
    return tables


def _read(path: Path) -> list[Table]:
    if path.exists() and not path.is_file():
        raise InputError("it is a folder, a pipe or a device. Give the file that holds the record.")
    with path.open("rb") as binary:
        head = binary.read(128)
    if not head:
        raise InputError("the file is empty. Save or copy it again.")
    for mark, reader in _BINARY:
        if head.startswith(mark):
            return read_isolated(reader, path)
    if path.suffix.lower() == ".mat" and b"\0" in head:  # version 4 has no mark
        return read_isolated("mat", path)
    with open_text(path) as file:
        parse = parse_lvm if file.read(len(LVM_MARK)) == LVM_MARK else parse_lines
        file.seek(0)
        table = parse(chunks_of(file))
    return [table] if table else []
