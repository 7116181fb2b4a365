"""Planning a test: gauge spacing, fronts, basin modes, repeat periods and kinematics."""

from wavebasin.planning.make import make_plan
from wavebasin.planning.warnings import run_warnings

__all__ = ["make_plan", "run_warnings"]
