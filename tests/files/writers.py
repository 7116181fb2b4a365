"""The clean table, saved in each format as its usual libraries do."""

from datetime import datetime, timedelta

import h5netcdf
import h5py
import numpy as np
import openpyxl
from nptdms import ChannelObject, TdmsWriter
from scipy.io import netcdf_file, savemat

from tests.files.samples import NAMES, RATE_HZ, lines, table

ROWS = table()
TIME_S, ETA = ROWS[:, 0], ROWS[:, 1:].T
GAUGES = dict(zip(NAMES, ETA, strict=True))


def tdms(path, *segments):
    with TdmsWriter(path) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject(*channel) for channel in segment])


def tdms_waveforms(path):
    timing = {"wf_increment": 1 / RATE_HZ, "unit_string": "mm"}
    parts = (slice(0, 150), slice(150, None))
    tdms(path, *([("Log", n, 1000 * v[p], timing) for n, v in GAUGES.items()] for p in parts))


def tdms_with_stamps(path):
    stamps = np.datetime64("2024-02-01T10:00") + (1e6 * TIME_S).round().astype("timedelta64[us]")
    settings = ("Settings", "gains", np.arange(20.0))
    tdms(path, [settings, *(("Log", *gauge) for gauge in GAUGES.items()), ("Log", "Time", stamps)])


def mat_73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.update(GAUGES | {"dt": [[1 / RATE_HZ]]})
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def netcdf_3(path):
    with netcdf_file(path, "w") as file:
        file.createDimension("time", len(TIME_S))
        file.createVariable("time", "d", ["time"])[:] = TIME_S
        for name, values in GAUGES.items():
            packed = file.createVariable(name, "i", ["time"])
            packed[:], packed.units = np.rint(values * 1e6), "cm"
            packed.scale_factor = np.float64(1e-4)


def netcdf_4(path):
    with h5netcdf.File(path, "w") as file:
        file.dimensions = {"time": len(TIME_S), "gauge": len(NAMES)}
        file.create_variable("time", ("time",), data=TIME_S).attrs["units"] = "s"
        file.create_variable("gauge", ("gauge",), h5py.string_dtype())[:] = NAMES
        eta = file.create_variable("eta", ("gauge", "time"), data=1000 * ETA, compression="gzip")
        eta.attrs["units"] = "mm"


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 12])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)


def lvm(path, times=True, separator="\t", decimal=".", segments=(slice(None),)):
    text = (
        f"LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t{decimal}\n"
    )
    text += "Date\t2024/02/01\nTime\t10:00:00.123\n***End_of_Header***\t\n"
    for part in segments:
        rows = ROWS[part] * [1, 100, 100, 100]
        text += "\t\nChannels\t3\t\t\n" + f"Samples\t{len(rows)}\t{len(rows)}\t{len(rows)}\n"
        text += "Y_Unit_Label\tcm\tcm\tcm\n" + "X0" + f"\t{rows[0, 0]:.16E}" * 3 + "\n"
        text += "Delta_X" + "\t0.025000" * 3 + "\n***End_of_Header***\t\t\t\n"
        text += "X_Value\tWG1\tWG2\tWG3\tComment\n"
        text += "".join(lines([r], "\t") if times else "\t" + lines([r[1:]], "\t") for r in rows)
    path.write_text(text.replace(".", decimal).replace("\t", separator), newline="\r\n")


CLOCK = [datetime(2024, 2, 1, 10) + timedelta(seconds=t) for t in TIME_S]
LABELS = np.array(["time", *NAMES], dtype=object)
WRITERS = {
    "waveforms.tdms": tdms_waveforms,
    "stamps.tdms": tdms_with_stamps,
    "vectors.mat": lambda path: savemat(path, GAUGES | {"t": TIME_S}),
    "rate.mat": lambda path: savemat(path, GAUGES | {"Fs": RATE_HZ}, do_compression=True),
    "matrix.mat": lambda path: savemat(path, {"data": ROWS, "names": LABELS}),
    "rows.mat": lambda path: savemat(path, {"eta": ETA, "time": TIME_S, "labels": list(NAMES)}),
    "struct.mat": lambda path: savemat(path, {"test": GAUGES | {"time": TIME_S, "h": 0.8}}),
    "version 4.mat": lambda path: savemat(path, GAUGES | {"t": TIME_S}, format="4"),
    "version 7.3.mat": mat_73,
    "packed.nc": netcdf_3,
    "chunked.nc": netcdf_4,
    "plain.xlsx": lambda path: workbook(path, [["time", *NAMES], *ROWS.tolist()]),
    "titled.xlsx": lambda path: workbook(
        path,
        [["Flume 2"], [], [None, "time", *NAMES], [None, "s", "cm", "cm", "cm"]]
        + [[None, *row] for row in (ROWS * [1, 100, 100, 100]).tolist()],
    ),
    "clock.xlsx": lambda path: workbook(path, [["time", *NAMES], *zip(CLOCK, *ETA, strict=True)]),
    "unsplit.xlsx": lambda path: workbook(
        path, [[line] for line in ["t;WG1;WG2;WG3", *lines(ROWS, ";").split()]]
    ),
    "plain.lvm": lvm,
    "no times.lvm": lambda path: lvm(path, times=False),
    "commas.lvm": lambda path: lvm(path, separator=","),
    "decimal commas.lvm": lambda path: lvm(path, times=False, decimal=","),
    "segments.lvm": lambda path: lvm(path, False, segments=(slice(100), slice(100, None))),
}
