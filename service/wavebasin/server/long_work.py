"""Long work, two jobs at a time, so that neither the live display nor memory suffers."""

import asyncio
import atexit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import LifoQueue
from typing import ParamSpec, TypeVar

from wavebasin.pipeline.child import Child

P = ParamSpec("P")
T = TypeVar("T")
AT_ONCE = 2
_THREADS = ThreadPoolExecutor(AT_ONCE, thread_name_prefix="background")
_CHILDREN: LifoQueue[Child] = LifoQueue()  # so the second starts only if the first is busy
for _child in (Child(low_priority=True) for _ in range(AT_ONCE)):
    _CHILDREN.put(_child)
    atexit.register(_child.close)


async def in_background(work: Callable[[], T]) -> T:
    """Run `work` on a thread. It should be brief, or mostly wait for the disk or for a child."""
    return await asyncio.get_running_loop().run_in_executor(_THREADS, work)


def in_child(work: Callable[P, T], /, *args: P.args, **named: P.kwargs) -> T:
    """Run an analysis or a report in a child process. Call this from `in_background`.

    On a thread such work would hold Python's lock, and every other request would wait for it.
    """
    child = _CHILDREN.get()
    try:
        return child.call(work, *args, **named)
    finally:
        _CHILDREN.put(child)
