"""Further flume measurements beside K_r. What the array cannot resolve is null."""

from typing import Literal

from wavebasin.model.base import Output, Value


class BoundAndFree(Output):
    """Amplitudes at one second-order frequency, split by the speed at which they travel."""

    frequency_hz: float
    """Twice a fundamental, or the sum or difference of two."""
    measured_m: Value = None
    """The rms amplitude over the gauges, before the split."""
    bound_theory_m: Value = None
    """What second-order theory gives for the bound wave, from the incident waves."""
    bound_m: Value = None
    """The wave that travels with the incident waves. Null if it cannot be told from free ones."""
    free_incident_m: Value = None
    """The free wave from the wavemaker."""
    free_reflected_m: Value = None
    """The free wave from the reflector."""
    free_wave_ratio: Value = None
    """`free_incident_m` over `bound_theory_m`."""
    condition: Value = None
    """Condition number of the split."""


class StandingWave(Output):
    """The same field read as a travelling wave plus a standing one."""

    a_travelling_m: Value = None
    """Amplitude of the part that only travels toward the reflector."""
    a_standing_m: Value = None
    """Amplitude of the standing wave at its antinodes."""


class Front(Output):
    """The predicted passage of a wave front at the middle of the array."""

    name: str
    """Short words for a marker, such as "reflected" or "free from the wavemaker"."""
    harmonic: Literal[1, 2]
    """1 for the fundamental and the harmonic bound to it, or 2 for a free second harmonic."""
    t_s: float
    """When the front passes the middle of the array, on the same clock as `t_end_s`."""


class CrossingWaves(Output):
    """Statistics of the single waves between zero crossings of one sense."""

    count: int
    """Waves counted, over all the series used."""
    h_mean_m: Value = None
    """Mean crest-to-trough height."""
    h_std_m: Value = None
    """Standard deviation of the heights."""
    h_third_m: Value = None
    """H1/3: the mean height of the highest third."""
    h_max_m: Value = None
    """Hmax: the greatest height."""
    t_mean_s: Value = None
    """Mean period."""
    t_std_s: Value = None
    """Standard deviation of the periods."""
    t_third_s: Value = None
    """T1/3: the mean period of the highest third."""
    crest_mean_m: Value = None
    """Mean crest elevation above the mean level."""
    trough_mean_m: Value = None
    """Mean trough depth below the mean level, positive."""


class Exceedance(Output):
    """Down-crossing heights against how often they are reached: at most 40 points, rising."""

    height_m: list[float]
    """The heights."""
    probability: list[float]
    """The share of waves at least that high. Plot it on a logarithmic axis."""
    rayleigh: list[float]
    """The same share by Rayleigh's law with the same rms height; empty for regular waves."""
    battjes_groenendijk: list[float] = []
    """The same by their law for a shallow foreshore, from the energy and the depth. Likewise."""


class Statistics(Output):
    """Of the whole incident train, by down-crossing. Heights are from trough to crest."""

    count: int
    """How many waves were counted. The 2% values need several hundred waves."""
    h_third_m: float
    """H1/3: the mean height of the highest third."""
    h_2pc_m: float
    """H2%: the height that 2% of the waves exceed."""
    h_max_m: float
    """Hmax: the greatest height."""
    crest_2pc_m: float
    """The crest elevation above the mean level that 2% of the waves exceed."""
    t_mean_s: float
    """The mean period."""
    tm_10_s: Value = None
    """The energy period Tm-1,0 inside the band. It equals the result's `tm10_s`."""
    t_start_s: float
    """The start of the time in which waves were counted."""
    t_end_s: float
    """The end of that time. In a saved record the whole test is counted, with its ramps."""
    x_m: float
    """The x at which the statistics apply: the setting `at_x_m`, or else the first gauge used."""
    error_share: float
    """The expected rms error of the incident elevation at `x_m` inside the band, as a share of the
    rms of that elevation."""
    note: str | None = None
    """The reason, if the statistics could not be given at `at_x_m`."""


class WaveByWave(Output):
    """Zero-crossing analysis."""

    source: Literal["gauges", "incident"]
    """All gauges pooled (regular and bichromatic), or the separated incident series."""
    up: CrossingWaves
    """From one up-crossing to the next."""
    down: CrossingWaves
    """From one down-crossing to the next."""
    exceedance: Exceedance
    """For the exceedance plot."""


class PhaseSpeed(Output):
    """Speed of the incident crests. The measured ones are null when reflection would bias them."""

    linear_m_s: Value = None
    """By linear theory, with the known current."""
    from_phases_m_s: Value = None
    """From the fall of the fundamental's phase along the array."""
    from_crossings_m_s: Value = None
    """From the times at which zero crossings pass the gauges."""
    from_correlation_m_s: Value = None
    """From the lags of greatest cross-correlation between gauges."""


class GodaPair(Output):
    """Two-gauge separation."""

    gauges: tuple[str, str]
    """The pair's names."""
    spacing_wavelengths: float
    """Their distance in wavelengths; for irregular waves, at the peak."""
    usable: bool
    """Whether that is 0.05 to 0.45, modulo 0.5. If not, the values are null."""
    k_r: Value = None
    """The pair's reflection coefficient."""
    h_incident_m: Value = None
    """Twice the incident amplitude; Hm0 for irregular waves."""
    h_reflected_m: Value = None
    """Likewise for the reflected waves."""


class Goda(Output):
    """Goda's pairs, and their mean over the usable ones."""

    pairs: list[GodaPair]
    """Every pair of up to 8 gauges; of a larger array, the 28 closest."""
    usable_pairs: int
    """How many entered the mean."""
    k_r: Value = None
    """Mean reflected over mean incident height."""
    h_incident_m: Value = None
    """The mean incident height."""
    h_reflected_m: Value = None
    """The mean reflected height."""


class QuarterWave(Output):
    """Sandström's estimate, from the pair nearest to a quarter of a wavelength apart."""

    gauges: tuple[str, str]
    """The pair's names."""
    spacing_wavelengths: float
    """Their distance in wavelengths; ideally 0.25, modulo 0.5."""
    h_incident_m: float
    """The mean of the heights at the two gauges."""
    error_bound: Value = None
    """Its largest relative error in linear theory, wherever this pair might stand."""


class Envelope(Output):
    """The height of the partly standing wave along the flume."""

    x_m: list[float]
    """Positions over the array and a little beyond."""
    height_m: list[float]
    """Twice the fundamental's amplitude there, by the fit."""
    gauge_x_m: list[float]
    """Where the gauges stand."""
    gauge_height_m: list[float]
    """What each measured."""
    h_max_m: float
    """The height at an antinode."""
    h_min_m: float
    """The height at a node."""
    antinodes_x_m: list[float]
    """Antinodes within `x_m`. Empty when the reflection is too weak to place them."""
    nodes_x_m: list[float]
    """Nodes within `x_m`, likewise."""


class ComplexReflection(Output):
    """Büsching's coefficient K_r exp(i lag) at the reflector's still-water line."""

    k_r: float
    """The radius on a polar plot."""
    phase_lag_deg: float
    """The angle: how far the reflected wave lags the incident one, 0 to 360."""
    smooth_slope_lag_deg: Value = None
    """His prediction, 180 - 2 alpha, where `reflector_slope` is given."""
    antinode_distance_m: Value = None
    """From the reflector to the nearest antinode."""
    node_distance_m: Value = None
    """From the reflector to the nearest node."""


class Primary(Output):
    """One of the two waves of a bichromatic train."""

    frequency_hz: float
    """Declared or measured."""
    a_incident_m: Value = None
    """Incident amplitude."""
    a_reflected_m: Value = None
    """Reflected amplitude."""
    k_r: Value = None
    """Their ratio."""
    k_r_interval: tuple[float, float] | None = None
    """Its 95% interval."""
    phase_lag_deg: Value = None
    """The reflected wave's lag at the reflector."""
    condition: Value = None
    """Condition number of the array at this frequency."""

    @property
    def period_s(self) -> float:
        return 1 / self.frequency_hz


class Sideband(Output):
    """A third-order component."""

    frequency_hz: float
    """2 f1 - f2 or 2 f2 - f1."""
    measured_m: Value = None
    """The rms amplitude over the gauges. Null if another component has the same frequency."""
    a_incident_m: Value = None
    """The part that travels toward the reflector."""
    a_reflected_m: Value = None
    """The part that travels back."""


class Bichromatic(Output):
    """Two wave trains, f1 below f2, and what their interaction makes."""

    primaries: tuple[Primary, Primary]
    """At f1 and f2."""
    sums: tuple[BoundAndFree, BoundAndFree, BoundAndFree]
    """At 2 f1, f1 + f2 and 2 f2."""
    difference: BoundAndFree
    """At f2 - f1: the bound long wave, and the free ones from the wavemaker and the beach."""
    third_order: tuple[Sideband, Sideband]
    """At 2 f1 - f2 and 2 f2 - f1."""


class SeparatedSeries(Output):
    """The last stretch of the separated elevations, at most 512 points, for a plot."""

    x_m: float
    """Where they apply, as for `Statistics`."""
    start_s: float
    """The time of the first point, on the clock of `t_end_s`."""
    step_s: float
    """The time between points."""
    incident_m: list[float]
    """The incident elevation, with its bound harmonics and long waves."""
    reflected_m: list[float]
    """The reflected elevation, likewise."""


class Measures(Output):
    """A measurement that does not apply, or cannot be trusted, is null."""

    wave_by_wave: WaveByWave | None = None
    """All wave kinds."""
    goda: Goda | None = None
    """Regular waves; irregular ones with the method `goda`."""
    second_harmonic: BoundAndFree | None = None
    """Regular waves."""
    standing: StandingWave | None = None
    """Regular waves."""
    phase_speed: PhaseSpeed | None = None
    """Regular waves."""
    quarter_wave: QuarterWave | None = None
    """Regular waves, where a pair stands 0.2 to 0.3 wavelengths apart, modulo 0.5."""
    envelope: Envelope | None = None
    """Regular waves."""
    complex_reflection: ComplexReflection | None = None
    """Regular waves, where the basin's `length_m` places the reflector."""
    bichromatic: Bichromatic | None = None
    """Bichromatic waves."""
    series: SeparatedSeries | None = None
    """Irregular and transient waves."""
