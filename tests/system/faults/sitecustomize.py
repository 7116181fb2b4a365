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
if "wavebasin.pipeline.child" in sys.orig_argv:

    def _die_on_opening_a_run(event, args):
        if event == "sqlite3.connect" and (FOLDER / "summary_fails").exists():
            os._exit(1)

    sys.addaudithook(_die_on_opening_a_run)

if "worker" in sys.orig_argv:
    from wavebasin.analysis.live import LiveAnalysis
    from wavebasin.analysis.window import Window

    _result, _push = Window.result, LiveAnalysis.push

    def _result_or_error(window, **fields):
        telling = any(flag.code == "analysis_failed" for flag in fields.get("flags", ()))
        if not telling and (FOLDER / f"{window.array}_fails").exists():
            raise ZeroDivisionError("planted")
        return _result(window, **fields)

    def _push_or_error(analysis, frame):
        with contextlib.suppress(FileNotFoundError):
            (FOLDER / "analysis_fails_once").unlink()
            raise MemoryError("planted")
        return _push(analysis, frame)

    Window.result, LiveAnalysis.push = _result_or_error, _push_or_error
