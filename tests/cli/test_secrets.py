import os
import platform
import shutil
import subprocess
from pathlib import Path

import psutil
import pytest
from cryptography import x509

from wavebasin.bus.node import Node
from wavebasin.cli.secrets import secrets
from wavebasin.files.basin_file import load_basin
from wavebasin.model.errors import InputError

BASIN = 'gauges = [{ name = "A", x_m = 1 }]\n[basin]\ndepth_m = 1\n[server]\n'


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "basin.toml"
    path.write_text(BASIN + 'allowed_hosts = ["basin.lab.test", "192.0.2.7"]')
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_secrets_are_private_and_never_printed(config, capsys):
    secrets(config)
    folder = config.parent / "secrets"
    private = [*folder.glob("*.token"), folder / "tls.key", *folder.glob("bus/*.key_secret")]
    assert len(private) == 7
    printed = capsys.readouterr().out
    for path in private:
        assert path.read_text().strip() not in printed
        assert os.name == "nt" or path.stat().st_mode & 0o077 == 0
    certificate = x509.load_pem_x509_certificate((folder / "tls.crt").read_bytes())
    names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert {"localhost", "basin.lab.test", "192.0.2.7"} <= {str(name.value) for name in names}


def test_only_what_was_deleted_is_renewed(config):
    secrets(config)
    folder = config.parent / "secrets"
    before = contents(folder)
    secrets(config)
    assert contents(folder) == before
    (folder / "view.token").unlink()
    shutil.rmtree(folder / "bus")
    secrets(config)
    kept = {name for name, content in contents(folder).items() if before[name] == content}
    assert kept == {".gitignore", "operate.token", "tls.crt", "tls.key"}


def test_a_folder_that_cannot_be_made_gets_one_line(config):
    config.write_text(BASIN + 'secrets_dir = "basin.toml/secrets"')
    with pytest.raises(InputError, match="Change secrets_dir"):
        secrets(config)


@pytest.fixture
def icacls(monkeypatch):
    """The commands that would have run on Windows, which knows no account named nobody."""
    commands = []

    def run(command, **_):
        commands.append(command)
        return subprocess.CompletedProcess(command, command[3].startswith("nobody"), "", "No map")

    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(subprocess, "run", run)
    return commands


def test_on_windows_the_folder_is_opened_to_the_services_account(config, icacls, capsys):
    secrets(config)
    secrets(config, account=r"LAB\waves")
    assert icacls == [
        ["icacls", str(config.parent / "secrets"), "/grant", f"{name}:(OI)(CI)RX", "/T", "/Q"]
        for name in (psutil.Process().username(), r"LAB\waves")
    ]
    assert 'set host = "0.0.0.0"' in capsys.readouterr().out
    with pytest.raises(InputError, match="cannot open it to nobody"):
        secrets(config, account="nobody")


def test_elsewhere_every_secret_is_handed_to_the_account(config, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Linux")
    with pytest.raises(InputError, match="no user no-such-user"):
        secrets(config, account="no-such-user")
    owners = {}
    monkeypatch.setattr(shutil, "chown", owners.__setitem__)
    secrets(config, account="waves")
    folder = config.parent / "secrets"
    assert owners == dict.fromkeys([folder, *folder.rglob("*")], "waves")


def test_a_process_that_may_not_read_the_keys_says_so_and_does_not_go_without(config, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    basin = load_basin(config)
    with monkeypatch.context() as closed, pytest.raises(InputError, match="--account"):
        closed.setattr(Path, "stat", refuse)
        closed.setattr(Path, "open", refuse)
        Node(basin, "driver")
