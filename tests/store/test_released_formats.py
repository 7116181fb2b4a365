"""Files in each stored format, of a simulated run. They never change, and must always open."""

import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from wavebasin import open_run
from wavebasin.model.alarm import Delivery
from wavebasin.model.set_up import SetUpChange
from wavebasin.offline.stored import summarize
from wavebasin.server.alarm_desk import AlarmDesk
from wavebasin.server.routes.comparisons import ComparisonList
from wavebasin.store.campaigns import CampaignStore
from wavebasin.store.catalog import Catalog
from wavebasin.store.run_filter import RunFilter
from wavebasin.store.set_up import take_up_set_up


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "data")


def test_a_run_of_format_1_opens_whole(folder):
    stored = open_run(folder / "run.sqlite")
    record = stored.record()
    assert (stored.run.name, stored.run.state, record.end_s) == ("Essai n°1", "finished", 60)
    assert record.start_s <= -2 and np.isfinite(record.samples).all()
    assert [channel.name for channel in record.channels if channel.excluded] == ["WG4"]
    assert stored.calibration.kind == "zero"
    assert [window.t_end_s for window in stored.windows()] == [10, 20, 30, 40, 50, 60]
    assert [event.kind for event in stored.events()] == ["alarm"]
    assert stored.run.summary[0].k_r == pytest.approx(0.2, abs=0.002)
    assert summarize(stored)[0].k_r == pytest.approx(0.2, abs=0.002)


def test_a_catalog_of_format_1_opens_whole(folder):
    stored = open_run(folder / "run.sqlite")
    with closing(Catalog(folder)) as catalog:
        assert catalog.run(catalog.run_id_for("one")).summary == stored.run.summary
        assert catalog.runs("essai", 0, 10)[1] == 1
        assert catalog.calibrations("sim") == [stored.calibration]
        assert catalog.events("alarm", 0, 10)[0][0] == stored.events()[0]
        desk = AlarmDesk(stored.basin, catalog, print)
        assert [rule.above for rule in desk.rules] == [0.1]
        assert [alarm.state for alarm in desk.listed()] == ["active"]


def test_a_catalog_of_format_1_is_upgraded_and_a_run_file_is_left_as_it_is(folder):
    before = (folder / "run.sqlite").read_bytes()
    delivery = Delivery(id=1, at="", address=1, service="json", title="beach", body="")
    with closing(Catalog(folder)) as catalog:
        catalog.put_delivery(delivery)
    with closing(Catalog(folder)) as catalog:
        assert (catalog.deliveries(10), catalog.loss) == ([delivery], None)
    assert open_run(folder / "run.sqlite").windows()
    assert (folder / "run.sqlite").read_bytes() == before


def test_files_of_format_2_open_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_2"), tmp_path / "data")
    stored = open_run(folder / "run.sqlite")
    assert stored.basin.alarms[0].interlock and stored.record().end_s == 60
    assert summarize(stored)[0].k_r == pytest.approx(stored.run.summary[0].k_r, abs=0.002)
    with closing(Catalog(folder)) as catalog:
        assert catalog.run(stored.run.id).summary == stored.run.summary
        assert [delivery.state for delivery in catalog.deliveries(10)] == ["waiting"]
        (alarm,) = [a for a in AlarmDesk(stored.basin, catalog, print).listed() if a.interlock]
        assert (alarm.run_id, alarm.state) == (stored.run.id, "returned")


def test_the_order_among_runs_of_format_2_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_2"), tmp_path / "data")
    stored = open_run(folder / "run.sqlite")
    run, in_file = stored.run, SetUpChange(basin={"depth_m": 1.2}).applied_to(stored.basin)
    assert (run.tags, run.analysis.name, run.set_up.basin.depth_m) == (["rock"], "Sans WG2", 0.8)
    assert stored.corrected_by(in_file).basin.depth_m == stored.context.set_up.basin.depth_m == 0.8
    with closing(Catalog(folder)) as catalog:
        assert take_up_set_up(catalog, in_file)[0].basin.depth_m == 0.8
        assert [one.number for one in stored.analyses()] == [0, 1]
        assert catalog.analyses(run.id) == stored.analyses()
        assert [found.id for found in catalog.runs(RunFilter(tag="rock"), 0, 10)[0]] == [run.id]
        assert [found.name for found in catalog.runs(RunFilter(in_bin=True), 0, 10)[0]] == ["Raté"]
        assert {event.by for event in catalog.changes(None, 0, 99)[0]} == {"Zoë at 127.0.0.1"}
        assert catalog.setting("comparisons", ComparisonList).comparisons[0].run_ids == [run.id]
        (campaign,) = CampaignStore(catalog)
        assert [(t.state, t.run_ids) for t in campaign.tests] == [
            ("done", [run.id]),
            ("queued", []),
        ]
        assert catalog.loss is None
