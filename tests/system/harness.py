"""`wavebasin up` as a user runs it, on real processes and sockets."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

FLUME = """
[basin]
depth_m = 1.2
length_m = 14

[acquisition]
driver = "sim"
sample_rate_hz = 32

[acquisition.sim]
reflection = {reflection}
speed = {speed}
{sim}

[[gauges]]
name = "WG1"
x_m = 6.0

[[gauges]]
name = "WG2"
x_m = 6.17

[[gauges]]
name = "WG3"
x_m = 6.45

[[gauges]]
name = "WG4"
x_m = 6.95

[recording]
low_disk_mb = 0
"""
REGULAR = {"kind": "regular", "period_s": 1.3, "height_m": 0.04}


def flume(reflection=0.2, speed=10, sim="", rest=""):
    """A basin file. `sim` goes into [acquisition.sim], and `rest` at the end."""
    return FLUME.format(reflection=reflection, speed=speed, sim=sim) + rest


class System:
    """With `toml_text` None, `command` is run as it is, as for `demo`.

    With `faults`, files in `folder` switch on those of `faults/sitecustomize.py`.
    """

    def __init__(self, folder, toml_text, command=("up",), faults=False):
        self._env = dict(os.environ)
        if faults:
            paths = [str(Path(__file__).with_name("faults")), os.environ.get("PYTHONPATH")]
            self._env |= {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
            self._env |= {"TEST_FAULTS": str(folder)}
        self.folder, self.data_dir = folder, folder / "data"
        self.config, self._log_path = folder / "basin.toml", folder / "up.log"
        self._command = [sys.executable, "-m", "wavebasin", *command]
        self._command += ["--port", "0", "--data-dir", str(self.data_dir)]
        if toml_text is not None:
            self.config.write_text(toml_text, encoding="utf-8")
            self._command += ["--config", str(self.config)]

    def __enter__(self):
        with self._log_path.open("wb") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=self._env)
        self.http = httpx.Client(timeout=60, trust_env=False)
        try:
            self.url = self.wait_for(lambda: re.search(r"dashboard is at (\S+)", self.log))[1]
            self.http.base_url = f"{self.url}/api/v1"
            self.wait_for(lambda: all(p["alive"] for p in self.get("/status")["processes"]))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.http.close()
        self.kill()

    @property
    def log(self):
        return self._log_path.read_text(encoding="utf-8", errors="replace")

    def family(self):
        """The supervisor, and all that it started."""
        if self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def kill(self):
        """All at once, with no chance to tidy up."""
        family = self.family()
        for end in (psutil.Process.suspend, psutil.Process.kill):
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    end(process)
        self.process.wait()
        self.wait_for(lambda: not any(map(_is_running, family)), needs_up=False)

    def interrupt(self):
        """Ctrl-C, which a terminal sends to each process. Gives the exit status."""
        for process in self.family():
            process.send_signal(signal.SIGINT)
        return self.process.wait(60)

    def get(self, path, **query):
        return _json(self.http.get(path, params=query or None))

    def post(self, path, json=None):
        return _json(self.http.post(path, json=json))

    def pid(self, name):
        return next(p["pid"] for p in self.get("/status")["processes"] if p["name"] == name)

    def restart(self, name):
        """Kill one process, and wait for the next of its name."""
        pid = self.pid(name)
        psutil.Process(pid).kill()
        self.wait_for(lambda: self.pid(name) not in (pid, None))

    def use_rules(self, *rules):
        _json(self.http.put("/alarms/rules", json={"rules": rules}))

    def wait_for(self, condition, timeout_s=60, needs_up=True):
        """The first true value of `condition()`. The server may be away meanwhile."""
        deadline_s = time.monotonic() + timeout_s
        while True:
            with contextlib.suppress(httpx.TransportError):
                if value := condition():
                    return value
            assert not needs_up or self.process.poll() is None, f"`up` has ended:\n{self.log}"
            assert time.monotonic() < deadline_s, f"waited {timeout_s} s in vain:\n{self.log}"
            time.sleep(0.05)

    def valid_result(self, predicate=None, timeout_s=60):
        def look():
            results = self.get("/reflection", wait_s=1)["arrays"]
            fresh = [result for result in results if result["valid"] and not result["stale"]]
            return next(filter(predicate, fresh), None)

        return self.wait_for(look, timeout_s)

    def alarm(self, name_or_id, **fields):
        """Wait for an alarm to be listed with these fields."""

        def look():
            named = [a for a in self.get("/alarms")["alarms"] if name_or_id in (a["id"], a["name"])]
            return next((alarm for alarm in named if fields.items() <= alarm.items()), None)

        return self.wait_for(look)

    def run_until(self, t_s):
        """Wait until the open run has lasted so long."""
        self.wait_for(lambda: (self.get("/status")["run"] or {}).get("elapsed_s", 0) >= t_s)

    def finished(self, run_id):
        """Wait for a run to be stored whole."""

        def look():
            run = self.get(f"/runs/{run_id}")
            return run if run["state"] in ("finished", "interrupted") else None

        return self.wait_for(look)

    def run_file(self, run_id):
        return self.data_dir / "runs" / f"{run_id}.sqlite"


def _json(response):
    assert response.is_success, f"{response.url}: {response.status_code} {response.text}"
    return response.json()


def _is_running(process):
    try:
        # A zombie's other threads may still hold its files and locks.
        zombie = process.status() == psutil.STATUS_ZOMBIE and process.num_threads() == 1
        return process.is_running() and not zombie
    except psutil.NoSuchProcess:
        return False
