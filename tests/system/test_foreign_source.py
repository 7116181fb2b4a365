"""The test stands in for the driver process, to send what no sound driver would."""

import contextlib
import subprocess
import sys
import time

import httpx
import numpy as np
import zmq

from tests.system.harness import flume
from wavebasin.bus.feed import Feed
from wavebasin.bus.node import Node, free_base_port
from wavebasin.bus.wire import TOPIC, frame_page
from wavebasin.files.basin_file import load_basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, Scale
from wavebasin.model.messages import DriverStatus
from wavebasin.waves.dispersion import wavenumber

RATE_HZ = 32


def test_malformed_frames_and_a_frozen_subscriber_stop_nothing_and_are_reported(tmp_path):
    base_port, port = free_base_port(), free_base_port()
    config = tmp_path / "basin.toml"
    config.write_text(flume(rest=f"[bus]\nbase_port = {base_port}\n[server]\nport = {port}\n"))
    basin = load_basin(config)
    channels = tuple(SourceChannel(name=gauge.name, unit="m") for gauge in basin.gauges)
    context = Context(stream=StreamInfo(rate_hz=RATE_HZ, channels=channels), scales=[Scale()] * 4)
    kx = wavenumber(0.8, 1.2) * np.array([[gauge.x_m] for gauge in basin.gauges])

    with contextlib.ExitStack() as stack:
        for name in ("worker", "server"):
            command = [sys.executable, "-m", "wavebasin", name, "--config", config]
            stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)
        node = stack.enter_context(Node(basin, "driver"))
        feed = Feed(node, 2**24)
        frozen = node.connect(zmq.SUB, "driver", "publish")
        frozen.subscribe(b"")
        http = stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}/api/v1"))

        seen, k_r, first, deadline_s = set(), None, 0, time.monotonic() + 90
        while not ({"malformed", "stalled-subscriber"} <= seen and k_r):
            assert time.monotonic() < deadline_s, (seen, k_r)
            wt = 2 * np.pi * 0.8 * np.arange(first, first + RATE_HZ) / RATE_HZ
            raw = (0.005 * (np.cos(wt - kx) + 0.3 * np.cos(wt + kx))).astype(np.float32)
            frame = Frame("ab" * 16, first, time.time(), raw, context)
            page = frame_page(frame, context.model_dump_json().encode())
            node.publish([TOPIC, *page.parts()[:2], page.payload[:-3]])
            node.publish([TOPIC, b"garbage"])
            feed.publish(page)
            for _ in range(100):
                node.publish([b"filling", bytes(2000)])
            node.publish_state(DriverStatus(pid=1, state="acquiring", traffic=node.traffic))
            feed.serve()
            first += RATE_HZ
            time.sleep(0.1)
            with contextlib.suppress(httpx.TransportError):
                seen = {alarm["id"] for alarm in http.get("/alarms").json()["alarms"]}
                results = http.get("/reflection").json()["arrays"]
                k_r = next((r["k_r"] for r in results if not r["stale"]), None)

    assert abs(k_r - 0.3) < 0.001
