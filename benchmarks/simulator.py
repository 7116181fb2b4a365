"""What the simulator costs at 64 gauges and 1 kHz, and its memory over 8 hours of runs.

python -m benchmarks.simulator [HOURS]
"""

from benchmarks.common import machine, one_thread, print_table, verdict

one_thread()

import sys  # noqa: E402
import time  # noqa: E402

import psutil  # noqa: E402

from wavebasin.model.basin import Basin  # noqa: E402
from wavebasin.model.driver import Steering  # noqa: E402
from wavebasin_drivers.sim import Simulation  # noqa: E402

SEAS = {
    "regular": {"kind": "regular", "period_s": 1.3, "height_m": 0.08},
    "irregular, 256 s repeat": {"kind": "irregular", "hm0_m": 0.08, "tp_s": 1.3, "repeat_s": 256},
    "irregular, no repeat": {"kind": "irregular", "hm0_m": 0.08, "tp_s": 1.3},
    "directional, 1024 s repeat": {
        "kind": "directional",
        "hm0_m": 0.08,
        "tp_s": 1.3,
        "repeat_s": 1024,
    },
}


def basin(gauges: int, rate_hz: int, paddle_reflection: float) -> Basin:
    sim = {"paddle_reflection": paddle_reflection}
    places = [{"name": f"WG{n}", "x_m": 4 + n / 10, "y_m": n % 5 / 5} for n in range(gauges)]
    return Basin.model_validate(
        {
            "basin": {"depth_m": 1.2, "length_m": 14},
            "acquisition": {"sample_rate_hz": rate_hz, "sim": sim},
            "gauges": places,
        }
    )


def load(simulation: Simulation, seconds: int, reads_per_s: int = 20) -> float:
    """CPU time over simulated time."""
    start_s = time.process_time()
    for _ in range(seconds * reads_per_s):
        simulation.take(int(simulation.info.rate_hz) // reads_per_s)
    return (time.process_time() - start_s) / seconds


def main(hours: int) -> bool:
    print(machine())
    rows = []
    for name, waves in SEAS.items():
        simulation = Simulation(basin(64, 1000, 0.5))
        simulation.steer(Steering.model_validate({"run_id": "a", "waves": waves}))
        rising = load(simulation, 30)
        load(simulation, 400, 1)
        rows.append((name, rising, load(simulation, 30)))
    print_table(["Waves", "Share of a core while fronts pass", "When steady"], rows)

    simulation, resident_mb = Simulation(basin(16, 100, 0)), []
    for hour in range(hours):
        for number, waves in enumerate(SEAS.values()):
            run = {"run_id": f"{hour}-{number}", "waves": waves}
            simulation.steer(Steering.model_validate(run))
            load(simulation, 600, 1)
            simulation.steer(Steering())
            load(simulation, 300, 1)
        resident_mb.append(psutil.Process().memory_info().rss / 2**20)
    print("Resident MB after each hour:", ", ".join(f"{mb:.0f}" for mb in resident_mb))
    cheap = verdict("Largest share of a core", max(max(row[1:]) for row in rows), at_most=0.25)
    flat = verdict("Memory, last hour over first", resident_mb[-1] / resident_mb[0], at_most=1.1)
    return cheap and flat


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 8) else 1)
