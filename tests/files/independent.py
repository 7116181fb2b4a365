"""Readers of TDMS and MAT 5 written from the formats' descriptions, sharing no code with ours."""

import io
import struct

import numpy as np

TDMS_TYPES = {3: "<i4", 4: "<i8", 10: "<f8", 0x44: "V16"}
TDMS_STRING = 0x20
MAT_TYPES = {1: "i1", 2: "u1", 4: "<u2", 5: "<i4", 6: "<u4", 9: "<f8", 16: "u1"}


def read_tdms(path):
    """The values and the properties of each object, by its path."""
    file, values, properties = io.BytesIO(path.read_bytes()), {}, {}

    def take(form):
        return struct.unpack(f"<{form}", file.read(struct.calcsize(f"<{form}")))

    def text():
        return file.read(take("I")[0]).decode()

    def numbers(kind, count):
        dtype = np.dtype(TDMS_TYPES[kind])
        return np.frombuffer(file.read(count * dtype.itemsize), dtype).tolist()

    while tag := file.read(4):
        assert tag == b"TDSm"
        _, _, length, data_at = take("IIQQ")
        start, stored = file.tell(), []
        for _ in range(take("I")[0]):
            name = text()
            if take("I")[0] != 0xFFFFFFFF:
                kind, _, count = take("IIQ")
                file.read(8 * (kind == TDMS_STRING))
                stored.append((name, kind, count))
            for _ in range(take("I")[0]):
                key, (kind,) = text(), take("I")
                value = text() if kind == TDMS_STRING else numbers(kind, 1)[0]
                properties.setdefault(name, {})[key] = value
        assert file.tell() == start + data_at
        for name, kind, count in stored:
            if kind == TDMS_STRING:
                sizes = np.diff([0, *take(f"{count}I")])
                values.setdefault(name, []).extend(file.read(n).decode() for n in sizes)
            else:
                values.setdefault(name, []).extend(numbers(kind, count))
        assert file.tell() == start + length
    return values, properties


def read_mat(path):
    data = path.read_bytes()
    assert data.startswith(b"MATLAB 5.0") and data[126:128] == b"IM"
    return dict(_matrix(body) for _, body in _elements(data[128:]))


def _elements(data):
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from("<II", data, at)
        if kind >> 16:  # up to four bytes stand inside the tag
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        else:
            assert at + 8 + size <= len(data)
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + -size % 8


def _matrix(data):
    (_, flags), (_, shape), (_, name), *rest = _elements(data)
    if flags[0] == 1:
        value = [_matrix(body)[1] for _, body in rest]
    elif flags[0] == 2:
        keys = [key.decode() for key in rest[1][1].split(b"\0") if key]
        value = {key: _matrix(body)[1] for key, (_, body) in zip(keys, rest[2:], strict=True)}
    elif flags[0] == 4:
        # As Octave reads it: one unit for each character, so UTF-8 can hold only ASCII.
        value = rest[0][1].decode({16: "ascii", 17: "utf-16-le", 18: "utf-32-le"}[rest[0][0]])
        assert len(value) == np.frombuffer(shape, "<i4").prod()
    else:
        numbers = np.frombuffer(rest[0][1], MAT_TYPES[rest[0][0]])
        value = numbers.reshape(np.frombuffer(shape, "<i4"), order="F").squeeze()
    return name.decode(), value
