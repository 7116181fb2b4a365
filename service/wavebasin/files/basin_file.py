"""Reading the basin file."""

import codecs
import tomllib
from pathlib import Path

from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.text import refuse_control_characters


def load_basin(path: Path) -> Basin:
    return parse_basin(read_basin_file(path), path)


def read_basin_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the basin file ({error.strerror}). `wavebasin init` writes one."
        ) from None


def parse_basin(data: bytes, path: Path) -> Basin:
    # Notepad adds a byte-order mark, and PowerShell's > writes UTF-16.
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        table = tomllib.loads(data.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path}: the basin file is not UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        hint = " Write Windows paths in 'single quotes'." if b"\\" in data else ""
        raise InputError(f"{path}: not valid TOML: {error}.{hint}") from None
    try:
        refuse_control_characters(table)
    except ValueError as error:
        hint = " Write Windows paths in 'single quotes'." if b"\\" in data else ""
        raise InputError(f"{path}: {error}{hint}") from None
    return parse(Basin, table, str(path)).located_in(path.resolve().parent)
