"""The run, the basin, the gauges and their calibration."""

from datetime import tzinfo

from wavebasin.files.summary.sheet import (
    Cell,
    Quantity,
    Sheet,
    given,
    listed,
    tabled,
    without_empty_columns,
)
from wavebasin.model.record import Record
from wavebasin.model.run import Dossier
from wavebasin.model.wall_time import wall_time
from wavebasin.model.waves import BichromaticWaves, DirectionalWaves, Waves

_WAVES = {
    "kind": "Kind",
    "period_s": "Period",
    "height_m": "Height",
    "crest_m": "Crest at the focus",
    "focus_x_m": "Focus at x",
    "focus_t_s": "Time of focus",
    "hm0_m": "Hm0",
    "tp_s": "Tp",
    "gamma": "Peak enhancement",
    "spectrum": "Spectrum",
    "depth_m": "Depth of the spectrum",
    "direction_deg": "Direction",
    "spreading": "Spreading s",
    "repeat_s": "Repeat period",
    "summation": "Summation",
}


def setup_sheets(dossier: Dossier, page: Record, zone: tzinfo | None = None) -> list[Sheet]:
    """`page` is the first page of the samples."""
    sheets = [
        _record(dossier, page, zone),
        _basin(dossier),
        *_declared(page.waves),
        _gauges(dossier),
    ]
    return [sheet for sheet in sheets if sheet.rows]


def _record(dossier: Dossier, page: Record, zone: tzinfo | None) -> Sheet:
    end_s = page.start_s + dossier.sample_count / page.rate_hz
    rows: list[list[Cell]] = []
    if run := dossier.run:
        source = {"sim": "simulated", "replay": "replayed"}.get(dossier.basin.acquisition.driver)
        rows += [
            ["Run", run.id],
            ["Tags", ", ".join(run.tags)],
            ["Source", source or ""],
            ["Started", wall_time(run.started_at, zone)],
            ["Ended", wall_time(run.ended_at, zone)],
            ["State", ": ".join(filter(None, (run.state, run.end_reason)))],
        ]
    rows += [
        ["Recorded", Quantity([round(page.start_s, 2), round(end_s, 2)], "s", exact=True)],
        ["Sample rate", given(page.rate_hz, "Hz")],
    ]
    return Sheet("Record", [row for row in rows if row[1]])


def _basin(dossier: Dossier) -> Sheet:
    site = dossier.basin.basin
    slope = site.reflector_slope
    rows: list[list[Cell]] = [
        ["Name", site.name or ""],
        ["Water depth", given(site.depth_m, "m")],
        ["Wavemaker to reflector", given(site.length_m, "m")],
        ["Width", given(site.width_m, "m")],
        ["Wall met squarely at", given(site.wall_deg, "deg")],
        ["Current", given(site.current_m_s or None, "m/s")],
        ["Reflector", "" if slope is None else f"slope 1:{slope:g}" if slope else "vertical"],
        ["Dispersion", dossier.basin.analysis.dispersion],
    ]
    return Sheet("Basin", [row for row in rows if row[1]])


def _declared(waves: Waves | None) -> list[Sheet]:
    if waves is None:
        return []
    labels = {name: label for name, label in _WAVES.items() if hasattr(waves, name)}
    if isinstance(waves, DirectionalWaves) and not waves.hm0_m:
        sheet = listed(
            "Target waves", waves, **{n: labels.pop(n) for n in ("kind", "repeat_s", "summation")}
        )
        sheet.rows.extend([["Components", str(len(waves.components))]] if waves.components else [])
        return [sheet, tabled("Target modes", waves.modes, **labels)]
    if waves.is_transient and not waves.peak_hz:
        del labels["gamma"]
    sheet = listed("Target waves", waves, **labels)
    if isinstance(waves, BichromaticWaves):
        sheet.rows.append(["Periods", Quantity(waves.periods_s, "s", " and ")])
        sheet.rows.append(["Heights", Quantity(waves.heights_m, "m", " and ")])
    return [sheet]


def _gauges(dossier: Dossier) -> Sheet:
    basin = dossier.basin
    rows: list[list[Cell]] = [
        [
            str(number),
            gauge.name,
            given(gauge.x_m, "m"),
            given(gauge.y_m, "m") if any(other.y_m for other in basin.gauges) else "",
            given(gauge.depth_m, "m"),
            ", ".join(array.name for array in basin.arrays if gauge.name in array.gauges),
        ]
        for number, gauge in enumerate(basin.gauges, 1)
    ]
    header = ["No.", "Gauge", "x", "y", "Local depth", "Array"]
    return without_empty_columns(Sheet("Gauges", rows, header))


def calibration_sheet(dossier: Dossier) -> Sheet:
    rows: list[list[Cell]] = [
        [
            name,
            given(scale.gain, f"{scale.unit}/V") if scale.calibrated else "not calibrated",
            given(scale.offset, "V"),
        ]
        for name, scale in dossier.scales.items()
    ]
    return Sheet("Value = gain \u00d7 (volts \u2212 offset)", rows, ["Channel", "Gain", "Offset"])
