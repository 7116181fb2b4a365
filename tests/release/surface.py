"""The names that users depend on, read from the installed code.

Each line is `owner | member | traits`. A trait is a type, an allowed value, a position, or
`required` for what a caller must give. At a release, `python tests/release/surface.py FOLDER`
writes its lists, to be kept beside those of earlier releases.
"""

import dataclasses
import inspect
import sys
from enum import EnumType
from pathlib import Path

import typer
from pydantic import BaseModel

import wavebasin
from wavebasin.cli.main import build_app
from wavebasin.model.api import Topic
from wavebasin.model.base import choices
from wavebasin.model.driver import Steerable
from wavebasin.model.record import Record
from wavebasin.server.app import create_routes
from wavebasin.store.stored_run import StoredRun
from wavebasin_drivers.conformance import DriverConformance
from wavebasin_drivers.ni.options import NiOptions
from wavebasin_drivers.replay import ReplayOptions
from wavebasin_drivers.sim.options import SimOptions

REQUIRED = "required"
ITSELF = "-"
"""The member that stands for its owner, so that an owner without members is listed too."""


def routes():
    for path, operations in _openapi()["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield route, ITSELF, [operation["operationId"]]
            for p in operation.get("parameters", ()):
                yield route, f"{p['in']} {p['name']}", _traits(p["schema"], p["required"])
            if body := operation.get("requestBody"):
                for media, content in body["content"].items():
                    yield route, f"body {media}", _traits(content["schema"], body.get("required"))
            for status, answer in operation["responses"].items():
                for media, content in answer.get("content", {}).items():
                    yield route, f"answer {status} {media}", _traits(content.get("schema", {}))


def schemas():
    for name, schema in _openapi()["components"]["schemas"].items():
        # What the server only gives out may gain fields that are always there.
        is_input = schema.get("additionalProperties") is False or name.startswith("Body_")
        yield name, ITSELF, _traits(schema)
        for field, shape in schema.get("properties", {}).items():
            yield name, field, _traits(shape, is_input and field in schema.get("required", ()))


def stream():
    for topic in choices(Topic):
        yield "message type", topic, []


def commands():
    def walk(title, command):
        yield title, ITSELF, []
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for p in command.params:
            kind = p.type_descriptor.annotation
            traits = [f"={choice.value}" for choice in kind] if isinstance(kind, EnumType) else []
            traits += ["switch" if getattr(p, "is_flag", False) else "value"]
            traits += ["many"] * (p.multiple or p.nargs == -1) + [REQUIRED] * p.required
            place = [f"argument {arguments.index(p) + 1}"] if p in arguments else None
            for name in place or [*p.opts, *p.secondary_opts]:
                yield title, name, traits
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{title} {name}", inner)

    return walk("wavebasin", typer.main.get_command(build_app()))


def basin_file():
    """By the path of each table, as the names of the classes behind them are internal."""

    def walk(table, schema, definitions):
        for shape in _alternatives(schema, definitions):
            kind = shape.get("properties", {}).get("kind", {}).get("const")
            title = f"{table}({kind})" if kind else table
            for key, inner in shape.get("properties", {}).items():
                traits = _traits(inner, key in shape.get("required", ()), definitions)
                yield title, key, traits
                yield from walk(f"{title}.{key}", inner, definitions)

    drivers = {"ni": NiOptions, "replay": ReplayOptions, "sim": SimOptions}
    tables = {f"file.acquisition.{name}": model for name, model in drivers.items()}
    for table, model in ({"file": wavebasin.Basin} | tables).items():
        schema = model.model_json_schema()
        yield from walk(table, schema, schema.get("$defs", {}))


def python():
    """With what the manual names beside `__all__`: a stored run, its record, and for drivers."""
    public = {name: getattr(wavebasin, name) for name in wavebasin.__all__}
    reached = (Steerable, DriverConformance)
    for name, thing in (public | {cls.__name__: cls for cls in reached}).items():
        yield from _signature(name, thing)
        if inspect.isclass(thing):
            yield name, "is a", [c.__name__ for c in thing.__mro__ if _is_catchable(c)]
        if inspect.isclass(thing) and not issubclass(thing, BaseModel):
            for member, value in vars(thing).items():
                if not member.startswith(("_", "test_")) or member in ("__enter__", "__exit__"):
                    yield from _signature(f"{name}.{member}", value)
    for member in ("windows", "events", "record"):
        yield from _signature(f"open_run().{member}", getattr(StoredRun, member))
    for field in dataclasses.fields(Record):
        if field.name in ("samples", "channels", "rate_hz", "start_s"):
            yield "a record", field.name, []


def _is_catchable(cls):
    return issubclass(cls, Exception) and cls is not Exception


def _signature(title, thing):
    yield title, ITSELF, []
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        for name, field in thing.model_fields.items():
            yield title, name, [REQUIRED] * field.is_required()
        return
    if inspect.isclass(thing) and not dataclasses.is_dataclass(thing):
        thing = vars(thing).get("__init__")
    if not (inspect.isfunction(thing) or dataclasses.is_dataclass(thing)):
        return
    parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters, 1):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            yield title, "*" if p.kind is p.VAR_POSITIONAL else "**", []
        else:
            position = [f"#{place}"] * (p.kind is not p.KEYWORD_ONLY)
            yield title, p.name, position + [REQUIRED] * (p.default is p.empty)


def _openapi():
    basin = wavebasin.Basin(basin={"depth_m": 1}, gauges=[{"name": "A", "x_m": 0}])
    return create_routes(basin).openapi()


def _alternatives(schema, definitions=None):
    """The schema, its unions' members and its items. Without `definitions`, names stay names."""
    if definitions and "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    yield schema
    inner = [s for key in ("anyOf", "oneOf", "prefixItems") for s in schema.get(key, ())]
    inner += [schema.get("items"), schema.get("additionalProperties")]
    for shape in inner:
        if isinstance(shape, dict):
            yield from _alternatives(shape, definitions)


def _traits(schema, required=False, definitions=None):
    traits = []
    for shape in _alternatives(schema, definitions):
        traits += [shape.get("type") or shape.get("$ref", "").rpartition("/")[2]]
        values = [shape["const"]] if "const" in shape else shape.get("enum", ())
        traits += [f"={value}".replace(" ", "_") for value in values]
    return [*dict.fromkeys(filter(None, traits))] + [REQUIRED] * bool(required)


PARTS = {part.__name__: part for part in (routes, schemas, stream, commands, basin_file, python)}


def listing(part):
    lines = (f"{owner} | {member} | {' '.join(traits)}" for owner, member, traits in PARTS[part]())
    return "".join(f"{line.rstrip()}\n" for line in lines)


def breaches(released, present):
    """What would break a user of the `released` listing. Additions break nobody."""
    before, now = _parsed(released), _parsed(present)
    found = []
    for key, traits in before.items():
        if key not in now:
            found.append(f"{' | '.join(key)} is gone")
        elif lost := traits - now[key] - {REQUIRED}:
            found.append(f"{' | '.join(key)} has lost {' '.join(sorted(lost))}")
    owners = {owner for owner, _ in before}
    for key, traits in now.items():
        if key[0] in owners and REQUIRED in traits - before.get(key, set()):
            found.append(f"{' | '.join(key)} is newly required")
    return found


def _parsed(text):
    rows = ([cell.strip() for cell in line.split("|")] for line in text.splitlines())
    return {(owner, member): set(traits.split()) for owner, member, traits in rows}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True)
    for name in PARTS:
        (folder / f"{name}.txt").write_text(listing(name), encoding="utf-8", newline="\n")
