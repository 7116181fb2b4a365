"""This module works on a long record a few gauges at a time, to avoid a copy of the whole."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from wavebasin.waves.types import Floats

MOST_VALUES = 2**18  # any live window of a flume is one batch
_Found = TypeVar("_Found", bound=NDArray[Any])


def batches(samples: Floats) -> list[Floats]:
    """Yield the rows in groups, as views."""
    step = max(MOST_VALUES // max(samples.shape[1], 1), 1)
    return [samples[row : row + step] for row in range(0, len(samples), step)]


def by_gauge(work: Callable[[Floats], _Found], samples: Floats) -> _Found:
    """Return the same as `work(samples)`, for work that turns each row into one row."""
    if samples.size <= MOST_VALUES:
        return work(samples)
    row = 0
    for part in map(work, batches(samples)):
        if not row:
            whole = cast(_Found, np.empty((len(samples), *part.shape[1:]), part.dtype))
        whole[row : row + len(part)] = part
        row += len(part)
    return whole
