"""The Farlie–Gumbel–Morgenstern copula."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.numerics.probability import Probability


@dataclass(frozen=True)
class FarlieGumbelMorgenstern(Copula):
    """C(u, v) = uv [1 + θ(1 − u)(1 − v)], −1 <= θ <= 1; τ = 2θ/9 and ρ = θ/3.

    Nelsen (2006), An Introduction to Copulas, section 3.2.5. The formulas mix independence with
    the strongest member, so that nothing cancels at θ = ±1.
    """

    family = "fgm"
    theta_range = strength_range = (-1.0, 1.0)
    tau_range = (-2 / 9, 2 / 9)
    rho_range = (-1 / 3, 1 / 3)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return strength

    def tau_at(self, theta: Floats) -> Floats:
        return 2 * theta / 9

    def rho_at(self, theta: Floats) -> Floats:
        return theta / 3

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return u.below * v.below * (1 + theta - theta * (u.below + u.above * v.below))

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.cdf_at(theta, u.flipped, v.flipped)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        size, u = np.abs(theta), u.flipped_where(theta < 0)
        return as_floats(np.log(1 - size + 2 * size * (u.below * v.below + u.above * v.above)))

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        size, u = np.abs(theta), u.flipped_where(theta < 0)
        return Probability(
            v.below * (1 - size + size * (v.below + 2 * v.above * u.above)),
            v.above * (1 - size + size * (v.above + 2 * v.below * u.below)),
        )
