"""Comparisons of runs, saved under a name. They hold ids, so their results stay current."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from wavebasin.model.base import Name, Output, Request
from wavebasin.model.errors import ConflictError, NotFoundError
from wavebasin.model.frame import RunId
from wavebasin.server.routes.deps import ServiceDep
from wavebasin.server.service import Service

router = APIRouter(prefix="/comparisons", tags=["runs"])

MOST_COMPARISONS, MOST_RUNS = 200, 2000  # all are stored and given out in one piece
_KEY = "comparisons"


class SavedComparison(Output):
    name: str
    run_ids: list[str]
    lines: dict[str, str] = {}
    """By run id: the line that it stands on, where that is not told by its tags."""


class ComparisonList(Output):
    comparisons: list[SavedComparison]


class ComparisonToSave(Request):
    name: Name
    run_ids: Annotated[list[RunId], Field(min_length=1, max_length=MOST_RUNS)]
    lines: Annotated[
        dict[RunId, Annotated[str, Field(max_length=100)]], Field(max_length=MOST_RUNS)
    ] = {}


def _saved(service: Service) -> dict[str, SavedComparison]:
    saved = service.catalog.setting(_KEY, ComparisonList)
    return {one.name: one for one in saved.comparisons} if saved else {}


def _store(service: Service, saved: dict[str, SavedComparison], sentence: str) -> ComparisonList:
    listed = ComparisonList(comparisons=[saved[name] for name in sorted(saved, key=str.casefold)])
    service.catalog.put_setting(_KEY, listed)
    service.note_change("comparison", sentence)
    return listed


@router.get("")
async def list_comparisons(service: ServiceDep) -> ComparisonList:
    """List the saved comparisons of runs."""
    return ComparisonList(comparisons=list(_saved(service).values()))


@router.post("")
async def save_comparison(body: ComparisonToSave, service: ServiceDep) -> ComparisonList:
    """Save a comparison of runs under a name. It replaces any comparison of the same name."""
    saved = _saved(service) | {body.name: SavedComparison(**vars(body))}
    if len(saved) > MOST_COMPARISONS:
        raise ConflictError(f"{MOST_COMPARISONS} comparisons are saved. Delete one first.")
    return _store(service, saved, f'Saved the comparison "{body.name}".')


@router.delete("")
async def delete_comparison(
    name: Annotated[str, Query(max_length=100)], service: ServiceDep
) -> ComparisonList:
    """Delete a saved comparison. Its runs are kept."""
    saved = _saved(service)
    if not saved.pop(name, None):
        raise NotFoundError(f"There is no comparison {name}.")
    return _store(service, saved, f'Deleted the comparison "{name}".')
