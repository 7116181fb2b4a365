"""The routes under /alarms."""

import asyncio
import hashlib
import time
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Query, Response

from wavebasin.alarms.notify import TEST_BODY, title_of_test
from wavebasin.model.alarm import Alarm, AlarmRule
from wavebasin.model.api import (
    Acknowledgement,
    AlarmList,
    AlarmRules,
    Deliveries,
    EventPage,
    Shelving,
)
from wavebasin.model.errors import ConflictError
from wavebasin.server.routes.deps import Offset, ServiceDep

router = APIRouter(prefix="/alarms", tags=["alarms"])

_TEST_WAIT_S = 20.0  # apprise gives up on a mail server after 15 s


@router.get("")
async def list_alarms(service: ServiceDep) -> AlarmList:
    """List the alarms that are not normal, the most urgent first. Each has its `run_id`."""
    return AlarmList(alarms=service.alarms.listed())


@router.post("/{alarm_id}/ack")
async def acknowledge(
    alarm_id: str, service: ServiceDep, body: Acknowledgement | None = None
) -> Alarm:
    """Acknowledge an alarm, with an optional `note`. The request is safe to repeat."""
    return service.alarms.board.acknowledge(alarm_id, body.note if body else "")


@router.post("/{alarm_id}/shelve")
async def shelve(alarm_id: str, service: ServiceDep, body: Shelving | None = None) -> Alarm:
    """Silence an alarm for `duration_s`, with an optional `note`.

    The default is 1800 s, after which the alarm returns by itself. A duration of 0 ends the
    shelving.
    """
    body = body or Shelving()
    return service.alarms.board.shelve(alarm_id, body.duration_s, time.time(), body.note)


@router.get("/history")
async def get_history(
    service: ServiceDep, offset: Offset = 0, limit: Annotated[int, Query(ge=1, le=1000)] = 100
) -> EventPage:
    """List each change of an alarm or of the rules, newest first."""
    events, total = service.catalog.events("alarm", offset, limit)
    return EventPage(events=events, total=total, offset=offset, limit=limit)


def _etag(rules: tuple[AlarmRule, ...]) -> str:
    text = AlarmRules.model_construct(rules=rules).model_dump_json()
    return f'"{hashlib.sha256(text.encode()).hexdigest()[:16]}"'


@router.get("/rules")
async def get_rules(service: ServiceDep, response: Response) -> AlarmRules:
    """Get the alarm rules. The answer has an `ETag` header for `PUT /alarms/rules`."""
    response.headers["ETag"] = _etag(service.alarms.rules)
    return AlarmRules.model_construct(rules=service.alarms.rules)


@router.put("/rules")
async def put_rules(
    body: AlarmRules,
    service: ServiceDep,
    response: Response,
    if_match: Annotated[str, Header(description="The ETag of the rules as they were read.")] = "*",
) -> AlarmRules:
    """Replace all alarm rules.

    Send the `ETag` of your `GET` as `If-Match`, and the request is refused with 412 if somebody has
    changed the rules since. If a rule is later changed in the basin file, the file's version
    replaces the edited one.
    """
    if if_match != "*" and _etag(service.alarms.rules) not in if_match:
        raise HTTPException(412, "Somebody else has just changed the rules. Try again.")
    if body.rules != service.alarms.rules:
        service.alarms.edit_rules(body.rules)
        service.warn_of_blind_rules()
    response.headers["ETag"] = _etag(service.alarms.rules)
    return body


@router.get("/deliveries")
async def get_deliveries(service: ServiceDep) -> Deliveries:
    """List the latest notifications. Each was sent, has failed, or waits to be tried again."""
    outbox = service.alarms.outbox
    return Deliveries(addresses=outbox.address_count, deliveries=outbox.listed())


@router.post("/test")
async def send_test(service: ServiceDep) -> Deliveries:
    """Send one test message to each notification address, and report whether it was sent."""
    outbox, deadline_s = service.alarms.outbox, time.monotonic() + _TEST_WAIT_S
    if not outbox.address_count:
        raise ConflictError("There is no address. Add one to notify under [server], and restart.")
    ids = outbox.send(title_of_test(service.basin), TEST_BODY)
    while True:
        sent = [delivery for delivery in outbox.listed() if delivery.id in ids]
        if all(delivery.state != "waiting" for delivery in sent) or time.monotonic() > deadline_s:
            return Deliveries(addresses=outbox.address_count, deliveries=sent)
        await asyncio.sleep(0.05)
