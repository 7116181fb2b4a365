"""The doctor's checks of what the basin file says: arrays, gains and notifications."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wavebasin.alarms.notify import TEST_BODY, Address, title_of_test
from wavebasin.calibration.gains import calibration_warnings, doubt_of_gain, listed
from wavebasin.cli.doctor.finding import SetupFinding
from wavebasin.model.basin import Array, Basin
from wavebasin.model.driver import StreamInfo
from wavebasin.model.errors import InputError
from wavebasin.planning.gauges import Gauges
from wavebasin.planning.spacing import judge
from wavebasin.server.calibration.entries import in_force
from wavebasin.store.catalog import newest_calibration

SCANNED_HZ = (0.1, 3.0)  # periods from 0.3 to 10 s, which span those of laboratory waves
SAME_PLACE_M = 0.001  # no two probes can stand this close, so it is a slip in the file


def check_array(basin: Basin, array: Array) -> SetupFinding:
    topic, gauges = f"array {array.name}", Gauges.of(basin, array)
    if gauges.count < 2:
        if array.transmitted_from:
            return SetupFinding("ok", topic, "Its one gauge gives K_t, but no K_r.")
        return SetupFinding(
            "fault", topic, "One gauge cannot give K_r. Add a second gauge, and a third if you can."
        )
    apart_m = np.hypot(*(gauges.xy_m[:, :, None] - gauges.xy_m[:, None, :]))
    for first, second in np.argwhere(np.triu(apart_m < SAME_PLACE_M, 1)):
        pair = listed([array.gauges[first], array.gauges[second]])
        return SetupFinding("fault", topic, f"{pair} stand in the same place. Correct x_m or y_m.")
    usable_hz = judge(gauges, np.array(SCANNED_HZ), 0).usable_hz
    if not usable_hz:
        message = "Its spacing along x resolves no period from 0.3 to 10 s."
        return SetupFinding(
            "fault", topic, f"{message} Positions are in metres. See `wavebasin plan`."
        )
    low_hz, high_hz = usable_hz[0]
    periods = f"{gauges.count} gauges resolve periods from {1 / high_hz:.2g} to {1 / low_hz:.3g} s."
    if gauges.count == 2:
        return SetupFinding(
            "warning", topic, f"{periods} Two gauges cannot check each other: add a third."
        )
    return SetupFinding("ok", topic, periods)


def check_gains(basin: Basin, data_dir: Path, stream: StreamInfo | None) -> Iterator[SetupFinding]:
    try:
        calibration = newest_calibration(data_dir, basin.acquisition.driver)
    except InputError as error:
        yield SetupFinding("fault", "calibration", str(error))
        return
    now_s = time.time()
    stored = calibration.fitting(basin).gauges if calibration else {}
    sources = {channel.name: channel for channel in stream.channels} if stream else {}
    warnings = calibration_warnings(basin, calibration, now_s)
    lacking = []
    for gauge in basin.gauges:
        source = sources.get(gauge.name)
        gain = in_force(gauge, stored.get(gauge.name), source, now_s)["gain_m_per_v"]
        if gain is None:
            lacking.append(gauge.name)
        elif doubt := doubt_of_gain(gauge.name, gain, source, basin.basin.depth_m):
            warnings.append(doubt)
    if lacking and stream:  # a source that did not open may know its own gains
        warnings.append(f"There is no gain for {listed(lacking)}. Run `wavebasin calibrate`.")
    yield from (SetupFinding("warning", "calibration", warning) for warning in warnings)
    if not warnings and not lacking:
        yield SetupFinding("ok", "calibration", "Every gauge has a gain.")


def check_notifications(basin: Basin, send: bool) -> Iterator[SetupFinding]:
    """Shows no URL: they hold passwords."""
    for number, url in enumerate(basin.server.notify, 1):
        entry = f"Entry {number} of notify under [server]"
        try:
            address = Address(url, number)
        except InputError:
            yield SetupFinding("fault", "notifications", f"{entry} is no Apprise URL. Correct it.")
            continue
        if not send:
            yield SetupFinding("ok", "notifications", f"{entry} is well formed. Nothing was sent.")
        elif cause := address.send(title_of_test(basin), TEST_BODY):
            message = f"{entry} did not take a test message: {cause} Check it, and the network."
            yield SetupFinding("fault", "notifications", message)
        else:
            yield SetupFinding(
                "ok", "notifications", f"{entry} took a test message. Check that it arrived."
            )
