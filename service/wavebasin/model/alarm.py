"""Alarm rules, alarms, their notifications and the interlock."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavebasin.model.base import Input, Name, Output, Text, Value

Severity = Literal["info", "warning", "critical"]
Metric = Literal[
    "k_r",
    "incident_height_m",
    "reflected_height_m",
    "h_incident_m",
    "h_reflected_m",
    "hm0_incident_m",
    "hm0_reflected_m",
    "height_deviation",
    "cross_mode_ratio",
]
Delay = Annotated[float, Field(ge=0, le=86_400)]


class AlarmRule(Input):
    name: Name
    metric: Metric = "k_r"
    """`incident_height_m` and `reflected_height_m` are H of regular waves and Hm0 of all others.
    `height_deviation` is |incident height / target - 1|."""
    above: float | None = None
    below: float | None = None
    array: Name | None = None
    """Default: every array, each with an alarm of its own."""
    severity: Severity = "warning"
    delay_s: Delay = 2
    off_delay_s: Delay = 5
    deadband: Annotated[float, Field(ge=0)] | None = None
    """How far back inside the limit the value must come. Default: 5% of the limit."""
    guidance: Text = ""
    interlock: bool = False
    """Whether `/interlock` is not ok while its alarm is active."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.above is None and self.below is None:
            raise ValueError(f"alarm {self.name} needs a limit: set above or below")
        if self.above is not None and self.below is not None and self.below >= self.above:
            raise ValueError(f"alarm {self.name} would always be on: below must be under above")
        if self.above is not None and self.deadband and self.deadband >= self.above:
            raise ValueError(f"alarm {self.name} could never clear: deadband must be under above")
        return self


class Alarm(Output):
    id: str
    name: str
    array: str | None = None
    run_id: str | None = None
    """The run in which it was raised. An array's alarm ends with that run."""
    severity: Severity
    state: Literal["normal", "active", "acknowledged", "returned", "shelved"] = "normal"
    """`returned`: the cause has gone, but nobody has acknowledged it."""
    active: bool = False
    """Whether the cause is present."""
    acknowledged: bool = True
    message: str = ""
    guidance: str = ""
    value: Value = None
    raised_at: str | None = None
    shelved_until: str | None = None
    interlock: bool = False
    """Whether it trips the interlock while it is active."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.array})" if self.array else self.name


class Interlock(Output):
    """For the wavemaker's control software. It is no safety device for people."""

    ok: bool
    """False: stop the wavemaker. Take no answer, or an error, for false too."""
    reasons: list[str] = []
    run_id: str | None = None
    """The open run."""


class Delivery(Output):
    """One notification to one address."""

    id: int
    at: str
    address: int
    """Its place in `notify` under `[server]`, from 1. The address itself may hold a password."""
    service: str
    """How the address begins, such as `mailto`."""
    title: str
    body: str
    alarm_id: str | None = None
    """None for a test message."""
    state: Literal["waiting", "sent", "failed"] = "waiting"
    attempts: int = 0
    error: str | None = None
    """Why the last attempt failed."""
