"""The gauge positions that a file states, and how they compare with those that were given."""

from collections.abc import Sequence

import numpy as np

from wavebasin.files.manifest import FileRecord
from wavebasin.files.request import AnalysisRequest
from wavebasin.model.basin import Basin
from wavebasin.model.result import Flag

IN_LINE = 0.05  # of the array's length; less across it is the scatter of a survey
SAME_PLACE_M = 0.005  # rounding, and about what a tape measure leaves open


def with_stated_positions(request: AnalysisRequest, record: FileRecord) -> AnalysisRequest:
    """The request with the file's gauge positions, unless it gives its own."""
    places = [record.positions.get(channel.name) for channel in record.channels]
    if request.x_m or not all(places):
        return request
    x_m, y_m = np.transpose([place for place in places if place])
    across: Sequence[float] = y_m.tolist() if np.ptp(y_m) > IN_LINE * np.ptp(x_m) else ()
    return request.model_copy(update={"x_m": (*x_m.tolist(),), "y_m": request.y_m or (*across,)})


def position_doubts(record: FileRecord, basin: Basin) -> list[Flag]:
    """A flag if the file's positions are spaced otherwise than the ones that were given.

    Another origin, or x counted the other way, is no disagreement.
    """
    gauges = [gauge for gauge in basin.gauges if gauge.name in record.positions]
    given = np.array([gauge.x_m for gauge in gauges])
    stated = np.array([record.positions[gauge.name][0] for gauge in gauges])
    if not gauges or min(np.ptp(given - stated), np.ptp(given + stated)) <= SAME_PLACE_M:
        return []
    listed = ", ".join(f"{x_m:g}" for x_m in stated[:16]) + ", ..." * (len(stated) > 16)
    message = (
        f"The file puts the gauges at x = {listed} m. The positions that were given are spaced"
        " otherwise, and they were used."
    )
    return [Flag(code="positions_differ", message=message)]
