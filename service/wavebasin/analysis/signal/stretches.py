"""Unbroken stretches of a series, each as its first index and its end."""

import numpy as np

from wavebasin.waves.types import Bools


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Those of true values."""
    if mask.size and mask.all():
        return [(0, len(mask))]
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def longest(found: list[tuple[int, int]]) -> tuple[int, int]:
    """An empty one if there is none."""
    return max(found, key=lambda run: run[1] - run[0], default=(0, 0))
