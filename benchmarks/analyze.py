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
from pathlib import Path

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import numpy as np  # noqa: E402

from wavebasin.cli.analyze import analyze  # noqa: E402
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


def measure(path: Path) -> tuple[float, float, float]:
    """CPU seconds, the peak of allocated MB, and K_r."""

    def run() -> float:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            analyze([path], depth_m=DEPTH_M, x_m=",".join(map(str, X_M)), as_json=True)
        return float(json.loads(out.getvalue())["arrays"][0]["k_r"])

    k_r, seconds = run(), cpu_seconds(run, repeats=3)
    tracemalloc.start()
    run()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6, k_r


def main() -> int:
    print(machine())
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("regular", "irregular"):
            for times in (1, 10):
                write_record(path := Path(folder, "record.csv"), kind, times * USUAL_S)
                found[kind, times] = measure(path)
    rows = [(kind, times * USUAL_S, *figures) for (kind, times), figures in found.items()]
    print_table(["Waves", "Record (s)", "CPU (s)", "Peak (MB)", f"K_r (true: {K_R})"], rows)
    met = [
        verdict(f"{kind}, {what}", found[kind, 10][at] / found[kind, 1][at], at_most=most)
        for kind in ("regular", "irregular")
        for at, (what, most) in enumerate((("time", 12), ("memory", 10)))
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
