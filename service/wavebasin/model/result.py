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
    message: str
    gauge: str | None = None

    def in_fields(self) -> Self:
        """For those who gave no command line: with a request's fields in place of its flags."""
        return self.model_copy(update={"message": in_fields(self.message)})

    @property
    def title(self) -> str:
        """The code in words, for a reader."""
        return _FLAG_TITLES.get(self.code, self.code.replace("_", " ").capitalize())


class GaugeState(Output):
    name: str
    health: Health = "ok"
    used: bool = True


class SoFar(Output):
    """Over all of a run's steady part until now. The fields are as in a result."""

    t_start_s: float
    k_r: Value = None
    k_r_interval: tuple[float, float] | None = None
    h_incident_m: Value = None
    h_reflected_m: Value = None
    hm0_incident_m: Value = None
    hm0_reflected_m: Value = None
    height_interval_m: tuple[float, float] | None = None
    enough_at_s: Value = None
    """The run time from which chance leaves K_r within 0.01 and the height within 5%."""


class Result(Output):
    """One array over one window. A value that is unknown or does not apply is null."""

    array: str
    run_id: str | None = None
    waves: WaveKind | None = None
    method: StoredMethod | None = None
    t_start_s: float
    t_end_s: float
    """The window, in sample time from the run's start."""
    valid: bool = False
    """Whether to trust it. An invalid result has no `k_r`, and a flag that says why."""
    flags: list[Flag] = []
    k_r: Value = None
    k_r_interval: tuple[float, float] | None = None
    """The 95% interval."""
    reflector_x_m: Value = None
    """Where the reflection seems to come from, as the waves show it."""
    so_far: SoFar | None = None
    """Only live, in a run."""
    depth_m: Value = None
    """The depth that was used: the mean over the gauges."""
    height_interval_m: tuple[float, float] | None = None
    """The 95% interval of the incident H or Hm0. A sea's holds the chance of so short a sample."""
    k_t: Value = None
    """Incident height here over that of the array named by `transmitted_from`."""
    k_t_interval: tuple[float, float] | None = None
    a_incident_m: Value = None
    a_reflected_m: Value = None
    h_incident_m: Value = None
    h_reflected_m: Value = None
    """Regular: twice the amplitudes of the fundamental."""
    h_crest_trough_m: Value = None
    """Regular: the incident height with the third-order correction, as far as that holds."""
    phase_incident_deg: Value = None
    phase_reflected_deg: Value = None
    """Regular: the arguments of the complex amplitudes at x = 0 and t = 0."""
    frequency_hz: Value = None
    wavenumber_rad_m: Value = None
    phase_lag_deg: Value = None
    """Regular: the reflected wave's lag at the reflector."""
    hm0_incident_m: Value = None
    hm0_reflected_m: Value = None
    tp_s: Value = None
    tm01_s: Value = None
    tm02_s: Value = None
    tm10_s: Value = None
    """The energy period Tm-1,0. All periods are those of the incident spectrum."""
    band_hz: tuple[float, float] | None = None
    band_energy_share: Value = None
    bins_used: int | None = None
    bins_left_out: int | None = None
    direction_incident_deg: Value = None
    direction_reflected_deg: Value = None
    cross_mode_ratio: Value = None
    """The cross-modes' amplitude at the wall, root-sum-square, over the incident amplitude."""
    statistics: Statistics | None = None
    """Irregular: of the single incident waves."""
    transient: Transient | None = None
    """One group or solitary wave. `a_incident_m` is its crest, and `h_incident_m` its height."""
    residual: Value = None
    """Misfit as an amplitude ratio."""
    condition: Value = None
    stage: Stage | None = None
    """What the predicted fronts put in the window. Null unless time zero is the gate's edge."""
    fronts: tuple[Front, ...] = ()
    """In order of time. Empty unless time zero is the gate's edge."""
    gauges: list[GaugeState] = []
    spectrum: Spectrum | None = None
    measures: Measures | None = None
    directional: Directional | None = None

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
