"""The addresses to which notifications go, through apprise."""

import logging
import re
from collections.abc import Sequence
from contextvars import ContextVar

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError

TEST_BODY = "This is a test. Alarms will come to this address."


def title_of_test(basin: Basin) -> str:
    return f"{place_of(basin)}, test message"


def place_of(basin: Basin) -> str:
    return basin.basin.name or "wavebasin"


_complaints: ContextVar[list[str]] = ContextVar("complaints")


class _KeepsComplaints(logging.Handler):
    """Apprise tells why it failed to its log. This hands that to the caller who is sending."""

    def emit(self, record: logging.LogRecord) -> None:
        _complaints.get([]).append(record.getMessage())


_HANDLER = _KeepsComplaints(logging.WARNING)


class Address:
    """Addresses hold passwords, so messages name them by their number, counted from 1."""

    def __init__(self, url: str, number: int) -> None:
        from apprise import Apprise

        logging.getLogger("apprise").addHandler(_HANDLER)
        logging.getLogger("apprise").propagate = False
        self._apprise: Apprise = Apprise()
        if not self._apprise.add(url):
            raise InputError(
                f"server.notify #{number} is not an address that apprise knows, such as"
                " mailto://user:password@host or json://host/path."
            )
        self.number = number
        self.service, _, rest = url.partition("://")
        self._secrets = sorted(re.findall(r"[^/:@?&=,]{3,}", rest), key=len, reverse=True)

    def send(self, title: str, body: str) -> str | None:
        """Waits for the answer. Gives the cause if the message was not taken."""
        _complaints.set([])
        if self._apprise.notify(title=title, body=body, body_format="text"):
            return None
        cause = " ".join(_complaints.get()[:1]) or "The address did not accept the message."
        for secret in self._secrets:
            cause = cause.replace(secret, "***")
        return cause[:300]


def addresses(urls: Sequence[str]) -> list[Address]:
    return [Address(url, number) for number, url in enumerate(urls, 1)]
