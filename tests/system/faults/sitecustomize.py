"""Faults that cannot be caused from outside a process. Python loads this from PYTHONPATH.

Each is switched by a file in the folder that TEST_FAULTS names.
"""

import contextlib
import os
import sys
import time
from pathlib import Path

FOLDER = Path(os.environ["TEST_FAULTS"])
_true_time = time.time


def _stepped_time():
    with contextlib.suppress(OSError):
        return _true_time() + float((FOLDER / "clock_step_s").read_text())
    return _true_time()


time.time = _stepped_time
if "wavebasin.pipeline.finish" in sys.orig_argv and (FOLDER / "summary_fails").exists():
    os._exit(1)
