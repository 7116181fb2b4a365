"""What the other processes last said of themselves."""

import time

from wavebasin.model.api import Process
from wavebasin.model.messages import (
    PROCESSES,
    SILENT_S,
    DriverStatus,
    ProcessName,
    ProcessStatus,
    RecorderStatus,
)


class Peers:
    def __init__(self) -> None:
        self._heard: dict[ProcessName, tuple[ProcessStatus, float]] = {}

    def hear(self, name: ProcessName, state: ProcessStatus) -> None:
        self._heard[name] = state, time.monotonic()

    def has_heard(self, name: ProcessName) -> bool:
        return name in self._heard

    def is_alive(self, name: ProcessName) -> bool:
        return name in self._heard and time.monotonic() - self._heard[name][1] < SILENT_S

    @property
    def driver(self) -> DriverStatus | None:
        """The driver's latest status. None while the driver is silent."""
        state = self._heard["driver"][0] if self.is_alive("driver") else None
        return state if isinstance(state, DriverStatus) else None

    @property
    def recorder(self) -> RecorderStatus | None:
        state = self._heard["recorder"][0] if self.is_alive("recorder") else None
        return state if isinstance(state, RecorderStatus) else None

    def processes(self) -> list[Process]:
        """The state of each process but the server. One that is down keeps its last pid."""
        processes = []
        for name in PROCESSES[:-1]:
            state = self._heard[name][0] if name in self._heard else None
            told = {key: getattr(state, key) for key in ProcessStatus.model_fields} if state else {}
            processes.append(Process(name=name, alive=self.is_alive(name), **told))
        return processes
