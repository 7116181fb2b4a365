"""Changes of the set-up, and how they meet later edits of the basin file."""

from contextlib import closing

import pytest

from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.set_up import SetUpChange
from wavebasin.store.catalog import Catalog
from wavebasin.store.set_up import basin_in_force, keep_set_up, take_up_set_up


def in_file(depth_m=1.0, length_m=10, x_m=5, driver="sim"):
    return Basin(
        basin={"depth_m": depth_m, "length_m": length_m},
        acquisition={"driver": driver},
        gauges=[{"name": "A", "x_m": x_m}, {"name": "B", "x_m": 6, "depth_m": 0.4}],
    )


def changed(**change):
    return parse(SetUpChange, change, "request").applied_to(in_file())


def numbers(basin):
    a, b = basin.gauges
    return basin.basin.depth_m, basin.basin.length_m, a.x_m, b.x_m, b.depth_m


def test_a_gauge_on_a_slope_follows_the_water_level():
    assert numbers(changed(basin={"depth_m": 0.8})) == (0.8, 10, 5, 6, 0.2)
    moved = changed(
        basin={"depth_m": 0.5, "length_m": None}, gauges=[{"name": "B", "depth_m": 0.3}]
    )
    assert numbers(moved) == (0.5, None, 5, 6, 0.3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"basin": {"depth_m": 0.5}}, "gauge B would stand dry"),
        ({"basin": {"depth_m": None}}, "depth_m"),
        ({"basin": {"depth_m": True}}, "no meaning"),
        ({"basin": {"depth": 1}}, "Did you mean depth_m"),
        ({"basin": {"length_m": 5.5}}, "gauge B has x_m = 6, beyond"),
        ({"gauges": [{"name": "C", "x_m": 1}]}, "no gauge C"),
        ({"gauges": [{"name": "A", "x_m": None}]}, "x_m"),
        ({"gauges": [{"name": "A"}, {"name": "A"}]}, "given twice"),
        ({"gauges": [{"name": "A", "channel": "ai0"}]}, "channel cannot change"),
        ({"acquisition": {}}, "acquisition cannot change"),
    ],
)
def test_a_change_that_cannot_be_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        changed(**change)


@pytest.mark.parametrize(
    ("files", "expected", "words"),
    [
        ([in_file()], (0.8, 10, 5, 8, 0.2), None),
        ([in_file(x_m=4)], (0.8, 10, 4, 8, 0.2), "A x from 5 m to 4 m"),
        ([in_file(depth_m=1.1)], (1.1, 10, 5, 8, 0.4), "depth from 0.8 m to 1.1 m"),
        ([in_file(depth_m=1.1), in_file()], (1.0, 10, 5, 8, 0.4), "depth from 1.1 m to 1 m"),
        ([in_file(length_m=7)], (1.0, 7, 5, 6, 0.4), "were dropped"),
        ([in_file(driver="ni")], (1.0, 10, 5, 6, 0.4), None),
    ],
)
def test_the_later_word_counts_for_each_value(tmp_path, files, expected, words):
    with closing(Catalog(tmp_path)) as catalog:
        edited = changed(basin={"depth_m": 0.8}, gauges=[{"name": "B", "x_m": 8}])
        keep_set_up(catalog, in_file(), edited)
        for basin in files:
            seen_by_others = basin_in_force(tmp_path, basin)
            in_force, told = take_up_set_up(catalog, basin)
    assert numbers(in_force) == numbers(seen_by_others) == expected
    assert words in told if words else told is None
