"""Exports. Each writer takes the samples a page at a time, so memory does not grow with a run."""

import importlib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from wavebasin.files.export.csv import stream_csv
from wavebasin.files.replacing import replacing
from wavebasin.model.base import nearest
from wavebasin.model.errors import InputError
from wavebasin.model.run import Dossier

__all__ = [
    "FORMATS",
    "ExportFormat",
    "check_format",
    "content_disposition",
    "download_name",
    "format_of",
    "stream_csv",
    "write_export",
]


@dataclass(frozen=True)
class ExportFormat:
    suffix: str
    media_type: str


# Each is written by `write(dossier, path)` of the module of its name.
FORMATS = {
    "csv": ExportFormat(".csv", "text/csv; charset=utf-8"),
    "netcdf": ExportFormat(".nc", "application/x-netcdf"),
    "mat": ExportFormat(".mat", "application/x-matlab-data"),
    "tdms": ExportFormat(".tdms", "application/octet-stream"),
    "zip": ExportFormat(".zip", "application/zip"),
}
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)", re.IGNORECASE)


def check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"there is no format {format}. {nearest(format, FORMATS)}")


def write_export(dossier: Dossier, format: str, path: Path) -> None:
    check_format(format)
    with replacing(path) as partial:
        importlib.import_module(f"{__name__}.{format}").write(dossier, partial)


def format_of(path: Path) -> str:
    for name, format in FORMATS.items():
        if path.suffix.lower() == format.suffix:
            return name
    endings = ", ".join(format.suffix for format in FORMATS.values())
    raise InputError(f"{path}: the name does not tell the format. End it in one of {endings}.")


def download_name(title: str, suffix: str) -> str:
    """A file name that is safe on every system, and as near to `title` as that allows."""
    stem = re.sub(r"[^\w .,()°+-]+|\.{2,}", "_", unicodedata.normalize("NFC", title))
    stem = stem.encode()[:150].decode(errors="ignore").strip(" ._+-") or "run"
    return ("run-" if _WINDOWS_DEVICE.match(stem) else "") + stem + suffix


def content_disposition(name: str) -> str:
    """The header that offers a download, with a plain name for old clients (RFC 6266)."""
    plain = re.sub(r"[^A-Za-z0-9 .,()_-]", "_", name)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return f'attachment; filename="{plain}"{exact}'
