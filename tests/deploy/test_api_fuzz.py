"""Schemathesis on the running API: no 500, and no answer that breaks the schema."""

import os
import subprocess
import sys

import pytest

from tests.system.harness import System, flume

CHECKS = "not_a_server_error,response_schema_conformance,status_code_conformance"
# For a longer search: WAVEBASIN_FUZZ_EXAMPLES=200, which also tries the bounds of every field.
EXAMPLES = os.environ.get("WAVEBASIN_FUZZ_EXAMPLES")
UNDER_WAY = 'waves = { kind = "regular", period_s = 1.3, height_m = 0.04 }\nhead_start_s = 55'


@pytest.mark.timeout(0 if EXAMPLES else 400)
def test_no_request_gets_a_server_error(tmp_path):
    with System(tmp_path, flume(speed=10, sim=UNDER_WAY)) as system:
        # Made-up ids would all stop at 404, short of the code that matters.
        system.run_until(50)
        run = system.get("/status")["run"]
        system.post(f"/runs/{run['id']}/stop")
        system.finished(run["id"])
        pids = [process["pid"] for process in system.get("/status")["processes"]]
        (tmp_path / "schemathesis.toml").write_text(
            f'[parameters]\nrun_id = "{run["id"]}"\nwait_s = 0\n'
        )
        # Schemathesis would wait only 10 s for it, which a busy machine can overrun.
        schema = system.http.get(f"{system.url}/openapi.json").raise_for_status()
        (tmp_path / "openapi.json").write_bytes(schema.content)
        command = [sys.executable, "-m", "schemathesis.cli", "run", "openapi.json"]
        command += [f"--url={system.url}"]
        command += [f"--checks={CHECKS}", f"--max-examples={EXAMPLES or 8}", "--seed=1"]
        command += [f"--phases=fuzzing{',coverage' if EXAMPLES else ''}", "--no-shrink"]
        command += ["--generation-database=none", "--suppress-health-check=all", "--warnings=off"]
        command += ["--request-timeout=120", "--no-color"]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )
        print(done.stdout, done.stderr, system.log)
        assert done.returncode == 0
        assert "Traceback" not in system.log
        assert [process["pid"] for process in system.get("/status")["processes"]] == pids
