"""The distributions that could have produced a fit, found by inverting the estimator.

A plain bootstrap asks what a record drawn from the fit would estimate. With fifty years that is the
wrong way round: it repeats the estimator's bias, and a record that happens to look mild gets a
narrow band. Here each replicate draws a record's luck once, then seeks the parameters under which
that luck gives the very fit that was observed. Percentiles over those parameters are exact
confidence limits for a location-scale family, and close to it with a shape.

A double Gumbel's fit jumps between optima and cannot be inverted. Its replicates are plain refits
by least squares on Weibull positions, whose lean to heavy tails offsets the narrowness of a plain
bootstrap; likelihood refits leave the true 100-year flood above the band in one record of four.
With censored years only the likelihood is to be had, and each population takes one inverting step.
"""

from dataclasses import replace

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.marginals.bands.simulation import Simulation
from crecida_analysis.marginals.estimation.estimators import Estimator
from crecida_analysis.marginals.families.base import Distribution, Family
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.families.dry_years import split_dry_years
from crecida_analysis.marginals.forms.codes import (
    LOCATION,
    LOCATION2,
    MIXTURE,
    SCALE,
    SCALE2,
    SHAPE,
)
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.plotting_positions import plotting_positions
from crecida_analysis.marginals.records.samples import Samples

_MOST_ROUNDS = 8
_TOLERANCE = 0.015  # in the shape, the log scale, and scales of location
_LONGEST_SHAPE_STEP = 0.12  # of the family's range of shapes


def invert_fit(
    fitted: Distribution,
    estimator: Estimator,
    information: CensoredRecord,
    replicates: int,
    generator: np.random.Generator,
    exceedances: Floats | None = None,
) -> FitBatch:
    """One distribution a replicate; `exceedances` replaces the draws of the gauged years."""
    dry_probability, wet = split_dry_years(fitted)
    assert isinstance(wet, Family)
    family, draws = type(wet), (information, replicates, generator, exceedances)
    # The sample skew is bounded, so a high one is explained by absurd tails as well as by any.
    # L-moments of the same record give limits that cover as often and are far tighter.
    if estimator.method == "moments" and family.l_kurtosis_coefficients and not family.logarithmic:
        sturdier = Estimator(family, "l_moments")
        target = sturdier.fit_rows(information.wet_sample)[0][0]
        if np.isfinite(target).all():
            fits = _invert(target, dry_probability, sturdier, *draws)
            if _surround(fits, wet):
                return fits
    return _invert(np.array(wet.standard()), dry_probability, estimator, *draws)


def _surround(fits: FitBatch, fitted: Family) -> bool:
    """Whether a band from `fits` would have the fitted quantiles well inside it."""
    exceedances = [0.5, 0.2, 0.1, 1e-2, 1e-4]
    ranks = np.mean(fits.wet.isf(exceedances) < fitted.isf(exceedances), axis=0)
    return bool(np.all(np.abs(ranks - 0.5) < 0.42))


def _invert(
    target: Floats,
    dry_probability: float,
    estimator: Estimator,
    information: CensoredRecord,
    replicates: int,
    generator: np.random.Generator,
    exceedances: Floats | None,
) -> FitBatch:
    wet = estimator.family
    if wet.form >= MIXTURE and not information.censored:
        estimator = Estimator(wet, "least_squares")
    # The likelihood of two populations needs all its starts.
    if wet.form < MIXTURE or not information.censored:
        estimator = replace(estimator, brisk=True)
    gauged = information.values if estimator.censors_zeros else information.wet_values
    simulation = Simulation(information, len(gauged), replicates, generator, exceedances)
    dry = np.zeros(replicates)
    if dry_probability > 0:  # Jeffreys's interval for a proportion
        years = len(information.values) + len(information.intervals)
        dry_years = dry_probability * years
        dry = generator.beta(dry_years + 0.5, years - dry_years + 0.5, replicates)
    regional_errors = None
    if (mse := estimator.bulletin.regional_skew_mse) is not None:
        regional_errors = generator.normal(0, mse**0.5, replicates)

    def estimate(standard: Floats, rows: Ints) -> Floats:
        samples = simulation.samples(FitBatch(wet.family, standard, dry[rows]), rows)
        skews = None if regional_errors is None else standard[:, SHAPE] + regional_errors[rows]
        if estimator.beaten_methods:
            return _least_error_fits(estimator, samples)
        return estimator.fit_rows(samples, skews)[0]

    trial = np.tile(target, (replicates, 1))
    rows = np.arange(replicates)
    if wet.form >= MIXTURE:
        refits = estimate(trial, rows)
        found = _reflect_populations(target, refits) if information.censored else refits
        return FitBatch(wet.family, found, dry)

    # If moving and stretching a record does the same to its fit, only the shape needs a search.
    equivariant = not (
        information.censored
        or estimator.bulletin.low_outlier_threshold
        or (estimator.method == "moments" and wet.logarithmic != wet.moments_of_logs)
    )
    shapes = _ShapeSearch(wet, target[SHAPE], replicates)
    found = np.full((replicates, 5), np.nan)
    least_miss = np.full(replicates, np.inf)
    for _ in range(_MOST_ROUNDS):
        current = trial[rows]
        estimates = estimate(current, rows)
        matched = current.copy()
        matched[:, LOCATION], matched[:, SCALE] = _rescaled(current, estimates, target, LOCATION)
        shape_miss = target[SHAPE] - estimates[:, SHAPE]
        miss = np.abs(shape_miss)
        if not equivariant:
            shift = np.abs(estimates[:, LOCATION] - target[LOCATION]) / target[SCALE]
            stretch = np.abs(np.log(estimates[:, SCALE] / target[SCALE]))
            miss = np.maximum.reduce([miss, shift, stretch])
        better = miss < least_miss[rows]
        found[rows[better]], least_miss[rows[better]] = matched[better], miss[better]

        trial[rows] = np.where(np.isnan(miss)[:, None], current, matched)
        trial[rows, SHAPE] = shapes.advance(rows, current[:, SHAPE], shape_miss, equivariant)
        moving = (trial[rows, SHAPE] != current[:, SHAPE]) | (not equivariant)
        rows = rows[moving & ~(miss < _TOLERANCE)]
        if len(rows) == 0:
            break
    return FitBatch(wet.family, found, dry)


def _least_error_fits(estimator: Estimator, samples: Samples) -> Floats:
    """Repeats the choice of method in each sample. It favours the larger scale, a bias to undo."""
    methods = (estimator.method, *estimator.beaten_methods)
    fits = np.array([replace(estimator, method=method).fit_rows(samples)[0] for method in methods])
    exceedances = 1 - plotting_positions(samples.values.shape[1], estimator.plotting_position)
    errors = []
    for standard in fits:
        batch = FitBatch(estimator.family.family, standard, samples.dry)
        squares = np.sum((batch.isf(exceedances) - samples.values) ** 2, axis=1)
        errors.append(np.where(batch.isf([1.0])[:, 0] <= samples.values[:, 0], squares, np.inf))
    return np.asarray(fits[np.argmin(errors, axis=0), np.arange(len(samples.values))])


def _rescaled(truth: Floats, estimates: Floats, target: Floats, at: int) -> tuple[Floats, Floats]:
    """The location and scale in columns `at` onward, moved as would take estimate to target."""
    stretch = target[at + 1] / estimates[:, at + 1]
    return target[at] + stretch * (truth[:, at] - estimates[:, at]), stretch * truth[:, at + 1]


class _ShapeSearch:
    """A secant search in each replicate, which retreats wherever the estimator fails."""

    def __init__(self, family: type[Family], own: float, replicates: int) -> None:
        low, high = family.plausible_shapes
        self._low, self._high = min(low, own), max(high, own)
        self._last_shape, self._last_miss = np.full((2, replicates), np.nan)

    def advance(self, rows: Ints, shape: Floats, miss: Floats, smooth: bool) -> Floats:
        last_shape, last_miss = self._last_shape[rows], self._last_miss[rows]
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (last_miss - miss) / (shape - last_shape)
        # Floods that cross a threshold make the estimate jump, and a measured slope unreliable.
        least_slope = 0.05 if smooth else 0.7
        slope = np.where(np.isfinite(slope), np.clip(slope, least_slope, 5.0), 1.0)
        longest = _LONGEST_SHAPE_STEP * (self._high - self._low)
        onward = np.clip(shape + np.clip(miss / slope, -longest, longest), self._low, self._high)
        failed = np.isnan(miss)
        retreat = (shape + np.where(np.isnan(last_shape), 0.0, last_shape)) / 2
        self._last_shape[rows] = np.where(failed, last_shape, shape)
        self._last_miss[rows] = np.where(failed, last_miss, miss)
        return np.where(failed, retreat, onward)


def _reflect_populations(target: Floats, refits: Floats) -> Floats:
    truth = np.broadcast_to(target, refits.shape)
    found = refits.copy()
    first = _rescaled(truth, refits, target, LOCATION)
    found[:, LOCATION], found[:, SCALE] = first
    second = _rescaled(truth, refits, target, LOCATION2)
    found[:, LOCATION2], found[:, SCALE2] = np.maximum(first, second)
    return found
