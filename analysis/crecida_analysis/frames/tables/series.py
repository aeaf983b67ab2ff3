"""The tables of one series: its record, fits, screening and trends."""

from crecida_analysis.frames.tables.declare import Rows, cells, down, table
from crecida_analysis.marginals import (
    FrequencyAnalysis,
    GoodnessOfFit,
    LMomentComparison,
    PooledEstimate,
    Record,
    compare_l_moments,
    goodness_of_fit,
    ranked_record,
)
from crecida_analysis.regions import RegionalEstimate
from crecida_analysis.screening import Screening
from crecida_analysis.trends import TrendAnalysis, TrendCurves, TrendDesign

_Pooled = PooledEstimate | RegionalEstimate
_POOLED = (PooledEstimate, RegionalEstimate)
_QUANTILES = "return_period_yr | value band_low band_high extrapolated:bool value_without_history"


@table("annual_maxima", "year:int | value lower upper historic:bool", Record)
def _record(record: Record) -> Rows:
    rows = [
        {"year": year, "value": value, "lower": value, "upper": value, "historic": False}
        for year, value in zip(record.years, record.values, strict=True)
    ]
    rows += [{**cells(f), "value": f.lower if f.lower == f.upper else None} for f in record.floods]
    yield from sorted(rows, key=lambda row: row["year"])


@table("thresholds", "from_year:int to_year:int | value", Record, FrequencyAnalysis)
def _thresholds(result: Record | FrequencyAnalysis) -> Rows:
    yield from map(cells, result.thresholds)


@table("quantiles", f"{_QUANTILES} estimate:str", FrequencyAnalysis, *_POOLED)
def _design_values(result: FrequencyAnalysis | _Pooled) -> Rows:
    if isinstance(result, FrequencyAnalysis) and result.estimate != "pooled":
        yield from _single_fit(result)
        return
    for row in _pooled(result):
        design = {"value": row["expected"], "value_without_history": row["without_history"]}
        yield {**row, **design, "estimate": "pooled"}


@table("single_fit_quantiles", f"{_QUANTILES} role:str", FrequencyAnalysis)
def _single_fit(analysis: FrequencyAnalysis) -> Rows:
    without = {q.return_period_yr: q.value for q in analysis.without_history or ()}
    for q in analysis.quantiles:
        yield {
            **cells(q),
            "value_without_history": without.get(q.return_period_yr),
            "estimate": "single_fit",
            "role": "design" if analysis.estimate == "single_fit" else "alternative",
        }


@table(
    "pooled_quantiles",
    "return_period_yr | expected median band_low band_high extrapolated:bool without_network"
    " without_history without_envelope region:str prior_stations:int role:str",
    FrequencyAnalysis,
    *_POOLED,
)
def _pooled(result: FrequencyAnalysis | _Pooled) -> Rows:
    pooled = result.pooled if isinstance(result, FrequencyAnalysis) else result
    role = "design" if getattr(result, "estimate", "pooled") == "pooled" else "alternative"
    if pooled:
        prior = {"region": pooled.pooling.region, "prior_stations": pooled.pooling.stations}
        yield from ({**cells(q), **prior, "role": role} for q in pooled.quantiles)


@table("curve", "return_period_yr | value band_low band_high", FrequencyAnalysis, *_POOLED)
def _curve(result: FrequencyAnalysis | _Pooled) -> Rows:
    curve = result.design_curve if isinstance(result, FrequencyAnalysis) else result.curve
    yield {**cells(curve), "return_period_yr": curve.return_periods_yr, "value": curve.values}


@table(
    "marginal_fits",
    "family:str method:str | chosen:bool pinned:bool n:int historical_years:int eea"
    " mean_absolute_error log_likelihood aicc bic anderson_darling l_moment_distance reason:str",
    FrequencyAnalysis,
)
def _fits(analysis: FrequencyAnalysis) -> Rows:
    for fit in analysis.candidates:
        yield {
            **cells(analysis),
            **cells(fit),
            **cells(fit.criteria),
            "pinned": fit.chosen and analysis.pinned,
            "reason": analysis.reason if fit.chosen else fit.rejection,
        }


@table("parameters", "family:str method:str parameter:str | value chosen:bool", FrequencyAnalysis)
def _parameters(analysis: FrequencyAnalysis) -> Rows:
    for fit in analysis.candidates:
        for name, value in fit.distribution.parameters.items() if fit.distribution else ():
            yield {**cells(fit), "parameter": name, "value": value}


@table("runner_up_quantiles", "family:str method:str return_period_yr | value", FrequencyAnalysis)
def _runners_up(analysis: FrequencyAnalysis) -> Rows:
    periods_yr = analysis.options.return_periods_yr
    for fit in analysis.runners_up:
        yield {**cells(fit), "return_period_yr": periods_yr, "value": fit.quantiles}


@table(
    "marginal_tests",
    "test:str | family:str method:str statistic p_value p_value_error replicates:int n:int"
    " classes:int reason:str",
    FrequencyAnalysis,
    GoodnessOfFit,
)
def _tests(result: FrequencyAnalysis | GoodnessOfFit) -> Rows:
    tested = result if isinstance(result, GoodnessOfFit) else goodness_of_fit(result)
    for test in tested.tests:
        classes = tested.classes if test.test == "chi_square" and not test.reason else None
        yield {**cells(tested), **cells(test), "classes": classes}


@table(
    "ranked_record",
    "rank:int | year:int value kind:str empirical_period_yr fitted_period_yr single_fit_period_yr"
    " pooled_period_yr",
    FrequencyAnalysis,
)
def _ranked(analysis: FrequencyAnalysis) -> Rows:
    for row in map(cells, ranked_record(analysis)):
        yield {**row, "fitted_period_yr": row[f"{analysis.estimate}_period_yr"]}


@table(
    "l_moment_ratios",
    "n:int l1 l_cv l_skewness l_kurtosis log_l_skewness log_l_kurtosis fitted_l1 fitted_l_cv"
    " fitted_l_skewness fitted_l_kurtosis",
    FrequencyAnalysis,
    LMomentComparison,
)
def _l_moments(result: FrequencyAnalysis | LMomentComparison) -> Rows:
    ratios = result if isinstance(result, LMomentComparison) else compare_l_moments(result)
    others = cells(ratios.logarithms, "log_") | cells(ratios.fitted, "fitted_")
    yield {"n": ratios.n, **cells(ratios.sample), **others}


@table("screening", "test:str | statistic p_value sen_slope_per_yr change_year:int", Screening)
def _screening(screening: Screening) -> Rows:
    for test in screening.tests:
        yield {
            **cells(test),
            "sen_slope_per_yr": screening.sen_slope_per_yr if test.test == "mann_kendall" else None,
            "change_year": screening.change_year if test.test == "pettitt" else None,
        }


@table("flagged_years", "year:int | kind:str", Screening)
def _flagged_years(screening: Screening) -> Rows:
    kinds = ("missing", "high_outlier", "low_outlier")
    found = sorted((year, kind) for kind in kinds for year in getattr(screening, f"{kind}_years"))
    yield from ({"year": year, "kind": kind} for year, kind in found)


@table(
    "trend_quantiles",
    "family:str year:int return_period_yr | value stationary_value standard_error",
    TrendAnalysis,
)
def _trend_quantiles(trend: TrendAnalysis) -> Rows:
    axes = {"year": down(trend.years), "return_period_yr": trend.return_periods_yr}
    for fit in trend.fits:
        values = {"value": fit.quantiles, "stationary_value": fit.stationary_quantiles}
        yield {**cells(fit), **axes, **values}


@table(
    "trend_fits",
    "family:str | best:bool centre_year log_mean log_slope_per_yr log_deviation skew standard_error"
    " stationary_standard_error reason:str",
    TrendAnalysis,
)
def _trend_fits(trend: TrendAnalysis) -> Rows:
    for fit in trend.fits:
        yield {**cells(fit.model), **cells(fit), "best": fit.family == trend.best_family}
    for family, reason in trend.skipped.items():
        yield {"family": family, "best": False, "reason": reason}


@table("trend_curves", "year:int return_period_yr | value family:str pinned:bool", TrendCurves)
def _trend_curves(curves: TrendCurves) -> Rows:
    yield {
        "year": down(curves.years),
        "return_period_yr": curves.return_periods_yr,
        "value": curves.values,
        "family": curves.model.family,
        "pinned": curves.pinned,
    }


@table("quantiles", "return_period_yr | value band_low band_high", TrendDesign)
def _trend_design(design: TrendDesign) -> Rows:
    yield {**cells(design), "return_period_yr": design.return_periods_yr, "value": design.values}
