"""Writes the reference pages that follow from the code: python -m docs.make.reference

Their words are the commands' help, the routes' docstrings and the fields' docstrings. A test
fails when a page is out of date.
"""

import re
from enum import EnumType
from pathlib import Path

from typer.main import get_command

from wavebasin.cli.main import build_app
from wavebasin.model.api import LiveResult
from wavebasin.model.basin import Basin, Gauge, Site
from wavebasin.server.app import create_routes

FOLDER = Path(__file__).parents[1] / "reference"
MADE = "<!-- python -m docs.make.reference writes this page from the code. Edit the code. -->\n"


def cell(text):
    return " ".join((text or "").split()).replace("|", "\\|")


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(cell, line))} |\n" for line in lines)


def commands():
    page = (
        "# Commands\n\n`wavebasin COMMAND --help` prints the same text as this page. A command"
        " exits with status 2\nif its input cannot be used.\n"
    )
    return page + "".join(_command("wavebasin", get_command(build_app())))


def _command(name, command):
    rows = []
    for parameter in command.params:
        if getattr(parameter, "hidden", False):
            continue
        names = [*parameter.opts, *parameter.secondary_opts]
        shown = " ".join(f"`{n if n.startswith('-') else n.upper()}`" for n in names)
        if parameter.metavar and names[0].startswith("-"):
            shown = f"{shown[:-1]} {parameter.metavar}`"
        meaning = getattr(parameter, "help", None) or ""
        if meaning and isinstance(choices := parameter.type_descriptor.annotation, EnumType):
            meaning += f" One of {', '.join(f'`{choice.value}`' for choice in choices)}."
        default = getattr(parameter.default, "value", parameter.default)
        default = "" if default is None or default is False or default == "" else f"`{default}`"
        rows.append((shown, "required" if parameter.required else default, meaning))
    if " " in name:
        yield f"\n## {name}\n\n{cell(command.help)}\n"
        yield f"\n{table(('Argument', 'Default', 'Meaning'), rows)}" * bool(rows)
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", inner)


def routes():
    basin = Basin(basin=Site(depth_m=1), gauges=(Gauge(name="WG1", x_m=0),))
    groups = {}
    for path, methods in create_routes(basin).openapi()["paths"].items():
        for method, route in methods.items():
            query = [f"`{p['name']}`" for p in route.get("parameters", ()) if p["in"] == "query"]
            row = f"`{method.upper()} {path.removeprefix('/api/v1')}`", ", ".join(query)
            group = route.get("tags", ["service"])[0].capitalize()
            groups.setdefault(group, []).append((*row, route.get("description", "")))
    page = (
        "# Routes\n\nAll routes but `/healthz` and `/metrics` are under `/api/v1`. A running server"
        " describes every\nrequest and answer at `/docs`. [The API](api.md) has the rules that"
        " all routes share.\n\n`GET /metrics` gives the state of the service in Prometheus's"
        " format, and `/stream` is\n[the WebSocket stream](api.md#the-stream).\n"
    )
    header = "Route", "Query", "What it does"
    return page + "".join(f"\n## {name}\n\n{table(header, rows)}" for name, rows in groups.items())


def results():
    schema = LiveResult.model_json_schema(mode="serialization")
    parts = schema.pop("$defs")
    page = (
        "# Result fields\n\nA result has the same fields on the command line, over REST, in the"
        " stream and in storage.\nA value that is unknown, or that does not apply, is `null`. The"
        " end of a name gives its unit, such as\n`_m`, `_s`, `_hz` or `_deg`. Fields marked"
        ' "Seas" belong to irregular and directional waves.\n\nOther pages explain'
        " [the flags](../how-to/no-k_r.md),\n"
        "[`so_far` and `reflector_x_m`](../explanation/steadiness.md),\n"
        "[`statistics`](../explanation/irregular.md#the-incident-train),\n"
        "[`measures` and cross-modes](../explanation/measurements.md),\n"
        "[`directional`](../explanation/directional.md) and"
        " [`transient`](../explanation/transient.md).\n"
    )
    waiting = [("The result", schema, "")]
    for title, model, prefix in waiting:
        rows = []
        for name, field in model["properties"].items():
            rows.append((f"`{name}`", field.get("description", "")))
            inner = re.search(r"#/\$defs/(\w+)", str(field))
            # The data for plots go deeper than a page can follow. `/docs` has them.
            if inner and not prefix and name not in ("spectrum", "measures", "directional"):
                waiting.append((f"`{name}`", parts[inner[1]], name))
        page += f"\n## {title}\n\n{table(('Field', 'Meaning'), rows)}"
    return page


PAGES = {"commands.md": commands, "routes.md": routes, "results.md": results}


def page_text(name):
    return MADE + PAGES[name]()


if __name__ == "__main__":
    for name in PAGES:
        (FOLDER / name).write_text(page_text(name), "utf-8", newline="\n")
