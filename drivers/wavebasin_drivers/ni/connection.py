"""The way to NI-DAQmx: the library on this machine, or NI's gRPC device server."""

import contextlib
import hashlib
import socket
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import filelock

DEADLINE_S = 10.0  # for any one call; reserving a networked chassis takes seconds
READ_DEADLINE_S = 3.0  # a read returns within a second, so a longer one means a lost link


class Connection:
    """Makes tasks and answers questions about devices. Methods raise `nidaqmx.errors.Error`."""

    def __init__(self, server: str | None) -> None:
        self._server = server
        self._channel = _grpc_channel(server) if server else None
        self._lock: filelock.BaseFileLock | None = None

    def new_task(self, device: str) -> Any:
        import nidaqmx

        name = self._claim_name(device) if self._server else ""
        if name:
            # A task outlives its client on the server, and keeps the device. Attaching to ours
            # and closing it frees the device after a crash or a cut cable, without a reset.
            nidaqmx.Task(name, grpc_options=self._session(name)).close()
        return nidaqmx.Task(name, grpc_options=self._session(name))

    def device(self, name: str) -> Any:
        from nidaqmx.system import Device

        return Device(name, grpc_options=self._session())

    def device_names(self) -> list[str]:
        from nidaqmx.system import System

        return list(System(self._session()).devices.device_names)

    def close(self) -> None:
        if self._channel is not None:
            self._channel.close()
        if self._lock is not None:
            self._lock.release()

    def _session(self, name: str = "") -> Any:
        from nidaqmx import GrpcSessionOptions

        return GrpcSessionOptions(self._channel, name) if self._channel else None

    def _claim_name(self, device: str) -> str:
        """A task name that no living process uses; empty if one may, so that we leave it be."""
        with contextlib.suppress(OSError):  # filelock.Timeout is one
            folder = Path(tempfile.gettempdir())
            # Only those who share the lock's folder may share the name.
            owner = socket.gethostname(), str(folder), folder.stat().st_ino
            identity = repr((*owner, self._server, device.lower()))
            name = "wavebasin_" + hashlib.sha256(identity.encode()).hexdigest()[:16]
            self._lock = filelock.FileLock(folder / f"{name}.lock", timeout=0, thread_local=False)
            self._lock.acquire()
            return name
        return ""


def _grpc_channel(server: str) -> Any:
    """A channel whose calls end: nidaqmx sets no deadline, and would wait on a dead link."""
    import grpc

    class Deadline(grpc.UnaryUnaryClientInterceptor):  # type: ignore[misc]
        def intercept_unary_unary(self, proceed: Any, call: Any, request: Any) -> Any:
            timeout = READ_DEADLINE_S if call.method.endswith("/ReadAnalogF64") else DEADLINE_S
            details = SimpleNamespace(method=call.method, metadata=call.metadata, timeout=timeout)
            return proceed(details, request)

    # A pool of its own makes each reopening connect afresh, not wait out gRPC's back-off.
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    return grpc.intercept_channel(grpc.insecure_channel(f"dns:///{server}", options), Deadline())
