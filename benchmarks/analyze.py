"""`analyze` on a record ten times longer: python -m benchmarks.analyze

Eight gauges at 100 Hz in a CSV file, for 10 and for 100 minutes. The command runs in this process,
after a first run, so that starting Python does not flatter the ratios.
"""

import contextlib
import io
import json
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import numpy as np  # noqa: E402

from wavebasin.cli.analyze.command import analyze  # noqa: E402
from wavebasin.waves.dispersion import wavenumber  # noqa: E402
from wavebasin.waves.spectra import jonswap_shape  # noqa: E402

RATE_HZ, DEPTH_M, K_R, USUAL_S = 100, 1.0, 0.3, 600
X_M = np.array([0, 0.13, 0.31, 0.52, 0.8, 1.1, 1.45, 1.9])


def write_record(path: Path, kind: str, duration_s: int) -> None:
    count, random = duration_s * RATE_HZ, np.random.default_rng(1)
    frequency_hz = np.fft.rfftfreq(2 * count, 1 / RATE_HZ)[1:]  # so that it does not repeat
    regular = np.isclose(frequency_hz, 0.75, rtol=1e-9)
    shape = regular if kind == "regular" else jonswap_shape(frequency_hz, 1.4, 3.3)
    waves = 0.015 * np.sqrt(shape / shape.sum()) * np.exp(2j * np.pi * random.random(count))
    along = np.outer(X_M, wavenumber(frequency_hz, DEPTH_M))
    spectra = np.pad(waves * (np.exp(-1j * along) + K_R * np.exp(1j * along)), ((0, 0), (1, 0)))
    eta = count * np.fft.irfft(spectra)[:, :count] + random.normal(0, 1e-4, (len(X_M), count))
    np.savetxt(path, np.c_[np.arange(count) / RATE_HZ, eta.T], "%.6f", ",")


def k_r_of(path: Path) -> float:
    with contextlib.redirect_stdout(io.StringIO()) as out:
        analyze([path], depth_m=DEPTH_M, x_m=",".join(map(str, X_M)), as_json=True)
    return float(json.loads(out.getvalue())["arrays"][0]["k_r"])


def peak_mb(path: Path) -> float:
    """Of what Python and NumPy allocate."""
    tracemalloc.start()
    k_r_of(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    print(machine())
    rows, ratios = [], {}
    for kind in ("regular", "irregular"):
        with tempfile.TemporaryDirectory() as folder:
            lengths_s = {Path(folder, "usual.csv"): USUAL_S, Path(folder, "long.csv"): 10 * USUAL_S}
            for path, length_s in lengths_s.items():
                write_record(path, kind, length_s)
            k_r = [k_r_of(path) for path in lengths_s]
            # By turns and for about equally long, so that other load on the machine hits both.
            rounds = [[cpu_seconds(partial(k_r_of, p), 1, 1) for p in lengths_s] for _ in range(5)]
            seconds, peaks = np.median(rounds, axis=0), [peak_mb(path) for path in lengths_s]
        rows += zip([kind] * 2, lengths_s.values(), seconds, peaks, k_r, strict=True)
        ratios[f"{kind}, time"] = seconds[1] / seconds[0], 12
        ratios[f"{kind}, memory"] = peaks[1] / peaks[0], 10
    print_table(["Waves", "Record (s)", "CPU (s)", "Peak (MB)", f"K_r (true: {K_R})"], rows)
    met = [verdict(what, ratio, at_most=most) for what, (ratio, most) in ratios.items()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
