import json
import socket
import time

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.drivers.boards import chassis, usb_6008
from tests.drivers.stand_in import StandIn
from tests.system.listener import Listener
from wavebasin.cli.doctor import source as doctor_source
from wavebasin.cli.doctor.source import TrialAcquisition
from wavebasin.cli.main import build_app
from wavebasin.files.basin_file import load_basin
from wavebasin.model.calibration import Calibration, GaugeCalibration
from wavebasin.model.errors import InputError
from wavebasin.model.run import timestamp
from wavebasin.store.catalog import Catalog

SIM = '[acquisition]\ndriver = "sim"\n[acquisition.sim]\nspeed = 0\n'
CLOCK, GATE = 'clock = "/Dev1/PFI0"\n', 'gate = "Dev1/ai7"\n'


@pytest.fixture
def doctor(tmp_path):
    def run(tables=SIM, *flags, x_m=(6, 6.2, 6.7)):
        gauges = "".join(
            f'[[gauges]]\nname = "WG{n + 1}"\nx_m = {x}\nchannel = "Dev1/ai{n}"\n'
            for n, x in enumerate(x_m)
        )
        path = tmp_path / "basin.toml"
        path.write_text(f"[basin]\ndepth_m = 1\n{tables}\n{gauges}")
        words = ["doctor", "--config", str(path), "--port", "0", "--seconds", "1", "--json", *flags]
        outcome = CliRunner().invoke(build_app("doctor"), words, catch_exceptions=False)
        found = json.loads(outcome.stdout)["findings"]
        assert outcome.exit_code == any(f["status"] == "fault" for f in found)
        return "\n".join(f"{f['status']} {f['topic']}: {f['message']}" for f in found)

    return run


@pytest.fixture
def daq(monkeypatch, own_locks):
    monkeypatch.setattr(doctor_source, "ROUGH_RATE_TOLERANCE", 0.3)  # for a loaded test machine

    def signal(channel, t_s):
        return device.volts.get(channel, 0) + 0.001 * np.sin(90 * t_s)

    with StandIn(signal) as device:
        device.volts = {}
        device.tables = (
            f'[acquisition]\ndriver = "ni"\n[acquisition.ni]\nserver = "{device.address}"\n'
        )
        yield device


def test_a_control_character_in_the_basin_file_is_refused(tmp_path):
    (tmp_path / "basin.toml").write_text('[basin]\nname = "a\\u001b[2J"')
    with pytest.raises(InputError, match=r"name holds a control character, \\x1b"):
        load_basin(tmp_path / "basin.toml")


def test_a_sound_set_up_passes_and_leaves_nothing_behind(doctor, tmp_path):
    found = doctor(SIM + "[recording]\nlow_disk_mb = 0")
    assert {line.split()[0] for line in found.splitlines()} == {"ok"}
    assert [path.name for path in tmp_path.iterdir()] == ["basin.toml"]


def test_a_test_message_goes_to_each_address_and_one_that_fails_is_a_fault(doctor):
    with Listener() as sound, Listener() as broken:
        broken.refusing = True
        tables = f"{SIM}[server]\nnotify = {json.dumps([sound.url, broken.url])}\n"
        assert "Nothing was sent" in doctor(tables, "--no-notify") and not sound.taken
        found = doctor(tables)
    assert sound.about("test message") and "s3cret" not in found
    assert "ok notifications: Entry 1" in found and "fault notifications: Entry 2" in found


def test_a_well_wired_daq_is_locked_and_lacks_only_its_calibration(doctor, daq):
    found = doctor(daq.tables + CLOCK + GATE)
    assert "ok clock: Locked to the wavemaker" in found
    assert "ok gate: Low" in found
    assert "warning calibration: There is no gain for WG1, WG2 and WG3" in found
    assert not daq.tasks


def test_the_internal_clock_and_a_missing_gate_are_only_warned_of(doctor, daq):
    found = doctor(daq.tables)
    assert "not locked to the wavemaker" in found
    assert "warning gate: No gate is set" in found


def test_a_wrong_rate_and_bad_wires_are_each_named(doctor, daq):
    daq.wavemaker_hz = 128
    daq.volts = {"Dev1/ai0": 12, "Dev1/ai1": -9, "Dev1/ai7": 1.4}
    found = doctor(daq.tables + CLOCK + GATE)
    assert "but the basin file says 64 Hz" in found
    assert "fault WG1: Clipped at +10.00 V" in found
    assert "Waves will clip" in found
    assert "ok WG3" in found
    assert "fault gate: It reads 1.40 to 1.40 V" in found


def test_without_clock_pulses_the_channels_are_still_checked(doctor, daq):
    daq.run_clock(False)
    found = doctor(daq.tables + CLOCK)
    assert "fault clock: No clock pulses came" in found
    assert "ok WG1" in found


def test_a_trigger_that_does_not_come_is_no_fault(doctor, daq):
    found = doctor(daq.tables + 'trigger = "/Dev1/PFI1"')
    assert "warning trigger: The trigger was armed" in found
    assert "ok WG1" in found


def test_a_wrong_channel_does_not_stop_the_other_checks(doctor, daq):
    daq.boards["Dev1"].inputs = 2
    found = doctor(daq.tables)
    assert "fault source: gauge WG3 is on Dev1/ai2, but that device has only" in found
    assert "ok server" in found


def test_a_raised_rate_and_its_filter_delay_are_shown(doctor, daq):
    daq.boards = chassis(Dev1=9239)
    found = doctor(daq.tables)
    assert "ok device: Dev1 (NI 9239) samples at 1612.9 Hz, averaged down to 64 Hz." in found
    assert "The filter delay of 24.8 ms is corrected for WG1, WG2, WG3." in found


def test_an_open_gate_input_is_named(doctor, daq):
    daq.boards, daq.open_inputs = {"Dev1": usb_6008()}, {"Dev1/ai7"}
    found = doctor(daq.tables + GATE + 'inputs.gate.wiring = "rse"')
    assert "fault gate: It reads 1.40 to 1.40 V" in found and "unconnected input" in found


def test_the_rate_is_measured_through_late_blocks():
    late_s = np.random.default_rng(1).exponential(0.02, 40)
    trial = TrialAcquisition(None, [np.empty((1, 4))] * 40, list(np.arange(40) * 4 / 60 + late_s))
    assert trial.measured_rate_hz == pytest.approx(60, rel=0.002)


def test_the_stored_calibration_is_judged_by_its_age_and_channels(doctor, tmp_path):
    def gauge(channel, age_h):
        at = timestamp(time.time() - 3600 * age_h)
        return GaugeCalibration(gain_m_per_v=0.05, channel=channel, calibrated_at=at)

    gauges = {"WG1": gauge("Dev1/ai0", 1), "WG2": gauge("Dev1/ai1", 30), "WG3": gauge("x/ai0", 1)}
    catalog = Catalog(tmp_path / "data")
    catalog.add_calibration(Calibration(id=1, at="", driver="sim", kind="typed", gauges=gauges))
    catalog.close()
    found = doctor(SIM + "calibrated = false", "--data-dir", str(tmp_path / "data"))
    assert "The calibration of WG2 is 30 h old" in found
    assert "The calibration of WG3 was made on another channel" in found
    assert "There is no gain for WG3." in found

    (tmp_path / "data" / "catalog.sqlite").write_text("not a database " * 100)
    assert "fault calibration" in doctor(SIM, "--data-dir", str(tmp_path / "data"))


def test_a_gain_in_millimetres_is_doubted(doctor):
    found = doctor(SIM + '[[gauges]]\nname = "A"\nx_m = 5\ngain_m_per_v = 50')
    assert "warning calibration: With a gain of 50, A would read 500 m at 10 V" in found


def test_a_port_in_use_is_a_fault(doctor):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"fault server: 127.0.0.1:{port} is in use" in doctor(SIM, "--port", str(port))
        assert "fault bus" in doctor(SIM + f"[bus]\nbase_port = {port - 7}")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (SIM + "[recording]\nlow_disk_mb = 1e12", "Make room"),
        (SIM + '[recording]\ndata_dir = "basin.toml/runs"', "cannot be written"),
        (SIM + '[server]\nnotify = ["nonsense://secret"]', "fault notifications: Entry 1"),
        (SIM + "[server]\ntls = true", "fault access"),
        (SIM + "reflexion = 0.2", "Did you mean reflection?"),
        ('[acquisition]\ndriver = "nii"', "Did you mean ni?"),
        ('[acquisition]\ndriver = "replay"\n[acquisition.replay]\nfile = "no.csv"', "no.csv"),
    ],
)
def test_faults_in_the_file_say_what_to_fix(doctor, tables, words):
    found = doctor(tables)
    assert any(line.startswith("fault") and words in line for line in found.splitlines())
    assert "://secret" not in found


@pytest.mark.parametrize(
    ("x_m", "words"),
    [
        ([6], "fault array main: One gauge"),
        ([6, 6.3, 6.3], "fault array main: WG2 and WG3 stand in the same place"),
        ([6, 6.002], "fault array main: Its spacing"),
        # Goda's limits of 0.45 and 0.05 wavelengths, in 1 m of water.
        ([6, 6.3], "warning array main: 2 gauges resolve periods from 0.65 to 2.22 s"),
    ],
)
def test_an_array_is_judged_by_its_spacing(doctor, x_m, words):
    assert words in doctor(x_m=x_m)
