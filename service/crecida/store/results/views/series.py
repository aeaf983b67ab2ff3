"""Results about one series of annual maxima."""

from crecida.store.results.rows import ALTERNATIVE, Derived, Field, ResultRows, role

SERIES = {
    "station": Derived("t.subject", "The station's id."),
    "variable": Derived(
        "t.variable", "peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm)."
    ),
    "duration_min": Derived("t.duration_min", "Set for rain and mean_flow; a day is 1440."),
}
FAMILY = Field(str, "The distribution.")
METHOD = Field(str, "The estimator; pinned when an engineer gave the parameters.")
_VALUE = "The value exceeded once in that many years, in the variable's unit."
STALE = Derived("t.pending OR t.blocked", "True when the result could not be refreshed.")
_EXTRAPOLATED = "True when the period is over twice the years of information."
_BAND_LOW = "Lower end of the band, at the configured confidence."
_WITHOUT_HISTORY = "An alternative: from the gauged years alone, where there are others."
_IN_FORCE = "(SELECT estimate FROM crecida_store.quantiles WHERE result_id = r.result_id LIMIT 1)"
_REGIONAL = Field(
    bool, "True when the record is too short to stand alone, and the neighbours give its size."
)
_DAM_IS_REGIONAL = """EXISTS (
    SELECT FROM crecida_store.dam_safety WHERE result_id = r.result_id AND floods = 'region')"""
# The design depth of rain is the chosen IDF curve's, which may fit all the durations together.
# OFFSET 0 keeps this a look-up for each row. Hashed, it compares every gauge with every series.
_IDF_DIFFERS = """t.variable = 'rain' AND EXISTS (
    SELECT FROM crecida_store.target gauge
    JOIN crecida_store.idf_curves c ON c.result_id = gauge.result_id AND c.chosen,
         unnest(c.duration_min, c.return_period_yr, c.depth_mm)
         AS cell (duration_min, return_period_yr, depth_mm)
    JOIN crecida_store.quantiles own USING (return_period_yr)
    WHERE gauge.step = 'idf' AND gauge.subject = t.subject AND own.result_id = r.result_id
      AND cell.duration_min = t.duration_min
      AND abs(cell.depth_mm - own.value) > 0.001 * own.value OFFSET 0)"""


def series_role(in_force: str, meaning: str) -> Derived:
    return role(f"{in_force} AND NOT ({_IDF_DIFFERS})", meaning)


screening = ResultRows(
    "screening",
    "Tests of each record. A failed test is for a reviewer to weigh; it removes no data.",
    **SERIES,
    test=Field(
        str,
        "wald_wolfowitz, wald_wolfowitz_ranks, mann_kendall, pettitt, grubbs_beck_high,"
        " grubbs_beck_low or repeated_values.",
    ),
    statistic=Field(float, "The test's statistic."),
    p_value=Field(float, "Its p-value. Of sound records, 5% fall below 0.05."),
    sen_slope_per_yr=Field(float, "With mann_kendall, Sen's slope, in the variable's unit a year."),
    change_year=Field(int, "With pettitt, the first year after the likeliest change."),
)

marginal_fits = ResultRows(
    "marginal_fits",
    "Every distribution tried on each series, with its criteria. One that failed has a reason"
    " and no parameters.",
    **SERIES,
    family=FAMILY,
    method=METHOD,
    parameters=Field(dict, "By name. shape_k has Hosking's sign: negative is a heavy upper tail."),
    n=Field(int, "Gauged years fitted, dry ones included."),
    eea=Field(float, "Standard error of fit, in the variable's unit."),
    aicc=Field(float, "Akaike's criterion, corrected for small samples."),
    chosen=Field(bool, "True for the single fit."),
    pinned=Field(bool, "True when it was chosen in the settings."),
    reason=Field(str, "Why it was chosen, why it failed, or why it may not be chosen."),
    log_likelihood=Field(float, "Null where an observed value lies outside the support."),
    bic=Field(float, "The Bayesian information criterion."),
    mean_absolute_error=Field(float, "In the variable's unit."),
    anderson_darling=Field(float, "The Anderson–Darling statistic."),
    l_moment_distance=Field(float, "Distance from the sample in the L-moment ratio diagram."),
    historical_years=Field(int, "Further years known through thresholds and historic floods."),
    role=series_role(
        f"r.chosen AND {_IN_FORCE} = 'single_fit'",
        "design for a fit that gives the design values; otherwise alternative.",
    ),
)

quantiles = ResultRows(
    "quantiles",
    "Design values of each series, by the estimate in force.",
    **SERIES,
    return_period_yr=Field(float, "The return period."),
    value=Field(float, _VALUE),
    band_low=Field(float, _BAND_LOW),
    band_high=Field(
        float, "Upper end of the band. A single fit's spans the runners-up unless pinned."
    ),
    extrapolated=Field(bool, _EXTRAPOLATED),
    value_without_history=Field(float, _WITHOUT_HISTORY),
    stale=STALE,
    estimate=Field(str, "pooled (its expected value, as for a regional estimate) or single_fit."),
    role=series_role(
        "true",
        "design. But alternative for rain where the chosen curve of `idf_curves`, which gives the"
        " design depth, differs from this duration fitted alone.",
    ),
    regional=_REGIONAL,
)

pooled_quantiles = ResultRows(
    "pooled_quantiles",
    "The pooled estimate of each series but water levels, whether or not it is in force; and the"
    " regional peaks of each dam that no gauge judges.",
    station=Derived("t.subject", "The station's id, or the dam's."),
    variable=Derived("coalesce(t.variable, 'peak')", SERIES["variable"].comment),
    duration_min=SERIES["duration_min"],
    return_period_yr=Field(float, "The return period.", packed=True),
    expected=Field(
        float,
        "The value exceeded once in that many years, allowing for the doubt about the curve. It"
        " lies above the median, and closes on it as information grows.",
        packed=True,
    ),
    median=Field(
        float, "An alternative: the true quantile is as likely above as below.", packed=True
    ),
    band_low=Field(float, _BAND_LOW, packed=True),
    band_high=Field(float, "Upper end of the band.", packed=True),
    region=Field(str, "Whose prior it uses: a region, or network. Null for the default prior."),
    prior_stations=Field(int, "The stations that taught that prior."),
    extrapolated=Field(bool, _EXTRAPOLATED, packed=True),
    without_network=Field(float, "An alternative: with the default prior.", packed=True),
    without_history=Field(float, _WITHOUT_HISTORY, packed=True),
    without_envelope=Field(float, "An alternative: with no regard to the area.", packed=True),
    family_weights=Field(dict, "The weight of each family, given the record."),
    role=series_role(
        f"({_IN_FORCE} = 'pooled' OR {_DAM_IS_REGIONAL})",
        "design where these are the design values of `quantiles`, or the floods that judge the dam;"
        " otherwise alternative.",
    ),
    stale=STALE,
    regional=_REGIONAL,
)

_ONLY_IN_FORCE = (
    "Null where the single fit is only an alternative: `crecida report` then computes the band,"
    " and any finding about it."
)

single_fit_quantiles = ResultRows(
    "single_fit_quantiles",
    "The quantiles of each series' single fit, whether or not it is in force.",
    **SERIES,
    return_period_yr=Field(float, "The return period.", packed=True),
    value=Field(float, _VALUE, packed=True),
    band_low=Field(float, f"{_BAND_LOW} {_ONLY_IN_FORCE}", packed=True),
    band_high=Field(
        float,
        f"Upper end of the band, which spans the runners-up unless pinned. {_ONLY_IN_FORCE}",
        packed=True,
    ),
    extrapolated=Field(bool, _EXTRAPOLATED, packed=True),
    value_without_history=Field(float, _WITHOUT_HISTORY, packed=True),
    role=series_role(
        f"{_IN_FORCE} = 'single_fit'",
        "design where these are the design values of `quantiles`; otherwise alternative.",
    ),
    stale=STALE,
)

runner_up_quantiles = ResultRows(
    "runner_up_quantiles",
    "Alternatives: the quantiles of the other distributions that the record cannot rule out.",
    **SERIES,
    family=FAMILY,
    method=METHOD,
    return_period_yr=Field(float, "The return period.", packed=True),
    value=Field(float, _VALUE, packed=True),
    role=ALTERNATIVE,
)

trend_quantiles = ResultRows(
    "trend_quantiles",
    "Trend models, where the trend is significant or they were asked for. These are"
    " alternatives; the design values of a pinned trend are in `quantiles`.",
    **SERIES,
    family=Field(str, "lognormal3, log_pearson3 or gev."),
    year=Field(int, "The record's last year, or 10, 25 or 50 years on."),
    return_period_yr=Field(float, "One over that year's probability of exceedance.", packed=True),
    value=Field(float, "The quantile in that year, in the variable's unit.", packed=True),
    stationary_value=Field(float, "The same family's quantile with no trend.", packed=True),
    standard_error=Field(float, "The trend model's standard error of fit."),
    role=ALTERNATIVE,
)
