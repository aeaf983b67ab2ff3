"""The two-parameter lognormal distribution."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import Family, Matched
from crecida_analysis.marginals.families.normal import Normal
from crecida_analysis.marginals.forms.codes import NORMAL


@dataclass(frozen=True)
class Lognormal(Family):
    """ln x is normal. Moments are those of x, as in Mexican practice; L-moments those of ln x."""

    log_mean: float
    log_standard_deviation: float

    family = "lognormal"
    form = NORMAL
    logarithmic = True
    needs_positive_values = True
    positive_parameters = ("log_standard_deviation",)

    @classmethod
    def match_moments(cls, mean: Floats, deviation: Floats, skew: Floats) -> Matched:
        log_variance = np.log1p((deviation / mean) ** 2)
        return np.log(mean) - log_variance / 2, np.sqrt(log_variance), 0.0

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        return Normal.match_l_moments(l1, l2, t3, ordered)
