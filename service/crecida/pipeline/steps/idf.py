"""Computes a rain gauge's IDF curves by every method that applies."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, Row, as_arguments, upstream
from crecida.pipeline.steps.inputs import IdfInputs
from crecida.pipeline.steps.series import SeriesResult
from crecida.pipeline.steps.table import IDF, SERIES
from crecida.settings.sections.idf import IdfSettings
from crecida.store.results.rows import ResultRows
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida.store.results.views import idf as views
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf import IdfAnalysis, IdfCurves, IdfOptions, TrivariateIdf, analyse_idf
from crecida_analysis.idf.options import POOLED
from crecida_analysis.idf.pooled.fit import shared_pooling
from crecida_analysis.marginals import Estimate, FrequencyAnalysis, Pooling
from crecida_analysis.marginals.pooled.in_force import with_alternative_band
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.sampling import seed_of


def run(connection: Connection, target: Target, inputs: IdfInputs) -> Outcome[IdfAnalysis | None]:
    try:
        analysis = _analyse(upstream(connection, target), inputs, alternative_bands=False)
    except AnalysisError as refusal:
        # A record that is too short already has its finding.
        return Outcome(
            None, [refusal.notice("info" if refusal.code == "record_too_short" else "error")]
        )
    return Outcome(analysis, analysis.notices, idf_rows(analysis))


def with_every_band(
    connection: Connection, stored: Stored[IdfAnalysis | None]
) -> IdfAnalysis | None:
    """A gauge's result, with the bands of the alternatives that the cycle left out."""
    analysis = stored.payload
    if analysis is None or analysis.chosen_method != POOLED:
        return analysis
    whole = _analyse(upstream(connection, stored), IDF.read(stored.inputs), alternative_bands=True)
    others = (curves for curves in whole.curves if curves.method != POOLED)
    return replace(analysis, curves=(analysis.chosen, *others))


def _analyse(
    after: Mapping[str, Stored[Any]], inputs: IdfInputs, *, alternative_bands: bool
) -> IdfAnalysis:
    series = list(SERIES.among(after).values())
    years, durations_min, depths_mm = long_form(series)
    estimate, fits = gauge_estimate(series), fits_by_duration(series)
    if estimate == "single_fit":  # then a duration that is pooled on its own needs that fit's band
        fits = {
            minutes: with_alternative_band(fit, seed_of(fit.record.values))[0]
            for minutes, fit in fits.items()
        }
    return analyse_idf(
        *(years, durations_min, depths_mm),
        replace(idf_options(inputs), estimate=estimate),
        seed_of(depths_mm),
        frequency=fits,
        pooling=gauge_pooling(series),
        alternative_bands=alternative_bands,
    )


def fits_by_duration(series: Iterable[Stored[SeriesResult]]) -> dict[int, FrequencyAnalysis]:
    return {
        stored.duration_min: frequency
        for stored in series
        if stored.duration_min and (frequency := stored.payload["frequency"])
    }


def gauge_estimate(series: Iterable[Stored[SeriesResult]]) -> Estimate:
    """The curves cover every duration, so one that asks for the single fit decides for all."""
    asked = {SERIES.read(stored.inputs).estimate for stored in series}
    return "pooled" if asked == {"pooled"} else "single_fit"


def gauge_pooling(series: Iterable[Stored[SeriesResult]]) -> Pooling:
    fits = fits_by_duration(series).items()
    return shared_pooling({minutes: fit.pooled.pooling for minutes, fit in fits if fit.pooled})


def long_form(series: Iterable[Stored[SeriesResult]]) -> tuple[Ints, Ints, Floats]:
    """Years, durations and depths of the durations whose values can be believed."""
    sound = [stored for stored in series if not stored.payload["suspect"]]
    ordered = sorted(sound, key=lambda stored: stored.duration_min or 0)
    years = [year for stored in ordered for year in stored.payload["years"]]
    durations = [stored.duration_min for stored in ordered for _ in stored.payload["years"]]
    depths = [depth for stored in ordered for depth in stored.payload["values"]]
    return np.array(years, np.int64), np.array(durations, np.int64), np.array(depths, np.float64)


def idf_options(inputs: IdfInputs) -> IdfOptions:
    return IdfSettings.model_validate(inputs.idf).options(**as_arguments(inputs.options))


def idf_rows(
    analysis: IdfAnalysis, trivariate: TrivariateIdf | None = None
) -> dict[ResultRows, list[Row]]:
    def rows_of(tables: Iterable[IdfCurves]) -> list[Row]:
        return [
            row
            for each in tables
            for row in _by_estimate(each, _curve_row(each, each.method == analysis.chosen_method))
        ]

    curves = rows_of(analysis.curves)
    formulas = list(_formula_rows(analysis))
    if trivariate:
        named = {"method": "trivariate", "chosen": False}
        curves.append({**_curve_row(trivariate.curves, False), **named})
        formulas.append({**_formula_row(trivariate.curves, trivariate.cautions), **named})
    return {
        views.idf_curves: curves,
        views.idf_annual_exceedance: rows_of(analysis.annual_exceedance),
        views.idf_formulas: formulas,
        views.idf_record_length: list(_record_length_rows(analysis)),
        views.pooled_idf: list(_pooled_rows(analysis)),
    }


def _cells(durations_min: Ints, return_periods_yr: Floats) -> Row:
    return {
        "duration_min": np.repeat(durations_min, len(return_periods_yr)),
        "return_period_yr": np.tile(return_periods_yr, len(durations_min)),
    }


def _curve_row(curves: IdfCurves, chosen: bool) -> Row:
    grids = ("depth_mm", "band_low_mm", "band_high_mm", "outside_range")
    return {
        "method": curves.method,
        "chosen": chosen,
        "estimate": curves.estimate,
        "derived": np.repeat(curves.derived, len(curves.return_periods_yr)),
        **_cells(curves.durations_min, curves.return_periods_yr),
        **{name: grid.ravel() for name in grids if (grid := getattr(curves, name)) is not None},
    }


def _by_estimate(curves: IdfCurves, row: Row) -> Iterator[Row]:
    """The pinned durations of pooled curves are single fits."""
    pinned = np.isin(row["duration_min"], curves.pinned_durations_min)
    for estimate, kept in ((curves.estimate, ~pinned), ("single_fit", pinned)):
        if kept.any():
            cells = {name: x[kept] for name, x in row.items() if isinstance(x, np.ndarray)}
            yield {**row, **cells, "estimate": estimate}


def _pooled_rows(analysis: IdfAnalysis) -> Iterator[Row]:
    if (pooled := analysis.pooled) is None:
        return
    curves, pooling, chosen = pooled.curves, pooled.pooling, analysis.chosen
    grids = {
        "expected_mm": curves.depth_mm,
        "median_mm": curves.median_mm,
        "band_low_mm": curves.band_low_mm,
        "band_high_mm": curves.band_high_mm,
        "without_network_mm": pooled.without_network_mm,
        "outside_range": curves.outside_range,
    }
    # At a site, a gauge with a pin makes the chosen curves other than these.
    is_design = chosen.estimate == "pooled" and np.array_equal(curves.depth_mm, chosen.depth_mm)
    yield {
        **_cells(curves.durations_min, curves.return_periods_yr),
        **{name: grid.ravel() for name, grid in grids.items() if grid is not None},
        "derived": np.repeat(curves.derived, len(curves.return_periods_yr)),
        "effective_years": pooled.effective_years,
        "prior_stations": pooling.stations if pooling else None,
        "role": "design" if is_design else "alternative",
    }


def _formula_row(curves: IdfCurves, cautions: Sequence[Message]) -> Row:
    return views.idf_formulas.row(
        curves,
        null=("chosen", "largest_difference_percent", "reason"),
        coefficients=curves.coefficients or None,
        cautions=" ".join(map(str, cautions)) or None,
    )


def _formula_rows(analysis: IdfAnalysis) -> Iterator[Row]:
    differences = {other.method: other.largest_percent for other in analysis.comparison}
    for curves in analysis.curves:
        chosen = curves.method == analysis.chosen_method
        yield {
            **_formula_row(curves, curves.cautions),
            "chosen": chosen,
            "largest_difference_percent": differences.get(curves.method),
            "reason": analysis.reason if chosen else None,
        }
    for method, reason in analysis.skipped.items():
        yield {"method": method, "chosen": False, "reason": reason}


def _record_length_rows(analysis: IdfAnalysis) -> Iterator[Row]:
    if effect := analysis.record_length:
        cells = _cells(effect.durations_min, effect.return_periods_yr)
        for years, depth_mm in zip(effect.record_years, effect.depth_mm, strict=True):
            yield {"record_years": years, "depth_mm": depth_mm.ravel(), **cells}
