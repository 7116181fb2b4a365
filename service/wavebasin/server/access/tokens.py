"""The two tokens: one to view, one to operate."""

import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from wavebasin.bus.node import is_loopback
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError

Role = Literal["view", "operate"]
ROLES: tuple[Role, ...] = ("view", "operate")
_TOKEN = re.compile(r"[\w~.-]{16,200}", re.ASCII)  # safe in a header and in a cookie


@dataclass(frozen=True)
class Tokens:
    by_role: dict[Role, str] = field(repr=False)
    """Empty when none is required."""

    @property
    def required(self) -> bool:
        return bool(self.by_role)

    def role_of(self, token: str) -> Role | None:
        if not self.required:
            return "operate"
        given = token.encode(errors="replace")
        for role, known in self.by_role.items():
            if secrets.compare_digest(given, known.encode()):
                return role
        return None


def token_path(folder: Path, role: Role) -> Path:
    return folder / f"{role}.token"


def write_secret(path: Path, content: bytes) -> None:
    """Private from its first moment, and never half written."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
    draft.replace(path)


def create_tokens(folder: Path, roles: tuple[Role, ...] = ROLES) -> None:
    for role in roles:
        write_secret(token_path(folder, role), f"{secrets.token_hex(16)}\n".encode())


def load_tokens(basin: Basin) -> Tokens:
    """Tokens are required beyond loopback, and wherever they have been made."""
    folder = basin.resolve(basin.server.secrets_dir)
    found = {role: _read(token_path(folder, role)) for role in ROLES}
    tokens = {role: token for role, token in found.items() if token}
    if not tokens and not is_loopback(basin.server.host):
        raise InputError(
            f"a server on {basin.server.host} is open to the network, so it needs tokens."
            f" Run `wavebasin secrets --config FILE` to make them in {folder}."
        )
    if tokens and len(set(tokens.values())) < len(ROLES):
        raise InputError(
            f"{folder} must hold two different tokens, in view.token and operate.token."
            " `wavebasin secrets --config FILE` makes one that is missing."
        )
    return Tokens(tokens)


def _read(path: Path) -> str | None:
    try:
        token = path.read_bytes().decode("utf-8-sig", errors="replace").strip()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the token ({error.strerror}). Give this user access to it,"
            " with `wavebasin secrets --account NAME`."
        ) from None
    if not _TOKEN.fullmatch(token):
        raise InputError(
            f"{path}: a token is 16 to 200 letters and digits. Delete the file, and run"
            " `wavebasin secrets --config FILE`."
        )
    return token
