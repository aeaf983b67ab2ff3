"""The pooled model with a prior on ln Q2, for a record of few years or none.

So few years leave the posterior far from normal, and it has two peaks if they contradict the
region. So it is a weighted sample, on a fixed lattice, from a wider distribution.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import numpy as np
from scipy.special import betaincinv, expit, logit

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.marginals.pooled.posterior import ENVELOPE_PERIOD_YR, envelope_limit
from crecida_analysis.marginals.pooled.prior import Pooling, Prior, by_shape, with_strangers
from crecida_analysis.marginals.pooled.shapes import shapes
from crecida_analysis.numerics.sampling import lattice
from crecida_analysis.regions.ungauged.curves import RegionalCurves
from crecida_analysis.regions.ungauged.index import IndexFlood
from crecida_analysis.regions.ungauged.short_record import ShortRecord

_SAMPLE = 8192
_RANKING_EXCEEDANCE = 1e-3
# The error of ln Q2 is normal, with a deviation whose logarithm is in doubt by this much, and more
# with few gauges. A Student's t would fit as well, but would give the floods no mean.
_DEVIATION_DOUBT = 0.3
_DOUBT_SCORES, _DOUBT_WEIGHTS = np.array([-(3**0.5), 0, 3**0.5]), np.array([1, 4, 1]) / 6
# The chance that a gauged river is nothing like its region, and the deviation of its ln Q2 then.
_STRANGER_SHARE, _STRANGER_DEVIATION = 0.02, 3.0
_DRY_YEARS_WORTH = 6.0  # the years of record that the neighbours' share of dry years is worth
_DRY_LEVELS = 32
_LEAST_SPREAD, _MOST_SPREAD = -4.0, 6.0

_Logistic: TypeAlias = tuple[Floats, Floats | float]  # its centre and its width


@dataclass(frozen=True, eq=False)
class RegionalPosterior:
    """`sample` has these `weights`, which add up to 1. `stranger` is the probability that the
    record is unlike its region, and `dry_probability` the mean of the curves' own."""

    sample: RegionalCurves
    weights: Floats
    stranger: float
    dry_probability: float

    def curves_at(self, ranks: Floats) -> RegionalCurves:
        """The sample's curve at each rank of the wet years' 1,000-year flood."""
        sample = self.sample
        floods = sample.wet.isf(_RANKING_EXCEEDANCE)[:, 0]
        rising = np.argsort(floods, kind="stable")
        below = np.cumsum(self.weights[rising])
        drawn = rising[np.searchsorted(below, ranks * below[-1])]
        return RegionalCurves(
            sample.shape[drawn],
            sample.median[drawn],
            sample.scale[drawn],
            sample.dry_probability[drawn],
        )


def regional_posterior(index: IndexFlood, pooling: Pooling, seen: ShortRecord) -> RegionalPosterior:
    local = _local_prior(pooling.prior, index)
    _, (vague, _) = with_strangers(pooling)
    own, other = by_shape(local), by_shape(vague)
    strangers = _STRANGER_SHARE if seen.informative else 0.0
    uniform = _uniform()

    shape, log_proposal = _draw_shapes(own, other, strangers, uniform[:, 0])
    centre, width = own[shape, 1], own[0, 2] ** -0.5
    parts: list[_Logistic] = [(centre, 0.7 * width)] * 3
    if seen.informative:
        parts.append((other[shape, 1], 0.8))
    spread, log_density = _draw(parts, uniform[:, 1], uniform[:, 3])
    log_proposal += log_density

    correlation = index.spread.correlation if index.spread else 0.0
    score = np.clip((spread - local.spread_mean) / local.spread_deviation, -3, 3)
    mean = index.log_median + correlation * index.deviation * score
    deviation = index.deviation * math.sqrt(1 - correlation**2)
    scale = np.exp(np.clip(spread, _LEAST_SPREAD, _MOST_SPREAD))
    parts = _median_proposal(mean, deviation, scale, seen)
    log_median, log_density = _draw(parts, uniform[:, 2], uniform[:, 5])
    log_proposal += log_density

    log_prior = _log_prior(own, shape, spread)
    log_prior += _log_error_density(log_median - mean, deviation, index.freedom)
    strange = np.full(_SAMPLE, -np.inf)
    if strangers:
        wide = math.hypot(_STRANGER_DEVIATION, index.deviation)
        strange = _log_prior(other, shape, spread) + math.log(strangers / (1 - strangers))
        strange += _log_error_density(log_median - index.log_median, wide, 1)
    log_prior = np.logaddexp(log_prior, strange)

    levels = _dry_levels(index.dry_probability, seen)
    dry = levels[(uniform[:, 4] * _DRY_LEVELS).astype(int)]
    sample = RegionalCurves(shape, np.exp(log_median), scale, dry)
    log_weight = log_prior - log_proposal + seen.log_likelihood(sample, float(levels.mean()))
    if pooling.area_km2 is not None:
        limit, steepness = envelope_limit(pooling.envelope_k, pooling.area_km2)
        rare = sample.isf(1 / ENVELOPE_PERIOD_YR)[:, 0]
        log_weight -= np.logaddexp(0, steepness * np.log(rare / limit))
    weights = np.exp(log_weight - log_weight.max())
    weights /= weights.sum()
    stranger = float(weights @ np.exp(strange - log_prior))
    return RegionalPosterior(sample, weights, stranger, float(levels.mean()))


@cache
def _uniform() -> Floats:
    ranks = (np.arange(_SAMPLE) + 0.5) / _SAMPLE
    return np.column_stack([ranks, np.clip(lattice(_SAMPLE, 5), 1e-6, 1 - 1e-6)])


def _local_prior(prior: Prior, index: IndexFlood) -> Prior:
    """The neighbours' spread takes the place of the prior's. The tail follows the spread as it
    does in the prior."""
    if index.spread is None:
        return prior
    slope = prior.correlation * prior.tail_deviation / prior.spread_deviation
    explained = slope * index.spread.deviation
    deviation = math.hypot(explained, prior.tail_deviation * math.sqrt(1 - prior.correlation**2))
    spread = min(max(index.spread.mean, _LEAST_SPREAD), _MOST_SPREAD)
    return replace(
        prior,
        spread_mean=spread,
        spread_deviation=max(index.spread.deviation, 0.02),
        tail_mean=min(max(prior.tail_mean + slope * (spread - prior.spread_mean), -1), 2),
        tail_deviation=max(deviation, 0.02),
        correlation=explained / deviation,
    )


def _draw_shapes(
    own: Floats, other: Floats, strangers: float, ranks: Floats
) -> tuple[Ints, Floats]:
    """Shapes by rising tail, with more of the unlikely ones; and ln of the share of each."""
    near, far = (np.exp(0.6 * (each[:, 0] - each[:, 0].max())) for each in (own, other))
    shares = near / near.sum() + (0.25 * far / far.sum() if strangers else 0)
    order = np.argsort(shapes().tail, kind="stable")
    shape = order[np.searchsorted(np.cumsum(shares[order]) / shares.sum(), ranks)]
    return shape, np.log(np.bincount(shape)[shape] / len(shape))


def _draw(parts: list[_Logistic], ranks: Floats, choice: Floats) -> tuple[Floats, Floats]:
    """From the one of the equally likely `parts` that `choice` picks; and ln of their mean
    density."""
    centres, widths = (
        np.array([np.broadcast_to(each, ranks.shape) for each in column])
        for column in zip(*parts, strict=True)
    )
    part, every = (choice * len(parts)).astype(int), np.arange(len(ranks))
    drawn = centres[part, every] + widths[part, every] * logit(ranks)
    beyond = expit(-np.abs(drawn - centres) / widths)
    return drawn, np.log(np.mean(beyond * (1 - beyond) / widths, axis=0))


def _median_proposal(
    mean: Floats, deviation: float, scale: Floats, seen: ShortRecord
) -> list[_Logistic]:
    if not seen.informative:
        return [(mean, 0.9 * deviation)]
    if seen.log_middle is None:
        return [(mean, 0.9 * deviation), (mean, _STRANGER_DEVIATION)]
    error = np.log1p(scale) / math.sqrt(seen.counted) + 0.03
    share = deviation**2 / (deviation**2 + error**2)
    both = (mean + share * (seen.log_middle - mean), 0.7 * error * np.sqrt(share))
    return [both, both, (mean, 0.7 * deviation), (np.full(_SAMPLE, seen.log_middle), 0.7 * error)]


def _log_prior(table: Floats, shape: Ints, spread: Floats) -> Floats:
    log_peak, centre, precision = table[shape].T
    found = log_peak - 0.5 * precision * (spread - centre) ** 2
    return np.where((spread > _LEAST_SPREAD) & (spread < _MOST_SPREAD), found, -1e6)


def _log_error_density(errors: Floats, deviation: float, freedom: float) -> Floats:
    """With a root mean square of `deviation`, and without the normal's constant."""
    widths = np.exp(_DOUBT_SCORES * math.sqrt(_DEVIATION_DOUBT**2 + 0.5 / freedom))
    widths *= deviation / math.sqrt(_DOUBT_WEIGHTS @ widths**2)
    exponents = -0.5 * (errors / widths[:, None]) ** 2
    relative = (_DOUBT_WEIGHTS / widths) @ np.exp(exponents - exponents[-1])
    return np.asarray(exponents[-1] + np.log(relative))


def _dry_levels(regional: float, seen: ShortRecord) -> Floats:
    """Equally likely values of the probability of a dry year."""
    dry = _DRY_YEARS_WORTH * regional + seen.dry
    wet = _DRY_YEARS_WORTH * (1 - regional) + seen.wet
    if dry == 0:
        return np.zeros(_DRY_LEVELS)
    ranks = (np.arange(_DRY_LEVELS) + 0.5) / _DRY_LEVELS
    return np.asarray(np.minimum(betaincinv(dry, wet, ranks), 0.99))
