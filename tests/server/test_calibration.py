import asyncio

import pytest

from tests.server.calibration_bench import GAINS, OFFSETS_V, Bench, make_basin
from wavebasin.model.calibration import (
    AcceptRequest,
    GainsRequest,
    GaugeChange,
    LevelRequest,
    SessionRequest,
    ZeroRequest,
)
from wavebasin.model.errors import ConflictError, InputError, NotFoundError
from wavebasin.model.waves import RegularWaves
from wavebasin.server.calibration import calibrator as calibration

WAVES = RegularWaves(period_s=1.2, height_m=0.03)
WATER = SessionRequest(moved="water")


@pytest.fixture
def bench():
    return Bench()


def zero(bench, **request):
    return asyncio.run(bench.calibrator.zero(ZeroRequest(**request)))


def type_in(bench, **gains):
    typed = {name: {"gain_m_per_v": gain} for name, gain in gains.items()}
    return bench.calibrator.type_gains(GainsRequest(gauges=typed))


def inject(bench, name, fault):
    bench.calibrator.change_gauge(name, GaugeChange(fault=fault))


@pytest.mark.parametrize("moved", ["water", "gauges"])
def test_levels_give_the_true_gains_and_zeros(bench, moved):
    session = bench.step_through(moved=moved)
    assert [fit.verdict for fit in session.fits] == ["good"] * 4
    assert bench.control.calibrating
    assert bench.control.calibration is None

    bench.calibrator.accept(AcceptRequest())
    for gauge in bench.calibrator.gauges().gauges:
        assert gauge.gain_m_per_v == pytest.approx(GAINS[gauge.name], rel=5e-4)
        assert gauge.offset_v == pytest.approx(OFFSETS_V[gauge.name], abs=1e-3)
        assert gauge.gain_from == "calibration"
        assert len(gauge.calibration.points) == 3
    assert (bench.control.calibrating, bench.control.level_m) == (False, 0)


def test_raising_real_gauges_lowers_their_reading():
    bench = Bench(make_basin("ni"))
    bench.calibrator.start(SessionRequest(moved="gauges"))
    for raised_m in (0, 0.04, -0.04):
        bench.water_m = -raised_m
        session = bench.take(raised_m)
    assert bench.control.level_m == 0
    assert [fit.gain_m_per_v for fit in session.fits] == pytest.approx([*GAINS.values()], rel=1e-3)


def test_a_level_waits_until_the_water_has_been_moved():
    bench = Bench(make_basin("ni"))
    bench.step_through([0])
    bench.calibrator.measure(LevelRequest(level_m=0.05))
    bench.run_for(30)
    assert "read as they did at +0 mm" in bench.calibrator.session().measuring.message
    bench.water_m = 0.05
    assert bench.finish_level().fits[0].gain_m_per_v == pytest.approx(GAINS["WG1"], rel=1e-3)


def test_a_level_waits_for_still_water_unless_it_is_forced(bench):
    bench.waves = WAVES
    bench.run_for(10)
    bench.calibrator.start(WATER)
    bench.calibrator.measure(LevelRequest(level_m=0))
    bench.run_for(30)
    assert "water is moving" in bench.calibrator.session().measuring.message
    with pytest.raises(ConflictError, match="being measured"):
        bench.calibrator.accept(AcceptRequest())
    assert len(bench.take(0, force=True).levels) == 1


def test_a_level_asked_for_by_mistake_can_be_replaced_at_once(bench):
    bench.calibrator.start(WATER)
    bench.calibrator.measure(LevelRequest(level_m=0.5))
    assert [level.level_m for level in bench.take(0).levels] == [0]


def test_a_mistyped_level_shows_in_the_residuals_and_can_be_dropped():
    bench = Bench(make_basin("ni"))
    bench.calibrator.start(WATER)
    for true_m, typed_m in [(-0.04, -0.04), (0, 0), (0.02, 0.025), (0.04, 0.04)]:
        bench.water_m = true_m
        session = bench.take(typed_m)
    assert {fit.verdict for fit in session.fits} == {"poor"}
    assert "off the fitted line at +25 mm" in session.fits[0].message
    with pytest.raises(ConflictError, match="No fit is good"):
        bench.calibrator.accept(AcceptRequest())
    assert {fit.verdict for fit in bench.calibrator.drop_level(2).fits} == {"good"}


@pytest.mark.parametrize("fault", ["dead", "clipped", "noisy", "spiking", "drifting"])
def test_a_faulty_gauge_holds_nobody_up_and_is_not_accepted(bench, fault):
    inject(bench, "WG3", fault)
    bench.step_through()
    assert bench.calibrator.accept(AcceptRequest()).changed == ("WG1", "WG2", "WG4")


def test_a_poor_fit_is_taken_only_by_name_and_a_failed_one_never(bench):
    inject(bench, "WG3", "dead")
    bench.step_through([0, 0.05])
    with pytest.raises(ConflictError, match="WG3 cannot be accepted"):
        bench.calibrator.accept(AcceptRequest(gauges=["WG1", "WG3"]))
    assert bench.calibrator.accept(AcceptRequest(gauges=["WG1"])).changed == ("WG1",)


def test_levels_taken_upside_down_are_doubted_but_one_rewired_gauge_is_not():
    bench = Bench(make_basin(gain_m_per_v=0.05))
    fits = bench.step_through().fits
    assert (fits[1].verdict, fits[1].message) == ("good", "Its gain has changed sign.")
    fits = Bench(make_basin(gain_m_per_v=-0.05)).step_through().fits
    assert [fit.verdict for fit in fits] == ["poor", "good", "poor", "poor"]


def test_rejecting_leaves_the_gains_as_they_were(bench):
    before = type_in(bench, WG1=0.1)
    bench.step_through([0.05])
    bench.calibrator.reject()
    assert bench.calibrator.state().session is None
    assert bench.control.calibration == before
    assert (bench.control.calibrating, bench.control.level_m) == (False, 0)


def test_drift_is_measured_against_the_gain_in_force_and_others_are_carried_on(bench):
    type_in(bench, WG1=0.04, WG2=-0.03)
    bench.step_through(gauges=["WG1"])
    latest = bench.calibrator.accept(AcceptRequest(note="morning"))
    assert latest.gauges["WG1"].gain_drift == pytest.approx(0.25, abs=1e-3)
    assert latest.gauges["WG2"].gain_m_per_v == -0.03
    assert [(c.id, c.kind) for c in bench.calibrator.history()] == [(2, "levels"), (1, "typed")]


def test_zeroing_keeps_the_gain_and_its_age_and_tells_the_drift(bench):
    typed = type_in(bench, **GAINS).gauges["WG2"]
    zero(bench)
    bench.water_m = 0.004
    bench.run_for(15)
    entry = zero(bench).gauges["WG2"]
    assert entry.zero_drift_m == pytest.approx(0.004, abs=5e-5)
    assert entry.offset_v == pytest.approx(OFFSETS_V["WG2"] + 0.004 / GAINS["WG2"], abs=1e-3)
    assert (entry.gain_m_per_v, entry.calibrated_at) == (typed.gain_m_per_v, typed.calibrated_at)
    assert type_in(bench, WG2=-0.04).gauges["WG2"].offset_v == entry.offset_v


@pytest.mark.parametrize("gain", [50, -5, 20])
def test_a_gain_typed_in_another_unit_is_refused(bench, gain):
    with pytest.raises(InputError, match="metres per volt"):
        type_in(bench, WG1=0.05, WG2=gain)
    assert bench.control.calibration is None


def test_zeroing_does_not_call_a_gauge_calibrated(bench):
    zero(bench)
    assert bench.calibrator.gauge("WG1").gain_from is None


def test_zeroing_is_refused_while_the_water_moves(bench):
    bench.waves = WAVES
    bench.run_for(15)
    with pytest.raises(ConflictError, match=r"water is moving by 1\d\.\d\d mm"):
        zero(bench)
    assert bench.control.calibration is None


def test_zeroing_names_a_faulty_gauge_and_passes_over_an_excluded_one(bench):
    inject(bench, "WG4", "noisy")
    bench.run_for(10)
    with pytest.raises(ConflictError, match="WG4 cannot be zeroed"):
        zero(bench)
    bench.calibrator.change_gauge("WG4", GaugeChange(excluded=True))
    assert zero(bench).changed == ("WG1", "WG2", "WG3")


def test_zeroing_without_samples_asks_the_source_for_them(bench):
    bench.silent = True
    bench.steer = lambda **fields: (Bench.steer(bench, **fields), setattr(bench, "silent", False))
    assert zero(bench).kind == "zero"
    assert not bench.control.calibrating


def test_zeroing_gives_up_if_no_samples_come(bench, monkeypatch):
    monkeypatch.setattr(calibration, "REOPEN_S", 0)
    bench.silent = True
    with pytest.raises(ConflictError, match="No samples"):
        zero(bench)
    assert not bench.control.calibrating


@pytest.mark.parametrize(
    "action", [zero, lambda b: type_in(b, WG1=1), lambda b: b.calibrator.start(WATER)]
)
def test_nothing_changes_during_a_run_or_a_session(bench, action):
    bench.runs.open_run = object()
    with pytest.raises(ConflictError, match="A run is on"):
        action(bench)
    bench.runs.open_run = None
    bench.calibrator.start(WATER)
    with pytest.raises(ConflictError, match="under way"):
        action(bench)


def test_a_forgotten_session_lets_runs_go_on_and_keeps_its_levels(bench, monkeypatch):
    bench.step_through([0, 0.05])
    with monkeypatch.context() as patch:
        patch.setattr(calibration, "IDLE_S", -1)
        bench.run_for(5)
    assert bench.calibrator.session().paused
    assert (bench.control.calibrating, bench.control.level_m) == (False, 0)
    assert {fit.verdict for fit in bench.take(-0.05).fits} == {"good"}


def test_levels_outlive_the_server_until_they_are_accepted(bench):
    bench.step_through([0, 0.02, 0.05], gauges=["WG2", "WG4"])
    before = bench.calibrator.drop_level(1)
    again = Bench(settings=bench.settings)
    assert again.calibrator.session() == before.model_copy(update={"paused": True})
    assert not again.control.calibrating
    again.take(-0.05)
    accepted = again.calibrator.accept(AcceptRequest()).gauges
    gains = {name: gauge.gain_m_per_v for name, gauge in accepted.items()}
    assert gains == pytest.approx({name: GAINS[name] for name in ("WG2", "WG4")}, rel=0.005)
    assert Bench(settings=bench.settings).calibrator.state().session is None


def test_kept_levels_reach_no_other_driver_or_channel(bench):
    bench.step_through([0, 0.05])
    for basin in (make_basin("ni"), make_basin(channel="Dev1/ai9")):
        other = Bench(basin, settings=bench.settings)
        assert other.calibrator.state().session is None
    assert "discarded" in other.notes[0]


def test_a_source_that_gives_metres_is_not_calibrated(bench):
    channels = [channel.model_copy(update={"unit": "m"}) for channel in bench.stream.channels]
    bench.stream = bench.stream.model_copy(update={"channels": channels})
    with pytest.raises(ConflictError, match="not volts"):
        bench.calibrator.start(WATER)
    assert bench.calibrator.gauge("WG1").volts is None


def test_a_gauge_moved_to_another_channel_loses_its_calibration():
    stored = type_in(Bench(make_basin(channel="Dev1/ai0")), WG1=0.1)
    bench = Bench(make_basin(channel="Dev1/ai5"), stored)
    assert bench.calibrator.gauge("WG1").gain_m_per_v is None
    assert zero(bench).gauges["WG1"].gain_m_per_v is None


def test_excluding_and_injecting_change_only_what_is_named(bench):
    inject(bench, "WG2", "dead")
    state = bench.calibrator.change_gauge("WG2", GaugeChange(excluded=True))
    assert (state.excluded, state.fault) == (True, "dead")
    inject(bench, "WG2", None)
    assert (bench.control.excluded, bench.control.faults) == (("WG2",), ())
    assert "WG2 was excluded by hand." in bench.notes
    with pytest.raises(ConflictError, match="only into the simulated"):
        inject(Bench(make_basin("ni")), "WG1", "dead")


def test_an_unknown_gauge_is_refused_with_the_nearest_name(bench):
    with pytest.raises(NotFoundError, match="Did you mean WG1"):
        bench.calibrator.gauge("WG11")
    with pytest.raises(InputError, match="no gauge WG11"):
        type_in(bench, WG11=1)


@pytest.mark.parametrize("fault", ["dead", "clipped"])
def test_a_dead_or_clipped_gauge_shows_it_uncalibrated_and_is_never_zeroed(bench, fault):
    inject(bench, "WG2", fault)
    bench.run_for(10)
    assert [g.symptom for g in bench.calibrator.gauges().gauges] == [None, fault, None, None]
    for request in ({}, {"gauges": ["WG2"]}):
        with pytest.raises(ConflictError, match=f"WG2 cannot be zeroed: {fault}"):
            zero(bench, **request)
    assert bench.control.calibration is None


def test_a_gauge_that_has_not_followed_the_water_is_zeroed_only_by_name(bench):
    type_in(bench, **GAINS)
    zero(bench)
    bench.water_m = 0.05
    bench.run_for(15)
    bench.raw[2] -= 0.05 / GAINS["WG3"]  # it keeps its noise, as an open input does
    with pytest.raises(ConflictError, match=r"WG3 cannot be zeroed .* shifted by 50 mm"):
        zero(bench)
    zero(bench, gauges=["WG3"])
    assert zero(bench).changed == tuple(GAINS)


@pytest.mark.parametrize("beside", [{}, {"gain_m_per_v": 0.05}])
def test_typing_a_zero_keeps_the_gain_and_its_age(bench, beside):
    before = type_in(bench, WG1=0.05).gauges["WG1"]
    old = before.model_copy(update={"calibrated_at": "2020-01-01T00:00:00+00:00"})
    bench.control.calibration.gauges["WG1"] = old
    request = GainsRequest(gauges={"WG1": {"offset_v": 0.4} | beside, "WG2": {"offset_v": 1}})
    after = bench.calibrator.type_gains(request).gauges["WG1"]
    assert (after.offset_v, after.gain_m_per_v) == (0.4, 0.05)
    assert after.calibrated_at == old.calibrated_at
    assert bench.calibrator.gauge("WG2").age_h is None


def test_a_repeated_request_drops_no_second_level(bench):
    bench.step_through()
    bench.calibrator.drop_level(1, 0.05)
    with pytest.raises(ConflictError, match="none was dropped"):
        bench.calibrator.drop_level(1, 0.05)
    assert [level.level_m for level in bench.calibrator.session().levels] == [0, -0.05]
