"""The Pearson III distribution, or three-parameter gamma."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betainc, poch

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import Family, Matched, inverse_by_table
from crecida_analysis.marginals.forms.codes import PEARSON


def _l_skewness(asinh_skew: Floats) -> Floats:
    shape = 4 / np.sinh(asinh_skew) ** 2
    return np.asarray(np.sign(asinh_skew) * (6 * betainc(shape, 2 * shape, 1 / 3) - 3))


_asinh_skew_of = inverse_by_table(_l_skewness, -4.0, 4.0)


@dataclass(frozen=True)
class PearsonShaped(Family):
    """There is a bound at mean - 2·standard_deviation/skew: a lower one if the skew is positive."""

    mean: float
    standard_deviation: float
    skew: float

    form = PEARSON
    positive_parameters = ("standard_deviation",)
    likelihood_shapes = (-2.0, 2.0)  # beyond these the density is infinite at the bound
    plausible_shapes = (-9.0, 9.0)
    l_kurtosis_coefficients = (0.1224, 0, 0.30115, 0, 0.95812, 0, -0.57488, 0, 0.19383)

    @classmethod
    def match_moments(cls, mean: Floats, deviation: Floats, skew: Floats) -> Matched:
        return mean, deviation, skew

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        skew = np.sinh(_asinh_skew_of(t3))
        shape = 4 / np.maximum(skew**2, 1e-12)
        return l1, l2 * np.sqrt(math.pi * shape) / poch(shape, 0.5), skew


@dataclass(frozen=True)
class Pearson3(PearsonShaped):
    """A shifted gamma distribution, given by the mean, standard deviation and skew of x."""

    family = "pearson3"

    @classmethod
    def from_gamma(cls, scale: float, shape: float, lower_bound: float) -> Self:
        """The gamma distribution of a positive `scale` and `shape`, moved to `lower_bound`."""
        return cls(lower_bound + shape * scale, scale * math.sqrt(shape), 2 / math.sqrt(shape))
