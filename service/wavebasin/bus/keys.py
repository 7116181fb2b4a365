"""CURVE keys for a bus that leaves the machine."""

import stat
from pathlib import Path

import zmq.auth

from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.messages import PROCESSES


def folder_of(basin: Basin) -> Path:
    return basin.resolve(basin.server.secrets_dir) / "bus"


def exist(folder: Path) -> bool:
    """Whether the bus has keys.

    A folder that cannot be read counts as having them. Otherwise this process alone would go
    without keys.
    """
    try:
        return stat.S_ISDIR(folder.stat().st_mode)
    except OSError as error:
        return isinstance(error, PermissionError)


def create_keys(folder: Path) -> None:
    """One pair for each process. The `.key` files are public, the `.key_secret` files are not."""
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    for name in PROCESSES:
        _, secret = zmq.auth.create_certificates(folder, name)
        Path(secret).chmod(0o600)


def public_key(folder: Path, name: str) -> bytes:
    return _load(folder / f"{name}.key")[0]


def key_pair(folder: Path, name: str) -> tuple[bytes, bytes]:
    path = folder / f"{name}.key_secret"
    public, secret = _load(path)
    if secret is None:
        raise InputError(f"{path}: holds no secret key. `wavebasin secrets` makes new keys.")
    return public, secret


def _load(path: Path) -> tuple[bytes, bytes | None]:
    try:
        path.open("rb").close()  # pyzmq reports a file that is closed to us as missing
        return zmq.auth.load_certificate(path)
    except PermissionError:
        raise InputError(
            f"{path}: this account may not read the key. As an administrator, run"
            " `wavebasin secrets --account NAME` with this account's name."
        ) from None
    except (OSError, ValueError):
        raise InputError(
            f"{path}: a bus beyond this machine needs this key. Run `wavebasin secrets` once,"
            " and copy its folder to each host."
        ) from None
