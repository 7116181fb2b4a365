import re
from pathlib import Path
from typing import get_args

from wavebasin.model.result import Flag, FlagCode

PAGE = Path(__file__).parents[2] / "docs" / "how-to" / "no-k_r.md"


def entries():
    """Each as its code and its text."""
    found = r"^### `(\w+)`\n\n(.*?)(?=^#|\Z)"
    return re.findall(found, PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def test_every_flag_has_one_entry():
    assert sorted(code for code, _ in entries()) == sorted(get_args(FlagCode))


def test_every_entry_has_the_flags_title_and_a_cure():
    for code, text in entries():
        assert text.startswith(f"**{Flag(code=code, message='').title}.**"), code
        assert "Cure" in text, code
