"""Whether the gauges might be in another unit than the one they were read in."""

from collections.abc import Sequence

from wavebasin.files.choose import Role
from wavebasin.files.columns import FileColumn
from wavebasin.files.convert import gauge_unit, is_whole, known_unit, scale_of
from wavebasin.files.read_options import ReadOptions
from wavebasin.files.readers.units import COUNTS, METRES
from wavebasin.model.result import Flag

LEAST_HEIGHT_M = 0.004  # lower waves are hardly ever made in a basin
NOISE_M = 0.0002  # no gauge resolves less, so such "waves" are in a larger unit or are none


def unit_doubt(
    gauges: Sequence[tuple[FileColumn, Role]], height_m: float, options: ReadOptions
) -> Flag | None:
    """`height_m` is that of the waves as they were read."""
    if options.unit or gauges[0][0].table.manifest:
        return None
    for source, role in gauges:
        if message := _doubt(source, role, height_m, options):
            return Flag(code="unit_assumed", message=message)
    return None


def raw_advice(source: FileColumn, role: Role, options: ReadOptions) -> str:
    """Where gains are at hand and were not used, how to have them used."""
    if gauge_unit(source, role, options) not in METRES:
        return ""
    units = {COUNTS: "counts"} if is_whole(source) else {}
    for unit, word in (units | {"V": "volts"}).items():
        if scale_of(source, role, unit):
            return f"If it is in {word}, give {options.words.unit_as(unit)} to apply the gains."
    return ""


def _doubt(source: FileColumn, role: Role, height_m: float, options: ReadOptions) -> str:
    unit, as_ = gauge_unit(source, role, options), options.words.unit_as
    advice = raw_advice(source, role, options)
    if known_unit(source, options) is None:
        read = f"The file names no unit, and was read as {'metres' if unit == 'm' else unit}"
        if advice:
            return f"{read}, without the gains. {advice} If it is in metres, give {as_('m')}."
        if unit == COUNTS:
            return f"{read}, because its numbers are whole. Give {as_(COUNTS)} to confirm that."
        if height_m * METRES["cm"] >= LEAST_HEIGHT_M:
            return (
                f"{read}, which makes the waves {height_m:.2g} m high. They could be"
                f" {height_m:.2g} cm too. Give {as_('m')} or {as_('cm')}."
            )
        return ""
    # A logger's units row often names what the channel will be once it is calibrated.
    read = f"The file says {unit}, and was read so"
    own_gain = source.column.gain is not None
    if advice and source.table.has_settings and (is_whole(source) or not own_gain):
        return f"{read}, without the gains. {advice} If {unit} is right, give {as_(unit)}."
    if unit in ("cm", "mm") and height_m < NOISE_M and height_m / METRES[unit] >= LEAST_HEIGHT_M:
        return (
            f"{read}, which makes the waves only {1000 * height_m:.2g} mm high."
            f" If it is in metres, give {as_('m')}."
        )
    return ""
