"""What the benchmarks share: timing by CPU time, and one way to print a verdict."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence


def one_thread() -> None:
    """Keep BLAS to one core. Call it before NumPy is imported."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"


def cpu_seconds(work: Callable[[], object], repeats: int = 5, at_least_s: float = 0.1) -> float:
    """The CPU time of one call: the best of several batches, each long enough for the clock."""
    best = float("inf")
    for _ in range(repeats):
        calls, start = 0, time.process_time()
        while (spent := time.process_time() - start) < at_least_s or not calls:
            work()
            calls += 1
        best = min(best, spent / calls)
    return best


def machine() -> str:
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores,"
        f" Python {platform.python_version()}"
    )


def verdict(
    what: str, value: float, *, at_least: float | None = None, at_most: float | None = None
) -> bool:
    """Print a figure beside its target, and return whether that is met."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    bounds = {"at least": at_least, "at most": at_most}
    target = " and ".join(f"{word} {end:g}" for word, end in bounds.items() if end is not None)
    print(f"{what}: {value:.3g} (target {target}: {'met' if met else 'MISSED'})")
    return met


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, so that it can go into the docs."""
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |")
