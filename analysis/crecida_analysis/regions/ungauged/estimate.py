"""The regional estimate: the pooled estimate of a place with few years of record, or none."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, logit

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.bands.quantiles import drawing_periods
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.dry_years import DryYears
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.pooled.estimate import (
    PooledQuantile,
    checked_ranks,
    envelope_refuted,
    largest_flood,
)
from crecida_analysis.marginals.pooled.expected import ExpectedCurve
from crecida_analysis.marginals.pooled.prior import Pooling, default_prior, not_poolable
from crecida_analysis.marginals.records.record import Record
from crecida_analysis.marginals.results import Curve
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.regions.ungauged.curves import RegionalCurves
from crecida_analysis.regions.ungauged.index import IndexFlood
from crecida_analysis.regions.ungauged.posterior import RegionalPosterior, regional_posterior
from crecida_analysis.regions.ungauged.short_record import ShortRecord, short_record

_KNOTS = np.sinh(np.linspace(-1.9, 3.6, 40))  # of ln x, in deviations from the middle
_RAREST = 1e-10
_BINS = 512
_UNLIKELY, _FAR_MOVE = 0.01, 3.0


@dataclass(frozen=True, eq=False)
class RegionalEstimate(HasTables):
    """As `PooledEstimate`, from an `index` flood and a `record` that may be None. `notices` start
    with the index's cautions."""

    index: IndexFlood
    pooling: Pooling
    record: Record | None
    distribution: Distribution
    quantiles: tuple[PooledQuantile, ...]
    curve: Curve
    median_curve: Floats
    notices: tuple[Notice, ...]

    def curves(self, ranks: ArrayLike) -> RegionalCurves:
        """One credible curve for each of `ranks`, as in `PooledEstimate.curves`."""
        return self._posterior.curves_at(checked_ranks(ranks))

    @cached_property
    def _posterior(self) -> RegionalPosterior:
        """Quicker to compute again than to store."""
        return regional_posterior(self.index, self.pooling, short_record(self.record)[0])


def estimate_regional(
    index: IndexFlood,
    pooling: Pooling | None = None,
    record: Record | None = None,
    options: FrequencyOptions | None = None,
) -> RegionalEstimate:
    """Weighs every credible curve by the `index` flood, by `pooling` and by a short `record`.

    A `pooling` of None is the variable's default prior, with the envelope for the index's area if
    it is of flows, which must then be in m³/s. The `record` has the index's unit, and must not be
    one of its neighbours. Of `options`, it uses `return_periods_yr` and `confidence`. Nothing is
    random. Raises `AnalysisError`: `negative_values`, `suspected_unit_slip`, or `invalid_option`
    if `options` has no dry years, as for water levels.
    """
    pooling, options = pooling or _default_pooling(index), options or FrequencyOptions()
    if not options.dry_years:
        raise AnalysisError("invalid_option", not_poolable())
    seen, notices = short_record(record)
    ten_year = math.exp(index.log_median) * (1 + math.exp(index.spread.mean if index.spread else 0))
    if refuted := envelope_refuted(max(seen.largest, ten_year), pooling):
        notices.append(refuted)
        pooling = replace(pooling, area_km2=None)

    posterior = regional_posterior(index, pooling, seen)
    expected = _expected_curve(posterior)
    periods = drawing_periods(options)
    shares = 0.5 + np.array([-0.5, 0, 0.5]) * options.confidence
    low, median, high = _percentiles(posterior.sample.isf(1 / periods), posterior.weights, shares)
    curve = Curve(periods, expected.isf(1 / periods), low, high)
    asked = np.array(options.return_periods_yr)
    places = np.searchsorted(periods, asked)
    columns = [column[places].tolist() for column in (periods, curve.values, median, low, high)]
    columns.append((asked > 2 * seen.total_years).tolist())
    return RegionalEstimate(
        index=index,
        pooling=pooling,
        record=record,
        distribution=expected,
        quantiles=tuple(PooledQuantile(*row) for row in zip(*columns, strict=True)),
        curve=curve,
        median_curve=median,
        notices=(
            *index.cautions,
            *notices,
            *_unlike_region(posterior, index, seen),
            *largest_flood(expected, seen.largest, seen.total_years),
        ),
    )


def _default_pooling(index: IndexFlood) -> Pooling:
    prior = default_prior(index.variable)
    flows = index.variable in ("peak", "mean_flow")
    return Pooling(prior, prior, area_km2=index.area_km2 if flows else None)


def _expected_curve(posterior: RegionalPosterior) -> Distribution:
    wet, weights = posterior.sample.wet, posterior.weights
    log_medians = np.log(wet.median)
    middle = weights @ log_medians
    width = math.sqrt(weights @ ((log_medians - middle) ** 2 + 0.6 * np.log1p(wet.scale) ** 2))
    values = np.exp(middle + width * _KNOTS)
    found = weights @ wet.sf(values)
    # A curve has to fall at every knot.
    kept = (found > 1e-30) & (found < np.append(1, np.minimum.accumulate(found)[:-1]))
    kept[2:] &= found[:-2] > _RAREST
    values, logits = values[kept], -logit(found[kept])
    exponent = float((logits[1] - logits[0]) / math.log(values[1] / values[0]))
    curve = ExpectedCurve(values, logits, exponent)
    return DryYears(posterior.dry_probability, curve) if posterior.dry_probability else curve


def _percentiles(values: Floats, weights: Floats, shares: Floats) -> Floats:
    """Of each column, with a row for each share. A histogram of ln x is quicker than a sort."""
    found = np.zeros((len(shares), values.shape[1]))
    for column, floods in enumerate(values.T):
        wet = floods > 0
        if not wet.any():
            continue
        logs, dry = np.log(floods[wet]), weights[~wet].sum()
        least, step = logs.min(), (np.ptp(logs) + 1e-9) / _BINS
        mass = np.bincount(((logs - least) / step).astype(int), weights[wet], _BINS)
        edges = np.interp(shares, np.cumsum(np.append(dry, mass)), np.arange(_BINS + 1))
        found[:, column] = np.where(shares > dry, np.exp(least + step * edges), 0)
    return np.maximum.accumulate(found, axis=1)


def _unlike_region(
    posterior: RegionalPosterior, index: IndexFlood, seen: ShortRecord
) -> Iterator[Notice]:
    moved = abs(posterior.weights @ np.log(posterior.sample.median) - index.log_median)
    unlike = posterior.stranger > 0.5 or moved > _FAR_MOVE * index.deviation
    if unlike and seen.log_middle is not None:
        message = Message(
            "This short record is unlike its region, in size or in spread, so the estimate follows"
            " the record. Its usual maximum is {ratio:,.7g} times what the neighbours suggest."
            " Check its unit, its area and its coordinates, and whether the river is regulated.",
            ratio=float(f"{math.exp(seen.log_middle - index.log_median):.2g}"),
        )
        yield Notice("warning", "record_unlike_region", message, 0.85)
    years = seen.dry + seen.wet
    if seen.dry > 1 and bdtr(seen.wet, years, 1 - index.dry_probability) < _UNLIKELY:
        message = Message(
            "{dry} of {count} years are zero, which is rare at the neighbouring gauges. They lower"
            " the estimate: if they stand for missing values, remove them.",
            dry=seen.dry,
            count=years,
        )
        yield Notice("warning", "dry_years_unlike_region", message, 0.8)
