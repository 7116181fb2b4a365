"""The waves that were played, from a file or from the command line."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from wavebasin.files.readers.formats import read_tables
from wavebasin.files.readers.text import open_text
from wavebasin.files.readers.units import METRES
from wavebasin.model.base import parse
from wavebasin.model.errors import InputError
from wavebasin.model.limits import MAX_REQUEST_BYTES
from wavebasin.model.run import RunRequest
from wavebasin.model.waves import Waves

_HEADINGS = {
    "frequency_hz": r"f$|freq",
    "amplitude_m": r"a$|amp",
    "direction_deg": r"dir|theta|angle",
    "phase_deg": r"pha|phi",
}


def load_target(given: str, repeat_s: float | None = None) -> Waves | None:
    """`given` is JSON as a run declares it, a file of that, or a table of components."""
    inline = given.lstrip().startswith("{")
    where = "the target" if inline else given
    try:
        text = given if inline else _opening(Path(given))
        if text.lstrip().startswith(("{", "[")):
            waves = json.loads(text)
        else:
            waves = _components(Path(given))
    except OSError as error:
        raise InputError(f"{where}: cannot read it ({error.strerror}).") from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: not valid JSON ({error}).") from None
    waves = {"components": waves} if isinstance(waves, list) else waves.get("waves", waves)
    if isinstance(waves, dict) and "components" in waves:
        waves = {"kind": "directional"} | waves
        if "repeat_s" not in waves:
            waves["repeat_s"] = repeat_s or _repeat_s(waves, where)
    return parse(RunRequest, {"waves": waves}, where).waves


def _opening(path: Path) -> str:
    with open_text(path) as file:
        return file.read(MAX_REQUEST_BYTES)


def _components(path: Path) -> list[dict[str, float]]:
    columns = {}
    for column in read_tables(path)[0].columns:
        for key, pattern in _HEADINGS.items():
            if re.match(pattern, column.name, re.IGNORECASE):
                factors = METRES | {"rad": 180 / np.pi}
                columns[key] = (column.values * factors.get(column.unit or "", 1)).tolist()
    if not {"frequency_hz", "amplitude_m"} <= set(columns):
        raise InputError(f"a list of components needs the headings {', '.join(_HEADINGS)}.")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _repeat_s(waves: dict[str, Any], where: str) -> float:
    """The frequencies of a repeating sea are whole multiples of one step."""
    listed: Any = parse(RunRequest, {"waves": waves}, where).waves
    frequency_hz = np.unique([c.frequency_hz for c in getattr(listed, "components", ())])
    if len(frequency_hz) > 1:
        steps = np.rint(np.diff(frequency_hz) / np.diff(frequency_hz).min()).sum()
        repeat_s = float(f"{steps / np.ptp(frequency_hz):.5g}")
        cycles = frequency_hz * repeat_s
        if np.abs(cycles - np.rint(cycles)).max() < 0.05:
            return repeat_s
    raise InputError(f"{where}: its frequencies do not tell the repeat period. Give --repeat.")
