"""A client for the control API. It gives the routes' JSON as plain dictionaries."""

import getpass
import os
import ssl
import time
import uuid
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import httpx

from wavebasin.model.errors import InputError

if TYPE_CHECKING:
    from wavebasin.files.notebook.campaign import CampaignTable

Json = dict[str, Any]

_RETRY_FOR_S = 15.0  # longer than a server takes to restart
_WAIT_S = 30.0  # for a run's summary; half of the longest wait that the server grants


class ServiceError(InputError):
    """The server refused a request, or could not be reached: then `status` is None."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class Client:
    """`token` defaults to WAVEBASIN_TOKEN. `verify` may be the path of the server's certificate.

    `user` is the name under which changes are logged. Default: that of the login.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        token: str | None = None,
        verify: bool | str | PathLike[str] = True,
        user: str | None = None,
    ) -> None:
        token = (token or os.environ.get("WAVEBASIN_TOKEN", "")).strip()
        self._url, self._has_answered = url.rstrip("/"), False
        try:
            self._http = httpx.Client(
                base_url=f"{self._url}/api/v1",
                headers={"Wavebasin-User": quote(_login() if user is None else user)}
                | ({"Authorization": f"Bearer {token}"} if token else {}),
                verify=verify if isinstance(verify, bool) else _trusting(verify),
                timeout=httpx.Timeout(10 * _WAIT_S, connect=5),
                trust_env=False,  # a proxy for the internet does not reach the basin's network
            )
        except (httpx.InvalidURL, UnicodeError):
            raise InputError("The server's address or the token is not valid.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def request(self, method: str, path: str, json: Any = None, **query: Any) -> Any:
        """Any route under /api/v1, sent once."""
        return self._send(method, path, json, query, retry=False).json()

    def status(self) -> Json:
        return self._json("GET", "/status")

    def basin(self) -> Json:
        """The basin file, with the set-up in force."""
        return self._json("GET", "/basin")

    def change_basin(self, change: Mapping[str, Any]) -> Json:
        """Between runs: a part of the basin file, such as `{"basin": {"depth_m": 0.6}}`."""
        return self._json("PATCH", "/basin", dict(change))

    def reflection(self, array: str | None = None, wait_s: float = 0) -> Json:
        """The latest results, or with `wait_s` the next. Check `valid` and `stale`."""
        return self._json("GET", "/reflection", array=array, wait_s=wait_s)

    def wait_for_valid(self, run_id: str, array: str | None = None, timeout_s: float = 120) -> Json:
        """The next fresh, valid result of a run. Default: that of the first array."""
        deadline_s, reason = time.monotonic() + timeout_s, "No window of the run has ended."
        while (left_s := deadline_s - time.monotonic()) > 0:
            for result in self.reflection(array, min(left_s, 5))["arrays"][:1]:
                if result["run_id"] == run_id:
                    if result["valid"] and not result["stale"]:
                        return dict(result)
                    reason = " ".join(flag["message"] for flag in result["flags"])
        raise TimeoutError(f"No valid result in {timeout_s:g} s. {reason}")

    def start_run(self, waves: Mapping[str, Any] | None = None, **fields: Any) -> Json:
        """`fields` are `name`, `notes`, `tags`, `gains` and `duration_s`."""
        key = {"Idempotency-Key": uuid.uuid4().hex}
        return dict(self._send("POST", "/runs", {"waves": waves, **fields}, {}, headers=key).json())

    def stop_run(self, run_id: str, wait_s: float = _WAIT_S) -> Json:
        """Waits up to `wait_s` for the run's summary."""
        return self._json("POST", f"{_run(run_id)}/stop", wait_s=wait_s)

    def run(self, run_id: str) -> Json:
        return self._json("GET", _run(run_id))

    def runs(
        self,
        search: str = "",
        offset: int = 0,
        limit: int = 50,
        tag: str | None = None,
        deleted: bool = False,
    ) -> list[Json]:
        """The runs, newest first. With `deleted`, the runs in the bin."""
        wanted = {"q": search, "tag": tag, "deleted": deleted}
        return list(self._json("GET", "/runs", **wanted, offset=offset, limit=limit)["runs"])

    def change_run(
        self,
        run_id: str,
        name: str | None = None,
        notes: str | None = None,
        tags: Iterable[str] | None = None,
    ) -> Json:
        """Change a run's labels. What is not given stays, and `tags` replace the old tags."""
        listed = None if tags is None else [tags] if isinstance(tags, str) else list(tags)
        return self._json("PATCH", _run(run_id), {"name": name, "notes": notes, "tags": listed})

    def delete_run(self, run_id: str) -> Json:
        """Move a run to the bin. `restore_run` takes it out again."""
        return self._json("DELETE", _run(run_id))

    def restore_run(self, run_id: str) -> Json:
        return self._json("POST", f"{_run(run_id)}/restore")

    def keep_analysis(
        self, run_id: str, name: str = "", counts: bool = False, **request: Any
    ) -> Json:
        """Analyse a run again, with `start_s`, `depth_m`, `columns` and so on, and keep that."""
        body = {"name": name, "counts": counts, "request": request}
        return dict(self.request("POST", f"{_run(run_id)}/analyses", body))

    def analyses(self, run_id: str) -> list[Json]:
        """A run's analyses: the original, which is number 0, and those that were kept."""
        return list(self._json("GET", f"{_run(run_id)}/analyses")["analyses"])

    def choose_analysis(self, run_id: str, number: int) -> Json:
        """Make the kept analysis with this number the run's summary. 0 is the original."""
        return self._json("PATCH", _run(run_id), {"analysis": number})

    def changes(self, run_id: str | None = None, offset: int = 0, limit: int = 100) -> list[Json]:
        """Who changed what, and when. Newest first."""
        page = self._json("GET", "/changes", run_id=run_id, offset=offset, limit=limit)
        return list(page["events"])

    def windows(self, run_id: str, array: str | None = None) -> list[Json]:
        """All of a run's live results, however many pages that takes."""
        found: list[Json] = []
        path = f"{_run(run_id)}/windows"
        while True:
            page = self._json("GET", path, array=array, offset=len(found), limit=5000)
            if not page["windows"]:
                return found
            found += page["windows"]

    def correction(self, run_id: str, array: str | None = None, aim: str | None = None) -> Json:
        """With `aim="incident"` the gains make up for the paddle's re-reflection too."""
        return self._json("GET", f"{_run(run_id)}/correction", array=array, aim=aim)

    def export(self, run_id: str, path: str | PathLike[str], format: str = "csv") -> None:
        self._download(f"{_run(run_id)}/export", {"format": format}, Path(path))

    def report(self, run_id: str, path: str | PathLike[str]) -> None:
        self._download(f"{_run(run_id)}/report", {}, Path(path))

    def read_matrix(self, path: str | PathLike[str], **options: Any) -> Json:
        """A file's `tests` at model scale, and warnings. `options` are those of the route."""
        try:
            files = {"file": ("matrix", Path(path).read_bytes())}
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}).") from None
        given = {key: value for key, value in options.items() if value is not None}
        return dict(self._send("POST", "/campaigns/matrix", None, {}, form=(given, files)).json())

    def create_campaign(self, tests: Iterable[Mapping[str, Any]], **fields: Any) -> Json:
        """`fields` are `name`, `notes`, `scale`, `array`, `zero`, `rest_s` and `start_by`."""
        return dict(self.request("POST", "/campaigns", {"tests": list(tests), **fields}))

    def campaign(self, campaign_id: str) -> Json:
        return self._json("GET", _campaign(campaign_id))

    def campaigns(self) -> list[Json]:
        return list(self._json("GET", "/campaigns")["campaigns"])

    def start_campaign(self, campaign_id: str) -> Json:
        return self._json("POST", f"{_campaign(campaign_id)}/start")

    def pause_campaign(self, campaign_id: str) -> Json:
        return self._json("POST", f"{_campaign(campaign_id)}/pause")

    def begin_test(self, campaign_id: str) -> Json:
        """Begin the test that is armed. Gives its run."""
        return self._json("POST", f"{_campaign(campaign_id)}/go")

    def reach_depth(self, campaign_id: str, depth_m: float | None = None) -> Json:
        """Say that the water stands at the depth for which the campaign waits."""
        return dict(self.request("POST", f"{_campaign(campaign_id)}/depth", {"depth_m": depth_m}))

    def skip_test(self, campaign_id: str, number: int) -> Json:
        """Skip a test of the campaign. Tests count from 1."""
        return dict(self.request("POST", f"{_campaign(campaign_id)}/tests/{number:d}/skip"))

    def repeat_test(self, campaign_id: str, number: int, corrected: bool = False) -> Json:
        path = f"{_campaign(campaign_id)}/tests/{number:d}/repeat"
        return dict(self.request("POST", path, {"corrected": corrected}))

    def campaign_table(self, campaign_id: str, scale: float | None = None) -> "CampaignTable":
        """The campaign's table, which has `columns`, `to_dataframe()` and `to_dataset()`."""
        from wavebasin.files.notebook.campaign import CampaignTable

        path = f"{_campaign(campaign_id)}/table"
        return CampaignTable(self._json("GET", path, format="json", scale=scale))

    def save_campaign(self, campaign_id: str, path: str | PathLike[str]) -> None:
        """Save the campaign's table as .csv or .xlsx, or its report as .html, by the ending."""
        ending = Path(path).suffix.lower()[1:]
        if ending not in ("csv", "xlsx", "html"):
            raise InputError(f"{path}: end the name in .csv, .xlsx or .html.")
        route, query = ("report", {}) if ending == "html" else ("table", {"format": ending})
        self._download(f"{_campaign(campaign_id)}/{route}", query, Path(path))

    def interlock(self, timeout_s: float = 2) -> Json:
        """`ok`, `reasons` and `run_id`. It never raises: without a prompt answer, it is not ok."""
        try:
            response = self._http.get("/interlock", timeout=timeout_s)
            if response.is_success:
                answer = response.json()
                return {**answer, "ok": answer["ok"] is True}
            reason = _message(response)
        except (httpx.HTTPError, ValueError, LookupError, TypeError) as error:
            reason = f"No answer from {self._url} ({error})."
        return {"ok": False, "reasons": [reason], "run_id": None}

    def alarms(self) -> list[Json]:
        return list(self._json("GET", "/alarms")["alarms"])

    def acknowledge(self, alarm_id: str, note: str = "") -> Json:
        return self._json("POST", f"/alarms/{quote(alarm_id, safe='')}/ack", {"note": note})

    def shelve(self, alarm_id: str, duration_s: float = 1800) -> Json:
        path = f"/alarms/{quote(alarm_id, safe='')}/shelve"
        return self._json("POST", path, {"duration_s": duration_s})

    def _json(self, method: str, path: str, json: Any = None, **query: Any) -> Json:
        return dict(self._send(method, path, json, query).json())

    def _download(self, route: str, query: Json, path: Path) -> None:
        from wavebasin.files.replacing import replacing

        response = self._send("GET", route, None, query, stream=True)
        try:
            with replacing(path) as partial, partial.open("wb") as file:
                file.writelines(response.iter_bytes())
        except httpx.TransportError as error:
            raise ServiceError(f"The download broke off ({error}). Try again.") from None
        finally:
            response.close()

    def _send(
        self,
        method: str,
        path: str,
        json: Any,
        query: Json,
        *,
        headers: Mapping[str, str] | None = None,
        retry: bool = True,
        stream: bool = False,
        form: tuple[Json, Json] | None = None,
    ) -> httpx.Response:
        given = {key: value for key, value in query.items() if value is not None} or None
        data, files = form or (None, None)
        request = self._http.build_request(
            method, path, json=json, data=data, files=files, params=given, headers=headers
        )
        # A server that never answered is more likely a wrong address than a restart.
        deadline_s = time.monotonic() + (_RETRY_FOR_S if retry and self._has_answered else 0)
        while True:
            try:
                response = self._http.send(request, stream=stream)
                break
            except httpx.TransportError as error:
                if time.monotonic() >= deadline_s:
                    raise ServiceError(
                        f"Cannot reach {self._url} ({error}). Is wavebasin running there?"
                    ) from None
                time.sleep(0.25)
        self._has_answered = True
        if not response.is_success:
            response.read()
            raise ServiceError(_message(response), response.status_code)
        return response


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a service or a container may have none
        return ""


def _run(run_id: str) -> str:
    return f"/runs/{quote(run_id, safe='')}"


def _campaign(campaign_id: str) -> str:
    return f"/campaigns/{quote(campaign_id, safe='')}"


def _trusting(certificate: str | PathLike[str]) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=certificate)
    except OSError as error:
        raise InputError(f"{certificate}: cannot read the certificate ({error}).") from None


def _message(response: httpx.Response) -> str:
    try:
        return str(response.json()["error"]["message"])
    except (ValueError, LookupError, TypeError):
        return f"{response.url} answered {response.status_code}. Is that a wavebasin server?"
