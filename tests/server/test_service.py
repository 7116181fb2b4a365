"""The service in an event loop of its own, with no other process on its bus."""

import asyncio
import contextlib
import time

import numpy as np

from wavebasin.bus.node import free_base_port
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, Scale
from wavebasin.model.limits import MAX_CHANNELS
from wavebasin.server.live.traces import live_traces
from wavebasin.server.service import Service


def test_a_check_that_keeps_failing_stops_no_alarm(tmp_path):
    gauges, bus = [{"name": "A", "x_m": 1}], {"base_port": free_base_port()}
    basin = Basin(basin={"depth_m": 1}, gauges=gauges, bus=bus).located_in(tmp_path)

    async def run():
        with contextlib.closing(Service(basin)) as service:
            service.on_tick.append(lambda: 1 / 0)
            service.alarms.health.happened("gap", "Samples are missing.")
            working = asyncio.create_task(service.run())
            async with asyncio.timeout(60):
                while not service.alarms.listed():
                    await asyncio.sleep(0.02)
            working.cancel()
            return [alarm.id for alarm in service.alarms.listed()]

    assert asyncio.run(run()) == ["gap"]


def test_the_widest_traces_come_in_messages_that_any_client_takes():
    channels = [SourceChannel(name=f"WG{n}") for n in range(MAX_CHANNELS)]
    stream = StreamInfo(rate_hz=63, channels=channels)  # the highest rate that is not thinned
    context = Context(stream=stream, scales=[Scale()] * MAX_CHANNELS)
    raw = np.full((MAX_CHANNELS, 63), -1234.567891, np.float32)
    messages = list(live_traces(Frame("0", 63 * n, time.time(), raw, context) for n in range(10)))
    assert sum(len(message.channels[0].values) for message in messages) == 630
    assert max(len(message.model_dump_json()) for message in messages) < 2**20
