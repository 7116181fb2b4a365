"""A request's fields and the command line's flags, each in the other's words."""

import re

# A request's field -> its flag, where that is not the field's own name.
FLAGS = {
    "depth_m": "--depth",
    "length_m": "--length",
    "width_m": "--width",
    "wall_deg": "--wall",
    "current_m_s": "--current",
    "at_x_m": "--at",
    "x_m": "--x",
    "y_m": "--y",
    "band_hz": "--band",
    "period_s": "--period",
    "period_range_s": "--periods",
    "height_m": "--height",
    "wavelength_m": "--wavelength",
    "gauge_count": "--gauges",
    "max_span_m": "--max-span",
    "min_spacing_m": "--min-spacing",
    "position_error_m": "--position-error",
    "clock_hz": "--clock",
    "repeat_s": "--repeat",
    "rate_hz": "--rate",
    "start_s": "--start",
    "end_s": "--end",
    "k_r_below": "--k-r-below",
    "height_within": "--height-within",
}
_FIELDS = {flag: field for field, flag in FLAGS.items()}
# A command that is quoted whole keeps its flags, and so does a name such as "a--rate.csv".
_FLAG = re.compile(r"`[^`]*`|(?<!\S)(--[a-z]+(?:-[a-z]+)*)(?![\w-]|\.\w)")
_BASIN_FILE = re.compile(r",? or (a basin file with )?--config")


def in_fields(message: str) -> str:
    """For those who have sent a request: "Give --rate." becomes "Give `rate_hz`."."""

    def field(found: re.Match[str]) -> str:
        flag = found[1]
        return f"`{_FIELDS.get(flag, flag[2:].replace('-', '_'))}`" if flag else found[0]

    return _FLAG.sub(field, _BASIN_FILE.sub("", message))
