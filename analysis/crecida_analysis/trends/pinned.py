"""A frequency analysis whose design values are those of a trend model in one year."""

from collections.abc import Iterable
from dataclasses import replace

from crecida_analysis.marginals import (
    Curve,
    FrequencyAnalysis,
    FrequencyOptions,
    Record,
    analyse_frequency,
)
from crecida_analysis.messages import Message, Notice
from crecida_analysis.trends.design import TrendDesign, trend_design


def analyse_pinned_trend(
    record: Record, options: FrequencyOptions, year: int, residual_skew: bool, seed: int
) -> FrequencyAnalysis:
    """The trend model of `options.family` in `year`, set against the record scaled to that year."""
    assert options.family is not None
    family = options.family

    def design(periods_yr: Iterable[float]) -> TrendDesign:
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
    analysis = replace(analysis, reason=reason, notices=notices, trend=table.model)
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
