"""Reading the wavemaker's run gate off an analog channel."""

import numpy as np
from numpy.typing import NDArray

LOW_V, HIGH_V = 0.8, 2.0  # TTL
# An open input of a USB-6008 reads 1.4 V. That must count as low, or a gate whose cable comes off
# would stay high. From here up to HIGH_V the gate keeps its state.
OPEN_V = 1.7


def gate_edges(volts: NDArray[np.float32], high: bool | None) -> list[tuple[int, bool]]:
    """Where the gate changes, and to what. While `high` is unknown, its first level counts too."""
    clear = np.flatnonzero((volts <= OPEN_V) | (volts >= HIGH_V))
    levels = (volts[clear] >= HIGH_V).astype(int)
    changes = np.flatnonzero(np.diff(levels, prepend=-1 if high is None else int(high)))
    return [(int(clear[i]), bool(levels[i])) for i in changes]
