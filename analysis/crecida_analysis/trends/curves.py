"""A trend model's quantiles through the years of its record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.trends.comparison import TrendAnalysis
from crecida_analysis.trends.model import TrendModel


@dataclass(frozen=True, eq=False)
class TrendCurves(HasTables):
    """`values` has a row for each of `years` and a column for each period, in the record's unit.
    The curve of 2 years is the median."""

    model: TrendModel
    pinned: bool
    years: Ints
    return_periods_yr: tuple[float, ...]
    values: Floats


def trend_curves(
    analysis: FrequencyAnalysis,
    trend: TrendAnalysis | None = None,
    return_periods_yr: Sequence[float] = (2, 10, 100),
) -> TrendCurves | None:
    """Of the model that `analysis` pins, or else the best of `trend`; None if there is neither.

    They run from the record's first year to its last. A period of 1 or less in
    `return_periods_yr` raises `AnalysisError` (`invalid_option`).
    """
    model = analysis.trend or (trend.fit(trend.best_family).model if trend else None)
    if model is None:
        return None
    gauged = [point.year for point in analysis.points if point.kind not in ("historic", "interval")]
    years = np.arange(min(gauged), max(gauged) + 1)
    periods = tuple(map(float, return_periods_yr))
    values = model.quantiles(years, periods)
    return TrendCurves(model, analysis.trend is not None, years, periods, values)
