"""The normal distribution."""

import math
from dataclasses import dataclass

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import Family, Matched
from crecida_analysis.marginals.forms.codes import NORMAL


@dataclass(frozen=True)
class Normal(Family):
    """F = Φ((x - mean)/standard_deviation)."""

    mean: float
    standard_deviation: float

    family = "normal"
    form = NORMAL
    positive_parameters = ("standard_deviation",)

    @classmethod
    def match_moments(cls, mean: Floats, deviation: Floats, skew: Floats) -> Matched:
        return mean, deviation, 0.0

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        return l1, l2 * math.sqrt(math.pi), 0.0
