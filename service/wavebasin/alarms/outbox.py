"""Notifications on their way. Each is stored before it is sent, so a restart loses none.

Each attempt has a thread, one at a time for each address, so a dead address delays no other.
"""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future

from wavebasin.alarms.notify import Address
from wavebasin.model.alarm import Delivery
from wavebasin.model.run import timestamp

log = logging.getLogger(__name__)

RETRIES_S = (1, 2, 5, 15, *[60] * 60)  # an hour, which outlasts a mail server's restart
FAILING_AFTER = 3  # attempts, which take 3 s: one lost packet is no cause for an alarm
SHOWN = 200  # finished deliveries; the catalog keeps the older ones


class Outbox:
    """Sends notifications, and tries the failed ones again.

    `stored` holds the latest deliveries and all that still wait. `save` is called at each change.
    """

    def __init__(
        self,
        addresses: Sequence[Address],
        stored: Sequence[Delivery],
        save: Callable[[Delivery], None],
    ) -> None:
        self._addresses, self._save = {a.number: a for a in addresses}, save
        self._deliveries = {delivery.id: delivery for delivery in stored}
        self._last_id = max(self._deliveries, default=0)
        self._due_s = {d.id: 0.0 for d in stored if d.state == "waiting"}
        self._attempts: dict[int, tuple[int, Future[str | None]]] = {}  # by address
        self._tries: Counter[int] = Counter()  # since this start, which begins the pauses anew
        self._failing = {
            d.address: d.error
            for d in stored
            if d.id in self._due_s and d.attempts >= FAILING_AFTER and d.address in self._addresses
        }

    @property
    def address_count(self) -> int:
        return len(self._addresses)

    @property
    def fault(self) -> str | None:
        """A message that names the addresses that keep failing. None once each has taken one."""
        causes = (f"Messages to address {n} fail: {error}" for n, error in self._failing.items())
        return " ".join(causes) or None

    def listed(self) -> list[Delivery]:
        """Newest first."""
        return sorted(self._deliveries.values(), key=lambda delivery: -delivery.id)

    def send(self, title: str, body: str, alarm_id: str | None = None) -> list[int]:
        """Never waits. Without `alarm_id` it is a test, and is tried once. Gives the ids."""
        first = self._last_id + 1
        for address in self._addresses.values():
            self._last_id += 1
            to = {"address": address.number, "service": address.service}
            fields = {"at": timestamp(time.time()), "title": title, "body": body} | to
            self._due_s[self._last_id] = 0.0
            self._put(Delivery.model_validate({"id": self._last_id, "alarm_id": alarm_id} | fields))
        self.tick()
        return list(range(first, self._last_id + 1))

    def tick(self) -> None:
        for number, (delivery_id, attempt) in list(self._attempts.items()):
            if attempt.done():
                del self._attempts[number]
                self._ended(self._deliveries[delivery_id], attempt.result())
        now_s = time.monotonic()
        # New messages go before those that are tried again.
        for _, delivery_id in sorted((s, i) for i, s in self._due_s.items() if s <= now_s):
            delivery = self._deliveries[delivery_id]
            if delivery.address not in self._addresses:
                del self._due_s[delivery_id]
                gone = {"state": "failed", "error": "The address is no longer in the basin file."}
                self._put(delivery.model_copy(update=gone))
            elif delivery.address not in self._attempts:
                del self._due_s[delivery_id]
                self._attempts[delivery.address] = delivery_id, self._attempt(delivery)

    def _attempt(self, delivery: Delivery) -> Future[str | None]:
        outcome: Future[str | None] = Future()

        def work() -> None:
            try:
                address = self._addresses[delivery.address]
                outcome.set_result(address.send(delivery.title, delivery.body))
            except Exception as error:  # its text could hold the address
                outcome.set_result(f"Sending failed with {type(error).__name__}.")

        threading.Thread(target=work, daemon=True).start()  # a pool would hold up the exit
        return outcome

    def _ended(self, delivery: Delivery, error: str | None) -> None:
        number, attempts, state = delivery.address, delivery.attempts + 1, "sent"
        tries = self._tries.pop(delivery.id, 0)
        if error is None:  # the address works, so its other messages need not wait
            self._failing.pop(number, None)
            waiting = [i for i in self._due_s if self._deliveries[i].address == number]
            self._due_s |= dict.fromkeys(waiting, 0.0)
        else:
            log.warning("Notification address #%d did not accept: %s", number, delivery.title)
            state = "waiting" if delivery.alarm_id and tries < len(RETRIES_S) else "failed"
            if state == "waiting":
                self._due_s[delivery.id] = time.monotonic() + RETRIES_S[tries]
                self._tries[delivery.id] = tries + 1
            elif delivery.alarm_id:
                log.error("Gave up on notification address #%d for: %s", number, delivery.title)
            if attempts >= FAILING_AFTER:
                self._failing[number] = error
        self._put(
            delivery.model_copy(update={"state": state, "attempts": attempts, "error": error})
        )

    def _put(self, delivery: Delivery) -> None:
        self._deliveries[delivery.id] = delivery
        self._save(delivery)
        for old in [d for d in self.listed() if d.state != "waiting"][SHOWN:]:
            del self._deliveries[old.id]
