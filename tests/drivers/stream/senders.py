"""Another program that gives lines, on loopback or in a file."""

import contextlib
import socket
import threading
import time

from wavebasin.model.basin import Basin


def make_basin(gauges=("WG1", "WG2"), rate_hz=50, columns=None, others=(), **options):
    entries = [
        {"name": name, "x_m": n, "column": (columns or {}).get(name)}
        for n, name in enumerate(gauges)
    ]
    options = {"source": "run.txt"} | options
    acquisition = {"driver": "stream", "sample_rate_hz": rate_hz, "stream": options}
    return Basin(basin={"depth_m": 1}, acquisition=acquisition, gauges=entries, channels=others)


@contextlib.contextmanager
def playing(kind, folder, line, rate_hz, header="", every_s=0.02):
    """Gives line(n) in real time, to each TCP client or into a file. Yields the `source`."""
    done, clients, path = threading.Event(), [], folder / "live.txt"
    path.write_text(header, "utf-8")

    def send(data):
        if kind == "file":
            with path.open("ab") as file:
                file.write(data)
        for client in clients:
            with contextlib.suppress(OSError):
                client.sendall(data)

    def play():
        began_s, count = time.monotonic(), 0
        while not done.wait(every_s):
            first, count = count, int((time.monotonic() - began_s) * rate_hz)
            send("".join(map(line, range(first, count))).encode())
            with contextlib.suppress(OSError):
                clients.append(server.accept()[0])
                clients[-1].settimeout(5)
                clients[-1].sendall(header.encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        thread = threading.Thread(target=play)
        thread.start()
        try:
            yield str(path) if kind == "file" else f"tcp://127.0.0.1:{server.getsockname()[1]}"
        finally:
            done.set()
            thread.join()
            for client in clients:
                client.close()
