"""The separated spectra of an irregular sea."""

from wavebasin.model.base import Output, Value


class Spectrum(Output):
    """Energy densities in m2/Hz. A frequency that was left out holds null."""

    frequency_hz: list[float]
    incident_m2_hz: list[Value]
    reflected_m2_hz: list[Value]
    k_r: list[Value]
