"""The multiple Grubbs–Beck test for low floods that would bend the fit of the high ones.

Cohn and others (2013), Water Resources Research 49(8), doi:10.1002/wrcr.20392, with the two sweeps
of Bulletin 17C. The approximation of the p-values follows its description in the manual of the
USGS package MGBT (Asquith, England and Herrmann).
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from crecida_analysis.arrays import Floats
from crecida_analysis.messages import AnalysisError, Message

_OUTWARD_SIGNIFICANCE = 0.005
_INWARD_SIGNIFICANCE = 0.10
# In shorter records the approximation's variances turn negative.
_MIN_TESTED = 10
# Zeros stand this many decades under the smallest flood, whatever the unit.
_ZERO_DECADES = 10.0

# Trapezoids in a normal score converge geometrically on these smooth integrands.
_SCORES = np.linspace(-6, 6, 49)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


def low_outlier_threshold(values: ArrayLike) -> float:
    """The smallest of the systematic peaks to be kept, or 0 if none is a low outlier.

    Zeros are always low outliers; under 10 years, only they are.
    """
    ordered = np.sort(np.asarray(values, dtype=float).ravel())
    if not (ordered.size and ordered[0] >= 0 and 0 < ordered[-1] < np.inf):
        raise AnalysisError(
            "bad_value",
            Message("The low-outlier test needs finite peaks, none negative and some above zero."),
        )
    count = int(np.count_nonzero(ordered == 0))
    if ordered.size >= _MIN_TESTED:
        statistics = _statistics(ordered)
        outward, inward = (statistics < critical for critical in _critical_values(ordered.size))
        # From the median down to the first strong outlier; from the smallest up while each fails.
        from_median = int(np.flatnonzero(outward)[-1]) + 1 if outward.any() else 0
        from_smallest = int(np.logical_and.accumulate(inward).sum())
        count = max(count, from_median, from_smallest)
    return float(ordered[count]) if ordered[count] > ordered[0] else 0.0


def _statistics(ordered: Floats) -> Floats:
    """Each logarithm up to the median, standardised by the mean and deviation of those above."""
    floor = ordered[ordered > 0][0] * 10**-_ZERO_DECADES
    logs = np.log10(np.maximum(ordered, floor) / ordered[-1])
    tested = ordered.size // 2
    above = ordered.size - np.arange(1, tested + 1)
    mean = np.cumsum(logs[::-1])[above - 1] / above
    variance = (np.cumsum(logs[::-1] ** 2)[above - 1] - above * mean**2) / (above - 1)
    statistics: Floats = (logs[:tested] - mean) / np.sqrt(np.maximum(variance, 1e-12))
    return statistics


class _NullDistribution:
    """Of the statistic at each rank, up to the median, of a normal sample of n values.

    Given the r-th smallest value z, those above are a truncated normal sample. Their variance S²
    is taken as a scaled chi-square and their mean M as normal about its regression on S, which
    makes (z − M)/S a noncentral t; the p-value averages that over z. Rows are ranks, and columns
    are quadrature nodes in z.
    """

    def __init__(self, n: int) -> None:
        rank = np.arange(1, n // 2 + 1)[:, None]
        above = n - rank
        cut = special.ndtri(special.betaincinv(rank, above + 1, special.ndtr(_SCORES)))
        mean = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) / special.ndtr(-cut)
        gap = cut - mean
        variance = 1 + mean * gap
        third = mean * (gap**2 - variance)
        fourth = mean * (gap**3 - third) + 3 * variance

        variance_of_variance = (fourth - variance**2 * (above - 3) / (above - 1)) / above
        shape = variance**2 / variance_of_variance
        deviation = np.sqrt(variance / shape) * special.poch(shape, 0.5)
        covariance = third / np.sqrt(above * (above - 1)) / (2 * deviation)
        self.slope = covariance / (variance - deviation**2)
        residual_variance = variance / above - self.slope * covariance
        # Only nodes far out in the upper tail of z fail, where no value looks low.
        self.valid = residual_variance > 0
        scatter = np.sqrt(np.where(self.valid, residual_variance, 1.0))
        self.degrees = 2 * shape
        self.noncentrality = (gap + self.slope * deviation) / scatter
        self.scale = np.sqrt(variance) / scatter
        self.typical = (gap / deviation) @ _WEIGHTS

    def p_values(self, statistics: Floats) -> Floats:
        t = (statistics[:, None] + self.slope) * self.scale
        # Past 20 degrees of freedom the USGS program PeakFQ uses Abramowitz and Stegun's 26.7.10,
        # and the Bulletin rests on it: without it Orestimba Creek has 38 low outliers, not 30.
        shifted = t * (1 - 1 / (4 * self.degrees)) - self.noncentrality
        conditional = special.ndtr(shifted / np.sqrt(1 + t**2 / (2 * self.degrees)))
        few = self.degrees <= 20
        exact = special.nctdtr(self.degrees[few], self.noncentrality[few], t[few])
        # SciPy gives NaN where the probability is 0 or 1 to within rounding.
        conditional[few] = np.where(np.isnan(exact), shifted[few] > 0, exact)
        p_values: Floats = (conditional * self.valid) @ _WEIGHTS
        return p_values.clip(0, 1)


@lru_cache(maxsize=256)
def _critical_values(n: int) -> tuple[Floats, Floats]:
    null = _NullDistribution(n)
    return _invert(null, _OUTWARD_SIGNIFICANCE), _invert(null, _INWARD_SIGNIFICANCE)


def _invert(null: _NullDistribution, p_value: float) -> Floats:
    """By secants: the normal score of p is nearly straight in the logarithm of the statistic."""

    def excess(log_size: Floats) -> Floats:
        scores: Floats = special.ndtri(null.p_values(-np.exp(log_size)))
        return scores - float(special.ndtri(p_value))

    previous = np.log(-null.typical)
    current, previous_excess = previous + 0.1, excess(previous)
    for _ in range(20):
        current_excess = excess(current)
        moving = np.abs(current_excess) > 1e-9
        step = np.zeros_like(current)
        rise = current_excess - previous_excess
        np.divide(current_excess * (current - previous), rise, out=step, where=moving)
        previous, previous_excess, current = current, current_excess, current - step
        if np.abs(current_excess).max() < 1e-4:
            break
    return np.asarray(-np.exp(current))
