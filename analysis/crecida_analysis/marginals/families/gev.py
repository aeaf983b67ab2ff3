"""The generalised extreme value distribution."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import HoskingShaped, Matched, inverse_by_table
from crecida_analysis.marginals.forms.codes import EXTREME_VALUE


def _log_moment_ratio(order: int, k: Floats) -> Floats:
    """ln[Γ(1 + order·k)/Γ(1 + k)^order]."""
    return np.asarray(gammaln(1 + order * k) - order * gammaln(1 + k))


def _arctan_skew(k: Floats) -> Floats:
    """The skew is infinite at k = -1/3; its arctangent can be tabulated up to there."""
    second, third = np.expm1(_log_moment_ratio(2, k)), np.expm1(_log_moment_ratio(3, k))
    return np.asarray(np.arctan(-np.sign(k) * (third - 3 * second) / second**1.5))


def _l_skewness(k: Floats) -> Floats:
    return np.asarray(2 * np.expm1(-k * math.log(3)) / np.expm1(-k * math.log(2)) - 3)


_shape_of_arctan_skew = inverse_by_table(_arctan_skew, -0.3333, 3.0)
_shape_of_l_skewness = inverse_by_table(_l_skewness, -0.9999, 6.0)


@dataclass(frozen=True)
class Gev(HoskingShaped):
    """x(F) = location + scale·[1 - (-ln F)^k]/k. Hosking and Wallis (1997), section A.6."""

    family = "gev"
    form = EXTREME_VALUE
    likelihood_shapes = (-3.0, 1.0)  # above 1 the density is infinite at the upper bound
    plausible_shapes = (-1.5, 2.0)
    l_kurtosis_coefficients = (0.10701, 0.1109, 0.84838, -0.06669, 0.00567, -0.04208, 0.03763)

    @classmethod
    def match_moments(cls, mean: Floats, deviation: Floats, skew: Floats) -> Matched:
        k = _off_zero(_shape_of_arctan_skew(np.arctan(skew)))
        variation = np.sqrt(np.expm1(_log_moment_ratio(2, k)))
        return cls._with_mean(mean, deviation * np.abs(k) / variation, k)

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        return cls.match_shape(l1, l2, _off_zero(_shape_of_l_skewness(t3)))

    @classmethod
    def match_shape(cls, l1: Floats, l2: Floats, k: Floats) -> Matched:
        """The fit to the L-moments `l1` and `l2` for a given shape `k` other than zero."""
        return cls._with_mean(l1, -l2 * k / np.expm1(-k * math.log(2)), k)

    @staticmethod
    def _with_mean(mean: Floats, scale_by_gamma: Floats, k: Floats) -> Matched:
        """`scale_by_gamma` is scale·Γ(1 + k)."""
        log_gamma = gammaln(1 + k)
        scale = scale_by_gamma * np.exp(-log_gamma)
        return mean + scale * np.expm1(log_gamma) / k, scale, k


def _off_zero(k: Floats) -> Floats:
    """The formulas are 0/0 at the Gumbel limit. This step is within the tables' accuracy."""
    return np.where(np.abs(k) < 5e-6, 5e-6, k)
