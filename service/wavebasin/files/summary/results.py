"""Every measurement in a result, under the words that an engineer would use."""

from wavebasin.files.summary.sheet import Quantity, Sheet, cell, compared, listed, tabled
from wavebasin.model.measures import Bichromatic, Goda, Measures, WaveByWave
from wavebasin.model.result import Result

_SECOND_ORDER = {
    "frequency_hz": "Frequency",
    "measured_m": "Measured",
    "bound_m": "Bound",
    "bound_theory_m": "Bound, by theory",
    "free_incident_m": "Free incident",
    "free_reflected_m": "Free reflected",
    "free_wave_ratio": "Free-wave ratio",
    "condition": "Condition number",
}


def interval_used(result: Result) -> Quantity:
    return Quantity([round(result.t_start_s, 2), round(result.t_end_s, 2)], "s", exact=True)


def result_sheets(result: Result) -> list[Sheet]:
    """The main values first. Sheets with nothing to show are left out."""
    sheets = [_main(result), _fit(result), *_transient(result), *_directions(result)]
    sheets.append(
        listed(
            "The incident train, by down-crossing",
            result.statistics,
            x_m="At x",
            t_start_s="Counted from",
            t_end_s="Counted to",
            count="Waves",
            h_third_m="H1/3",
            h_2pc_m="H2%",
            h_max_m="Hmax",
            crest_2pc_m="2% crest",
            t_mean_s="Mean period",
            tm_10_s="Tm-1,0",
            error_share="Rms error of the train",
            note="Note",
        )
    )
    sheets.append(
        listed(
            "Long waves, below the band",
            result.spectrum and result.spectrum.long_waves,
            band_hz="Band",
            hm0_total_m="Hm0 at the gauges",
            hm0_incident_m="Incident Hm0",
            hm0_reflected_m="Reflected Hm0",
            k_r="K_r",
            note="Note",
        )
    )
    if result.measures:
        sheets += _measures(result.measures)
    fronts = {"name": "Front", "harmonic": "Harmonic", "t_s": "At"}
    sheets.append(tabled("Fronts at the array", result.fronts, **fronts))
    return [sheet for sheet in sheets if sheet.rows]


def _main(result: Result) -> Sheet:
    sheet = listed(
        "Incident and reflected waves",
        result,
        k_r="K_r",
        k_r_interval="K_r, 95% interval",
        reflector_x_m="Reflected from about x",
        k_t="K_t",
        k_t_interval="K_t, 95% interval",
        cross_mode_ratio="Cross-mode ratio",
        h_incident_m="Incident height",
        h_reflected_m="Reflected height",
        h_crest_trough_m="Incident, crest to trough",
        a_incident_m="Incident crest" if result.transient else "Incident amplitude",
        a_reflected_m="Reflected crest" if result.transient else "Reflected amplitude",
        hm0_incident_m="Incident Hm0",
        hm0_reflected_m="Reflected Hm0",
        height_interval_m="Incident height, 95% interval",
        frequency_hz="Frequency",
        wavenumber_rad_m="Wavenumber",
        phase_incident_deg="Incident phase at x = 0",
        phase_reflected_deg="Reflected phase at x = 0",
        phase_lag_deg="Phase lag at the reflector",
        tp_s="Tp",
        tm01_s="Tm01",
        tm02_s="Tm02",
        tm10_s="Tm-1,0",
        direction_incident_deg="Incident direction",
        direction_reflected_deg="Reflected direction",
    )
    if result.frequency_hz:
        at = [row[0] for row in sheet.rows].index("Frequency")
        sheet.rows.insert(at, ["Period", Quantity([1 / result.frequency_hz], "s")])
    return sheet


def _fit(result: Result) -> Sheet:
    sheet = listed(
        "Analysis",
        result,
        waves="Waves",
        method="Method",
        depth_m="Depth",
        stage="Stage",
        band_hz="Band",
        band_energy_share="Energy in the band",
        bins_used="Frequencies used",
        bins_left_out="Frequencies left out",
        residual="Residual",
        condition="Condition number",
    )
    sheet.rows.insert(0, ["Interval used", interval_used(result)])
    if result.gauges:
        used = sum(gauge.used for gauge in result.gauges)
        sheet.rows.append(["Gauges used", f"{used} of {len(result.gauges)}"])
    sheet.rows.extend(
        [f"Gauge {gauge.name}", gauge.health + ("" if gauge.used else ", left out")]
        for gauge in result.gauges
        if gauge.health != "ok" or not gauge.used
    )
    return sheet


def _transient(result: Result) -> list[Sheet]:
    event = result.transient
    return [
        listed(
            "The incident wave at the gauges",
            event,
            shape="Shape",
            searched_s="Found within",
            crest_m="Highest crest",
            x_m="It passed at x",
            t_s="It passed at time",
            height_m="Greatest height",
            speed_m_s="Speed",
            theory_speed_m_s="Speed of a solitary wave",
            energy_m2_s="Integral of its square",
        ),
        listed(
            "The focus, by linear theory",
            event and event.focus,
            x_m="At x",
            t_s="At time",
            crest_m="Crest",
            height_m="Height",
        ),
    ]


def _directions(result: Result) -> list[Sheet]:
    if not (directional := result.directional):
        return []
    overall = listed(
        "Directions",
        directional,
        spread_deg="Incident spread",
        spread_reflected_deg="Reflected spread",
        turn_deg="Reflection turned by",
        ntd_e="NTD_E against the target",
        ntd_s="NTD_S against the target",
    )
    pairs = zip(directional.direction_deg, directional.k_r_by_direction, strict=False)
    by_direction = Sheet("K_r by incident direction", [], ["Direction", "K_r"])
    by_direction.rows.extend(
        [Quantity([angle], "deg"), Quantity([k_r])] for angle, k_r in pairs if k_r is not None
    )
    return [overall, by_direction]


def _measures(measures: Measures) -> list[Sheet]:
    return [
        *_bichromatic(measures.bichromatic),
        listed("Second harmonic, amplitudes", measures.second_harmonic, **_SECOND_ORDER),
        listed(
            "As a travelling and a standing wave",
            measures.standing,
            a_travelling_m="Travelling amplitude",
            a_standing_m="Standing amplitude",
        ),
        listed(
            "Complex reflection (Büsching)",
            measures.complex_reflection,
            k_r="K_r",
            phase_lag_deg="Phase lag",
            smooth_slope_lag_deg="Lag of a smooth slope",
            antinode_distance_m="Reflector to antinode",
            node_distance_m="Reflector to node",
        ),
        listed(
            "Envelope",
            measures.envelope,
            h_max_m="Height at an antinode",
            h_min_m="Height at a node",
            antinodes_x_m="Antinodes at x",
            nodes_x_m="Nodes at x",
        ),
        listed(
            "Quarter-wave estimate (Sandström)",
            measures.quarter_wave,
            gauges="Gauges",
            spacing_wavelengths="Spacing in wavelengths",
            h_incident_m="Incident height",
            error_bound="Error bound",
        ),
        listed(
            "Phase speed",
            measures.phase_speed,
            linear_m_s="By linear theory",
            from_phases_m_s="From phases",
            from_crossings_m_s="From crossings",
            from_correlation_m_s="From cross-correlation",
        ),
        *_wave_by_wave(measures.wave_by_wave),
        *_goda(measures.goda),
    ]


def _wave_by_wave(waves: WaveByWave | None) -> list[Sheet]:
    if not waves:
        return []
    source = {"gauges": "all gauges", "incident": "incident waves"}[waves.source]
    return [
        compared(
            f"Wave by wave, {source}",
            {"Up-crossing": waves.up, "Down-crossing": waves.down},
            count="Waves",
            h_mean_m="Mean height",
            h_std_m="Height, std. dev.",
            h_third_m="H1/3",
            h_max_m="Hmax",
            t_mean_s="Mean period",
            t_std_s="Period, std. dev.",
            t_third_s="T1/3",
            crest_mean_m="Mean crest",
            trough_mean_m="Mean trough",
        )
    ]


def _goda(goda: Goda | None) -> list[Sheet]:
    if not goda:
        return []
    values = {"k_r": "K_r", "h_incident_m": "Incident height", "h_reflected_m": "Reflected height"}
    pairs = {"gauges": "Gauges", "spacing_wavelengths": "Wavelengths apart", "usable": "Usable"}
    mean = [f"Mean of {goda.usable_pairs} usable", "", "", *(cell(goda, name) for name in values)]
    rows = [[cell(pair, name) for name in pairs | values] for pair in goda.pairs]
    return [Sheet("Goda's pairs", [*rows, mean], list((pairs | values).values()))]


def _bichromatic(waves: Bichromatic | None) -> list[Sheet]:
    if not waves:
        return []
    orders = ("2 f1", "f1 + f2", "2 f2", "f2 - f1 (long)")
    return [
        compared(
            "The two primary waves",
            dict(zip(("f1", "f2"), waves.primaries, strict=True)),
            period_s="Period",
            frequency_hz="Frequency",
            k_r="K_r",
            k_r_interval="K_r, 95% interval",
            a_incident_m="Incident amplitude",
            a_reflected_m="Reflected amplitude",
            phase_lag_deg="Phase lag at the reflector",
            condition="Condition number",
        ),
        compared(
            "Sum and difference waves, amplitudes",
            dict(zip(orders, (*waves.sums, waves.difference), strict=True)),
            **_SECOND_ORDER,
        ),
        compared(
            "Third-order waves, amplitudes",
            dict(zip(("2 f1 - f2", "2 f2 - f1"), waves.third_order, strict=True)),
            frequency_hz="Frequency",
            measured_m="Measured",
            a_incident_m="Incident",
            a_reflected_m="Reflected",
        ),
    ]
