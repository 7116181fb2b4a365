"""A stand-in for NI's gRPC device server, which the unpatched nidaqmx package talks to.

The boards behind it are those of `boards.py`. They sample `signal(channel, t_s)` in real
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

from tests.drivers.boards import DIFFERENTIAL, NRSE, PSEUDO_DIFFERENTIAL, RSE, Board

SERVICE = messages.DESCRIPTOR.services_by_name["NiDAQmx"]
TIMEBASE_HZ = 20e6
FILTER_SAMPLES = 40 + 5 / 512
HIGH_SPEED, DC, SAMPLE_PERIODS, C_SERIES, X_SERIES = 14712, 10050, 10286, 14659, 15858
EXTERNAL_SHUNT, DEFAULT_WIRING = 10167, -1

TASK_NAME, DEVICE_NAMES, INPUT_NAMES, IS_SIMULATED = 0x1276, 0x193B, 0x231E, 0x22CA
SAMPLE_RATE, CONVERT_RATE, TIMEBASE_SOURCE, TIMEBASE_RATE = 0x1344, 0x1848, 0x1308, 0x1303
AI_MAX, AI_MIN, AVAILABLE, OVERWRITE, AUTO_START = 0x17DD, 0x17DE, 0x1223, 0x1211, 0x1826
PRODUCT, CATEGORY, TERMINALS, CHASSIS, COUPLINGS = 0x631, 0x29A9, 0x2A40, 0x29B7, 0x2994
LOWEST_RATE, HIGHEST_RATE, SIMULTANEOUS = 0x298E, 0x298D, 0x298F
TIMING_MODE, COUPLING, FILTER_DELAY = 0x29F9, 0x64, 0x2FED


@pytest.fixture
def own_locks(tmp_path, monkeypatch):
    """The driver leaves a lock file for each server in the temporary folder, and ports vary."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # for child processes, on Windows too


class DaqmxError(Exception):
    def __init__(self, code, text="The stand-in refuses.", samples_read=0):
        self.code, self.text, self.samples_read = code, text, samples_read


@dataclass
class Task:
    name: str
    channels: dict = field(default_factory=dict)
    kinds: dict = field(default_factory=dict)
    channel_settings: dict = field(default_factory=dict)
    delta_sigma_hz: float | None = None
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
        if self.delta_sigma_hz:  # the next rate up
            return self.delta_sigma_hz / min(int(self.delta_sigma_hz / self.timing.rate), 31)
        return self.settings.get(TIMEBASE_RATE, TIMEBASE_HZ) / self.divisor


class StandIn:
    """Use as a context manager. Lower-case methods are the laboratory's side of the wires."""

    def __init__(self, signal, boards=None, wavemaker_hz=64.0):
        self.signal = signal
        self.boards = boards or {"Dev1": Board()}
        self.wavemaker_hz = wavemaker_hz
        self.tasks = {}
        self.calls = []
        self.open_inputs = set()
        self.most_read = 0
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
        task, named = self._task(request), getattr(request, "device_names", "")
        device = named or task.devices[0]
        board = self._board(device)
        if named and not board.chassis:
            raise DaqmxError(-201207, "Active device cannot be specified for this task.")
        if board.chassis and not named:
            raise DaqmxError(-200452, "Property is not applicable to the task.")
        if request.attribute_raw != CONVERT_RATE or not board.convert_hz:
            raise DaqmxError(-200452, "Property is not supported by the device.")
        return task, device

    def _check_route(self, terminal, board):
        name = terminal.rpartition("/")[2]
        if terminal and not name.startswith("PFI"):
            raise DaqmxError(-89136, f"Route cannot be satisfied.\nSource Terminal: {name}")
        if terminal and int(name[3:]) >= board.terminals:
            raise DaqmxError(-89120, f"Source terminal was not found.\nSource Terminal: {name}")

    def _board_of(self, channel):
        return self._board(channel.split("/")[0])

    def _limit(self, task, channel):
        """The smallest range that holds the one asked for."""
        board, request = self._board_of(channel), task.channels[channel]
        ranges = {
            "voltage": board.ranges_v,
            "bridge": [board.bridge_range],
            "current": [0.025],
            "shunt": [v / getattr(request, "ext_shunt_resistor_val", 1) for v in board.ranges_v],
        }[task.kinds[channel]]
        if request.max_val > max(ranges):
            raise _refused("DAQmx_AI_Max", channel)
        return min(limit for limit in ranges if limit >= request.max_val)

    def _add_channel(self, request, kind):
        channel, task = request.physical_channel, self._task(request)
        board = self._board_of(channel)
        if int(channel.split("/ai")[1]) >= board.inputs:
            raise DaqmxError(-200170, "Physical channel specified does not exist on this device.")
        if kind not in board.kinds:
            text = f"The measurement type is not supported.\nPhysical Channel Name: {channel}"
            raise DaqmxError(-200431, text)
        task.channels[channel], task.kinds[channel] = request, kind
        task.delta_sigma_hz = task.delta_sigma_hz or board.delta_sigma_hz

    def _verify(self, task):
        for channel, request in task.channels.items():
            board, wiring = self._board_of(channel), getattr(request, "terminal_config_raw", None)
            if wiring not in (
                None,
                DEFAULT_WIRING,
                *board.wirings_of(int(channel.split("/ai")[1])),
            ):
                raise _refused("DAQmx_AI_TermCfg", channel)
            if task.clock_terminal and not board.follows_clock:
                raise _refused("DAQmx_SampClk_Src")
            if board.spreads_its_scan and task.nominal_hz * len(task.channels) > board.highest_hz:
                raise _refused("DAQmx_SampClk_Rate")
            self._limit(task, channel)

    def _values(self, task, times_s):
        """`signal` gives V, mV/V or mA, and DAQmx V, V/V or A."""
        rows, ahead = [], dict.fromkeys(task.devices, 0)
        for channel in task.channels:
            device, board = channel.split("/")[0], self._board_of(channel)
            convert_hz = self._convert_hz(task, device) or np.inf
            if board.spreads_its_scan:
                convert_hz = task.nominal_hz * len(task.channels)
            t_s = times_s + ahead[device] / convert_hz
            ahead[device] += 1
            if board.delta_sigma_hz:
                t_s -= FILTER_SAMPLES / task.nominal_hz
            if board.conversion_s:
                fast = task.channel_settings.get((channel, TIMING_MODE)) == HIGH_SPEED
                if (held_s := board.conversion_s[fast]) > 1 / task.nominal_hz:
                    t_s = t_s // held_s * held_s
            values = self.signal(channel, t_s) / (1 if task.kinds[channel] == "voltage" else 1000)
            if board.couples_ac and task.channel_settings.get((channel, COUPLING)) != DC:
                values = values - self.signal(channel, t_s - 0.3)  # roughly, a high-pass filter
            if channel in self.open_inputs:
                values = np.full(t_s.shape, board.open_v)
            limit = self._limit(task, channel)
            rows.append(np.clip(values, -limit, limit))
        return np.array(rows)

    # The calls of the wire protocol, under their own names.

    def GetSystemInfoAttributeUInt32(self, _):
        return {"value": 24}

    def GetSystemInfoAttributeString(self, request):
        return {"value": {DEVICE_NAMES: ", ".join(self.boards)}[request.attribute_raw]}

    def GetDeviceAttributeString(self, request):
        name = request.device_name
        board = self._board(name)
        values = {
            INPUT_NAMES: ", ".join(f"{name}/ai{n}" for n in range(board.inputs)),
            PRODUCT: board.product,
            CHASSIS: board.chassis,
            TERMINALS: "" if board.chassis else f"/{name}/PFI0, /{name}/PFI1",
            IS_SIMULATED: board.simulated,
            SIMULTANEOUS: not board.convert_hz and not board.spreads_its_scan,
            LOWEST_RATE: (board.delta_sigma_hz or 0) / 31,
            HIGHEST_RATE: board.highest_hz,
        }
        return {"value": values[request.attribute_raw]}

    GetDeviceAttributeBool = GetDeviceAttributeDouble = GetDeviceAttributeString

    def GetDeviceAttributeDoubleArray(self, request):
        return {
            "value": [end for v in self._board(request.device_name).ranges_v for end in (-v, v)]
        }

    def GetDeviceAttributeInt32(self, request):
        board = self._board(request.device_name)
        values = {
            CATEGORY: C_SERIES if board.chassis else X_SERIES,
            COUPLINGS: 2 + board.couples_ac,
        }
        return {"value_raw": values[request.attribute_raw]}

    def GetPhysicalChanAttributeInt32(self, request):
        channel = request.physical_channel
        ways = self._board_of(channel).wirings_of(int(channel.split("/ai")[1]))
        bits = {RSE: 1, NRSE: 2, DIFFERENTIAL: 4, PSEUDO_DIFFERENTIAL: 8}
        return {"value_raw": sum(bits[way] for way in ways)}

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
        self._add_channel(request, "voltage")

    def CreateAIBridgeChan(self, request):
        self._add_channel(request, "bridge")

    def CreateAICurrentChan(self, request):
        external = request.shunt_resistor_loc_raw == EXTERNAL_SHUNT
        self._add_channel(request, "shunt" if external else "current")

    def GetChanAttributeDouble(self, request):
        limit = self._limit(self._task(request), request.channel)
        values = {AI_MAX: limit, AI_MIN: -limit, FILTER_DELAY: FILTER_SAMPLES}
        return {"value": values[request.attribute_raw]}

    def GetChanAttributeInt32(self, request):
        if not self._board_of(request.channel).tells_filter_delay:
            raise DaqmxError(-200452, "Property is not supported by the device.")
        return {"value_raw": SAMPLE_PERIODS}

    def SetChanAttributeInt32(self, request):
        board, key = self._board_of(request.channel), request.attribute_raw
        if not {TIMING_MODE: board.conversion_s, COUPLING: board.couples_ac}[key]:
            raise DaqmxError(-200452, "Property is not supported by the device.")
        self._task(request).channel_settings[request.channel, key] = request.value_raw

    def CfgSampClkTiming(self, request):
        self._task(request).timing = request

    def CfgDigEdgeStartTrig(self, request):
        self._task(request).trigger = request.trigger_source

    def GetTimingAttributeDouble(self, request):
        self._verify(self._task(request))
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
        self._verify(task)
        if any(0 < hz < task.nominal_hz * len(task.channels) for hz in task.convert_hz.values()):
            raise DaqmxError(-200081, "Too slow for the sample rate.\nProperty: DAQmx_AIConv_Rate")
        for terminal in (task.clock_terminal, task.trigger):
            self._check_route(terminal, self._board(task.devices[0]))
        with self._lock:
            if self.reserved_elsewhere or self.task:
                raise DaqmxError(-50103, "The specified resource is reserved.")
            task.started = True
            task.next_pulse_s = None if task.trigger else self.now_s

    def ReadAnalogF64(self, request):
        task, wanted = self._task(request), request.num_samps_per_chan
        self.most_read = max(self.most_read, wanted)
        deadline_s = self.now_s + request.timeout
        while True:
            with self._lock:
                late = self.now_s >= deadline_s
                self._tick()
                if task.error:
                    raise DaqmxError(task.error)
                count = 0 if self.link_is_busy else min(wanted, len(task.unread_s))
                if count == wanted or late:
                    volts = self._values(task, np.array(task.unread_s[:count]))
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


def _refused(name, channel=None):
    where = f"\nChannel Name: {channel}" if channel else ""
    return DaqmxError(-200077, f"Value is not supported.\nProperty: {name}{where}")
