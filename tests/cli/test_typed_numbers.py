import pytest

from wavebasin.cli.flags import numbers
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
