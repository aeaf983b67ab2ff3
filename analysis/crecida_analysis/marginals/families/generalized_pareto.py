"""The generalised Pareto distribution."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import HoskingShaped, Matched
from crecida_analysis.marginals.forms.codes import PARETO


@dataclass(frozen=True)
class GeneralizedPareto(HoskingShaped):
    """x(F) = location + scale·[1 - (1 - F)^k]/k. Hosking and Wallis (1997), section A.5."""

    family = "generalized_pareto"
    form = PARETO
    methods = ("l_moments", "maximum_likelihood")
    likelihood_shapes = (-3.0, 1.0)  # above 1 the density is infinite at the upper bound
    plausible_shapes = (-1.5, 4.0)
    l_kurtosis_coefficients = (0, 0.20196, 0.95924, -0.20096, 0.04061)

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        """The fit to `l1`, `l2` and `t3`, unless its bound lies above a value of `ordered`."""
        ordinary = cls.match_l_skewness(l1, l2, t3)
        tied = cls.match_smallest(l1, l2, ordered)
        excludes = ordinary[0] > ordered[:, 0]
        location, scale, k = np.where(excludes, tied, ordinary)
        return location, scale, np.where(k > -1 + 1e-9, k, np.nan)

    @staticmethod
    def match_l_skewness(l1: Floats, l2: Floats, t3: Floats) -> tuple[Floats, Floats, Floats]:
        """The location, scale and k that have the L-moments `l1`, `l2` and `t3`."""
        k = (1 - 3 * t3) / (1 + t3)
        return l1 - (2 + k) * l2, (1 + k) * (2 + k) * l2, k

    @staticmethod
    def match_smallest(l1: Floats, l2: Floats, ordered: Floats) -> tuple[Floats, Floats, Floats]:
        """Matches `l1`, `l2` and, in place of the L-skewness, the expected smallest value of each
        row of `ordered` (Campos-Aranda, 2022)."""
        n, smallest = np.isfinite(ordered).sum(axis=1), ordered[:, 0]
        k = (n * (l1 - smallest) - 2 * (n - 1) * l2) / ((n - 1) * l2 - (l1 - smallest))
        scale = (1 + k) * (2 + k) * l2
        return smallest - scale / (n + k), scale, k
