"""This package plans a test before any waves are made. It reads and writes nothing.

It proposes gauge positions, predicts fronts, basin modes, repeat periods and kinematics, and warns
of waves that the basin or the array cannot take.
"""

from wavebasin.planning.make import make_plan
from wavebasin.planning.warnings import run_warnings

__all__ = ["make_plan", "run_warnings"]
