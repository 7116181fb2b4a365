"""The package as users get it: from a wheel or a git URL, run away from the checkout."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import httpx
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.deploy.processes import running, until
from wavebasin.bus.node import free_base_port

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = [
    ROOT / path for path in PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]

pytestmark = pytest.mark.timeout(600)  # the builds fetch their tools


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_what_docker_gets(target):
    """Which also shows that .dockerignore lets through all that a build needs."""
    target.mkdir()
    built = shutil.ignore_patterns("node_modules", "static", "__pycache__")
    for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name, ignore=built)
        else:
            shutil.copy(ROOT / name, target)
    shutil.copy(ROOT / ".gitignore", target)


def as_git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"]
    for step in ("init", "add --all", "commit --message=test"):
        run(*git, *step.split(), cwd=source)
    return f"git+{source.as_uri()}"


def test_the_installed_demo_runs_with_its_page(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source, home = tmp_path / "source", tmp_path / "venv"
    copy_what_docker_gets(source)
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    python, command = (Path(paths["scripts"], name) for name in ("python", "wavebasin"))
    # The two steps of `pip install git+...`, so that one build tries the URL and the wheel.
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, as_git_url(source))
    run(*PIP, "--python", home, "install", "--no-deps", *tmp_path.glob("wavebasin-*.whl"))
    source.rename(tmp_path / "gone")
    # The dependencies are borrowed. The checkout is not: .pth files of that folder stay unread.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    for package in PACKAGES:
        place = run(python, "-c", f"import {package.name} as p; print(p.__file__)", cwd=tmp_path)
        assert Path(place.strip()).resolve().is_relative_to(home.resolve())
    run(command, "init", cwd=tmp_path)  # from a template
    port = free_base_port()
    with (
        running([command, "demo", "--port", str(port)], tmp_path, tmp_path / "demo.log") as demo,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60) as http,
    ):
        until(lambda: '"valid":true' in http.get("/api/v1/reflection").text, demo)
        for page in ("/", "/docs"):
            assets = re.findall(r'(?:src|href)="([^"]+)"', http.get(page).text)
            assert len(assets) >= 2
            for asset in assets:
                assert "//" not in asset
                assert http.get(asset).status_code == 200


def test_every_import_is_a_declared_dependency():
    project = PROJECT["project"]
    wanted = project["dependencies"] + project["optional-dependencies"]["notebook"]
    declared = {canonicalize_name(Requirement(r).name) for r in wanted}
    declared |= {"starlette", "pydantic-core", "markupsafe", "grpcio"}  # inseparable from those
    imported = set()
    for path in (path for package in PACKAGES for path in package.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    outside = imported - sys.stdlib_module_names - {package.name for package in PACKAGES}
    providers = packages_distributions()
    assert "numpy" in outside
    assert {
        m for m in outside if declared.isdisjoint(map(canonicalize_name, providers[m]))
    } == set()


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = (line.split("==") for line in lines if not line.startswith("#"))
    pinned = {canonicalize_name(name): version for name, version in pins}
    project = PROJECT["project"]
    for wanted in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]
    ):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier
