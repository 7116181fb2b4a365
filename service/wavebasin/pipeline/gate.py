"""Reading the wavemaker's run gate off an analog channel."""

import numpy as np
from numpy.typing import NDArray

LOW_V, HIGH_V = 0.8, 2.0  # TTL; between them the gate keeps its state


def gate_edges(volts: NDArray[np.float32], high: bool | None) -> list[tuple[int, bool]]:
    """Where the gate changes, and to what. While `high` is unknown, its first level counts too."""
    clear = np.flatnonzero((volts <= LOW_V) | (volts >= HIGH_V))
    levels = (volts[clear] >= HIGH_V).astype(int)
    changes = np.flatnonzero(np.diff(levels, prepend=-1 if high is None else int(high)))
    return [(int(clear[i]), bool(levels[i])) for i in changes]
