"""Many records at once, on all cores. No file can stop the others."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from pathlib import Path

from wavebasin.model.errors import InputError
from wavebasin.offline.job import AnalysisJob, Outcome, run_job

MAX_PROCESSES = 60  # Windows cannot wait for more


def campaign_jobs(whole: AnalysisJob) -> list[AnalysisJob]:
    """One job for each file. The outputs name folders here."""
    for folder in whole.outputs:
        if folder.suffix.lower() in (".html", ".csv") or folder.is_file():
            raise InputError(f"{folder}: each record of a campaign gets a file. Give a folder.")
    jobs, taken = [], set()
    for path in whole.paths:
        stem, number = path.stem, 1
        while stem.casefold() in taken:
            stem = f"{path.stem}-{(number := number + 1)}"
        taken.add(stem.casefold())
        report = whole.report and whole.report / f"{stem}.html"
        series = whole.series and whole.series / f"{stem}-series.csv"
        waves = whole.wave_list and whole.wave_list / f"{stem}-waves.csv"
        jobs.append(replace(whole, paths=(path,), report=report, series=series, wave_list=waves))
    return jobs


def run_campaign(listed: Sequence[AnalysisJob]) -> Iterator[tuple[int, Outcome]]:
    """Each job's place in the list and its outcome, as they end.

    A process that dies, as for want of memory, takes its pool along. The rest then go one by one.
    """
    jobs = dict(enumerate(listed))
    processes = min(os.cpu_count() or 1, MAX_PROCESSES)
    while jobs:
        try:
            for number, outcome in _in_pool(dict(jobs), min(processes, len(jobs))):
                del jobs[number]
                yield number, outcome
        except BrokenProcessPool:
            if processes == 1:
                number = min(jobs)
                path = jobs.pop(number).paths[0]
                yield number, _failure(path, "its analysis died, most likely out of memory.")
            processes = 1


def _in_pool(jobs: dict[int, AnalysisJob], processes: int) -> Iterator[tuple[int, Outcome]]:
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # the processes fill the cores already
    # Ctrl-C ends them at once and without a traceback each.
    context, on_interrupt = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_DFL)
    pool = ProcessPoolExecutor(processes, context, signal.signal, on_interrupt)
    try:
        futures = {pool.submit(_attempt, job): number for number, job in jobs.items()}
        for future in as_completed(futures) if processes > 1 else futures:
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(job: AnalysisJob) -> Outcome:
    try:
        return run_job(job)
    except InputError as error:
        return _failure(job.paths[0], str(error).removeprefix(f"{job.paths[0]}: "))
    except Exception as error:
        return _failure(job.paths[0], f"{error!r}. Analyse it alone to see where that arose.")


def _failure(path: Path, why: str) -> Outcome:
    return Outcome(str(path), error=f"{path}: {why}")
