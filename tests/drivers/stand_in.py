"""A stand-in for NI's gRPC device server, which the unpatched nidaqmx package talks to.

The boards behind it are our model of NI's documents. They sample `signal(channel, t_s)` in real
time. Clock pulses are worked out from the time when asked for, so a busy machine loses none.
"""

import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import grpc
import numpy as np
import pytest
from nidaqmx._stubs import nidaqmx_pb2 as messages

SERVICE = messages.DESCRIPTOR.services_by_name["NiDAQmx"]
TIMEBASE_HZ = 20e6
RANGES_V = (0.2, 1, 5, 10)
PSEUDO_DIFFERENTIAL = 12529

TASK_NAME, DEVICE_NAMES, INPUT_NAMES, IS_SIMULATED = 0x1276, 0x193B, 0x231E, 0x22CA
SAMPLE_RATE, CONVERT_RATE, TIMEBASE_SOURCE, TIMEBASE_RATE = 0x1344, 0x1848, 0x1308, 0x1303
AI_MAX, AI_MIN, AVAILABLE, OVERWRITE, AUTO_START = 0x17DD, 0x17DE, 0x1223, 0x1211, 0x1826


@pytest.fixture
def own_locks(tmp_path, monkeypatch):
    """The driver leaves a lock file for each server in the temporary folder, and ports vary."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # for child processes, on Windows too


class DaqmxError(Exception):
    def __init__(self, code, text="The stand-in refuses.", samples_read=0):
        self.code, self.text, self.samples_read = code, text, samples_read


@dataclass
class Board:
    inputs: int = 16
    convert_hz: float | None = 1 / 14e-6
    """None for a board that samples all its inputs at once."""
    simulated: bool = False


@dataclass
class Task:
    name: str
    channels: dict = field(default_factory=dict)
    convert_hz: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    timing: object = None
    trigger: str = ""
    started: bool = False
    error: int = 0
    next_pulse_s: float | None = None
    unread_s: list = field(default_factory=list)

    @property
    def devices(self):
        return list(dict.fromkeys(channel.split("/")[0] for channel in self.channels))

    @property
    def clock_terminal(self):
        return self.timing.source or self.settings.get(TIMEBASE_SOURCE, "")

    @property
    def divisor(self):
        if self.timing.source:
            return 1
        return round(self.settings.get(TIMEBASE_RATE, TIMEBASE_HZ) / self.timing.rate)

    @property
    def nominal_hz(self):
        if self.timing.source:
            return self.timing.rate
        return self.settings.get(TIMEBASE_RATE, TIMEBASE_HZ) / self.divisor


class StandIn:
    """Use as a context manager. Lower-case methods are the laboratory's side of the wires."""

    def __init__(self, signal, boards=None, wavemaker_hz=64.0):
        self.signal = signal
        self.boards = boards or {"Dev1": Board()}
        self.wavemaker_hz = wavemaker_hz
        self.tasks = {}
        self.calls = []
        self.buffer_limit = None
        self.reserved_elsewhere = False
        self.link_is_busy = False
        self.sends_short_reads = True
        self.answers = threading.Event()
        self.answers.set()
        self.port = 0
        self._clock_runs = True
        self._unplugged = {}
        self._lock = threading.RLock()
        self._born_s = time.monotonic()

    def __enter__(self):
        self.serve()
        return self

    def __exit__(self, *_):
        self.shut_down()

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    @property
    def now_s(self):
        return time.monotonic() - self._born_s

    @property
    def task(self):
        """The one task that is running, if any."""
        return next((task for task in list(self.tasks.values()) if task.started), None)

    def serve(self):
        handlers = {m.name: self._handler(m) for m in SERVICE.methods if hasattr(self, m.name)}
        self._pool = ThreadPoolExecutor(4)
        self._server = grpc.server(
            self._pool, [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)]
        )
        self.port = self._server.add_insecure_port(self.address)
        self._server.start()

    def shut_down(self):
        self.answers.set()
        self._server.stop(None).wait()
        self._pool.shutdown()
        self.tasks.clear()

    def run_clock(self, runs):
        with self._lock:
            self._tick()
            self._clock_runs = runs

    def stop_clock_with_unread(self, count):
        """Stop the clock so that exactly `count` samples are left to read."""
        with self._lock:
            task = self.task
            while len(task.unread_s) < count:
                time.sleep(0.005)
                self._tick()
            del task.unread_s[count:]
            self._clock_runs = False

    def fire_trigger(self):
        """Returns the time of the pulse."""
        with self._lock:
            now_s = self.now_s
            for task in self.tasks.values():
                if task.started and task.next_pulse_s is None:
                    task.next_pulse_s = now_s
            return now_s

    def fail(self, code):
        self.task.error = code

    def unplug(self, code=-88709):
        with self._lock:
            self._unplugged, self.boards = self.boards, {}
            for task in self.tasks.values():
                task.error = code

    def plug_in(self):
        self.boards = self._unplugged

    def _handler(self, method):
        request_type = getattr(messages, method.input_type.name)
        response_type = getattr(messages, method.output_type.name)

        def handle(request, context):
            self.answers.wait()
            if method.name != "ReadAnalogF64":
                self.calls.append(method.name)
            try:
                return response_type(**getattr(self, method.name)(request) or {})
            except DaqmxError as error:
                trailer = [("ni-error", str(error.code))]
                if method.name == "ReadAnalogF64":
                    trailer.append(("ni-samps-per-chan-read", str(error.samples_read)))
                context.set_trailing_metadata(trailer)
                return context.abort(grpc.StatusCode.UNKNOWN, error.text)

        return grpc.unary_unary_rpc_method_handler(
            handle, request_type.FromString, response_type.SerializeToString
        )

    def _tick(self):
        now_s = self.now_s
        for task in list(self.tasks.values()):
            if task.next_pulse_s is None:
                continue
            external = bool(task.clock_terminal)
            step_s = task.divisor / self.wavemaker_hz if external else 1 / task.nominal_hz
            while task.next_pulse_s <= now_s:
                if self._clock_runs or not external:
                    task.unread_s.append(task.next_pulse_s)
                task.next_pulse_s += step_s
            if len(task.unread_s) > (self.buffer_limit or task.timing.samps_per_chan):
                task.error = task.error or -200279

    def _board(self, name):
        for known, board in self.boards.items():
            if known.lower() == name.lower():
                return board
        raise DaqmxError(-200220, f"Device identifier is invalid.\nDevice Specified: {name}")

    def _task(self, request):
        if request.task.name not in self.tasks:
            raise DaqmxError(-200088, "Task specified is invalid or does not exist.")
        return self.tasks[request.task.name]

    def _convert_hz(self, task, device):
        return task.convert_hz.get(device.lower(), self._board(device).convert_hz)

    def _multiplexer(self, request):
        task = self._task(request)
        device = getattr(request, "device_names", "")
        if not device and len(task.devices) > 1:
            raise DaqmxError(-201179, "An active device must be specified for this property.")
        device = device or task.devices[0]
        if request.attribute_raw != CONVERT_RATE or not self._board(device).convert_hz:
            raise DaqmxError(-200452, "Property is not supported by the device.")
        return task, device

    def _check_route(self, terminal):
        name = terminal.rpartition("/")[2]
        if terminal and not name.startswith("PFI"):
            raise DaqmxError(-89136, f"Route cannot be satisfied.\nSource Terminal: {name}")
        if terminal and int(name[3:]) > 15:
            raise DaqmxError(-89120, f"Source terminal was not found.\nSource Terminal: {name}")

    def _volts(self, task, times_s):
        rows, ahead = [], dict.fromkeys(task.devices, 0)
        for channel, request in task.channels.items():
            device = channel.split("/")[0]
            delay_s = ahead[device] / (self._convert_hz(task, device) or np.inf)
            ahead[device] += 1
            limit_v = _range_v(request.max_val)
            rows.append(np.clip(self.signal(channel, times_s + delay_s), -limit_v, limit_v))
        return np.array(rows)

    # The calls of the wire protocol, under their own names.

    def GetSystemInfoAttributeUInt32(self, _):
        return {"value": 24}

    def GetSystemInfoAttributeString(self, request):
        return {"value": {DEVICE_NAMES: ", ".join(self.boards)}[request.attribute_raw]}

    def GetDeviceAttributeString(self, request):
        count = self._board(request.device_name).inputs
        names = ", ".join(f"{request.device_name}/ai{n}" for n in range(count))
        return {"value": {INPUT_NAMES: names}[request.attribute_raw]}

    def GetDeviceAttributeBool(self, request):
        board = self._board(request.device_name)
        return {"value": {IS_SIMULATED: board.simulated}[request.attribute_raw]}

    def CreateTask(self, request):
        with self._lock:
            name = request.session_name or f"_unnamedTask<{len(self.calls)}>"
            is_new = name not in self.tasks
            self.tasks.setdefault(name, Task(name))
        return {"task": {"name": name}, "new_session_initialized": is_new}

    def ClearTask(self, request):
        with self._lock:
            del self.tasks[self._task(request).name]

    def GetTaskAttributeString(self, request):
        return {"value": {TASK_NAME: self._task(request).name}[request.attribute_raw]}

    def CreateAIVoltageChan(self, request):
        device, number = request.physical_channel.split("/ai")
        if int(number) >= self._board(device).inputs:
            raise DaqmxError(-200170, "Physical channel specified does not exist on this device.")
        self._task(request).channels[request.physical_channel] = request

    def GetChanAttributeDouble(self, request):
        limit_v = _range_v(self._task(request).channels[request.channel].max_val)
        return {"value": {AI_MAX: limit_v, AI_MIN: -limit_v}[request.attribute_raw]}

    def CfgSampClkTiming(self, request):
        self._task(request).timing = request

    def CfgDigEdgeStartTrig(self, request):
        self._task(request).trigger = request.trigger_source

    def GetTimingAttributeDouble(self, request):
        if request.attribute_raw == SAMPLE_RATE:
            return {"value": self._task(request).nominal_hz}
        return {"value": self._convert_hz(*self._multiplexer(request))}

    def SetTimingAttributeDouble(self, request):
        if request.attribute_raw == TIMEBASE_RATE:
            self._task(request).settings[TIMEBASE_RATE] = request.value
            return
        task, device = self._multiplexer(request)
        task.convert_hz[device.lower()] = TIMEBASE_HZ / round(TIMEBASE_HZ / request.value)

    GetTimingAttributeExDouble = GetTimingAttributeDouble
    SetTimingAttributeExDouble = SetTimingAttributeDouble

    def SetReadAttributeBool(self, request):
        self._task(request).settings[request.attribute_raw] = request.value

    def SetReadAttributeInt32(self, request):
        self._task(request).settings[request.attribute_raw] = request.value_raw

    SetTimingAttributeString = SetReadAttributeBool
    SetTimingAttributeInt32 = SetReadAttributeInt32

    def GetReadAttributeUInt32(self, request):
        with self._lock:
            self._tick()
            return {"value": {AVAILABLE: len(self._task(request).unread_s)}[request.attribute_raw]}

    def StartTask(self, request):
        task = self._task(request)
        if any(c.terminal_config_raw == PSEUDO_DIFFERENTIAL for c in task.channels.values()):
            raise DaqmxError(-200077, "Value is not supported.\nProperty: DAQmx_AI_TermCfg")
        if any(0 < hz < task.nominal_hz * len(task.channels) for hz in task.convert_hz.values()):
            raise DaqmxError(-200081, "Too slow for the sample rate.\nProperty: DAQmx_AIConv_Rate")
        self._check_route(task.clock_terminal)
        self._check_route(task.trigger)
        with self._lock:
            if self.reserved_elsewhere or self.task:
                raise DaqmxError(-50103, "The specified resource is reserved.")
            task.started = True
            task.next_pulse_s = None if task.trigger else self.now_s

    def ReadAnalogF64(self, request):
        task, wanted = self._task(request), request.num_samps_per_chan
        deadline_s = self.now_s + request.timeout
        while True:
            with self._lock:
                late = self.now_s >= deadline_s
                self._tick()
                if task.error:
                    raise DaqmxError(task.error)
                count = 0 if self.link_is_busy else min(wanted, len(task.unread_s))
                if count == wanted or late:
                    volts = self._volts(task, np.array(task.unread_s[:count]))
                    del task.unread_s[:count]
                    break
            time.sleep(0.0125)
        if count < wanted and not self.sends_short_reads:
            raise DaqmxError(-200284, samples_read=count)
        # DAQmx packs a short read at the front, and leaves the rest of the array as it was.
        padding = np.full(request.array_size_in_samps - volts.size, 1e6)
        return {
            "status": 0 if count == wanted else -200284,
            "read_array": np.concatenate([volts.ravel(), padding]),
            "samps_per_chan_read": count,
        }


def _range_v(wanted_v):
    if wanted_v > RANGES_V[-1]:
        raise DaqmxError(-200077, "Value is not supported.\nProperty: DAQmx_AI_Max")
    return min(range_v for range_v in RANGES_V if range_v >= wanted_v)
