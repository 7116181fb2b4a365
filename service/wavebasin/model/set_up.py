"""The set-up: that part of the basin file which changes between runs, without a restart."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from wavebasin.model import limits
from wavebasin.model.base import Name, Output, Request, nearest, parse
from wavebasin.model.basin import Basin, Depth, Gauge, Position, Site
from wavebasin.model.errors import InputError
from wavebasin.model.waves import Direction


class GaugePlace(Output):
    name: str
    x_m: float
    y_m: float = 0
    depth_m: float | None = None


class SetUp(Output):
    """The `[basin]` table, and where each gauge stands."""

    basin: Site
    gauges: tuple[GaugePlace, ...]

    @classmethod
    def of(cls, basin: Basin) -> Self:
        places = (GaugePlace.model_validate(vars(gauge)) for gauge in basin.gauges)
        return cls(basin=basin.basin, gauges=tuple(places))


def set_up_in(basin: Basin, set_up: SetUp | None) -> Basin:
    """`basin` with this set-up. Gauges are matched by name."""
    if set_up is None:
        return basin
    places = {place.name: vars(place) for place in set_up.gauges}
    gauges = tuple(gauge.model_copy(update=places.get(gauge.name)) for gauge in basin.gauges)
    return basin.model_copy(update={"basin": set_up.basin, "gauges": gauges})


class _Part(Request):
    @field_validator("*", mode="before")
    @classmethod
    def _is_no_switch(cls, value: Any) -> Any:
        if isinstance(value, bool):  # it would pass as 1 m
            raise ValueError("true and false have no meaning here")
        return value

    @classmethod
    def _refuse_fixed(cls, data: Any, keys: Mapping[str, object]) -> Any:
        for key in data if isinstance(data, Mapping) else ():
            if key in keys and key not in cls.model_fields:
                raise ValueError(
                    f"{key} cannot change while wavebasin runs. Edit the basin file, and restart."
                )
        return data


class SiteChange(_Part):
    """Null removes an optional value."""

    name: Name | None = None
    depth_m: Depth | None = None
    """Gauges with a depth of their own follow it by the same amount, unless theirs is given."""
    length_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    width_m: Annotated[float, Field(gt=0, le=2000)] | None = None
    current_m_s: Annotated[float, Field(ge=-5, le=5)] | None = None
    wall_deg: Direction | None = None
    reflector_slope: Annotated[float, Field(ge=0, le=1000)] | None = None


class GaugeMove(_Part):
    name: Name
    x_m: Position | None = None
    y_m: Position | None = None
    depth_m: Depth | None = None
    """Null gives the gauge the basin's depth."""

    @model_validator(mode="before")
    @classmethod
    def _only_places(cls, data: Any) -> Any:
        return cls._refuse_fixed(data, Gauge.model_fields)


class SetUpChange(_Part):
    """A part of the basin file. Only the keys and the gauges that are given change."""

    basin: SiteChange | None = None
    gauges: Annotated[tuple[GaugeMove, ...], Field(max_length=limits.MAX_CHANNELS)] = ()

    @model_validator(mode="before")
    @classmethod
    def _only_set_up(cls, data: Any) -> Any:
        return cls._refuse_fixed(data, Basin.model_fields)

    def applied_to(self, basin: Basin) -> Basin:
        """Raises `InputError` if the outcome is no valid basin."""
        given = self.basin.model_dump(exclude_unset=True) if self.basin else {}
        site = parse(Site, vars(basin.basin) | given, "the set-up")
        places = {place.name: dict(vars(place)) for place in SetUp.of(basin).gauges}
        if rise_m := site.depth_m - basin.basin.depth_m:  # the bed stays where it is
            for place in places.values():
                place["depth_m"] = place["depth_m"] and round(place["depth_m"] + rise_m, 9)
        names = [move.name for move in self.gauges]
        for move in self.gauges:
            if move.name not in places:
                raise InputError(f"There is no gauge {move.name}. {nearest(move.name, places)}")
            if names.count(move.name) > 1:
                raise InputError(f"Gauge {move.name} is given twice. Give it once.")
            places[move.name] |= move.model_dump(exclude_unset=True)
        for name, place in places.items():
            if place["depth_m"] is not None and place["depth_m"] <= 0:
                raise InputError(
                    f"At a depth of {site.depth_m:g} m, gauge {name} would stand dry."
                    " Move it, and give its own depth."
                )
        table = {"basin": site, "gauges": list(places.values())}
        return checked(set_up_in(basin, parse(SetUp, table, "the set-up")))


def checked(basin: Basin) -> Basin:
    """Raises `InputError` if a basin file could not hold its set-up."""
    parse(Basin, basin.model_dump(), "the set-up")
    return basin


class SetUpEdits(Output):
    """A set-up that operators made, with what the basin file said at the time."""

    edited: SetUp
    basin_file: SetUp

    def over(self, basin: Basin) -> Basin:
        """The edits, except for each value that has been changed in the basin file since."""
        now, then, edited = SetUp.of(basin), self.basin_file, self.edited
        site = now.basin.model_copy(update=_standing(then.basin, edited.basin, now.basin))
        before, after = ({g.name: g for g in set_up.gauges} for set_up in (then, edited))
        places = []
        for place in now.gauges:
            known = place.name in before and place.name in after
            kept = _standing(before[place.name], after[place.name], place) if known else {}
            if now.basin.depth_m != then.basin.depth_m:  # they belong to another water level
                kept.pop("depth_m", None)
            places.append(place.model_copy(update=kept))
        return set_up_in(basin, SetUp(basin=site, gauges=tuple(places)))


def _standing(then: object, edited: object, now: object) -> dict[str, Any]:
    return {k: v for k, v in vars(edited).items() if getattr(then, k) == getattr(now, k)}


_WORDS = {
    "name": ("name", ""),
    "depth_m": ("depth", " m"),
    "length_m": ("length", " m"),
    "width_m": ("width", " m"),
    "current_m_s": ("current", " m/s"),
    "wall_deg": ("wall's angle", " deg"),
    "reflector_slope": ("reflector's slope", ""),
    "x_m": ("x", " m"),
    "y_m": ("y", " m"),
}


def differences(before: SetUp, after: SetUp) -> str:
    """Such as "depth from 1.2 m to 0.6 m, WG2 x from 6.17 m to 6.2 m". Empty if there is none."""
    was = {place.name: place for place in before.gauges}
    told = list(_differences("", before.basin, after.basin))
    for place in after.gauges:
        told += _differences(f"{place.name} ", was.get(place.name, place), place)
    return ", ".join(told)


def missed_change(used: SetUp, in_force: SetUp) -> list[str]:
    """The warning, if any, for a run that the driver opened before it had heard of a change."""
    missed = differences(used, in_force)
    return [f"The run began without this change of the set-up: {missed}."] if missed else []


def _differences(owner: str, before: object, after: object) -> Iterator[str]:
    for key, value in vars(after).items():
        if (old := getattr(before, key)) != value:
            word, unit = _WORDS[key]
            yield f"{owner}{word} from {_shown(old, unit)} to {_shown(value, unit)}"


def _shown(value: float | str | None, unit: str) -> str:
    if value is None:
        return "not given"
    return f'"{value}"' if isinstance(value, str) else f"{value:g}{unit}"
