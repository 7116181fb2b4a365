"""What one of the doctor's checks has found."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class SetupFinding:
    status: Literal["ok", "warning", "fault"]
    """A fault stops the service or makes its numbers wrong."""
    topic: str
    message: str
    """Unless all is well, it ends with the cure."""
