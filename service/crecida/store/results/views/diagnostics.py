"""Each series' fit set against its record."""

from crecida.store.results.rows import ALTERNATIVE, Derived, Field, ResultRows
from crecida.store.results.views.series import FAMILY, METHOD, SERIES, STALE, series_role

FLOOD_KINDS = ("gauged", "historic", "interval", "dry", "low_outlier")
_YEARS = "generate_series(r.first_year, r.last_year)"  # two in one list advance together

marginal_tests = ResultRows(
    "marginal_tests",
    "Tests of each series' single fit on its gauged wet years. They change no choice.",
    **SERIES,
    family=FAMILY,
    method=METHOD,
    test=Field(str, "kolmogorov_smirnov, anderson_darling or chi_square."),
    statistic=Field(float, "D, A² or χ². Null if the test was not made."),
    p_value=Field(
        float,
        "From a bootstrap that allows for the estimated parameters. It is too high where the"
        " family was chosen from the same record.",
    ),
    p_value_error=Field(float, "Its standard error, from the number of replicates."),
    replicates=Field(int, "The simulated records behind it. A high p-value needs few."),
    n=Field(int, "The gauged years that are not dry."),
    classes=Field(int, "With chi_square, the number of classes of equal probability."),
    reason=Field(str, "Why the test was not made."),
    stale=STALE,
)

ranked_record = ResultRows(
    "ranked_record",
    "Each fitted series from its largest value down, with empirical and fitted return periods.",
    **SERIES,
    rank=Field(int, "1 is the largest. Equal values rank by their year.", packed=True),
    year=Field(int, "The year of the value.", packed=True),
    value=Field(
        float,
        "In the variable's unit, and scaled to its year by a pinned trend. Of an interval, its"
        " middle, or its lower bound if it has no upper one.",
        packed=True,
    ),
    kind_number=Field(int, "Its place in FLOOD_KINDS, from 0.", packed=True, internal=True),
    kind=Derived(
        f"(ARRAY{list(FLOOD_KINDS)})[p.kind_number + 1]",
        "gauged, historic, interval, dry or low_outlier.",
    ),
    empirical_period_yr=Field(
        float, "From its plotting position, which allows for historical thresholds.", packed=True
    ),
    fitted_period_yr=Derived(
        "CASE r.estimate WHEN 'pooled' THEN p.pooled_period_yr ELSE p.single_fit_period_yr END",
        "By the estimate in force.",
    ),
    single_fit_period_yr=Field(
        float, "By the single fit. Infinity at or above its upper bound.", packed=True
    ),
    pooled_period_yr=Field(float, "By the pooled estimate's expected curve.", packed=True),
    estimate=Field(str, "The estimate in force: pooled or single_fit."),
    role=series_role("true", "That of fitted_period_yr, as in `quantiles`."),
    stale=STALE,
)

l_moment_ratios = ResultRows(
    "l_moment_ratios",
    "The L-moment ratios of each fitted series' gauged wet years, beside its single fit's.",
    **SERIES,
    n=Field(int, "The gauged years that are not dry."),
    l1=Field(float, "Their mean, in the variable's unit."),
    l_cv=Field(float, "Their L-CV. Null for water levels, which depend on a datum."),
    l_skewness=Field(float, "Their L-skewness."),
    l_kurtosis=Field(float, "Their L-kurtosis."),
    log_l_skewness=Field(float, "The L-skewness of their logarithms."),
    log_l_kurtosis=Field(float, "The L-kurtosis of their logarithms."),
    family=FAMILY,
    method=METHOD,
    fitted_l1=Field(float, "The fit's mean. Null, like its ratios, if infinite or nearly so."),
    fitted_l_cv=Field(float, "The fit's L-CV."),
    fitted_l_skewness=Field(float, "The fit's L-skewness."),
    fitted_l_kurtosis=Field(float, "The fit's L-kurtosis."),
    stale=STALE,
)

trend_curves = ResultRows(
    "trend_curves",
    "The quantiles of a series' pinned trend model, or else of its best one, in every year of the"
    " record. The curve of 2 years is the median.",
    **SERIES,
    family=Field(str, "lognormal3, log_pearson3 or gev."),
    pinned=Field(bool, "True when the settings pin this model."),
    first_year=Field(int, "Of the record.", internal=True),
    last_year=Field(int, "Of the record.", internal=True),
    log_slope_per_yr=Field(float, "Of the natural logarithms.", internal=True),
    first_value=Field(float, "The quantile in the first year.", packed=True, internal=True),
    year=Derived(_YEARS, "Each year from the record's first to its last."),
    return_period_yr=Field(float, "One over that year's probability of exceedance.", packed=True),
    value=Derived(
        f"p.first_value * exp(r.log_slope_per_yr * ({_YEARS} - r.first_year))",
        "The quantile in that year, in the variable's unit.",
    ),
    role=ALTERNATIVE,
    stale=STALE,
)
