"""Screens one series of annual maxima, fits its distributions and, if need be, its trend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NotRequired, TypedDict

import numpy as np
from sqlalchemy import Connection

from crecida.pipeline.outcome import InputsNotReady, Outcome, Row, as_arguments, upstream
from crecida.pipeline.steps.flood_record import flood_record
from crecida.pipeline.steps.inputs import EvidenceInputs, SeriesInputs
from crecida.pipeline.steps.pooling import pooling_of
from crecida.pipeline.steps.series_diagnostics import diagnostic_rows
from crecida.pipeline.steps.series_findings import of_refused, of_reservoir, of_screening
from crecida.pipeline.steps.short_record import design_rows, regional_estimate, regional_notices
from crecida.records import ALTERED, AnnualValue, Flag, Maximum, year_list
from crecida.settings.idle import idle_notices, item_name
from crecida.settings.sections.stations import NETWORK
from crecida.store.observations.current import load_series, values_digest
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida.store.results.views import series as views
from crecida_analysis.arrays import Floats, Ints, Times
from crecida_analysis.marginals import (
    POOLED_FAMILIES,
    FrequencyAnalysis,
    FrequencyOptions,
    PooledEstimate,
    Record,
    Threshold,
    analyse_frequency,
    with_pooled,
)
from crecida_analysis.marginals.analysis import analyse_without_band, with_band
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.messages import AnalysisError, CrecidaError, Message, Notice
from crecida_analysis.numerics.sampling import seed_of
from crecida_analysis.regions import IndexModel, RegionalEstimate
from crecida_analysis.screening import Screening, screen
from crecida_analysis.trends import TrendAnalysis, analyse_trends
from crecida_analysis.trends.pinned import analyse_pinned_trend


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
    regional: NotRequired[RegionalEstimate]  # only of a short record, which has no `frequency`


def run(connection: Connection, target: Target, inputs: SeriesInputs) -> Outcome[SeriesResult]:
    if inputs.pooling is None and target.inputs.get("after"):
        raise InputsNotReady  # its prior has never been learned
    index = upstream(connection, target).get("index") if inputs.place else None
    values = planned_values(connection, target, inputs)
    return analyse_series(values, inputs, index.payload if index else None, every_band=False)


def planned_values(
    connection: Connection,
    series: Target | Stored[SeriesResult],
    inputs: SeriesInputs | EvidenceInputs,
) -> tuple[Maximum, ...]:
    """The series' values, provided that they are still those that the plan saw."""
    values = load_series(connection, inputs.station, series.variable or "", series.duration_min)
    if values_digest(values) != inputs.data:
        raise InputsNotReady
    return values


def analyse_series(
    values: Sequence[AnnualValue],
    inputs: SeriesInputs,
    index: IndexModel | Message | None = None,
    *,
    every_band: bool = True,
) -> Outcome[SeriesResult]:
    """Without `every_band`, a single fit that is only an alternative gets no band."""
    record = flood_record(values, [Threshold(*span) for span in inputs.thresholds])
    options = FrequencyOptions(**as_arguments(inputs.options))
    # A flood that was remembered for its size would bias the screening, the trend and the copula.
    gauge, _ = mark_remembered(record)
    years, maxima = gauge.years, gauge.values
    screening = screen(years, maxima, significance=inputs.significance)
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
    notices = of_screening(screening, inputs.variable)
    pooled_in_force = inputs.pooling is not None and inputs.estimate == "pooled"
    put_off = pooled_in_force and not (every_band or options.pinned)
    try:
        frequency = _fit(record, gauge, options, inputs, put_off)
    except CrecidaError as refusal:
        result["refusal"] = refusal.message
        result["suspect"] = refusal.code in ("suspected_unit_slip", "negative_values")
        # A station whose other series are long enough has been processed.
        minor = refusal.code == "record_too_short" and inputs.has_a_longer_series
        notice = refusal.notice("warning" if minor else "error")
        kept = {views.screening: list(_screening_rows(screening))}
        if inputs.place and refusal.code == "record_too_short":
            regional = regional_estimate(record, options, inputs, index)
            if isinstance(regional, RegionalEstimate):
                result["regional"] = regional
                notices += regional_notices(regional, refusal.message)
                notices += _altered(values, inputs, len(record.years))
                kept[views.quantiles] = list(design_rows(regional))
                kept[views.pooled_quantiles] = list(pooled_rows(regional))
                return Outcome(result, notices, kept)
            message = Message("{cause} {advice}", cause=refusal.message, advice=regional)
            notice = replace(notice, message=message)
        return Outcome(result, [*of_refused(notices), notice], kept)
    result["frequency"] = frequency = _pool(frequency, inputs, put_off)
    notices += [*frequency.notices, *_on_estimate(frequency, values, inputs)]
    if inputs.trend_year is not None:
        result["values"] = np.asarray(frequency.record.values)
    if inputs.trend == "always" or (
        inputs.trend == "significant" and screening.trend_significant and not result["undated"]
    ):
        try:
            result["trend"] = trend = analyse_trends(
                years, maxima, options.return_periods_yr, residual_skew=inputs.residual_skew
            )
            notices += trend.notices
        except AnalysisError as refusal:
            notices.append(refusal.notice("warning" if inputs.trend == "always" else "info"))
    if inputs.of_reservoir:
        notices = of_reservoir(notices)
    if inputs.residual_skew and result["trend"] is None:
        when = Message("where trend models are computed, as they are with trend = true")
        notices += idle_notices(["residual_skew"], {"residual_skew": when})
    gauged = set(years.tolist())
    spans = (range(first, last + 1) for first, last, _ in inputs.thresholds)
    idle = [item_name("threshold", year_list(span)) for span in spans if gauged.issuperset(span)]
    notices += idle_notices(idle, {"threshold": Message("to years with no gauged value")})
    rows = {
        views.screening: _screening_rows(screening),
        views.marginal_fits: _fit_rows(frequency),
        views.quantiles: _quantile_rows(frequency),
        views.pooled_quantiles: pooled_rows(frequency.pooled),
        views.single_fit_quantiles: _single_fit_rows(frequency),
        views.runner_up_quantiles: _runner_up_rows(frequency),
        views.trend_quantiles: _trend_rows(result["trend"]),
        **diagnostic_rows(frequency, result["trend"]),
    }
    return Outcome(result, notices, {table: list(made) for table, made in rows.items()})


def _fit(
    record: Record, gauge: Record, options: FrequencyOptions, inputs: SeriesInputs, put_off: bool
) -> FrequencyAnalysis:
    if inputs.pin_needs_duration:
        raise AnalysisError(
            "pin_needs_duration",
            Message(
                "Parameters are pinned, but the station has several durations. Add duration_min"
                " to the pin."
            ),
        )
    if put_off:
        return analyse_without_band(record, options)
    seed = seed_of(record.values)
    if inputs.trend_year is None:
        return analyse_frequency(record, options, seed)
    return analyse_pinned_trend(gauge, options, inputs.trend_year, inputs.residual_skew, seed)


def _pool(frequency: FrequencyAnalysis, inputs: SeriesInputs, put_off: bool) -> FrequencyAnalysis:
    if inputs.pooling is None:
        return frequency
    notices = []
    try:
        pooling = pooling_of(inputs.pooling, inputs.variable)
        frequency = with_pooled(frequency, pooling, inputs.estimate)
    except AnalysisError as refusal:
        message = Message(
            "There is no pooled estimate, so the design values are the single fit's. {cause}",
            cause=refusal.message,
        )
        wanted = inputs.estimate == "pooled" and not frequency.pinned
        notices = [Notice("warning" if wanted else "info", "no_pooled_estimate", message, 0.8)]
    if put_off and frequency.estimate == "single_fit":  # it gives the design values after all
        frequency, on_band = with_band(frequency, seed_of(frequency.record.values))
        notices = on_band + notices
    return replace(frequency, notices=(*frequency.notices, *notices))


def _on_estimate(
    frequency: FrequencyAnalysis, values: Sequence[AnnualValue], inputs: SeriesInputs
) -> Iterator[Notice]:
    if inputs.estimate != "pooled" or frequency.pooled is None:
        return
    if frequency.pinned and frequency.options.tunes_expected_moments:
        message = Message(
            "A regional skew or a low-outlier threshold pins Bulletin 17C. So that fit gives the"
            " design values, and the pooled estimate is only an alternative."
        )
        yield Notice("info", "pinned_by_setting", message, 0.7)
    if frequency.estimate == "pooled":
        yield from _altered(values, inputs, frequency.n)


def _altered(values: Sequence[AnnualValue], inputs: SeriesInputs, count: int) -> Iterator[Notice]:
    altered = sum(bool(value.flags & ALTERED) for value in values if value.usable)
    if inputs.variable != "rain" and 2 * altered >= count:
        message = Message(
            "{altered} of {count} years are regulated or urban, while the pooled estimate describes"
            " natural rivers. Its rare floods may be far off. Give the natural flows, or pin a"
            " fit.",
            altered=altered,
            count=count,
        )
        yield Notice("warning", "altered_river", message, 0.7)


def _dates(values: Sequence[AnnualValue], years: Ints) -> Times:
    """A date that lacks its day is unknown."""
    by_year = {value.year: value.observed_on or "" for value in values}
    known = [by_year[year] for year in years.tolist()]
    return np.array([day[:10] if len(day) >= 10 else "NaT" for day in known], "datetime64[D]")


def _screening_rows(screening: Screening) -> Iterator[Row]:
    for test in screening.tests:
        yield views.screening.row(
            test,
            sen_slope_per_yr=screening.sen_slope_per_yr if test.test == "mann_kendall" else None,
            change_year=screening.change_year if test.test == "pettitt" else None,
        )


def _fit_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    for fit in frequency.candidates:
        row = {
            "family": fit.family,
            "method": fit.method,
            "parameters": fit.distribution and fit.distribution.parameters,
            "n": frequency.n,
            "historical_years": frequency.historical_years,
            "chosen": fit.chosen,
            "pinned": fit.chosen and frequency.pinned,
            "reason": frequency.reason if fit.chosen else fit.rejection,
        }
        yield views.marginal_fits.row(fit.criteria, (), **row) if fit.criteria else row


def _quantile_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    without: dict[float, float | None]
    if frequency.pooled and frequency.estimate == "pooled":
        without = {q.return_period_yr: q.without_history for q in frequency.pooled.quantiles}
    else:
        without = {q.return_period_yr: q.value for q in frequency.without_history or ()}
    for q in frequency.design_quantiles:
        yield views.quantiles.row(
            q,
            value_without_history=without.get(q.return_period_yr),
            estimate=frequency.estimate,
            regional=False,
        )


def pooled_rows(pooled: PooledEstimate | RegionalEstimate | None) -> Iterator[Row]:
    if pooled:
        stations, is_regional = pooled.pooling.stations, isinstance(pooled, RegionalEstimate)
        weights = None
        if isinstance(pooled, PooledEstimate):
            weights = zip(POOLED_FAMILIES, map(float, pooled.family_weights), strict=True)
        yield {
            **_packed(pooled.quantiles),
            "region": (pooled.pooling.region or NETWORK) if stations else None,
            "prior_stations": stations,
            "regional": is_regional,
            "family_weights": weights,
        }


def _single_fit_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    without = frequency.without_history and [q.value for q in frequency.without_history]
    yield {**_packed(frequency.quantiles), "value_without_history": without}


def _packed(quantiles: Sequence[Any]) -> Row:
    """Each field over all the periods. One that a period lacks, such as a band, they all lack."""
    columns = {name: [getattr(q, name) for q in quantiles] for name in vars(quantiles[0])}
    return {name: column for name, column in columns.items() if None not in column}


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
