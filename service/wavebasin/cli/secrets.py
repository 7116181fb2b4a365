"""`wavebasin secrets`: tokens, a TLS certificate and the keys of the bus."""

import platform
import shutil
import subprocess
from pathlib import Path
from typing import Annotated

import psutil
import typer

from wavebasin.bus.keys import create_keys
from wavebasin.bus.node import is_loopback
from wavebasin.files.basin_file import load_basin
from wavebasin.model.basin import Server
from wavebasin.model.errors import InputError
from wavebasin.server.access.tls import CERTIFICATE, KEY, create_certificate
from wavebasin.server.access.tokens import ROLES, create_tokens, token_path


def secrets(
    config: Annotated[Path, typer.Option(help="The basin file.")] = Path("basin.toml"),
    account: Annotated[
        str | None, typer.Option(help="The account that runs the service, if it is not yours.")
    ] = None,
) -> None:
    """Make the tokens, TLS certificate and bus keys that a network needs.

    What exists is kept. To renew a secret, delete it, run this again and restart.
    """
    basin = load_basin(config)
    folder = basin.resolve(basin.server.secrets_dir)
    try:
        _complete(folder, basin.server)
        _open_to(folder, account)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the secrets ({error.strerror})."
            " Change secrets_dir under [server], or run this as a user who may write there."
        ) from None
    typer.echo("From its next start, this basin's server asks for a token, on loopback too.")
    if is_loopback(basin.server.host):
        typer.echo('For other computers to reach it, set host = "0.0.0.0" under [server].')


def _complete(folder: Path, server: Server) -> None:
    if not folder.exists():
        folder.mkdir(parents=True, mode=0o700)
        (folder / ".gitignore").write_text("*\n")  # basin files are often kept in git
    for role in ROLES:
        if made := not token_path(folder, role).exists():
            create_tokens(folder, (role,))
        _tell(made, token_path(folder, role), f"the token to {role}")
    # Half a pair may be the laboratory's own, and keys on other hosts may depend on those here.
    if made := not any((folder / name).exists() for name in (CERTIFICATE, KEY)):
        create_certificate(folder, server)
    _tell(made, folder / CERTIFICATE, "for tls = true under [server]")
    if made := not any(folder.glob("bus/*.key*")):
        create_keys(folder / "bus")
    _tell(made, folder / "bus", "copy it to each host that runs a process")


def _open_to(folder: Path, account: str | None) -> None:
    if platform.system() == "Windows":
        # What an administrator makes private belongs to the group of administrators, so it is
        # closed even to the same person's programs, unless they run as administrator too.
        name = account or psutil.Process().username()
        command = ["icacls", str(folder), "/grant", f"{name}:(OI)(CI)RX", "/T", "/Q"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            said = " ".join((done.stderr or done.stdout).split())
            raise InputError(f"{folder}: cannot open it to {name} ({said}). Check --account.")
    elif account:
        try:
            for path in (folder, *folder.rglob("*")):
                if path == folder or not path.is_symlink():
                    shutil.chown(path, account)
        except LookupError:
            raise InputError(f"--account: this computer has no user {account}.") from None
    if account:
        typer.echo(f"{account} may read {folder}.")


def _tell(made: bool, path: Path, purpose: str) -> None:
    typer.echo(f"{'Made' if made else 'Kept'} {path}: {purpose}")
