import pytest

from wavebasin.cli.flags import numbers
from wavebasin.model.command_flags import in_fields
from wavebasin.model.errors import InputError
from wavebasin.model.scale import parse_scale


@pytest.mark.parametrize("typed", [12.5, "12.5", "1:12.5", " 1 : 12,5 ", "1/12.5"])
def test_a_scale_is_read_as_people_write_it(typed):
    assert parse_scale(typed) == 12.5


@pytest.mark.parametrize("typed", ["25:1", "1:0", "0.04", "1:", "nan", "1:1,000", "1:2:3", True])
def test_what_is_no_scale_is_refused(typed):
    with pytest.raises(InputError, match="Give 1:25 or 25"):
        parse_scale(typed)


@pytest.mark.parametrize("typed", ["6,0 6,2", "6,0;6,2", "6,0, 6,2", "6,6.2", "6, 6.2", "6 6.2,"])
def test_a_list_may_have_decimal_commas(typed):
    assert numbers("--x", typed) == [6.0, 6.2]


def test_without_spaces_a_comma_parts_the_list():
    assert numbers("--band", "1,2") == [1, 2]


@pytest.mark.parametrize(
    ("said", "over_rest"),
    [
        ("Give --depth and --x, or a basin file with --config.", "Give `depth_m` and `x_m`."),
        ("a--rate.csv: give --rate or --unit cm.", "a--rate.csv: give `rate_hz` or `unit` cm."),
        ("Run `wavebasin secrets --config FILE`.", "Run `wavebasin secrets --config FILE`."),
    ],
)
def test_over_rest_a_flag_is_called_by_its_field(said, over_rest):
    assert in_fields(said) == over_rest
