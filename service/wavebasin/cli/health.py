"""A container's health check: `python -m wavebasin.cli.health PROCESS BASIN_FILE`.

A process is healthy while its own loop turns, whatever the others do. An open port would not
show that, since the system accepts connections for a frozen process too.
"""

import http.client
import ssl
import sys
from pathlib import Path

import zmq

from wavebasin.bus import keys
from wavebasin.bus.node import STATE_TOPIC, endpoint
from wavebasin.files.basin_file import load_basin
from wavebasin.model.basin import Basin, Server
from wavebasin.model.errors import InputError
from wavebasin.model.messages import PROCESSES, ProcessName
from wavebasin.server.access.hosts import local_host

PATIENCE_S = 5  # far longer than a live process takes to answer, even on a busy host


def tells_its_state(basin: Basin, name: ProcessName) -> bool:
    folder = keys.folder_of(basin)
    with zmq.Context() as context, context.socket(zmq.SUB) as sock:
        sock.linger = 0
        if folder.is_dir():
            public, secret = keys.key_pair(folder, name)
            sock.curve_publickey, sock.curve_secretkey = public, secret
            sock.curve_serverkey = public
        sock.subscribe(STATE_TOPIC)
        sock.connect(endpoint(basin, name, "publish"))
        return bool(sock.poll(int(PATIENCE_S * 1000)))


def answers_http(server: Server) -> bool:
    host = local_host(server)
    connection = http.client.HTTPConnection(host, server.port, timeout=PATIENCE_S)
    if server.tls:
        # Nothing secret is sent, and the laboratory's certificate need not name loopback.
        anyone = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        anyone.check_hostname, anyone.verify_mode = False, ssl.CERT_NONE
        connection = http.client.HTTPSConnection(
            host, server.port, timeout=PATIENCE_S, context=anyone
        )
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()


def main(args: list[str]) -> str | None:
    """What is wrong, if anything."""
    if len(args) != 2 or (name := args[0]) not in PROCESSES:
        return f"give one of {', '.join(PROCESSES)}, and the basin file."
    try:
        basin = load_basin(Path(args[1]))
        if not tells_its_state(basin, name):
            return f"the {name} has been silent on the bus for {PATIENCE_S} s."
    except InputError as error:
        return str(error)
    if name == "server" and not answers_http(basin.server):
        return "the server does not answer on /healthz."
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
