"""Finding the running service from its basin file."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wavebasin.cli.calibrate.guide import Call
from wavebasin.files.basin_file import load_basin
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.server.access.tls import CERTIFICATE
from wavebasin.server.access.tokens import load_tokens

USUAL_FILE = Path("basin.toml")
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@contextlib.contextmanager
def connect(config: Path | None, url: str | None) -> Iterator[Call]:
    from wavebasin.client import Client

    with Client(**locate(config, url)) as client:
        yield client.request


def locate(config: Path | None, url: str | None) -> dict[str, Any]:
    """The client's arguments. A file's token goes to a given URL only if that file was named."""
    if url and not url.lower().startswith(("http://", "https://")):
        raise InputError(f"--url {url}: begin it with http:// or https://.")
    if config is None and url is None and USUAL_FILE.exists():
        config = USUAL_FILE
    found = _from_file(load_basin(config)) if config else {}
    return found | ({"url": url} if url else {})


def _from_file(basin: Basin) -> dict[str, Any]:
    server = basin.server
    host = _LOOPBACK_OF.get(server.host, server.host)
    host = f"[{host}]" if ":" in host else host
    certificate = basin.resolve(server.secrets_dir) / CERTIFICATE
    return {
        "url": f"{'https' if server.tls else 'http'}://{host}:{server.port}",
        "token": os.environ.get("WAVEBASIN_TOKEN") or load_tokens(basin).by_role.get("operate"),
        "verify": str(certificate) if server.tls and certificate.exists() else True,
    }
