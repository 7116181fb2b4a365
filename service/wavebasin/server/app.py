"""The web application: the API, its documentation and the dashboard."""

from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from wavebasin.model.api import ErrorBody, Liveness
from wavebasin.model.basin import Basin
from wavebasin.model.errors import NotFoundError
from wavebasin.server.access.guard import guard
from wavebasin.server.calibration.calibrator import Calibrator
from wavebasin.server.campaigns.desk import CampaignDesk
from wavebasin.server.errors import handle_errors
from wavebasin.server.routes import (
    alarms,
    calibration,
    campaigns,
    channels,
    comparisons,
    history,
    live,
    metrics,
    run_edits,
    runs,
    uploads,
)
from wavebasin.server.routes.deps import ServiceDep
from wavebasin.server.service import VERSION, Service

STATIC = Path(str(files("wavebasin_web"))) / "static"
_ROUTES = (
    live,
    runs,
    run_edits,
    comparisons,
    history,
    channels,
    uploads,
    alarms,
    calibration,
    campaigns,
)


def create_app(service: Service) -> FastAPI:
    app = create_routes(service.basin)
    app.state.service, app.state.calibrator = service, Calibrator(service)
    app.state.campaigns = CampaignDesk(service, app.state.calibrator)
    return app


def create_routes(basin: Basin) -> FastAPI:
    """The application without a service behind it, which is enough for its schema."""
    app = FastAPI(
        title="wavebasin",
        version=VERSION,
        description="Units are SI. The live stream is a WebSocket at `/api/v1/stream`.",
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": ErrorBody, "description": "Refused; the message says why"}},
        generate_unique_id_function=lambda route: route.name,
    )
    handle_errors(app)
    for module in _ROUTES:
        app.include_router(module.router, prefix="/api/v1")
    app.include_router(metrics.router)
    guard(app, basin)

    @app.head("/healthz", include_in_schema=False)
    @app.get("/healthz", tags=["live"])
    async def healthz(service: ServiceDep) -> Liveness:
        """Check that the server is alive.

        The status is 200 for as long as the server itself works, and `ok` says whether the whole
        service does.
        """
        alive = {str(process.name): process.alive for process in service.status().processes}
        failures = [f"{alarm.title}: {alarm.message}" for alarm in service.alarms.watch.failures()]
        ok = all(alive.values()) and not failures
        return Liveness(ok=ok, processes=alive, failures=failures)

    @app.get("/docs", include_in_schema=False)
    async def docs() -> Response:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="wavebasin API",
            swagger_js_url="static/swagger/swagger-ui-bundle.js",
            swagger_css_url="static/swagger/swagger-ui.css",
            swagger_favicon_url="static/icon.svg",
            swagger_ui_parameters={"validatorUrl": None},
        )

    @app.get("/", include_in_schema=False)
    async def dashboard() -> Response:
        if not (STATIC / "index.html").is_file():
            raise NotFoundError("The dashboard is not built. Run `python web/tasks.py build`.")
        return FileResponse(STATIC / "index.html", headers={"Cache-Control": "no-cache"})

    app.mount("/static", StaticFiles(directory=STATIC, check_dir=False))
    return app
