"""Ways to damage a file. Each takes its bytes, a place in them, and two numbers of any size."""

import io
import re
import struct
import zipfile

HUGE = (2**15, 2**16 - 1, 2**24, 2**27, 2**31 - 1, 2**32 - 1, 2**40, 2**63 - 1, 2**64 - 1, 0)
DOUBLES = (float("nan"), float("inf"), -1e308, 1e308, 1e200, 5e-324, 0, -1)
WORDS = (b"0", b"-1", b"1e999", b"1e308", b"1e-320", b"NaN", b"null", b"[]", b"1048576", b"9" * 30)


def flip(data, at, size, choice):
    return _put(data, at, bytes([data[at] ^ (choice % 255 + 1)]))


def truncate(data, at, size, choice):
    return data[:at]


def cut_out(data, at, size, choice):
    return data[:at] + data[at + size :]


def repeat(data, at, size, choice):
    return data[:at] + data[at : at + size] * (choice % 9 + 1) + data[at:]


def splice(data, at, size, choice):
    return _put(data, at, data[choice % len(data) :][:size])


def blank(data, at, size, choice):
    return _put(data, at, bytes(size))


def huge_length(data, at, size, choice):
    """In place of the next small number, which is likely a length, a count or an offset."""
    found = re.compile(rb"[^\0].?\0\0", re.DOTALL).search(data, at)
    value, at = HUGE[choice % len(HUGE)], found.start() if found else at
    width = 4 if value < 2**32 else 8
    if data.startswith(b"CDF"):  # the one big-endian format
        return _put(data, at // 4 * 4, value.to_bytes(width, "big"))
    return _put(data, at, value.to_bytes(width, "little"))


def wild_double(data, at, size, choice):
    return _put(data, at, struct.pack("<d", DOUBLES[choice % len(DOUBLES)]))


def wild_word(data, at, size, choice):
    """In place of the next number in XML, JSON or CSV."""
    found = re.compile(rb"-?\d[\d.]*").search(data, at)
    return (
        data[: found.start()] + WORDS[choice % len(WORDS)] + data[found.end() :] if found else data
    )


KINDS = (flip, huge_length, truncate, cut_out, repeat, splice, blank, wild_double, wild_word)


def damaged(data, edits):
    for kind, at, size, choice in edits:
        data = data and kind(data, at % len(data), size, choice)
    return data


def with_member(data, member, change, *more):
    """A zip archive with right checksums, so that the change reaches what parses its members."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        assert member in old.namelist()
        for name in old.namelist():
            new.writestr(name, change(old.read(name), *more) if name == member else old.read(name))
    return out.getvalue()


def _put(data, at, piece):
    return (data[:at] + piece + data[at + len(piece) :])[: len(data)]
