"""This module finds unbroken stretches of a series, each as its first index and its end."""

import numpy as np

from wavebasin.waves.types import Bools


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Return the stretches in which `mask` is true."""
    if mask.size and mask.all():
        return [(0, len(mask))]
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def longest(found: list[tuple[int, int]]) -> tuple[int, int]:
    """Return the longest stretch, or an empty one if there is none."""
    return max(found, key=lambda run: run[1] - run[0], default=(0, 0))
