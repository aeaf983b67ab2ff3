"""Each family with a trend and without, side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Distribution, FrequencyOptions, plotting_positions
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.trends.model import (
    TREND_FAMILIES,
    TrendModel,
    check_median,
    fit_models,
    floods_of,
    positive_record,
    stationary_distribution,
    trend_notices,
)

_NEAR_TIE = 1.02  # standard errors within this ratio do not tell models apart


@dataclass(frozen=True, eq=False)
class TrendFit:
    """`quantiles` has a row for each of the analysis's years. Standard errors of fit compare
    trend models with each other and stationary fits with each other, never across."""

    family: str
    model: TrendModel
    quantiles: Floats
    standard_error: float
    stationary: Distribution
    stationary_quantiles: Floats
    stationary_standard_error: float


@dataclass(frozen=True, eq=False)
class TrendAnalysis(HasTables):
    years: tuple[int, ...]
    return_periods_yr: tuple[float, ...]
    growth_per_yr: float
    correlation: float
    fits: tuple[TrendFit, ...]
    best_family: str
    skipped: dict[str, Message]
    notices: tuple[Notice, ...]

    def fit(self, family: str) -> TrendFit:
        """The fit of `family`. Raises `KeyError` if it is unknown or `skipped`."""
        return {fit.family: fit for fit in self.fits}[family]


def analyse_trends(
    years: ArrayLike,
    values: ArrayLike,
    return_periods_yr: Sequence[float],
    *,
    years_ahead: Sequence[int] = (0, 10, 25, 50),
    residual_skew: bool = False,
) -> TrendAnalysis:
    """Each family with a trend and without, at `return_periods_yr`, which are each over 1.

    `years_ahead` count from the last recorded year. `years`, `values`, `residual_skew` and the
    errors are those of `trend_model`; a bad period raises `InputError` (`invalid_options`). A
    family that cannot describe the record is `skipped`.
    """
    return_periods_yr = FrequencyOptions(tuple(return_periods_yr)).return_periods_yr
    when, observed = positive_record(years, values)
    horizon = tuple(int(when[-1]) + ahead for ahead in years_ahead)
    fits, skipped, left_out = [], {}, []
    for family in TREND_FAMILIES:
        (model,) = fit_models(family, when, observed[None], residual_skew)
        try:
            fits.append(_assess(model, when, observed, horizon, return_periods_yr))
        except AnalysisError as error:
            reason = skipped[family] = error.message
            message = Message(
                "The {family} trend model is left out. {reason}", family=family, reason=reason
            )
            left_out.append(Notice("info", "trend_model_left_out", message, 0.2))
    least = min(fit.standard_error for fit in fits)
    close = [fit for fit in fits if fit.standard_error <= _NEAR_TIE * least]
    best = max(close, key=lambda fit: float(fit.quantiles[0].max()))
    return TrendAnalysis(
        years=horizon,
        return_periods_yr=return_periods_yr,
        growth_per_yr=math.expm1(best.model.log_slope_per_yr),
        correlation=float(np.corrcoef(when, np.log(observed))[0, 1]),
        fits=tuple(fits),
        best_family=best.family,
        skipped=skipped,
        notices=(*trend_notices(best.model, when, max(horizon), pinned=False), *left_out),
    )


def _assess(
    model: TrendModel,
    years: Ints,
    values: Floats,
    horizon: tuple[int, ...],
    return_periods_yr: Sequence[float],
) -> TrendFit:
    """Each year meets its own distribution at the plotting position of its residual."""
    n = values.size
    positions = plotting_positions(n, "gringorten" if model.family == "gev" else "blom")
    levelled = model.detrend(years, values, model.centre_year)
    order = np.argsort(levelled, kind="stable")
    central = model.at(model.centre_year)
    check_median(central)
    expected = central.quantile(positions) * (values / levelled)[order]
    stationary = stationary_distribution(values, model.family)
    stationary_errors = np.sort(values) - stationary.quantile(positions)
    return TrendFit(
        family=model.family,
        model=model,
        quantiles=model.quantiles(horizon, return_periods_yr),
        standard_error=math.sqrt(((values[order] - expected) ** 2).sum() / (n - 4)),
        stationary=stationary,
        stationary_quantiles=floods_of(stationary, return_periods_yr),
        stationary_standard_error=math.sqrt((stationary_errors**2).sum() / (n - 3)),
    )
