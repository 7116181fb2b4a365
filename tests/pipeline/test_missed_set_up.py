"""A driver on another host that cannot reach the server has only the basin file's set-up."""

import time
from contextlib import closing

import numpy as np
import pytest

from wavebasin import open_run
from wavebasin.bus.node import free_base_port
from wavebasin.model.basin import Basin
from wavebasin.model.driver import SourceChannel, StreamInfo
from wavebasin.model.frame import Context, Frame, RunMark, Scale
from wavebasin.model.run import new_run_id
from wavebasin.model.set_up import SetUp, SetUpChange
from wavebasin.pipeline.finish import Finisher, finish
from wavebasin.pipeline.recording import RunRecording
from wavebasin.pipeline.settings import data_dir_of
from wavebasin.server.service import Service
from wavebasin.store.run_format import run_path, runs_folder

WARNING = "The run began without this change of the set-up: depth from 1 m to 0.6 m."


@pytest.fixture
def in_file(tmp_path):
    """The basin file of a laboratory whose operator has since lowered the water."""
    gauges, bus = [{"name": "A", "x_m": 1}], {"base_port": free_base_port()}
    basin = Basin(basin={"depth_m": 1}, gauges=gauges, bus=bus).located_in(tmp_path)
    with closing(Service(basin)) as service:
        service.change_set_up(SetUpChange(basin={"depth_m": 0.6}))
    return basin


def first_frame(basin, depth_m):
    context = Context(
        stream=StreamInfo(rate_hz=32, channels=[SourceChannel(name="A")]),
        scales=[Scale()],
        run=RunMark(id=new_run_id(), origin="gate", zero_index=0),
        set_up=SetUp.of(SetUpChange(basin={"depth_m": depth_m}).applied_to(basin)),
    )
    return Frame("0", 0, time.time(), np.zeros((1, 32), np.float32), context)


def of_the_set_up(run):
    return [warning for warning in run.warnings if "set-up" in warning]


@pytest.mark.parametrize(("depth_m", "warnings"), [(1, [WARNING]), (0.6, [])])
def test_a_server_that_comes_back_during_the_run_warns(in_file, depth_m, warnings):
    with closing(Service(in_file)) as service:
        service.runs.see_frame(first_frame(in_file, depth_m))
        assert of_the_set_up(service.runs.open_run) == warnings
        assert service.runs.open_run.set_up.basin.depth_m == depth_m


@pytest.mark.parametrize(("depth_m", "warnings"), [(1, [WARNING]), (0.6, [])])
def test_a_run_that_ends_while_the_server_is_down_is_warned_too(in_file, depth_m, warnings):
    data_dir, frame = data_dir_of(in_file), first_frame(in_file, depth_m)
    runs_folder(data_dir).mkdir(exist_ok=True)
    with (
        closing(Finisher()) as finisher,
        closing(RunRecording(in_file, data_dir, finisher)) as disk,
    ):
        disk.add_frame(frame)
        disk.commit()
    finish(path := run_path(data_dir, frame.context.run.id))
    assert of_the_set_up(open_run(path).run) == warnings
    with closing(Service(in_file)) as service:
        service.runs.settle(None)
        assert of_the_set_up(service.runs.get(path.stem)) == warnings
