"""The whole service on the production NI driver, with nidaqmx unpatched, against the stand-in."""

import io

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.drivers.stand_in import StandIn
from tests.system.harness import System

# The stand-in samples in real time, so the flume is tiny: its waves are steady soon.
DEPTH_M, PERIOD_S, HEIGHT_M, K_R = 0.125, 0.4, 0.0025, 0.3
WAVES = {"kind": "regular", "period_s": PERIOD_S, "height_m": HEIGHT_M}
GAUGES = {  # input: x in m, m per volt
    "Dev1/ai3": (0.075, 0.005),
    "Dev1/ai0": (0.1025, -0.0075),
    "Dev1/ai2": (0.1425, 0.00625),
    "Dev1/ai1": (0.1775, 0.005),
}
FORCE, GATE = "Dev1/ai5", "Dev1/ai7"
NEWTONS_PER_V, NEWTONS_PER_S = 20, 2
CONVERT_HZ = 400  # so slow that, uncorrected, it would put K_r out by 0.012


class Flume:
    """Linear waves in closed form, and a force that tells the time since the wavemaker began."""

    def __init__(self):
        self.began_s = self.ended_s = np.inf
        self._omega = 2 * np.pi / PERIOD_S
        self._k = brentq(lambda k: 9.81 * k * np.tanh(k * DEPTH_M) - self._omega**2, 1, 80)
        self._noise = np.random.default_rng(1)

    def __call__(self, channel, t_s):
        on = (t_s >= self.began_s) & (t_s < self.ended_s)
        age_s = np.where(on, t_s - self.began_s, 0)
        if channel == GATE:
            return 5.0 * on
        if channel == FORCE:
            return age_s * NEWTONS_PER_S / NEWTONS_PER_V
        x_m, m_per_v = GAUGES[channel]
        phase, kx = self._omega * age_s, self._k * x_m
        waves_m = on * HEIGHT_M / 2 * (np.cos(phase - kx) + K_R * np.cos(phase + kx + 1))
        return (waves_m + self._noise.normal(0, 2.5e-6, t_s.size)) / m_per_v + 0.2


def basin_file(daq, start):
    gauges = "".join(
        f'[[gauges]]\nname = "WG{n}"\nx_m = {x_m}\nchannel = "{channel}"\ngain_m_per_v = {gain}\n'
        for n, (channel, (x_m, gain)) in enumerate(GAUGES.items(), 1)
    )
    return f"""
        basin = {{ depth_m = {DEPTH_M}, length_m = 0.25 }}
        analysis = {{ window_periods = 4, still_water_m = 0.000125 }}
        recording = {{ low_disk_mb = 0, post_run_s = 0.5 }}
        channels = [{{ name = "force", unit = "N", channel = "{FORCE}", gain = {NEWTONS_PER_V} }}]
        [acquisition]
        driver = "ni"
        sample_rate_hz = 64
        [acquisition.ni]
        server = "{daq.address}"
        clock = "/Dev1/PFI0"
        convert_rate_hz = {CONVERT_HZ}
        {start}
        {gauges}
    """


def status_when(system, **fields):
    def look():
        status = system.get("/status")
        return status if fields.items() <= status.items() else None

    return system.wait_for(look)


def assert_right_reflection(system, run_id, after_s=0):
    result = system.valid_result(lambda r: r["run_id"] == run_id and r["t_start_s"] >= after_s)
    assert result["k_r"] == pytest.approx(K_R, abs=0.001)
    assert result["h_incident_m"] == pytest.approx(HEIGHT_M, rel=0.003)
    assert result["frequency_hz"] == pytest.approx(1 / PERIOD_S, rel=0.001)
    return result


def force_of(system, run_id):
    """The run's times, and the times that its force channel tells."""
    text = system.http.get(f"/runs/{run_id}/export", params={"format": "csv"}).text
    header = text.splitlines()[0].split(",")
    assert "force" in header[5] and "N" in header[5]
    columns = np.genfromtxt(io.StringIO(text), delimiter=",", skip_header=1).T
    return columns[0], columns[5] / NEWTONS_PER_S


def test_a_gated_run_gives_the_right_reflection_through_a_lost_clock_and_an_unplugging(tmp_path):
    flume = Flume()
    with StandIn(flume) as daq, System(tmp_path, basin_file(daq, f'gate = "{GATE}"')) as system:
        status_when(system, source="live", clock="wavemaker", locked=True, gate_high=False)
        run_id = system.post("/runs", {"waves": WAVES})["id"]
        flume.began_s = daq.now_s + 0.5
        first = assert_right_reflection(system, run_id)
        rate_hz = system.wait_for(lambda: system.get("/status")["measured_rate_hz"])
        assert rate_hz == pytest.approx(64, rel=0.1)

        daq.run_clock(False)
        system.alarm("clock-lost", active=True)
        stopped = status_when(system, state="waiting_for_clock", locked=False, stale=True)
        daq.run_clock(True)
        status_when(system, locked=True)

        daq.unplug()
        assert "Dev1" in system.alarm("source", active=True)["message"]
        unplugged = status_when(system, state="failed", locked=False)
        daq.plug_in()
        assert_right_reflection(system, run_id, after_s=unplugged["t_s"])
        for name in ("clock-lost", "source"):
            system.alarm(name, active=False)

        flume.ended_s = daq.now_s
        run = system.finished(run_id)
        assert (run["state"], run["end_reason"]) == ("finished", "the gate dropped")
        t_s, told_s = force_of(system, run_id)
        unbroken = (t_s > 0) & (t_s < stopped["t_s"] - 0.01)
        assert t_s[unbroken][-1] >= first["t_end_s"] - 2 / 64
        late_s = told_s[unbroken] - t_s[unbroken]
        assert np.ptp(late_s) < 1e-4
        # Time zero is the first scan that saw the gate high, one step after it read the force.
        assert -1e-4 < late_s[0] + 1 / CONVERT_HZ < 1 / 64 + 1e-4
        assert np.count_nonzero(np.diff(np.isnan(told_s).astype(int)) > 0) >= 2  # both gaps show

        daq.wavemaker_hz, flume.ended_s = 80, np.inf
        assert "declared 64 Hz" in system.alarm("rate", active=True)["message"]

        def flagged():
            results = system.get("/reflection", wait_s=1)["arrays"]
            return [r for r in results if "wrong_rate" in {flag["code"] for flag in r["flags"]}]

        assert system.wait_for(flagged)[0]["k_r"] is None

        # A clock that stops after its run is no fault, but neither is the data called fresh.
        system.post("/alarms/clock-lost/ack")
        flume.ended_s = daq.now_s
        status_when(system, gate_high=False)
        daq.run_clock(False)
        system.wait_for(lambda: system.get("/status")["data_age_s"] > 3.5)
        status_when(system, state="waiting_for_clock", run=None, stale=True, locked=False)
        assert "clock-lost" not in {alarm["id"] for alarm in system.get("/alarms")["alarms"]}


def test_a_triggered_source_is_zeroed_starts_at_its_pulse_and_is_armed_again(tmp_path):
    flume = Flume()
    trigger = 'trigger = "/Dev1/PFI1"'
    with StandIn(flume) as daq, System(tmp_path, basin_file(daq, trigger)) as system:

        def fire_when_armed():
            system.wait_for(lambda: (t := daq.task) and t.trigger and t.next_pulse_s is None)
            status_when(system, state="waiting_for_trigger")
            flume.began_s = daq.fire_trigger()

        status_when(system, state="waiting_for_trigger")
        zeros = system.post("/calibration/zero")["gauges"]
        assert [gauge["offset_v"] for gauge in zeros.values()] == pytest.approx([0.2] * 4, abs=1e-3)

        run = system.post("/runs", {"waves": WAVES})
        assert run["state"] == "waiting"
        fire_when_armed()
        assert_right_reflection(system, run["id"])
        system.run_until(5)
        system.post(f"/runs/{run['id']}/stop")
        assert system.finished(run["id"])["summary"][0]["k_r"] == pytest.approx(K_R, abs=0.001)
        t_s, told_s = force_of(system, run["id"])
        assert t_s[0] == 0
        assert told_s == pytest.approx(t_s + 4 / CONVERT_HZ, abs=1e-4)

        fire_when_armed()
        second = system.wait_for(lambda: system.get("/status")["run"])
        assert (second["origin"], second["state"]) == ("gate", "running")
        assert not {"source", "clock-lost"} & {a["id"] for a in system.get("/alarms")["alarms"]}
