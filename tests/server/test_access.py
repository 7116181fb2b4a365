"""The guard, on a real listener with routes that do nothing."""

import asyncio
import contextlib
import http.client
import socket
import ssl
import threading
import time

import httpx
import pytest
import uvicorn
from fastapi import FastAPI, Request, WebSocket
from hypothesis import given
from hypothesis import strategies as st
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from wavebasin.model import limits
from wavebasin.model.basin import Basin, Server
from wavebasin.model.errors import InputError
from wavebasin.server.access import gate
from wavebasin.server.access.guard import guard, listener_options
from wavebasin.server.access.hosts import is_own_host, is_own_origin, own_names
from wavebasin.server.access.tls import create_certificate
from wavebasin.server.access.tokens import create_tokens, load_tokens


def basin_in(folder, **server):
    table = {"basin": {"depth_m": 1}, "gauges": [{"name": "A", "x_m": 1}], "server": server}
    return Basin.model_validate(table).located_in(folder)


@contextlib.contextmanager
def listening(basin):
    app = FastAPI()
    app.state.held, app.state.release = 0, threading.Event()
    guard(app, basin)

    @app.websocket("/api/v1/stream")
    async def stream(websocket: WebSocket):
        await websocket.accept()
        await websocket.send_text("hello")
        await websocket.receive()

    @app.api_route("/{path:path}", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
    async def anything(request: Request, hold: bool = False):
        app.state.held += hold
        while hold and not app.state.release.is_set():
            await asyncio.sleep(0.01)
        return len(await request.body())

    config = uvicorn.Config(app, log_config=None, ws="websockets-sansio", **listener_options(basin))
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60) as client:
                client.port, client.state = port, app.state
                yield client
        finally:
            app.state.release.set()
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    with listening(basin_in(folder, allowed_hosts=["Basin.lab.test"])) as client:
        yield client


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    create_tokens(folder / "secrets")
    with listening(basin_in(folder)) as client:
        client.tokens = load_tokens(basin_in(folder)).by_role
        yield client


def bearer(token):
    return {"Authorization": f"Bearer {token}"} if token else {}


def open_stream(client, host=None, **headers):
    """The host goes only into the header: the connection is always to our own listener."""
    sock = socket.create_connection(("127.0.0.1", client.port))
    url = f"ws://{host or f'127.0.0.1:{client.port}'}/api/v1/stream"
    return connect(url, sock=sock, additional_headers=headers, open_timeout=60)


def stream_status(client, **headers):
    try:
        with open_stream(client, **headers) as stream:
            assert stream.recv(60) == "hello"
            return 101
    except InvalidStatus as refusal:
        assert b'"error"' in refusal.response.body
        return refusal.response.status_code


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_loopback_needs_no_token(local):
    assert local.post("/api/v1/runs").status_code == 200
    assert local.get("/api/v1/access").json() == {"required": False, "role": "operate"}
    assert stream_status(local) == 101
    assert local.get("/").headers["x-frame-options"] == "SAMEORIGIN"


@pytest.mark.parametrize(
    ("route", "statuses"),
    [
        ("GET /", (200, 200, 200)),
        ("GET /static/app.js", (200, 200, 200)),
        ("GET /healthz", (200, 200, 200)),
        ("GET /metrics", (401, 200, 200)),
        ("GET /api/v1/runs/1/export", (401, 200, 200)),
        ("POST /api/v1/plan", (401, 200, 200)),
        ("POST /api/v1/analysis/report", (401, 200, 200)),
        ("POST /api/v1/runs/1/analysis", (401, 200, 200)),
        ("POST /api/v1/runs", (401, 403, 200)),
        ("POST /api/v1/runs/analysis/stop", (401, 403, 200)),
        ("PUT /api/v1/alarms/rules", (401, 403, 200)),
        ("DELETE /api/v1/plan", (401, 403, 200)),
        ("PATCH /a/route/of/a/later/release", (401, 403, 200)),
    ],
)
def test_each_token_opens_its_own_routes(locked, route, statuses):
    tokens = (None, locked.tokens["view"], locked.tokens["operate"])
    got = [locked.request(*route.split(), headers=bearer(token)).status_code for token in tokens]
    assert tuple(got) == statuses


def test_a_wrong_token_is_refused_in_plain_words(locked):
    right = locked.tokens["operate"]
    for header in (f"Bearer {right[:-1]}", f"Bearer {right}0", f"Basic {right}", "Bearer é"):
        answer = locked.get("/api/v1/status", headers={"Authorization": header.encode()})
        assert (answer.status_code, answer.headers["www-authenticate"]) == (401, "Bearer")
        assert "token" in answer.json()["error"]["message"]
    assert stream_status(locked) == stream_status(locked, **bearer("wrong")) == 401
    assert stream_status(locked, **bearer(locked.tokens["view"])) == 101


def test_a_browser_signs_in_and_out(locked):
    assert locked.post("/api/v1/access", json={"token": "wrong"}).status_code == 401
    assert locked.get("/api/v1/access").json() == {"required": True, "role": None}
    answer = locked.post("/api/v1/access", json={"token": f" {locked.tokens['view']}\n"})
    cookie, *attributes = answer.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=strict"} <= set(attributes)
    assert cookie.startswith(f"wavebasin-{locked.port}=")
    assert locked.get("/api/v1/access").json()["role"] == "view"
    assert locked.post("/api/v1/runs").status_code == 403
    assert stream_status(locked, Cookie=cookie) == 101
    assert stream_status(locked, Cookie=cookie, Origin="http://127.0.0.1:1") == 403
    locked.delete("/api/v1/access")
    assert locked.get("/api/v1/status").status_code == 401


@pytest.mark.parametrize(
    ("host", "origin", "refusal"),
    [
        ("localhost:8000", "http://localhost:8000", None),
        ("[::1]:8000", "http://[::1]:8000", None),
        ("basin.lab.test", "https://BASIN.lab.test:443", None),
        ("other.test", "http://other.test", "foreign_host"),
        ("localhost.other.test", None, "foreign_host"),
        ("127.0.0.1.other.test:8000", None, "foreign_host"),
        ("localhost:8000", "http://other.test:8000", "foreign_origin"),
        ("localhost:8000", "http://localhost:3000", "foreign_origin"),
        ("localhost:8000", "http://localhost:8000@other.test", "foreign_origin"),
        ("localhost:8000", "null", "foreign_origin"),
    ],
)
def test_foreign_hosts_and_origins_are_refused(local, host, origin, refusal):
    headers = {"Origin": origin} if origin else {}
    for method in ("GET", "POST"):
        answer = local.request(method, "/", headers=headers | {"Host": host})
        assert answer.status_code == (403 if refusal else 200)
        assert not refusal or answer.json()["error"]["code"] == refusal
    assert stream_status(local, host=host, **headers) == (403 if refusal else 101)


@given(st.text(), st.text(":.[]/@-0123456789abc"))
def test_no_header_upsets_the_checks(origin, host):
    assert not is_own_host(host, {"basin"}, None) or "::1" in host or host.startswith("127.")
    assert not is_own_origin(origin, host) or origin.startswith("http")


def test_a_networked_server_knows_its_own_names():
    names = own_names(Server(host="0.0.0.0", allowed_hosts=("https://Flume:8443/", "fd00::1")))
    assert {"flume", "fd00::1", socket.gethostname().lower()} <= names
    assert is_own_host("192.0.2.7:8000", names, "192.0.2.7")
    assert not is_own_host("192.0.2.8:8000", names, "192.0.2.7")
    assert not is_own_host("0.0.0.0:8000", names, "192.0.2.7")


@pytest.mark.parametrize(
    ("path", "most"),
    [("/api/v1/runs", limits.MAX_REQUEST_BYTES), ("/api/v1/analysis", limits.MAX_UPLOAD_BYTES)],
)
def test_an_oversized_body_is_refused_before_it_is_sent(local, path, most):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", local.port, 60)) as connection:
        connection.request("POST", path, headers={"Content-Length": str(most + 1)})
        answer = connection.getresponse()
        assert answer.status == 413
        assert f"{most // 2**20} MiB".encode() in answer.read()


def test_a_body_of_undeclared_length_is_counted(local):
    body = b" " * limits.MAX_REQUEST_BYTES
    assert local.post("/api/v1/runs", content=iter([body])).json() == len(body)
    assert local.post("/api/v1/runs", content=iter([body, b" "])).status_code == 413
    assert local.post("/api/v1/analysis", content=iter([body, b" "])).status_code == 200


def test_stream_clients_are_limited_and_their_places_come_back(local, monkeypatch):
    monkeypatch.setitem(gate._MOST_AT_ONCE, "stream clients", 8)
    with contextlib.ExitStack() as streams:
        for _ in range(8):
            streams.enter_context(open_stream(local))
        assert stream_status(local) == 429
        assert local.get("/api/v1/status").status_code == 200
    until(lambda: stream_status(local) == 101)


def test_a_crowd_of_viewers_does_not_lock_the_operator_out(local, monkeypatch):
    monkeypatch.setitem(gate._MOST_AT_ONCE, "viewing requests", 2)
    with contextlib.ExitStack() as stack:
        for _ in range(2):
            viewer = http.client.HTTPConnection("127.0.0.1", local.port)
            stack.enter_context(contextlib.closing(viewer)).request("GET", "/api/v1/x?hold=1")
        until(lambda: local.state.held == 2)
        refused = local.get("/api/v1/status")
        assert (refused.status_code, refused.headers["retry-after"]) == (429, "1")
        assert local.post("/api/v1/runs/1/stop").status_code == 200
        assert local.get("/healthz").status_code == 200
        local.state.release.set()
    until(lambda: local.get("/api/v1/status").status_code == 200)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "basin.lab.test"])
def test_beyond_loopback_the_server_needs_tokens(tmp_path, host):
    with pytest.raises(InputError, match="wavebasin secrets"):
        listener_options(basin_in(tmp_path, host=host))


def test_damaged_tokens_never_leave_the_server_open(tmp_path):
    create_tokens(tmp_path / "secrets")
    view, operate = (tmp_path / "secrets" / f"{role}.token" for role in ("view", "operate"))
    for content in (b"", b"short", b"\xff\xfe" * 20, view.read_bytes()):
        operate.write_bytes(content)
        with pytest.raises(InputError, match="token"):
            load_tokens(basin_in(tmp_path))
    operate.unlink()
    with pytest.raises(InputError, match="two different tokens"):
        load_tokens(basin_in(tmp_path))
    operate.write_bytes(b"\xef\xbb\xbfas-Notepad-saves-it\r\n")
    assert load_tokens(basin_in(tmp_path)).role_of("as-Notepad-saves-it") == "operate"


def test_tls_satisfies_a_strict_client(tmp_path):
    basin, folder = basin_in(tmp_path, tls=True), tmp_path / "secrets"
    with pytest.raises(InputError, match=r"tls\.crt"):
        listener_options(basin)
    create_tokens(folder)
    create_certificate(folder, basin.server)
    trust = ssl.create_default_context(cafile=folder / "tls.crt")
    trust.verify_flags |= ssl.VERIFY_X509_STRICT
    token = load_tokens(basin).by_role["view"]
    with listening(basin) as client:
        url = f"https://127.0.0.1:{client.port}/api/v1/access"
        answer = httpx.post(url, json={"token": token}, verify=trust, timeout=60)
        assert "Secure" in answer.headers["set-cookie"].split("; ")
        with pytest.raises(httpx.ConnectError, match="CERTIFICATE_VERIFY_FAILED"):
            httpx.get(url, timeout=60)
        with pytest.raises(httpx.TransportError):
            client.get("/healthz")
    create_certificate(tmp_path, basin.server)
    (tmp_path / "tls.key").replace(folder / "tls.key")
    with pytest.raises(InputError, match="not a matching pair"):
        listener_options(basin)
