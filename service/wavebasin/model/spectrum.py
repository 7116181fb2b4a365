"""The separated spectra of an irregular sea."""

from wavebasin.model.base import Output, Value


class LongWaves(Output):
    """The motion below the analysis band. It is no part of the result's K_r or heights."""

    band_hz: tuple[float, float]
    """From the lowest frequency that the window resolves to the foot of the analysis band."""
    hm0_total_m: Value = None
    """Hm0 of the gauges themselves in that band, before any separation."""
    hm0_incident_m: Value = None
    """Free and bound. Null, like the next two, when they cannot be separated."""
    hm0_reflected_m: Value = None
    """Hm0 of the long waves that travel toward the wavemaker."""
    k_r: Value = None
    """Their ratio. It can pass 1, because a beach makes long waves of its own."""
    note: str | None = None
    """Why they are not separated."""


class Spectrum(Output):
    """Energy densities in m2/Hz over the analysis band, smoothed to at most 128 points.

    The lists are equally long. A frequency that was left out holds null.
    """

    frequency_hz: list[float]
    """The middle of each smoothing band, evenly spaced."""
    incident_m2_hz: list[Value]
    """Waves that travel toward the reflector."""
    reflected_m2_hz: list[Value]
    """Waves that travel toward the wavemaker."""
    k_r: list[Value]
    """The root of their ratio; also null where there is next to no incident energy."""
    measured_m2_hz: list[float]
    """The mean over the gauges, before separation."""
    long_waves: LongWaves | None = None
    """The band below, reported apart."""
