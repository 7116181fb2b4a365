"""docker-compose.yml without Docker: its schema, and its very commands as processes over TCP."""

import configparser
import contextlib
import math
import os
import re
import shutil
import ssl
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath

import httpx
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from typer.main import get_command

from tests.deploy.processes import running, until
from wavebasin.bus.node import free_base_port
from wavebasin.cli import health
from wavebasin.cli.main import build_app
from wavebasin.files.basin_file import load_basin
from wavebasin.model.messages import PROCESSES

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
# As Compose reads it when no variable is set.
SERVICES = yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", COMPOSE.read_text()))["services"]
DOCKERFILE = (ROOT / SERVICES["secrets"]["build"]["dockerfile"]).read_text()
WORKDIR = re.findall(r"^WORKDIR (.+)", DOCKERFILE, re.MULTILINE)[-1]
BASIN_FILE = ROOT / SERVICES["server"]["volumes"][0]["source"]


def installed(command):
    return [shutil.which(command[0], path=sysconfig.get_path("scripts")), *command[1:]]


def test_the_file_fits_the_compose_schema():
    command = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run(installed(command), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_file_and_its_basin_agree():
    basin = load_basin(BASIN_FILE)
    assert {name for name in SERVICES if "profiles" not in SERVICES[name]} == {
        "secrets",
        *PROCESSES,
    }
    for number, name in enumerate(PROCESSES):
        assert getattr(basin.bus, f"{name}_host") == name
        ports = {basin.bus.base_port + 2 * number} if name != "driver" else set()
        ports |= {basin.server.port} if name == "server" else set()
        assert set(SERVICES[name].get("ports", [])) == {f"127.0.0.1:{p}:{p}" for p in ports}
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.MULTILINE)


@pytest.mark.parametrize("unit", sorted((ROOT / "deploy").glob("*.service")), ids=lambda p: p.name)
def test_the_systemd_units_give_commands_that_exist(unit, tmp_path, monkeypatch):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(unit)
    assert parser["Service"]["User"] != "root"
    shutil.copy(BASIN_FILE, tmp_path / "basin.toml")
    monkeypatch.chdir(tmp_path)
    for process in PROCESSES:
        _, name, *args = parser["Service"]["ExecStart"].replace("%i", process).split()
        parsed = get_command(build_app(name)).commands[name].make_context(name, args)
        assert Path(parsed.params["config"]).is_file()


class Stack:
    """Each service gets a folder that holds its mounts and nothing else."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_base_port()
        text = re.sub(r'(?m)^(\w*host) = ".*?"', r'\1 = "127.0.0.1"', BASIN_FILE.read_text())
        text = text.replace("port = 8000", f"port = {self.port}").replace("= false", "= true")
        (folder / "basin.toml").write_text(text.replace("15550", str(free_base_port())))
        for name, service in SERVICES.items():
            self.home(name).mkdir(parents=True)
            self._mount(name, service["volumes"])

    def _mount(self, name, volumes):
        basin_file, *others = volumes
        place = self.home(name) / PurePosixPath(basin_file["target"]).relative_to(WORKDIR)
        shutil.copy(self.folder / "basin.toml", place)
        for source, target, *_ in (volume.split(":") for volume in others):
            (self.folder / source).mkdir(exist_ok=True)
            place = self.home(name) / PurePosixPath(target).relative_to(WORKDIR)
            place.symlink_to(self.folder / source)

    def home(self, name):
        return self.folder / "services" / name

    def start(self, name):
        command = installed(SERVICES[name]["command"])
        return running(command, self.home(name), self.folder / f"{name}.log")

    def is_healthy(self, name):
        command = installed(SERVICES[name]["healthcheck"]["test"][1:])
        return subprocess.call(command, cwd=self.home(name)) == 0

    def client(self, role):
        secrets = self.folder / "secrets"
        token = (secrets / f"{role}.token").read_text().strip()
        return httpx.Client(
            base_url=f"https://127.0.0.1:{self.port}",
            headers={"Authorization": f"Bearer {token}"},
            verify=ssl.create_default_context(cafile=secrets / "tls.crt"),
            timeout=60,
        )


def metrics(http):
    families = text_string_to_metric_families(http.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


@pytest.mark.skipif(os.name == "nt", reason="containers are stopped with SIGTERM")
@pytest.mark.timeout(400)
def test_its_commands_make_a_working_basin(tmp_path, monkeypatch):
    stack, k_r = Stack(tmp_path), ("wavebasin_k_r", "main")
    with stack.start("secrets") as secrets:
        assert secrets.wait(120) == 0
    with contextlib.ExitStack() as exits:
        processes = {name: exits.enter_context(stack.start(name)) for name in reversed(PROCESSES)}
        viewer, operator = (exits.enter_context(stack.client(r)) for r in ("view", "operate"))
        until(lambda: abs(metrics(viewer).get(k_r, math.nan) - 0.2) < 0.02, *processes.values())
        with ThreadPoolExecutor() as pool:
            healthy = dict(zip(PROCESSES, pool.map(stack.is_healthy, PROCESSES), strict=True))
        assert healthy == dict.fromkeys(PROCESSES, True)
        run = viewer.get("/api/v1/status").json()["run"]
        assert viewer.post(f"/api/v1/runs/{run['id']}/stop").status_code == 403
        seen = metrics(viewer)
        assert seen["wavebasin_refused_requests_total", "forbidden"] == 1
        assert seen["wavebasin_lost_samples_total", "recorder"] == 0
        assert [seen["wavebasin_process_up", name] for name in PROCESSES] == [1] * 4

        # A frozen process fails its check, and its last K_r is not passed off as the present one.
        processes["worker"].suspend()
        until(lambda: math.isnan(metrics(viewer)[k_r]))
        monkeypatch.setattr(health, "PATIENCE_S", 0.5)
        assert "silent" in health.main(["worker", str(tmp_path / "basin.toml")])
        processes["worker"].resume()

        processes["driver"].terminate()
        assert processes["driver"].wait(60) == 0
        path = f"/api/v1/runs/{run['id']}"
        until(lambda: operator.get(path).json()["state"] == "finished")
        assert operator.get(path).json()["summary"][0]["k_r"] == pytest.approx(0.2, abs=0.02)
        assert list((tmp_path / "data").rglob(f"{run['id']}*"))

        with stack.start("daq-driver"):
            until(lambda: metrics(viewer)["wavebasin_acquiring",] == 1)
            assert stack.is_healthy("daq-driver")
        for name in ("worker", "recorder", "server"):
            processes[name].terminate()
            assert processes[name].wait(60) == 0, name

    for name, service in SERVICES.items():
        assert "Traceback" not in (tmp_path / f"{name}.log").read_text()
        # The rest of a container is read-only.
        assert len(list(stack.home(name).iterdir())) == len(service["volumes"])
