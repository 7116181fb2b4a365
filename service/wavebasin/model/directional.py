"""What a directional analysis adds to a result."""

from wavebasin.model.base import Output, Value

Grid = list[list[float]]


class GaugeSeries(Output):
    """The last seconds of the window at one gauge, split into its two waves inside the band."""

    gauge: str
    start_s: float
    step_s: float
    incident_m: list[float]
    reflected_m: list[float]


class Directional(Output):
    """Directional spectra and their agreement with the target.

    A grid has one row for each of `frequency_hz` and one column for each of `direction_deg`, and
    holds energy density in m2/Hz/deg. Spectra and K_r by frequency are in the result's `spectrum`.
    """

    frequency_hz: list[float]
    """The centres of the frequency bins, evenly spaced and rising; at most 32."""
    frequency_step_hz: float
    """The width of a frequency bin."""
    direction_deg: list[float]
    """The centres of 32 even bins round the circle, rising from near -180: where waves go to."""
    incident_m2_hz_deg: Grid | None = None
    """Null on a provisional result, as a part of a repeat period cannot resolve it."""
    reflected_m2_hz_deg: Grid | None = None
    """By the reflected waves' own direction. Null as above, and when only directions are asked."""
    target_m2_hz_deg: Grid | None = None
    """The declared waves, without the run's gains. Null if none were declared."""
    k_r_by_direction: list[Value] = []
    """For each of `direction_deg`, as the incident direction. Null where there is little energy."""
    ntd_e: Value = None
    """Normalised total difference of the incident and target grids, as a fraction: 0.02 is 2%."""
    ntd_s: Value = None
    """The same for the frequency spectra. `ntd_e - ntd_s` is the error in direction."""
    spread_deg: Value = None
    """The circular standard deviation of the incident directions."""
    turn_deg: Value = None
    """How far the reflection is turned from straight back, counter-clockwise. Null if too weak."""
    series: GaugeSeries | None = None
    """At the array's first gauge."""
