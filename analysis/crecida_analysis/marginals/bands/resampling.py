"""A station's uncertainty as a batch of distributions, for results that are built on its fit."""

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.marginals.bands.replicates import PlausibleFits, band_fits, draw_replicates
from crecida_analysis.marginals.families.base import probabilities
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.records.record import Flood
from crecida_analysis.marginals.records.samples import Samples
from crecida_analysis.marginals.results import FrequencyAnalysis
from crecida_analysis.marginals.selection.candidates import chosen_estimator, usable_information
from crecida_analysis.numerics import sampling


def plausible_fits(
    analysis: FrequencyAnalysis, replicates: int, seed: int, exceedances: ArrayLike | None = None
) -> PlausibleFits:
    """`replicates` distributions that could have given the fits of `analysis`.

    With the same `seed` its band is made of these, and percentiles over the rows, of anything
    computed from them, are confidence limits. `exceedances`, one row a replicate, replaces the
    random draws of the wet gauged years: two columns of a copula's sample make two stations' errors
    as dependent as their floods. One outside 0 to 1 raises `AnalysisError` (`invalid_probability`).
    """
    information, _ = usable_information(analysis.record, analysis.options)
    fits = band_fits((analysis.chosen, *analysis.runners_up), information, analysis.options)
    given = None if exceedances is None else probabilities(exceedances).reshape(replicates, -1)
    return draw_replicates(fits, information, replicates, seed, given)


def refit(
    analysis: FrequencyAnalysis,
    resamples: ArrayLike,
    *,
    years: ArrayLike | None = None,
    seed: int = 0,
) -> FitBatch:
    """The chosen family and method of `analysis` on each row of `resamples`, in the record's unit.

    The rows stand for the gauged `years`, by default all of them, and may hold zeros and NaN. The
    rest of the station's information is drawn with replacement from `seed`, each threshold's period
    by itself, and added. A row whose fit fails is not `ok`.
    """
    information, _ = usable_information(analysis.record, analysis.options)
    estimator = chosen_estimator(analysis.chosen, information, analysis.options)
    generator = sampling.generator(seed)
    gauged = np.atleast_2d(np.asarray(resamples, dtype=np.float64))
    replicates = len(gauged)
    if years is not None:
        others = information.values[~np.isin(information.years, years)]
        gauged = np.hstack([gauged, generator.choice(others, (replicates, len(others)))])

    dry = np.zeros(replicates)
    if information.models_dry_years and not estimator.censors_zeros:
        counted = np.isfinite(gauged).sum(axis=1) + len(information.intervals)
        dry = np.sum(gauged <= 0, axis=1) / counted
        gauged = np.where(gauged > 0, gauged, np.nan)

    values, intervals = [gauged], [np.empty((replicates, 0, 3))]
    groups: list[tuple[tuple[Flood, ...], int, float]] = [(information.intervals, 0, np.inf)]
    groups += [(part.floods, len(part.quiet_years), part.threshold) for part in information.periods]
    for floods, quiet_years, threshold in groups:
        length = len(floods) + quiet_years
        if length == 0:
            continue
        seen = generator.binomial(length, len(floods) / length, replicates)
        bounds = np.array([(flood.lower, flood.upper) for flood in floods]).reshape(-1, 2)
        drawn = generator.choice(bounds, (replicates, seen.max()))
        lower, upper = drawn[..., 0], drawn[..., 1]
        present = np.arange(seen.max()) < seen[:, None]
        values.append(np.where(present & (lower == upper), lower, np.nan))
        intervals.append(np.stack([lower, upper, present & (lower < upper)], axis=2))
        quiet = np.broadcast_arrays(-np.inf, threshold, length - seen)
        intervals.append(np.stack(quiet, axis=1)[:, None])
    samples = Samples.of(np.hstack(values), np.concatenate(intervals, axis=1), dry)

    skews, bulletin = None, estimator.bulletin
    if bulletin.regional_skew is not None and bulletin.regional_skew_mse is not None:
        error = bulletin.regional_skew_mse**0.5
        skews = generator.normal(bulletin.regional_skew, error, replicates)
    return FitBatch(analysis.chosen.family, estimator.fit_rows(samples, skews)[0], dry)
