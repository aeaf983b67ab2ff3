"""The independence copula."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.numerics.probability import Probability


@dataclass(frozen=True)
class Independence(Copula):
    """C(u, v) = uv. It has no parameter: θ is always 0."""

    theta: float = 0.0

    family = "independence"
    theta_range = strength_range = (0.0, 0.0)
    tau_range = rho_range = (-1.0, 1.0)  # it stays a candidate whatever the sample

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return np.zeros_like(strength)

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return u.below * v.below

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return u.above * v.above

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return theta * u.below * v.below

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        return Probability(*np.broadcast_arrays(v.below, v.above, u.below, theta)[:2])

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        return chance

    def kendall_exceedance_at(self, level: Probability) -> Floats:
        return independent_kendall_exceedance(level)

    def tau_at(self, theta: Floats) -> Floats:
        return np.zeros_like(theta)

    def rho_at(self, theta: Floats) -> Floats:
        return np.zeros_like(theta)


def independent_kendall_exceedance(level: Probability) -> Floats:
    """1 − t + t ln t, which is a gamma distribution function of −ln t."""
    return np.asarray(gammainc(2, -level.log))
