"""Results about a dam."""

from crecida.store.results.rows import ALTERNATIVE, Derived, Field, ResultRows, role

_DAM = Derived("t.subject", "The dam's id: the stem of its file.")
_SCENARIO = Field(str, "base, or a scenario of the dam's file.")
_ANY_SCENARIO = Field(str, "base, a scenario of the dam's file, or as-operated.")
_QUESTION = Field(
    str,
    "safety: does the dam pass from this starting level? Or, for the scenario that level_station"
    " adds, operation: how often does the water really get this high? That one judges nothing.",
)
_VERDICT = Field(str, "within_name, exceeds_name, overtops_crest or undetermined.")
_CRITERION = Field(str, "level_frequency, kendall, and, or, flow_duration or given_hydrographs.")
_EXTRAPOLATED = Field(bool, "True above the dam's table, where a level only ranks floods.")
_ESTIMATE = Field(str, "Of the floods: pooled (the level is the expected one) or single_fit.")
_MEDIAN = Field(float, "An alternative: the median level of the pooled estimate.")
_OF_BASE = "FROM crecida_store.dam_safety WHERE result_id = r.result_id AND scenario = 'base'"
_OWN_CRITERION = f"(\n    SELECT criterion {_OF_BASE})"
_DAILY_QUANTILE_DIFFERS = """r.season IS NULL AND p.duration_d = 1 AND EXISTS (
    SELECT FROM crecida_store.target series JOIN crecida_store.quantiles q USING (result_id)
    WHERE series.step = 'series' AND series.key = t.inputs ->> 'station_key' || '/mean_flow/1440'
      AND q.return_period_yr = r.return_period_yr
      AND abs(p.mean_flow_m3s - q.value) > 0.001 * q.value OFFSET 0)"""
_PERIOD = Field(float, "The return period.")
_STALE = Derived("t.pending OR t.blocked", "True when the result could not be refreshed.")
_TITLE = Field(str, "The dam's full name.")
_SCREENING_CURVE = Field(bool, "True when its curve was drawn from its height and its storage.")
_SIZE = Field(str, "Its class by size: small, medium or large. Null if it is not known.")
_LOSS_OF_LIFE = Field(str, "Its hazard class: none, moderate or considerable. Null if not stated.")
_CREST_PROBABILITY = Derived(
    "1 / r.crest_return_period_yr",
    "The probability that the water passes the crest in a year; 1e-9 means that or less.",
)


def _far_over_crest(level: str, limit: str = "", row: str = "r") -> Derived:
    limit = limit or f"(\n    SELECT highest_credible_level_m {_OF_BASE})"
    return Derived(
        f"coalesce({row}.{level} > {limit}, false)",
        f"True when {level} means only “over the crest”: no water would reach it, but the crest's"
        " length is not known. Do not quote it, nor its outflow.",
    )


def _mark(mark: str, words: str) -> dict[str, Field]:
    return {
        f"{mark}_return_period_yr": Field(
            float, f"The reservoir exceeds {words} once in this long; 1e9 means that or longer."
        ),
        f"{mark}_band_low": Field(float, "Lower end of that period's band, in years."),
        f"{mark}_band_high": Field(float, "Upper end of that period's band, in years."),
        f"{mark}_level_m": Field(float, f"The level of {words}."),
        f"{mark}_freeboard_m": Field(float, "That level less the design level."),
        f"{mark}_life_risk": Field(float, "The probability of exceeding it in the dam's life."),
    }


dam_safety = ResultRows(
    "dam_safety",
    "The verdict on each dam, under each scenario.",
    dam=_DAM,
    scenario=_ANY_SCENARIO,
    verdict=Field(str, f"{_VERDICT.comment} As operated, it only says where the level stands."),
    design_level_m=Field(float, "The level at the design return period, by the dam's criterion."),
    design_level_band_low=Field(float, "Lower end of its band, in metres."),
    design_level_band_high=Field(float, "Upper end of its band, in metres."),
    **_mark("name", "NAME"),
    **_mark("crest", "the crest"),
    **_mark("parapet", "the parapet"),
    stale=_STALE,
    passing_share=Field(float, "The share of replicates whose design level stays within NAME."),
    design_return_period_yr=Field(float, "The period that the dam must withstand."),
    design_outflow_m3s=Field(float, "The outflow at the design level."),
    criterion=_CRITERION,
    criteria_disagree=Field(bool, "True when another criterion gives another verdict."),
    extrapolated=_EXTRAPOLATED,
    reason=Field(str, "Why the verdict is undetermined."),
    station=Field(str, "Its gauge; null for a dam with none. `floods` says whether it judges."),
    title=_TITLE,
    settled=Field(
        bool,
        "True when the design level's band lies on one side of NAME; null with no band or no"
        " verdict. False for a pass that is lost without a fit's ceiling. A probable maximum flood"
        " above NAME, even a screening one, lifts the band and the median to its own level.",
    ),
    reservations=Field(
        str, "Why a pass is not clear, joined by semicolons, such as band;ceiling. Null otherwise."
    ),
    standing=Derived(
        "CASE WHEN r.question = 'operation' THEN 'not_a_verdict'"
        " WHEN r.verdict <> 'within_name' THEN r.verdict"
        " WHEN t.pending OR t.blocked THEN 'stale_pass'"
        " WHEN r.reservations IS NOT NULL THEN 'with_reservations' ELSE r.verdict END",
        "The verdict, but stale_pass or with_reservations for a pass that is not clear, and"
        " not_a_verdict as operated.",
    ),
    estimate=_ESTIMATE,
    design_level_median_m=_MEDIAN,
    alternative_level_m=Field(
        float, "In the base scenario, the design level by the estimate that is not in force."
    ),
    alternative_verdict=Field(str, "The verdict that this alternative would give."),
    question=_QUESTION,
    floods=Field(
        str,
        "The source that judges: gauge, region or rain. Null if none does, or only given"
        " hydrographs.",
    ),
    wave_allowance_m=Field(float, "The wind's set-up plus the waves' run-up; null with no [wind]."),
    wave_margin_m=Field(
        float, "The crest, or a solid parapet, less the highest water and that allowance."
    ),
    volume_window=Field(str, "Whose volumes judge: station, fitted or given."),
    volume_window_days=Field(int, "Their window; null for volumes that are not from daily flows."),
    design_peak_m3s=Field(float, "The peak of the flood that reaches the design level."),
    design_volume_hm3=Field(float, "Its volume."),
    crest_overflow_m3s=Field(float, "Its largest flow over the crest; null with no crest length."),
    overflow_depth_m=Field(float, "The greatest depth of that flow; null if there is none."),
    overflow_duration_h=Field(float, "How long it lasts; null too if the pool cannot drain."),
    highest_credible_level_m=Field(
        float, "A level above this means only “over the crest”. Null with a crest length."
    ),
    far_over_crest=_far_over_crest("design_level_m", "r.highest_credible_level_m"),
    newest_edition_level_m=Field(
        float, "In the base scenario, the design level that the newest edition would give instead."
    ),
    newest_edition_verdict=Field(str, "Its verdict. Null where that edition changes nothing."),
    crest_annual_probability=_CREST_PROBABILITY,
    missing_datum=Field(
        str,
        "In the base scenario, what would do most to give a verdict or to settle it, such as area,"
        " flood_record or reservoir_curve. Null if the verdict is settled.",
    ),
    missing_datum_text=Field(str, "The same in a sentence."),
    missing_datum_parts=Field(dict, "That sentence, for translation.", internal=True),
    screening_curve=_SCREENING_CURVE,
    size=_SIZE,
    loss_of_life=_LOSS_OF_LIFE,
)

dams = ResultRows(
    "dams",
    "What describes each dam, as its file or its row of the inventory states it. What is not stated"
    " is null.",
    dam=_DAM,
    title=_TITLE,
    owner=Field(str, "Who owns or runs it."),
    dam_type=Field(str, "Its type, in the agency's words."),
    height_m=Field(float, "Its height."),
    purpose=Field(str, "What it is for."),
    spillway=Field(str, "Its spillway, in the agency's words."),
    datum=Field(str, "The datum of its levels."),
    survey_date=Field(str, "When its reservoir was surveyed."),
    original_design_flood_m3s=Field(float, "The peak for which it was built."),
    latitude_deg=Field(float, "North is positive."),
    longitude_deg=Field(float, "East is positive."),
    area_km2=Field(float, "The area of its basin."),
    size=_SIZE,
    loss_of_life=_LOSS_OF_LIFE,
    screening_curve=_SCREENING_CURVE,
    station=Field(str, "Its gauge."),
    rain=Field(str, "The gauge or site whose rain falls on its basin."),
    curve_number=Field(float, "The basin's curve number, on average ground."),
    time_of_concentration_h=Field(float, "The basin's time of concentration."),
    stale=_STALE,
    river=Field(str, "The river that it dams."),
    basin=Field(str, "The name of its basin."),
    hydrologic_region=Field(str, "The region of that basin, in the agency's words."),
    state=Field(str, "Its state, department or province."),
    municipality=Field(str, "Its municipality or county."),
    description=Field(str, "A paragraph on it, in the agency's words."),
    norm=Field(str, "The norm that it names in place of the agency's. No period is taken from it."),
    channel_length_m=Field(float, "The length of the basin's main channel."),
    channel_drop_m=Field(float, "The fall of that channel."),
)

diversion_floods = ResultRows(
    "diversion_floods",
    "The floods for works that divert the river while a dam is built or repaired, at the periods of"
    " Mexican practice (Domínguez and others, 2003). They have no part in the verdict.",
    dam=_DAM,
    return_period_yr=_PERIOD,
    sizes=Field(str, "The sizes of dam for which it is in use, joined by semicolons."),
    applies=Field(bool, "True if this dam has one of those sizes. Null if its size is not known."),
    construction_yr=Field(float, "The years for which the works stand."),
    risk=Field(float, "The probability that the flood is exceeded in those years."),
    peak_m3s=Field(float, "The peak inflow, with any base flow."),
    band_low=Field(float, "Lower end of its band, in m³/s."),
    band_high=Field(float, "Upper end of that band."),
    estimate=Field(str, "pooled (the peak is the expected one) or single_fit."),
    stale=_STALE,
)

flood_sources = ResultRows(
    "flood_sources",
    "Each dam as it stands, under each source of floods. A source that the data do not allow has no"
    " figures. A dam that has only a gauge at its site has no rows.",
    dam=_DAM,
    source=Field(str, "gauge, region or rain."),
    judges=Field(bool, "True for the source that gives the verdict."),
    verdict=Field(str, "Where this source's design level stands, whatever a maximum flood adds."),
    design_level_m=Field(float, "The level at the design return period."),
    design_level_band_low=Field(float, "Lower end of its band, in metres."),
    design_level_band_high=Field(float, "Upper end of its band, in metres."),
    extrapolated=_EXTRAPOLATED,
    far_over_crest=_far_over_crest("design_level_m"),
    peak_m3s=Field(float, "The peak inflow of the design return period."),
    peak_band_low=Field(float, "Lower end of its band, in m³/s."),
    peak_band_high=Field(float, "Upper end of its band, in m³/s."),
    crest_return_period_yr=_mark("crest", "the crest")["crest_return_period_yr"],
    crest_annual_probability=_CREST_PROBABILITY,
    peak_band_factor=Field(float, "The top of the 100-year peak's band over its foot."),
    gauged_band_factor=Field(float, "What 30 years of record at the dam would make of it."),
    area_ratio=Field(float, "The dam's basin over the gauge's, if its floods are scaled."),
    area_exponent=Field(float, "The power of that ratio by which the peaks are scaled."),
    storm_duration_h=Field(float, "The duration of the design storm that raises the pool most."),
    basis=Field(str, "Where these floods come from, or what is missing."),
    cautions=Field(str, "Where the method is used outside its range, and what it assumes."),
    role=role("r.judges", "design for the source that judges; otherwise alternative."),
    stale=_STALE,
)

dam_criteria = ResultRows(
    "dam_criteria",
    "The design level and verdict by every criterion that the data allow.",
    dam=_DAM,
    scenario=_SCENARIO,
    criterion=_CRITERION,
    verdict=_VERDICT,
    level_m=Field(float, "The design level by this criterion."),
    extrapolated=_EXTRAPOLATED,
    role=role(
        f"r.criterion = {_OWN_CRITERION}",
        "design for the dam's own criterion; otherwise alternative.",
    ),
    far_over_crest=_far_over_crest("level_m"),
)

design_floods = ResultRows(
    "design_floods",
    "Floods of each return period, and those given in files, routed through each dam.",
    dam=_DAM,
    scenario=_SCENARIO,
    kind=Field(
        str,
        "or, and, kendall (on that joint curve), univariate (the two quantiles together),"
        " flow_duration, given, or level_frequency (the most likely flood that just reaches the"
        " level of the design period).",
    ),
    pick=Field(str, "On a curve: most_likely, worst or mildest. Null for the other kinds."),
    return_period_yr=Field(float, "The return period; null for a given flood."),
    peak_m3s=Field(float, "The peak inflow."),
    volume_hm3=Field(float, "The flood's volume."),
    max_level_m=Field(float, "The highest level reached."),
    max_outflow_m3s=Field(float, "The highest outflow."),
    extrapolated=_EXTRAPOLATED,
    verdict=_VERDICT,
    given_flood=Field(str, "The id of a flood given in a file."),
    far_over_crest=_far_over_crest("max_level_m"),
)

design_hydrographs = ResultRows(
    "design_hydrographs",
    "The flood that reaches each design level, step by step. `crecida route --inflow` reads it.",
    dam=_DAM,
    scenario=_SCENARIO,
    time_h=Field(float, "Hours since the flood began.", packed=True),
    inflow_m3s=Field(float, "The inflow, with any base flow.", packed=True),
    outflow_m3s=Field(float, "All that leaves, with any flow over the crest.", packed=True),
    level_m=Field(float, "The reservoir's level.", packed=True),
    far_over_crest=_far_over_crest("level_m", row="p"),
)

flood_envelopes = ResultRows(
    "flood_envelopes",
    "Each dam's design flood beside the largest floods that are known or thought possible.",
    dam=_DAM,
    kind=Field(str, "world, network, probable_maximum_flood or given_flood."),
    limit_m3s=Field(float, "The peak that floods are not expected to pass."),
    limit_k=Field(float, "Its Francou–Rodier index; null with no area."),
    passed_by=Field(
        str, "design_flood; band, if the design period's peak or its band does; or null."
    ),
    given_flood=Field(str, "The id of a flood given in a file."),
    area_km2=Field(float, "The basin's area."),
    peak_m3s=Field(float, "The design flood's peak."),
    k=Field(float, "Its Francou–Rodier index."),
    creager_c=Field(float, "Its Creager coefficient."),
    period_peak_m3s=Field(float, "The peak of the design period, whatever its volume."),
    band_low=Field(float, "Lower end of that peak's band, in m³/s."),
    band_high=Field(float, "Upper end of that band."),
    band_high_k=Field(float, "The index of that upper end."),
)

hindcast = ResultRows(
    "hindcast",
    "The reservoir's highest level in each recorded year: routed, synthetic and observed.",
    dam=_DAM,
    scenario=_SCENARIO,
    year=Field(int, "The year, as the station of the floods counts it."),
    routed_level_m=Field(float, "With that year's recorded flows, from the starting level."),
    synthetic_level_m=Field(float, "With the dam's hydrograph of that year's peak and volume."),
    observed_level_m=Field(float, "As level_station recorded it; only in the base scenario."),
    far_over_crest=Derived(
        "coalesce(greatest(r.routed_level_m, r.synthetic_level_m) > (\n"
        f"    SELECT highest_credible_level_m {_OF_BASE}), false)",
        "True when the routed or the synthetic level means only “over the crest”.",
    ),
)

level_frequency = ResultRows(
    "level_frequency",
    "How often the reservoir reaches each level, and each outflow.",
    dam=_DAM,
    scenario=_ANY_SCENARIO,
    return_period_yr=_PERIOD,
    level_m=Field(float, "The level exceeded once in that many years."),
    band_low=Field(float, "Lower end of its band, in metres."),
    band_high=Field(float, "Upper end of its band, in metres."),
    extrapolated=_EXTRAPOLATED,
    outflow_m3s=Field(float, "The outflow exceeded once in that many years."),
    outflow_band_low=Field(float, "Lower end of its band, in m³/s."),
    outflow_band_high=Field(float, "Upper end of its band, in m³/s."),
    estimate=_ESTIMATE,
    median_m=_MEDIAN,
    role=role(
        f"r.question = 'safety' AND {_OWN_CRITERION} IN ('level_frequency', 'flow_duration')",
        "design. But alternative as operated, or if the dam's criterion takes its design level"
        " from elsewhere.",
    ),
    question=_QUESTION,
    far_over_crest=_far_over_crest("level_m"),
    life_yr=Field(float, "The dam's life. Null in a result of release 1.0.0."),
    life_risk=Field(float, "The probability of exceeding this level in that life."),
)

dam_remedies = ResultRows(
    "dam_remedies",
    "What would make a failing dam meet its design period, all else unchanged.",
    dam=_DAM,
    scenario=_SCENARIO,
    kind=Field(str, "spillway, starting_level or crest."),
    value=Field(float, "The factor on the outflow, or the level in metres; null if it cannot."),
    rerouted_level_m=Field(float, "The design level with the remedy in place."),
    extrapolated=_EXTRAPOLATED,
    message=Field(str, "The remedy in a sentence."),
    far_over_crest=Field(bool, "True when the two figures are no levels; only the message holds."),
)

dam_sensitivity = ResultRows(
    "dam_sensitivity",
    "Alternatives: the base scenario's design level with one choice made differently.",
    dam=_DAM,
    kind=Field(str, "peak_marginal, volume_marginal, copula, hydrograph or volume_window."),
    label=Field(str, "The other choice."),
    design_level_m=Field(float, "The design level with it."),
    change_m=Field(float, "That level less the adopted one."),
    verdict=_VERDICT,
    extrapolated=_EXTRAPOLATED,
    role=ALTERNATIVE,
    far_over_crest=_far_over_crest("design_level_m"),
)

flow_duration = ResultRows(
    "flow_duration",
    "Flow, duration and return period (Q-d-T) at dams whose station has daily flows.",
    dam=_DAM,
    season=Field(str, "The season; null for the whole year."),
    return_period_yr=_PERIOD,
    duration_d=Field(int, "The number of days.", packed=True),
    mean_flow_m3s=Field(float, "The largest mean flow over that many days.", packed=True),
    family=Field(str, "The distribution fitted to every duration, or pooled."),
    estimate=Field(str, "pooled (the flow is the expected one) or single_fit."),
    median_m3s=Field(float, "An alternative: the median of the pooled estimate.", packed=True),
    band_low=Field(float, "Lower end of the pooled estimate's band, in m³/s.", packed=True),
    band_high=Field(float, "Upper end of that band.", packed=True),
    role=role(
        f"NOT ({_DAILY_QUANTILE_DIFFERS})",
        "design. But alternative for a one-day flow that differs from the one in `quantiles`.",
    ),
)
