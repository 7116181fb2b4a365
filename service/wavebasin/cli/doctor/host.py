"""The doctor's checks of this computer: ports, secrets and disk."""

import errno
import shutil
import socket
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import psutil

from wavebasin.bus import keys
from wavebasin.bus.node import PORT_COUNT, Port, is_loopback, port_of
from wavebasin.cli.doctor.finding import SetupFinding
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.model.messages import PROCESSES
from wavebasin.server.access.tls import checked_certificate
from wavebasin.server.access.tokens import load_tokens

BYTES_PER_SAMPLE = 4  # a run file holds float32
WORKING_DAY_H = 8
NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "afp", "9p", "fuse.sshfs", "davfs")


def check_ports(basin: Basin) -> Iterator[SetupFinding]:
    server, bus = basin.server, basin.bus
    hosts = {name: str(getattr(bus, f"{name}_host")) for name in PROCESSES}
    shared = not all(map(is_loopback, hosts.values()))
    yield _port("server", server.host, server.port, "host or port under [server]", shared)
    if bus.base_port is None:
        yield SetupFinding("ok", "bus", "`wavebasin up` picks free ports.")
    else:
        found = [
            _port("bus", host, port_of(basin, name, port), f"base_port or {name}_host", shared)
            for name, host in hosts.items()
            for port in get_args(Port)
        ]
        last = bus.base_port + PORT_COUNT - 1
        free = SetupFinding("ok", "bus", f"Ports {bus.base_port} to {last} are free here.")
        yield next((finding for finding in found if finding.status != "ok"), free)
    if shared:
        try:
            for name in PROCESSES:
                keys.public_key(basin.resolve(server.secrets_dir) / "bus", name)
        except InputError as error:
            yield SetupFinding("fault", "bus", str(error))


def check_access(basin: Basin) -> SetupFinding:
    server = basin.server
    try:
        tokens = load_tokens(basin)
        if server.tls:
            checked_certificate(basin.resolve(server.secrets_dir))
    except InputError as error:
        return SetupFinding("fault", "access", str(error))
    if not tokens.required:
        return SetupFinding("ok", "access", "Open to this computer only, without a token.")
    if not server.tls and not is_loopback(server.host):
        message = "Tokens cross the network unencrypted. Set tls = true under [server]."
        return SetupFinding("warning", "access", message)
    return SetupFinding("ok", "access", "A token is required.")


def _port(topic: str, host: str, port: int, setting: str, may_be_elsewhere: bool) -> SetupFinding:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError, UnicodeError) as error:  # the last two: not even a host name
        code = getattr(error, "errno", None)
        if code == errno.EADDRNOTAVAIL and may_be_elsewhere:
            return SetupFinding(
                "ok", topic, f"{host} is another computer. Run the doctor there too."
            )
        cause = {
            errno.EADDRINUSE: "is in use, perhaps by a running wavebasin. Stop that program, or",
            errno.EACCES: "is closed to this user, so",
        }.get(code or 0, "is not an address of this computer, so")
        return SetupFinding("fault", topic, f"{host}:{port} {cause} change {setting}.")
    return SetupFinding("ok", topic, f"{host}:{port} is free.")


def check_disk(basin: Basin, data_dir: Path, rate_hz: float) -> SetupFinding:
    """Leaves nothing behind: a folder that does not exist yet is judged by its parent."""
    cure = "Change data_dir under [recording]."
    try:
        folder = data_dir.resolve()
        existing = next((path for path in (folder, *folder.parents) if path.exists()), folder)
        tempfile.TemporaryFile(dir=existing).close()
        free_mb = shutil.disk_usage(existing).free / 1e6
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        return SetupFinding("fault", "disk", f"{data_dir} cannot be written ({cause}). {cure}")
    if _is_on_network(existing):
        message = f"{folder} is on a network drive, where a crash can ruin a run."
        return SetupFinding("fault", "disk", f"{message} {cure}")
    mb_per_h = (len(basin.gauges) + len(basin.channels) + 1) * rate_hz * BYTES_PER_SAMPLE * 3.6e-3
    spare_mb = free_mb - basin.recording.low_disk_mb
    free = f"{folder} has {free_mb / 1000:.1f} GB free"
    if spare_mb < 0:
        limit = f"under low_disk_mb = {basin.recording.low_disk_mb:g}"
        return SetupFinding("fault", "disk", f"{free}, {limit}. Make room, or change data_dir.")
    if spare_mb < WORKING_DAY_H * mb_per_h:
        return SetupFinding("warning", "disk", f"{free}, less than a day's samples. Make room.")
    return SetupFinding("ok", "disk", f"{free}. Samples take {mb_per_h:.1f} MB an hour.")


def _is_on_network(folder: Path) -> bool:
    mounts = [m for m in psutil.disk_partitions(all=True) if folder.is_relative_to(m.mountpoint)]
    if not mounts:
        return folder.drive.startswith("\\\\")
    mount = max(mounts, key=lambda m: len(m.mountpoint))
    is_mapped_drive = "remote" in mount.opts.split(",")
    return is_mapped_drive or mount.fstype.lower().startswith(NETWORK_FILE_SYSTEMS)
