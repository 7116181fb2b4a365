"""What a driver may tell the commands `doctor` and `init`. All of it is optional."""

from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable


@dataclass(frozen=True)
class SourceNote:
    status: Literal["ok", "warning", "fault"]
    topic: str
    message: str


@runtime_checkable
class HasNotes(Protocol):
    def notes(self) -> list[SourceNote]:
        """What the last acquisition has shown of the source. Called after `close`."""


@dataclass(frozen=True)
class DeviceInputs:
    by_wiring: dict[str, list[str]]
    """The voltage inputs that can be wired in each way, the preferred way first."""
    largest_range_v: float
    clock: str | None
    """A terminal that can take the wavemaker's clock."""


@runtime_checkable
class ListsInputs(Protocol):
    def inputs_of(self, device: str) -> DeviceInputs:
        """Ask a device without reserving it, or raise `DriverError`."""
