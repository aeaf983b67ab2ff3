"""The L-moment ratios of a record, beside those of its fit."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.estimation.sample_moments import LMoments, sample_l_moments
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.dry_years import split_dry_years
from crecida_analysis.marginals.results import FrequencyAnalysis
from crecida_analysis.marginals.selection.candidates import usable_information


@dataclass(frozen=True)
class LMomentRatios:
    """`l1` is the mean. `l_cv` is None where it has no meaning: for values that depend on a datum,
    or a mean that is not above zero."""

    l1: float
    l_cv: float | None
    l_skewness: float
    l_kurtosis: float


@dataclass(frozen=True)
class LMomentComparison(HasTables):
    """Of the `n` gauged wet years, of their natural logarithms, and of the single fit's wet years.

    A sample has none with under four values or no spread, and a fit none if its tail is so heavy
    that its mean is infinite, or nearly so.
    """

    n: int
    sample: LMomentRatios | None
    logarithms: LMomentRatios | None
    fitted: LMomentRatios | None


def compare_l_moments(analysis: FrequencyAnalysis) -> LMomentComparison:
    """The ratios of the record of `analysis` and of its single fit. Means have its unit."""
    values = usable_information(analysis.record, analysis.options)[0].wet_values
    has_zero = analysis.options.dry_years  # a true zero, and not a datum
    sample = logarithms = None
    if len(values) >= 4 and values.min() < values.max():
        sample = _ratios(sample_l_moments(values), has_zero)
        if has_zero and np.ptp(logs := np.log(values)) > 0:
            logarithms = _ratios(sample_l_moments(logs), has_zero=False)
    moments = _l_moments_of(split_dry_years(analysis.distribution)[1])
    fitted = _ratios(moments, has_zero) if moments else None
    return LMomentComparison(len(values), sample, logarithms, fitted)


def _ratios(moments: LMoments, has_zero: bool) -> LMomentRatios:
    l_cv = moments.l2 / moments.l1 if has_zero and moments.l1 > 0 else None
    return LMomentRatios(moments.l1, l_cv, moments.t3, moments.t4)


def _l_moments_of(distribution: Distribution) -> LMoments | None:
    """The integrals of the quantile function times the shifted Legendre polynomials."""
    tail, weights = _quadrature()
    lower, upper = distribution.quantile(tail), distribution.isf(tail)
    with np.errstate(all="ignore"):
        quantiles = np.append(lower[:0:-1], upper) - upper[0]
        l1, l2, l3, l4 = (weights @ quantiles).tolist()
        ends = np.abs(quantiles[[0, -1]]).max() * tail[-1]
    if not (ends < 1e-6 * l2 < np.inf):
        return None
    return LMoments(l1 + float(upper[0]), l2, l3 / l2, l4 / l2)


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Tail probabilities from 1/2 to 1e-100, and the weights of both tails' nodes, rising."""
    half = 160
    nodes, step = np.linspace(-4.75, 4.75, 2 * half + 1, retstep=True)
    logits = 4 * np.sinh(nodes)
    below, above = expit(logits), expit(-logits)
    polynomials = legendre.legvander(below - above, 3).T
    return above[half:], polynomials * below * above * 4 * np.cosh(nodes) * step
