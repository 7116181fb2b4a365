"""What to analyse and how: the flags of `analyze`, and the fields of an upload."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wavebasin.model import limits
from wavebasin.model.base import Input, Name, nearest, parse
from wavebasin.model.basin import Basin, Depth, Dispersion, MethodName, Position
from wavebasin.model.errors import InputError
from wavebasin.model.run import Run
from wavebasin.model.set_up import SetUp
from wavebasin.model.waves import Direction, Frequency, Period, Repeat, WaveKind, Waves

Unit = Literal["m", "cm", "mm", "in", "ft", "V", "counts"]
Positions = Annotated[tuple[Position, ...], Field(max_length=limits.MAX_CHANNELS)]
Time = Annotated[float, Field(ge=-1e9, le=1e9)]


class AnalysisRequest(Input):
    """Whatever is left out comes from the basin file, or from the record itself."""

    depth_m: Depth | None = None
    x_m: Positions = ()
    y_m: Positions = ()
    """Gauge positions, in column order."""
    length_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    """The x of the reflector's still-water line."""
    width_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    """Cross-modes need it. `y_m` then counts from the centre line."""
    wall_deg: Direction | None = None
    """The direction in which a spread sea would meet a straight reflector squarely."""
    columns: Annotated[tuple[int | Name, ...], Field(max_length=limits.MAX_CHANNELS)] = ()
    """Names, or positions from 1."""
    rate_hz: Annotated[float, Field(ge=1, le=limits.MAX_RATE_HZ)] | None = None
    unit: Unit | None = None
    waves: WaveKind | None = None
    period_s: Period | None = None
    repeat_s: Repeat | None = None
    start_s: Time | None = None
    end_s: Time | None = None
    """In the file's own time."""
    band_hz: tuple[Frequency, Frequency] | None = None
    method: MethodName | None = None
    dispersion: Dispersion | None = None
    at_x_m: Position | None = None
    """Where a sea's incident train and statistics are wanted."""
    target: Waves | None = None
    """The waves that were played, as a run declares them."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start_s is not None and self.end_s is not None and self.start_s >= self.end_s:
            raise ValueError("the start must come before the end")
        if self.band_hz and self.band_hz[0] >= self.band_hz[1]:
            raise ValueError("the band must be given as low, high")
        if self.x_m and self.y_m and len(self.x_m) != len(self.y_m):
            raise ValueError(f"there are {len(self.x_m)} x positions, but {len(self.y_m)} for y")
        if self.target and self.waves and self.target.kind != self.waves:
            raise ValueError(f"the target waves are {self.target.kind}, not {self.waves}")
        return self


def apply(request: AnalysisRequest, basin: Basin) -> Basin:
    """The basin with the request's geometry and analysis settings in place of its own."""
    table = basin.model_dump()
    _put_geometry(request, table)
    table["analysis"] |= _given(
        request, "waves", "period_s", "repeat_s", "band_hz", "method", "dispersion", "at_x_m"
    )
    return parse(Basin, table, "the set-up").located_in(basin.resolve(""))


def narrow(request: AnalysisRequest, basin: Basin) -> Basin:
    """With only the gauges that `columns` names, each in its array."""
    if not request.columns:
        return basin
    gauges = [basin.gauges[at] for at in _chosen(request, [g.name for g in basin.gauges])]
    names = {gauge.name for gauge in gauges}
    arrays = {a.name: a for a in basin.arrays if names.intersection(a.gauges)}
    table = basin.model_dump()
    table.update(gauges=gauges, arrays=[], alarms=())
    for array in arrays.values():
        kept = [gauge for gauge in basin.gauges_of(array) if gauge.name in names]
        front = array.transmitted_from if array.transmitted_from in arrays else None
        table["arrays"].append(
            {"name": array.name, "gauges": [g.name for g in kept], "transmitted_from": front}
        )
        if not front and max(gauge.x_m for gauge in kept) > (basin.basin.length_m or math.inf):
            table["basin"]["length_m"] = None  # they stand behind the model, not before it
    return parse(Basin, table, "the set-up")


def counted_request(run: Run) -> AnalysisRequest:
    """The request of the analysis that gives the run's summary."""
    return parse(AnalysisRequest, run.analysis.request if run.analysis else {}, "the kept analysis")


def counted_set_up(run: Run) -> SetUp | None:
    """The set-up that gave the run's summary: as recorded, or as a kept analysis corrects it."""
    if not (run.set_up and run.analysis):
        return run.set_up
    request, table = counted_request(run), run.set_up.model_dump()
    names = [gauge.name for gauge in run.set_up.gauges]
    if request.columns:
        table["gauges"] = [table["gauges"][at] for at in _chosen(request, names)]
    _put_geometry(request, table)
    return SetUp.model_validate(table)


def _put_geometry(request: AnalysisRequest, table: dict[str, Any]) -> None:
    """Write the request's depth, sizes and positions into the dump of a basin or a set-up."""
    table["basin"] |= _given(request, "depth_m", "length_m", "width_m", "wall_deg")
    for key, positions in _given(request, "x_m", "y_m").items():
        if len(positions) != len(table["gauges"]):
            raise InputError(
                f"there are {len(positions)} {key[0]} positions for {len(table['gauges'])} gauges."
                " Give one for each."
            )
        for gauge, position in zip(table["gauges"], positions, strict=True):
            gauge[key] = position


def _chosen(request: AnalysisRequest, names: list[str]) -> list[int]:
    """The index in `names` of each gauge that `columns` gives by name or by number."""
    by_key = {key: at for at, name in enumerate(names) for key in (at + 1, name)}
    for column in request.columns:
        if column not in by_key:
            raise InputError(f"there is no gauge {column}. {nearest(str(column), names)}")
    return [by_key[column] for column in request.columns]


def declared(request: AnalysisRequest, recorded: Waves | None) -> Waves | None:
    """The waves that were played: as the request says, else as the record does."""
    waves = request.target or recorded
    if waves is None or request.waves not in (None, waves.kind):
        return None
    changes = _given(request, "period_s", "repeat_s")
    return waves.model_copy(update={k: v for k, v in changes.items() if hasattr(waves, k)})


def check_interval(request: AnalysisRequest, start_s: float, end_s: float, title: object) -> None:
    """Refuse an interval that misses a record of this span."""
    late = request.start_s is not None and request.start_s >= end_s
    if late or (request.end_s is not None and request.end_s <= start_s):
        raise InputError(
            f"{title}: the interval lies outside the record, which runs from {start_s:g} to"
            f" {end_s:g} s. Give the start and the end in the file's own time."
        )


def _given(request: AnalysisRequest, *keys: str) -> dict[str, Any]:
    return {key: value for key in keys if (value := getattr(request, key)) not in (None, ())}
