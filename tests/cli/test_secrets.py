import os
import shutil

import pytest
from cryptography import x509

from wavebasin.cli.secrets import secrets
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
