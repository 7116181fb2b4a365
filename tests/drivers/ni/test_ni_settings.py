"""Wrong settings and a missing installation are named."""

import ctypes.util

import pytest

from tests.drivers.ni.bench import (
    CLOCK,
    failure,
    make_basin,
)
from wavebasin.model.errors import InputError
from wavebasin_drivers.ni import NiDriver


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channels": ["Dev1/ai8"]}, "refuses [acquisition.ni] wiring"),
        ({"inputs": {"WG2": {"range_v": 20}}}, "refuses [acquisition.ni.inputs.WG2]"),
        (
            {"others": [{"name": "F", "channel": "Dev1/ai6"}], "inputs": {"F": {"kind": "bridge"}}},
            "refuses [acquisition.ni.inputs.F], a bridge on Dev1/ai6",
        ),
        ({"channels": ["Dev1/ai16"]}, "WG1 is on Dev1/ai16, but that device has only Dev1/ai0 to"),
        ({"gate": "Dev1/ai99"}, "[acquisition.ni] gate is on Dev1/ai99"),
        ({"clock": "/Dev1/PFI99", "trigger": "PFI9"}, 'ni] clock = "/Dev1/PFI99" cannot be'),
        ({"clock": CLOCK, "trigger": "/Dev1/RTSI0"}, 'ni] trigger = "/Dev1/RTSI0" cannot be'),
        ({"range_v": 50}, "refuses [acquisition.ni] range_v"),
        ({"wiring": "pseudodifferential"}, "refuses [acquisition.ni] wiring"),
        ({"convert_rate_hz": 100}, "refuses [acquisition.ni] convert_rate_hz"),
    ],
)
def test_a_wrong_setting_is_named_and_not_retried(make, daq, options, words):
    error = failure(make(**options).open)
    assert words in str(error)
    assert not error.retry
    assert not daq.tasks


def test_without_nidaqmx_installed_it_says_what_to_install():
    if any(map(ctypes.util.find_library, ("nidaqmx", "nicaiu"))):
        pytest.skip("NI-DAQmx is installed here")
    error = failure(NiDriver(make_basin()).open)
    assert "python -m nidaqmx installdriver" in str(error)
    assert not error.retry


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channels": [None]}, "gauge WG1 has no channel"),
        ({"channels": ["Dev1/ai0:3"]}, "must be one analog input"),
        ({"channels": ["Dev1/ai0", "dev1/AI0"]}, "gauge WG1 and gauge WG2 both use"),
        ({"gate": "Dev1/ai0"}, "both use"),
        ({"gate": "/Dev1/PFI0"}, "must be one analog input"),
        ({"gate": "Dev1/ai7", "trigger": "PFI1"}, "not both"),
        ({"trigger": "Dev1/ai7"}, "is an analog input"),
        ({"clock": "internal"}, "Leave it out"),
        ({"timebase_hz": 1000}, "needs clock"),
        ({"clock": CLOCK, "timebase_hz": 64}, "cannot be divided down"),
        ({"server": "http://daq-pc"}, "must look like"),
        ({"server": "daq-pc:99999"}, "must look like"),
        ({"inputs": {"WG9": {}}}, "no input has that name"),
        ({"inputs": {"WG1": {"kind": "bridge"}}}, "only an entry of"),
        ({"inputs": {"WG1": {"excitation_v": 5}}}, 'It needs kind = "bridge"'),
        ({"triger": "PFI1"}, "Did you mean trigger?"),
    ],
)
def test_a_bad_table_is_refused_before_any_device_is_touched(options, words):
    with pytest.raises(InputError, match=words.replace("?", r"\?")):
        NiDriver(make_basin(**options))
