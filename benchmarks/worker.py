"""The worker's analysis beside real time, and the cost of a longer window.

Run `python -m benchmarks.worker`. Frames of 50 ms go through `LiveAnalysis` and the results
are written as JSON. Sockets are left out.
"""

from benchmarks.common import cpu_seconds, machine, one_thread, print_table, verdict

one_thread()

import sys  # noqa: E402
import time  # noqa: E402
from functools import partial  # noqa: E402

import numpy as np  # noqa: E402

from tests.analysis import flume, seas  # noqa: E402
from wavebasin.analysis.chain import Question, analyze_window  # noqa: E402
from wavebasin.analysis.live import LiveAnalysis  # noqa: E402
from wavebasin.analysis.sea_state import SeaState  # noqa: E402
from wavebasin.model.frame import RunMark  # noqa: E402
from wavebasin.model.waves import IrregularWaves, RegularWaves  # noqa: E402

RATE_HZ, ARRAYS, RESULTS_PER_S = 1000, 8, 10
X_M = (6.0, 6.12, 6.3, 6.55, 6.85, 7.2, 7.55, 7.9)
FILL_S, BATCHES = 160, 3
BATCH_S = 12  # whole looks of 3 or 4 s, or the best batch would be the one with the fewest
DECLARED = {
    "regular": RegularWaves(period_s=flume.PERIOD_S, height_m=0.04),
    "wandering": RegularWaves(period_s=flume.PERIOD_S, height_m=0.04),
    "irregular": IrregularWaves(hm0_m=0.05, tp_s=1.3),
    "steep": IrregularWaves(hm0_m=0.12, tp_s=1.3),
}


class Worker:
    """An analysis whose windows are full, and the frames still to come."""

    def __init__(
        self, kind: str, declared: bool, gain_error: float = 0.005, **settings: object
    ) -> None:
        seconds, rng = FILL_S + BATCHES * BATCH_S, np.random.default_rng(0)
        if kind == "regular":
            one = flume.regular(seconds, x_m=X_M, amplitude_m=0.02, rate_hz=RATE_HZ)
        elif kind == "wandering":  # by 1%, as real waves do, so that some windows need a new fit
            one = flume.regular(seconds, x_m=X_M, amplitude_m=0.02, rate_hz=RATE_HZ)
            one *= 1 + 0.01 * np.sin(2 * np.pi * np.arange(one.shape[1]) / RATE_HZ / 25)
        elif kind == "steep":
            one = seas.steep_samples(
                seas.sea(hm0_m=0.12, repeat_s=256), seconds, X_M, rate_hz=RATE_HZ
            )
        else:
            one = seas.sea(repeat_s=256).samples(seconds, RATE_HZ, X_M)
        samples = np.tile(one, (ARRAYS, 1)) * rng.normal(1, gain_error, (ARRAYS * len(X_M), 1))
        samples += 1e-4 * rng.standard_normal(samples.shape, np.float32)
        names = np.reshape(flume.names(len(samples)), (ARRAYS, -1)).tolist()
        arrays = [{"name": f"array {n}", "gauges": gauges} for n, gauges in enumerate(names)]
        basin = flume.basin_of(
            X_M * ARRAYS, {"length_m": 14}, arrays, results_per_s=RESULTS_PER_S, **settings
        )
        run = RunMark(id="20260101-120000-abcd", waves=DECLARED[kind], zero_index=0, gated=True)
        context = flume.context_of(len(samples), RATE_HZ, run=run if declared else None)
        self._frames = flume.frames_of(samples, context, [RATE_HZ // 20])
        self._analysis = LiveAnalysis(basin)
        for _ in range(20 * FILL_S):
            self._analysis.push(next(self._frames))

    def cost(self) -> float:
        """CPU seconds for each second of samples."""
        frames, start = [next(self._frames) for _ in range(20 * BATCH_S)], time.process_time()
        results = [result for frame in frames for result in self._analysis.push(frame)]
        for result in results:
            result.model_dump_json()
        spent = time.process_time() - start
        assert sum(result.valid for result in results) == ARRAYS * RESULTS_PER_S * BATCH_S
        return spent / BATCH_S


def update_ratio() -> float:
    """One bare update of 100 periods over one of 10, at the rate that the worker keeps."""
    samples = flume.regular(135, x_m=X_M, amplitude_m=0.02, rate_hz=50, noise_m=2e-5)
    options = {"sliding": True, "waves": DECLARED["regular"]}
    windows = [seas.window_of(samples, 50, X_M, window_periods=n, **options) for n in (10, 100)]
    asked = Question(SeaState("regular", 1 / flume.PERIOD_S))
    updates = [partial(analyze_window, w, asked, analyze_window(w, asked)) for w in windows]
    usual, longer = np.min([[cpu_seconds(work, 1) for work in updates] for _ in range(8)], axis=0)
    return float(longer / usual)


def main() -> bool:
    workers = {
        "Regular, declared": Worker("regular", True),
        "Regular, declared, 100 periods": Worker("regular", True, window_periods=100),
        "Regular, told from the signal": Worker("regular", False),
        "Regular, gains 2% off": Worker("regular", True, 0.02),
        "Regular, with a height that wanders": Worker("wandering", True),
        "Irregular, declared": Worker("irregular", True),
        "Irregular, told from the signal": Worker("irregular", False),
        "Irregular and steep": Worker("steep", True),
    }
    # In turns, so that the machine's moods fall on all alike.
    batches = [[worker.cost() for worker in workers.values()] for _ in range(BATCHES)]
    costs = dict(zip(workers, np.min(batches, axis=0).tolist(), strict=True))
    print(f"64 gauges at 1 kHz, 8 arrays, 10 results a second each. {machine()}")
    rows = [(name, 1 / cost, 1000 * cost / ARRAYS / RESULTS_PER_S) for name, cost in costs.items()]
    print_table(("Waves", "Times real time", "ms for each result"), rows)
    longer = costs.pop("Regular, declared, 100 periods") / costs["Regular, declared"]
    met = [verdict(name, 1 / cost, at_least=25) for name, cost in costs.items()]
    met.append(verdict("A window 10 times longer, the whole worker", longer, at_most=1.5))
    met.append(verdict("A window 10 times longer, one update", update_ratio(), at_most=1.5))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
