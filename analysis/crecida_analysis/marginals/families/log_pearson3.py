"""The log-Pearson III distribution."""

import math
from dataclasses import dataclass
from typing import Self

from crecida_analysis.marginals.families.pearson3 import PearsonShaped
from crecida_analysis.marginals.forms.codes import Standard

_LN_10 = math.log(10)


@dataclass(frozen=True)
class LogPearson3(PearsonShaped):
    """log10 x is Pearson III, and the parameters are its moments, as in Bulletin 17C."""

    family = "log_pearson3"
    methods = ("moments", "l_moments", "maximum_likelihood", "expected_moments")
    logarithmic = True
    moments_of_logs = True
    needs_positive_values = True

    def standard(self) -> Standard:
        return self.mean * _LN_10, self.standard_deviation * _LN_10, self.skew, 0.0, 0.0

    @classmethod
    def from_standard(cls, standard: Standard) -> Self:
        mean, deviation, skew, _, _ = standard
        return cls(mean / _LN_10, deviation / _LN_10, skew)

    @classmethod
    def from_moments(cls, mean: float, standard_deviation: float, skew: float = 0.0) -> Self:
        """From the `mean`, `standard_deviation` and `skew` of log10 x."""
        return cls(mean, standard_deviation, skew)
