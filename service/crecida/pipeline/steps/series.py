"""Screens one series of annual maxima, fits its distributions and, if need be, its trend."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np
from sqlalchemy import Connection

from crecida.pipeline.flood_record import flood_record
from crecida.pipeline.outcome import InputsNotReady, Outcome, Row, Stored
from crecida.pipeline.seeds import seed_of
from crecida.readers.maxima import Maximum
from crecida.readers.records import AnnualValue, Flag
from crecida.settings.idle import idle_notices
from crecida.store.observations import load_series, values_digest
from crecida.store.result_views import series as views
from crecida.store.targets import Target
from crecida_analysis.arrays import Floats, Ints, Times
from crecida_analysis.marginals import (
    Curve,
    FrequencyAnalysis,
    FrequencyOptions,
    Record,
    Threshold,
    analyse_frequency,
)
from crecida_analysis.marginals.remembered import mark_remembered
from crecida_analysis.messages import AnalysisError, CrecidaError, Message, Notice
from crecida_analysis.screening import Screening, screen
from crecida_analysis.trends import TrendAnalysis, TrendDesign, analyse_trends, trend_design


class SeriesResult(TypedDict):
    """Later steps read the record from here, so they all see the values that were fitted."""

    years: Ints
    values: Floats
    dates: Times
    screening: Screening
    frequency: FrequencyAnalysis | None
    refusal: Message | None
    suspect: bool  # refused for what the values are, and not for how few
    undated: bool  # the source gave no years, so `years` only numbers the values
    trend: TrendAnalysis | None


def run(connection: Connection, target: Target) -> Outcome:
    return analyse_series(planned_values(connection, target), target.inputs)


def planned_values(connection: Connection, series: Target | Stored) -> tuple[Maximum, ...]:
    """The series' values, provided that they are still those that the plan saw."""
    key = series.inputs["station"]
    values = load_series(connection, key, series.variable or "", series.duration_min)
    if values_digest(values) != series.inputs["data"]:
        raise InputsNotReady
    return values


def analyse_series(values: Sequence[AnnualValue], inputs: Mapping[str, Any]) -> Outcome:
    record = flood_record(values, [Threshold(*span) for span in inputs["thresholds"]])
    options = FrequencyOptions(**as_arguments(inputs["options"]))
    # A flood that was remembered for its size would bias the screening, the trend and the copula.
    gauge, _ = mark_remembered(record)
    years, maxima = gauge.years, gauge.values
    screening = screen(years, maxima, significance=inputs["significance"])
    result = SeriesResult(
        years=years,
        values=maxima,
        dates=_dates(values, years),
        screening=screening,
        frequency=None,
        refusal=None,
        suspect=False,
        undated=any(Flag.UNDATED in value.flags for value in values),
        trend=None,
    )
    notices = list(screening.notices)
    try:
        result["frequency"] = frequency = _fit(record, gauge, options, inputs)
    except CrecidaError as refusal:
        result["refusal"] = refusal.message
        result["suspect"] = refusal.code in ("suspected_unit_slip", "negative_values")
        # A station whose other series are long enough has been processed.
        minor = refusal.code == "record_too_short" and inputs["has_a_longer_series"]
        notices.append(refusal.notice("warning" if minor else "error"))
        return Outcome(result, notices, {views.screening: list(_screening_rows(screening))})
    notices += frequency.notices
    if inputs["trend_year"] is not None:
        result["values"] = np.asarray(frequency.record.values)
    if inputs["trend"] == "always" or (
        inputs["trend"] == "significant" and screening.trend_significant and not result["undated"]
    ):
        try:
            result["trend"] = trend = analyse_trends(
                years, maxima, options.return_periods_yr, residual_skew=inputs["residual_skew"]
            )
            notices += trend.notices
        except AnalysisError as refusal:
            notices.append(refusal.notice("warning" if inputs["trend"] == "always" else "info"))
    if inputs["residual_skew"] and result["trend"] is None:
        when = Message("where trend models are computed, as they are with trend = true")
        notices += idle_notices(["residual_skew"], {"residual_skew": when})
    rows = {
        views.screening: _screening_rows(screening),
        views.marginal_fits: _fit_rows(frequency),
        views.quantiles: _quantile_rows(frequency),
        views.runner_up_quantiles: _runner_up_rows(frequency),
        views.trend_quantiles: _trend_rows(result["trend"]),
    }
    return Outcome(result, notices, {table: list(made) for table, made in rows.items()})


def as_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """JSON's lists as the tuples that the library's options take."""
    return {k: tuple(v) if isinstance(v, list) else v for k, v in options.items()}


def _fit(
    record: Record, gauge: Record, options: FrequencyOptions, inputs: Mapping[str, Any]
) -> FrequencyAnalysis:
    if inputs["pin_needs_duration"]:
        raise AnalysisError(
            "pin_needs_duration",
            Message(
                "Parameters are pinned, but the station has several durations. Add duration_min"
                " to the pin."
            ),
        )
    seed = seed_of(record.values)
    if inputs["trend_year"] is None:
        return analyse_frequency(record, options, seed)
    return _fit_pinned_trend(gauge, options, inputs["trend_year"], inputs["residual_skew"], seed)


def _fit_pinned_trend(
    record: Record, options: FrequencyOptions, year: int, residual_skew: bool, seed: int
) -> FrequencyAnalysis:
    """The trend model of one year, set against the record scaled to that year."""
    assert options.family is not None
    family = options.family

    def design(periods_yr: Sequence[float] | Floats) -> TrendDesign:
        return trend_design(
            record.years,
            record.values,
            family,
            year,
            tuple(periods_yr),
            confidence=options.confidence,
            replicates=options.replicates,
            seed=seed,
            residual_skew=residual_skew,
        )

    table = design(options.return_periods_yr)
    scaled = Record(record.years, table.model.detrend(record.years, record.values, year))
    pin = replace(options, parameters=table.distribution.parameters)
    analysis = analyse_frequency(scaled, pin, seed)
    reason = Message(
        "The settings pin the {family} trend model as it stands in {year}. The record is scaled to"
        " that year and historical floods are not used. A dam's band leaves out the doubt about"
        " the slope.",
        family=family,
        year=year,
    )
    notices = (*analysis.notices, *table.notices, Notice("info", "trend_pinned", reason))
    analysis = replace(analysis, reason=reason, notices=notices)
    if table.band_low is None or table.band_high is None:
        return analysis
    dense = design(analysis.curve.return_periods_yr)
    bands = zip(analysis.quantiles, table.band_low, table.band_high, strict=True)
    return replace(
        analysis,
        quantiles=tuple(replace(q, band_low=float(a), band_high=float(b)) for q, a, b in bands),
        curve=Curve(
            analysis.curve.return_periods_yr, dense.values, dense.band_low, dense.band_high
        ),
        band_method=Message("The band comes from a bootstrap of the trend model, slope included."),
    )


def _dates(values: Sequence[AnnualValue], years: Ints) -> Times:
    """A date that lacks its day is unknown."""
    by_year = {value.year: value.observed_on or "" for value in values}
    known = [by_year[year] for year in years.tolist()]
    return np.array([day[:10] if len(day) >= 10 else "NaT" for day in known], "datetime64[D]")


def _screening_rows(screening: Screening) -> Iterator[Row]:
    estimates: dict[str, Row] = {
        "mann_kendall": {"sen_slope_per_yr": screening.sen_slope_per_yr},
        "pettitt": {"change_year": screening.change_year},
    }
    for test in screening.tests:
        yield {**views.screening.pick(test), **estimates.get(test.test, {})}


def _fit_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    for fit in frequency.candidates:
        yield {
            "family": fit.family,
            "method": fit.method,
            "parameters": fit.distribution and fit.distribution.parameters,
            "n": frequency.n,
            "historical_years": frequency.historical_years,
            "chosen": fit.chosen,
            "pinned": fit.chosen and frequency.pinned,
            "reason": frequency.reason if fit.chosen else fit.rejection,
            **views.marginal_fits.pick(fit.criteria),
        }


def _quantile_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    without = {q.return_period_yr: q.value for q in frequency.without_history or ()}
    for quantile in frequency.quantiles:
        alone = without.get(quantile.return_period_yr)
        yield {**views.quantiles.pick(quantile), "value_without_history": alone}


def _runner_up_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    for fit in frequency.runners_up:
        yield {
            "family": fit.family,
            "method": fit.method,
            "return_period_yr": frequency.options.return_periods_yr,
            "value": fit.quantiles,
        }


def _trend_rows(trend: TrendAnalysis | None) -> Iterator[Row]:
    if trend is None:
        return
    for fit in trend.fits:
        for year, quantiles in zip(trend.years, fit.quantiles, strict=True):
            yield {
                "family": fit.family,
                "year": year,
                "return_period_yr": trend.return_periods_yr,
                "value": quantiles,
                "stationary_value": fit.stationary_quantiles,
                "standard_error": fit.standard_error,
            }
