"""The one result object of the command line, REST, the stream and storage."""

from typing import TYPE_CHECKING, Literal, Self

from wavebasin.model.base import Output, Value
from wavebasin.model.basin import StoredMethod
from wavebasin.model.command_flags import in_fields
from wavebasin.model.directional import Directional
from wavebasin.model.measures import Front, Measures, Statistics
from wavebasin.model.spectrum import Spectrum
from wavebasin.model.transient import Transient
from wavebasin.model.waves import WaveKind

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from xarray import Dataset

FlagCode = Literal[
    "no_waves",
    "transient",
    "gap",
    "ill_conditioned",
    "poor_fit",
    "reversed",
    "suspect_gauge",
    "dead_gauge",
    "clipped",
    "uncalibrated",
    "excluded_gauge",
    "short_record",
    "provisional",
    "oblique",
    "mixed_directions",
    "stale",
    "wrong_rate",
    "set_up_assumed",
    "before_reflection",
    "analysis_failed",
    "setting_unused",
    "unit_assumed",
    "resampled",
    "restarted",
    "positions_differ",
]
_FLAG_TITLES = {  # where the code itself does not read well
    "transient": "Not steady",
    "set_up_assumed": "Set-up assumed",
    "gap": "Missing samples",
    "ill_conditioned": "Unsuitable gauge layout",
    "reversed": "Gauge order or direction",
    "clipped": "Gauge out of range",
    "uncalibrated": "Gauge not calibrated",
    "oblique": "Oblique waves",
    "stale": "Out of date",
    "wrong_rate": "Wrong sample rate",
    "before_reflection": "Before the reflection",
    "setting_unused": "Setting not used",
}
Health = Literal[
    "ok", "dead", "clipped", "noisy", "spiking", "drifting", "suspect", "excluded", "uncalibrated"
]
Stage = Literal["before waves", "front", "incident only", "reflected", "re-reflected"]


class Flag(Output):
    code: FlagCode
    """The kind of flag, such as `poor_fit`. A program should test this, and not the message."""
    message: str
    """What was found, in words for the operator."""
    gauge: str | None = None
    """The name of the gauge, if the flag is about one gauge."""

    def in_fields(self) -> Self:
        """For those who gave no command line: with a request's fields in place of its flags."""
        return self.model_copy(update={"message": in_fields(self.message)})

    @property
    def title(self) -> str:
        """The code in words, for a reader."""
        return _FLAG_TITLES.get(self.code, self.code.replace("_", " ").capitalize())


class GaugeState(Output):
    name: str
    """The name of the gauge."""
    health: Health = "ok"
    """`ok`, or what is wrong with the gauge, such as `dead`, `clipped` or `noisy`."""
    used: bool = True
    """Whether the gauge was used for this result."""


class SoFar(Output):
    """Over all of a run's steady part until now. The fields are as in a result."""

    t_start_s: float
    """The start of the steady part of the run. The values cover the time from then until now."""
    k_r: Value = None
    """The reflection coefficient over that time."""
    k_r_interval: tuple[float, float] | None = None
    """The 95% interval of that K_r."""
    h_incident_m: Value = None
    """Regular waves: the incident height of the fundamental."""
    h_reflected_m: Value = None
    """Regular waves: the reflected height of the fundamental."""
    hm0_incident_m: Value = None
    """Seas: the incident Hm0."""
    hm0_reflected_m: Value = None
    """Seas: the reflected Hm0."""
    height_interval_m: tuple[float, float] | None = None
    """The 95% interval of the incident H or Hm0."""
    enough_at_s: Value = None
    """The time at which the run will be long enough to give K_r within 0.01 and the height within
    5%."""


class Result(Output):
    """One array over one window. A value that is unknown or does not apply is null."""

    array: str
    """The name of the array of gauges that was analysed."""
    run_id: str | None = None
    """The id of the run that the samples belong to, if there is one."""
    waves: WaveKind | None = None
    """The kind of waves: `regular`, `bichromatic`, `irregular`, `directional` or `transient`."""
    method: StoredMethod | None = None
    """The method that separated the waves, such as `least-squares`."""
    t_start_s: float
    """The start of the analysed samples, counted from the start of the run or in the file's own
    time."""
    t_end_s: float
    """The end of the analysed samples, on the same clock."""
    valid: bool = False
    """Whether the result can be trusted. An invalid result has no `k_r`, and a flag says why."""
    flags: list[Flag] = []
    """The reasons why the result is invalid, or remarks on a valid result."""
    k_r: Value = None
    """The reflection coefficient: the reflected height over the incident height. For a focused
    group or a solitary wave, it is the square root of the ratio of their energies."""
    k_r_interval: tuple[float, float] | None = None
    """The 95% interval of `k_r`, as its low and its high end."""
    reflector_x_m: Value = None
    """The x from which the reflection seems to come, as the waves show it."""
    so_far: SoFar | None = None
    """K_r and the heights over the whole run until now. Only a live result in a run has them."""
    depth_m: Value = None
    """The water depth that was used. It is the mean over the gauges."""
    height_interval_m: tuple[float, float] | None = None
    """The 95% interval of the incident H or Hm0. For a sea it includes the scatter that comes from
    analysing a limited number of waves."""
    k_t: Value = None
    """The transmission coefficient: the incident height at this array over the incident height at
    the array that `transmitted_from` names."""
    k_t_interval: tuple[float, float] | None = None
    """The 95% interval of `k_t`."""
    a_incident_m: Value = None
    """Regular waves: the amplitude of the incident fundamental."""
    a_reflected_m: Value = None
    """Regular waves: the amplitude of the reflected fundamental."""
    h_incident_m: Value = None
    """Regular waves: twice `a_incident_m`."""
    h_reflected_m: Value = None
    """Regular waves: twice `a_reflected_m`."""
    h_crest_trough_m: Value = None
    """Regular waves: the incident height from trough to crest, by third-order theory. It is null
    where that theory does not hold."""
    phase_incident_deg: Value = None
    """Regular waves: the phase of the incident wave at x = 0 and t = 0."""
    phase_reflected_deg: Value = None
    """Regular waves: the phase of the reflected wave at x = 0 and t = 0."""
    frequency_hz: Value = None
    """Regular waves: the frequency of the fundamental."""
    wavenumber_rad_m: Value = None
    """Regular waves: the wavenumber of the incident wave, in radians per metre."""
    phase_lag_deg: Value = None
    """Regular waves: how far the reflected wave lags the incident wave at the reflector, from 0 to
    360 degrees. It needs the basin's `length_m`."""
    hm0_incident_m: Value = None
    """Seas: the significant height of the incident waves inside `band_hz`."""
    hm0_reflected_m: Value = None
    """Seas: the significant height of the reflected waves inside `band_hz`."""
    tp_s: Value = None
    """Seas and focused groups: the peak period of the incident spectrum."""
    tm01_s: Value = None
    """Seas: the mean period Tm01 of the incident spectrum."""
    tm02_s: Value = None
    """Seas: the mean period Tm02 of the incident spectrum."""
    tm10_s: Value = None
    """Seas: the energy period Tm-1,0 of the incident spectrum."""
    band_hz: tuple[float, float] | None = None
    """Seas and transient waves: the lowest and the highest frequency that were analysed."""
    band_energy_share: Value = None
    """Seas: the share of the measured wave energy that the analysed frequencies hold, from 0 to
    1."""
    bins_used: int | None = None
    """Seas: how many frequencies of the band were separated."""
    bins_left_out: int | None = None
    """Seas: how many frequencies of the band could not be separated, and were left out."""
    direction_incident_deg: Value = None
    """The direction in which the incident waves travel, counter-clockwise from +x."""
    direction_reflected_deg: Value = None
    """The direction in which the reflected waves travel, counter-clockwise from +x."""
    cross_mode_ratio: Value = None
    """The amplitude of the cross-modes at the side wall, over the incident amplitude. Several modes
    are combined as the root of the sum of their squares."""
    statistics: Statistics | None = None
    """Irregular waves: H1/3, H2%, Hmax and other statistics of the single incident waves."""
    transient: Transient | None = None
    """What was found of a focused group or a solitary wave. For these waves, `a_incident_m` is the
    crest and `h_incident_m` is the height."""
    residual: Value = None
    """The share of the gauges' amplitudes that the fitted waves do not explain."""
    condition: Value = None
    """The condition number: how much the spacing of the gauges magnifies their errors. 1 is
    ideal."""
    stage: Stage | None = None
    """Which waves the predicted fronts put in the window: `before waves`, `front`, `incident only`,
    `reflected` or `re-reflected`. It is null unless the gate gave time zero."""
    fronts: tuple[Front, ...] = ()
    """The predicted fronts, in order of time. The list is empty unless the gate gave time zero."""
    gauges: list[GaugeState] = []
    """The health of each gauge of the array."""
    spectrum: Spectrum | None = None
    """Seas: the incident and reflected spectra, and K_r by frequency. It is null in stored
    windows."""
    measures: Measures | None = None
    """Further measurements, such as harmonics and cross-modes. It is null in stored windows."""
    directional: Directional | None = None
    """The directional spectra and other details of a directional sea. It is null in stored
    windows."""

    @property
    def height_m(self) -> float | None:
        """The incident height to hold against a target."""
        return self.hm0_incident_m or self.h_crest_trough_m or self.h_incident_m

    def to_dataframe(self, table: str = "results") -> "DataFrame":
        """One row of the plain values. The other tables are `spectra` and `directional`."""
        from wavebasin.files.notebook.frames import results_dataframe

        return results_dataframe([self], table)

    def to_dataset(self) -> "Dataset":
        """The values and the spectra, with their units, named as in the NetCDF export."""
        from wavebasin.files.notebook.datasets import result_dataset

        return result_dataset(self)

    def plot(self, scale: float | None = None) -> "Figure":
        """The report's plots in one pyplot figure. `scale` is 25 for the prototype of 1:25."""
        from wavebasin.files.notebook.plot import plot_result

        return plot_result(self, scale)

    def brief(self) -> Self:
        """Without the data for plots, which is most of its size."""
        return self.model_copy(update={"spectrum": None, "measures": None, "directional": None})


def reflected_height_m(result: Result) -> float | None:
    """Hm0 of a sea, or H of regular waves."""
    return result.h_reflected_m if result.hm0_reflected_m is None else result.hm0_reflected_m


def main_period_s(result: Result) -> float | None:
    """Tp of a sea, or T of regular waves."""
    return result.tp_s or (result.frequency_hz and 1 / result.frequency_hz)
