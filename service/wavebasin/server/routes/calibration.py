"""The routes under /calibration and /gauges."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from wavebasin.model.calibration import (
    AcceptRequest,
    Calibration,
    CalibrationHistory,
    CalibrationState,
    GainsRequest,
    GaugeChange,
    GaugeList,
    GaugeState,
    LevelRequest,
    Session,
    SessionRequest,
    ZeroRequest,
)
from wavebasin.model.errors import NotFoundError
from wavebasin.server.calibration.calibrator import Calibrator

router = APIRouter(tags=["gauges"])


async def _calibrator(request: Request) -> Calibrator:
    calibrator: Calibrator = request.app.state.calibrator
    return calibrator


CalibratorDep = Annotated[Calibrator, Depends(_calibrator)]


@router.get("/gauges")
async def list_gauges(calibrator: CalibratorDep) -> GaugeList:
    """List the gauges, each with its voltage, its gain and zero, and whether it is excluded."""
    return calibrator.gauges()


@router.get("/gauges/{name:path}")
async def get_gauge(name: str, calibrator: CalibratorDep) -> GaugeState:
    """Get one gauge, as `GET /gauges` lists it."""
    return calibrator.gauge(name)


@router.patch("/gauges/{name:path}")
async def change_gauge(name: str, change: GaugeChange, calibrator: CalibratorDep) -> GaugeState:
    """Exclude a gauge or put it back. On the simulated basin, you can also give it a fault."""
    return calibrator.change_gauge(name, change)


@router.get("/calibration")
async def get_calibration(calibrator: CalibratorDep) -> CalibrationState:
    """Get the calibration in force, warnings about it, and any guided calibration under way."""
    return calibrator.state()


@router.get("/calibration/history")
async def list_calibrations(
    calibrator: CalibratorDep,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0)] = 0,
) -> CalibrationHistory:
    """List the past calibrations, newest first."""
    history = calibrator.history()
    return CalibrationHistory(calibrations=history[offset : offset + limit], total=len(history))


@router.get("/calibration/history/{calibration_id}")
async def get_past_calibration(calibration_id: int, calibrator: CalibratorDep) -> Calibration:
    """Get one past calibration."""
    for calibration in calibrator.history():
        if calibration.id == calibration_id:
            return calibration
    raise NotFoundError(f"There is no calibration {calibration_id}.")


@router.post("/calibration/zero")
async def zero_gauges(calibrator: CalibratorDep, request: ZeroRequest | None = None) -> Calibration:
    """Take the present still water as zero. While the water moves, the request is refused."""
    return await calibrator.zero(request or ZeroRequest())


@router.post("/calibration/gains")
async def type_gains(request: GainsRequest, calibrator: CalibratorDep) -> Calibration:
    """Set gains or zeros that were found by other means."""
    return calibrator.type_gains(request)


@router.post("/calibration/session")
async def start_calibration(request: SessionRequest, calibrator: CalibratorDep) -> Session:
    """Begin a guided calibration. No run can be started until it is accepted or rejected."""
    return calibrator.start(request)


@router.get("/calibration/session")
async def get_session(calibrator: CalibratorDep) -> Session:
    """Get the guided calibration that is under way, with the levels taken so far."""
    return calibrator.session()


@router.delete("/calibration/session")
async def reject_calibration(calibrator: CalibratorDep) -> CalibrationState:
    """End the guided calibration, and leave the gains as they were."""
    calibrator.reject()
    return calibrator.state()


@router.post("/calibration/session/levels")
async def measure_level(request: LevelRequest, calibrator: CalibratorDep) -> Session:
    """Measure one level: wait for still water, and average the voltages.

    The level has been taken when the session's `measuring` is null again.
    """
    return calibrator.measure(request)


@router.delete("/calibration/session/levels/{index}")
async def drop_level(
    index: int, calibrator: CalibratorDep, level_m: float | None = None
) -> Session:
    """Drop a level that was taken.

    `index` counts from 0. If you give `level_m`, the level is dropped only if it has that value.
    """
    return calibrator.drop_level(index, level_m)


@router.delete("/calibration/session/measuring")
async def stop_measuring(calibrator: CalibratorDep) -> Session:
    """Stop waiting for the level that is being measured."""
    return calibrator.stop_measuring()


@router.post("/calibration/session/accept")
async def accept_calibration(
    calibrator: CalibratorDep, request: AcceptRequest | None = None
) -> Calibration:
    """Put the fitted gains in force, and end the guided calibration."""
    return calibrator.accept(request or AcceptRequest())
