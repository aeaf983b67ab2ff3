"""Design values from one trend model in one year, and their band."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Distribution, FrequencyOptions, Pearson3
from crecida_analysis.messages import Notice
from crecida_analysis.numerics import sampling
from crecida_analysis.numerics.percentiles import band_limits
from crecida_analysis.trends.model import (
    TrendModel,
    check_median,
    fit_models,
    floods_of,
    positive_record,
    sample_skew,
    trend_notices,
)

_LEAST_LOGNORMAL_SKEW = 0.01  # where a replicate's lognormal has become a normal distribution


@dataclass(frozen=True, eq=False)
class TrendDesign(HasTables):
    """Design values from a trend model as it stands in one year."""

    family: str
    year: int
    model: TrendModel
    distribution: Distribution
    return_periods_yr: Floats
    values: Floats
    band_low: Floats | None
    band_high: Floats | None
    confidence: float
    notices: tuple[Notice, ...]


def trend_design(
    years: ArrayLike,
    values: ArrayLike,
    family: str,
    year: int,
    return_periods_yr: Sequence[float],
    *,
    confidence: float = 0.9,
    replicates: int = 200,
    seed: int = 0,
    residual_skew: bool = False,
) -> TrendDesign:
    """Design values in `year`, in the record's unit, with their band.

    `years`, `values`, `family` and `residual_skew` are as in `trend_model`; `return_periods_yr`,
    `confidence` and `replicates` as in `FrequencyOptions`. `seed` fixes the draws. The band holds
    the errors of the level, slope, scatter and skew, not that of the form. Raises what those two
    and `TrendModel.at` raise, and the code `trend_model` if the median is not above zero.
    """
    options = FrequencyOptions(tuple(return_periods_yr), confidence, replicates)
    when, observed = positive_record(years, values)
    (model,) = fit_models(family, when, observed[None], residual_skew)
    periods = np.array(options.return_periods_yr)
    fitted = model.at(year)
    check_median(fitted)
    design = floods_of(fitted, periods)
    low = high = None
    if replicates:
        drawn = trend_replicates(
            when,
            observed,
            family,
            year,
            replicates=replicates,
            seed=seed,
            residual_skew=residual_skew,
        )
        quantiles = [distribution.isf(1 / periods) for distribution in drawn]
        low, high = band_limits(np.array(quantiles), confidence)
        low, high = np.clip(low, 0, design), np.maximum(high, design)
    notices = trend_notices(model, when, year, pinned=True)
    return TrendDesign(family, year, model, fitted, periods, design, low, high, confidence, notices)


def trend_replicates(
    years: ArrayLike,
    values: ArrayLike,
    family: str,
    year: int,
    *,
    replicates: int,
    seed: int,
    residual_skew: bool = False,
) -> list[Distribution]:
    """`replicates` distributions of `year`, one or more, whose percentiles are the fit's band.

    Records are simulated from `seed` in the observed years, with Pearson III scatter about the
    fitted line, and refitted. Each refit's errors are then taken off the fit, in units of its own
    deviation. `years`, `values`, `family`, `residual_skew` and the errors are those of
    `trend_model` and `TrendModel.at`.
    """
    require_within(1, replicates=replicates)
    when, observed = positive_record(years, values)
    (model,) = fit_models(family, when, observed[None], residual_skew)
    line = model.log_mean + model.log_slope_per_yr * (when - model.centre_year)
    scatter = Pearson3(0.0, model.log_deviation, float(sample_skew(np.log(observed) - line)))
    draws = sampling.generator(seed).uniform(1e-12, 1, (replicates, when.size))
    refits = fit_models(family, when, np.exp(line + scatter.isf(draws)), residual_skew)
    usual_skew = float(np.median([refit.skew for refit in refits]))

    def reflected(refit: TrendModel) -> TrendModel:
        stretch = model.log_deviation / refit.log_deviation
        slope_error = refit.log_slope_per_yr - model.log_slope_per_yr
        skew = model.skew + refit.skew - usual_skew
        return replace(
            model,
            log_mean=model.log_mean - stretch * (refit.log_mean - model.log_mean),
            log_slope_per_yr=model.log_slope_per_yr - stretch * slope_error,
            log_deviation=stretch * model.log_deviation,
            skew=max(skew, _LEAST_LOGNORMAL_SKEW) if family == "lognormal3" else skew,
        )

    return [reflected(refit).at(year) for refit in refits]
