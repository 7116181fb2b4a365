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
    """Each gauge's volts, the gain and zero in force, and whether it is excluded."""
    return calibrator.gauges()


@router.get("/gauges/{name:path}")
async def get_gauge(name: str, calibrator: CalibratorDep) -> GaugeState:
    return calibrator.gauge(name)


@router.patch("/gauges/{name:path}")
async def change_gauge(name: str, change: GaugeChange, calibrator: CalibratorDep) -> GaugeState:
    """Exclude a gauge or put it back; on the simulated basin, inject or clear a fault."""
    return calibrator.change_gauge(name, change)


@router.get("/calibration")
async def get_calibration(calibrator: CalibratorDep) -> CalibrationState:
    """The calibration in force, warnings about it, and any session that is under way."""
    return calibrator.state()


@router.get("/calibration/history")
async def list_calibrations(
    calibrator: CalibratorDep,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0)] = 0,
) -> CalibrationHistory:
    history = calibrator.history()
    return CalibrationHistory(calibrations=history[offset : offset + limit], total=len(history))


@router.get("/calibration/history/{calibration_id}")
async def get_past_calibration(calibration_id: int, calibrator: CalibratorDep) -> Calibration:
    for calibration in calibrator.history():
        if calibration.id == calibration_id:
            return calibration
    raise NotFoundError(f"There is no calibration {calibration_id}.")


@router.post("/calibration/zero")
async def zero_gauges(calibrator: CalibratorDep, request: ZeroRequest | None = None) -> Calibration:
    """Take still water as zero. Refused, with the reason, while the water moves."""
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
    return calibrator.session()


@router.delete("/calibration/session")
async def reject_calibration(calibrator: CalibratorDep) -> CalibrationState:
    """End the session and leave the gains as they were."""
    calibrator.reject()
    return calibrator.state()


@router.post("/calibration/session/levels")
async def measure_level(request: LevelRequest, calibrator: CalibratorDep) -> Session:
    """Wait for still water at a level, and average. It is taken once `measuring` is null."""
    return calibrator.measure(request)


@router.delete("/calibration/session/levels/{index}")
async def drop_level(
    index: int, calibrator: CalibratorDep, level_m: float | None = None
) -> Session:
    """Drop a level that was taken, counting from 0. With `level_m`, only if it is that level."""
    return calibrator.drop_level(index, level_m)


@router.delete("/calibration/session/measuring")
async def stop_measuring(calibrator: CalibratorDep) -> Session:
    """Give up the level that is being waited for."""
    return calibrator.stop_measuring()


@router.post("/calibration/session/accept")
async def accept_calibration(
    calibrator: CalibratorDep, request: AcceptRequest | None = None
) -> Calibration:
    """Put the fitted gains in force, and end the session."""
    return calibrator.accept(request or AcceptRequest())
