"""Results about one series of annual maxima."""

from crecida.store.results.rows import Derived, Field, ResultRows

_SERIES = {
    "station": Derived("t.subject", "The station's id."),
    "variable": Derived(
        "t.variable", "peak, mean_flow (m³/s), volume (hm³), level (m), rain (mm)."
    ),
    "duration_min": Derived("t.duration_min", "Set for rain and mean_flow; a day is 1440."),
}
_FAMILY = Field(str, "The distribution.")
_METHOD = Field(str, "The estimator; pinned when an engineer gave the parameters.")
_VALUE = "The value exceeded once in that many years, in the variable's unit."

screening = ResultRows(
    "screening",
    "Tests of each record. A failed test is for a reviewer to weigh; it removes no data.",
    **_SERIES,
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
    **_SERIES,
    family=_FAMILY,
    method=_METHOD,
    parameters=Field(dict, "By name. shape_k has Hosking's sign: negative is a heavy upper tail."),
    n=Field(int, "Gauged years fitted, dry ones included."),
    eea=Field(float, "Standard error of fit, in the variable's unit."),
    aicc=Field(float, "Akaike's criterion, corrected for small samples."),
    chosen=Field(bool, "True for the fit that gives the design values."),
    pinned=Field(bool, "True when it was chosen in the settings."),
    reason=Field(str, "Why it was chosen, why it failed, or why it may not be chosen."),
    log_likelihood=Field(float, "Null where an observed value lies outside the support."),
    bic=Field(float, "The Bayesian information criterion."),
    mean_absolute_error=Field(float, "In the variable's unit."),
    anderson_darling=Field(float, "The Anderson–Darling statistic."),
    l_moment_distance=Field(float, "Distance from the sample in the L-moment ratio diagram."),
    historical_years=Field(int, "Further years known through thresholds and historic floods."),
)

quantiles = ResultRows(
    "quantiles",
    "Design values of each series under its chosen distribution.",
    **_SERIES,
    return_period_yr=Field(float, "The return period."),
    value=Field(float, _VALUE),
    band_low=Field(float, "Lower end of the band, at the configured confidence."),
    band_high=Field(float, "Upper end of the band, which spans the runners-up unless pinned."),
    extrapolated=Field(bool, "True when the period is over twice the years of information."),
    value_without_history=Field(float, "From the gauged years alone, where there are others."),
    stale=Derived("t.pending OR t.blocked", "True when the result could not be refreshed."),
)

runner_up_quantiles = ResultRows(
    "runner_up_quantiles",
    "Design values under the other distributions that the record cannot rule out.",
    **_SERIES,
    family=_FAMILY,
    method=_METHOD,
    return_period_yr=Field(float, "The return period.", packed=True),
    value=Field(float, _VALUE, packed=True),
)

trend_quantiles = ResultRows(
    "trend_quantiles",
    "Trend models, where the trend is significant or they were asked for. They give design"
    " values only when pinned.",
    **_SERIES,
    family=Field(str, "lognormal3, log_pearson3 or gev."),
    year=Field(int, "The record's last year, or 10, 25 or 50 years on."),
    return_period_yr=Field(float, "One over that year's probability of exceedance.", packed=True),
    value=Field(float, "The quantile in that year, in the variable's unit.", packed=True),
    stationary_value=Field(float, "The same family's quantile with no trend.", packed=True),
    standard_error=Field(float, "The trend model's standard error of fit."),
)
