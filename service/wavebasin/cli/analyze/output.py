"""What `analyze` prints: a campaign's progress, and the results as text or JSON."""

import json
from collections.abc import Iterable
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from wavebasin.files.printable import printable
from wavebasin.files.summary.text import table_text
from wavebasin.offline.job import Outcome


def with_progress(ending: Iterable[tuple[int, Outcome]], count: int) -> list[Outcome]:
    """The outcomes in the order of their jobs. Progress and errors go to standard error."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    outcomes: dict[int, Outcome] = {}
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Analysing", total=count)
        for number, outcome in ending:
            outcomes[number] = outcome
            bar.advance(task)
            if outcome.error or not console.is_terminal:
                line = f"[{len(outcomes)}/{count}] {outcome.error or outcome.file}"
                console.print(printable(line))
    return [outcomes[number] for number in range(count)]


def json_of(outcomes: list[Outcome], campaign: bool) -> str:
    printed: dict[str, Any] = {
        "arrays": [
            ({"file": outcome.file} if campaign else {}) | result.model_dump(mode="json")
            for outcome in outcomes
            for result in outcome.results
        ],
        "channels": [
            ({"file": outcome.file} if campaign else {}) | channel.model_dump(mode="json")
            for outcome in outcomes
            for channel in outcome.channels
        ],
    }
    if campaign:
        printed["errors"] = [{"file": o.file, "message": o.error} for o in outcomes if o.error]
    return json.dumps(printed, allow_nan=False)


def text_of(outcomes: list[Outcome], campaign: bool, scale: float | None) -> str:
    if not campaign:
        return outcomes[0].text
    rows = [(outcome.file, result) for outcome in outcomes for result in outcome.results]
    text = table_text([result for _, result in rows], [file for file, _ in rows], scale)
    if failed := sum(bool(outcome.error) for outcome in outcomes):
        text += f"\n{failed} of the {len(outcomes)} files could not be analysed."
    return text
