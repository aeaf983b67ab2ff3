"""The Plackett copula."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.base import STRONGEST, Copula
from crecida_analysis.numerics.probability import Probability


@dataclass(frozen=True)
class Plackett(Copula):
    """The copula whose odds ratio is θ at every point; θ < 1 is negative dependence.

    C(u, v) = (s − √[s² − 4θ(θ − 1)uv]) / [2(θ − 1)] with s = 1 + (θ − 1)(u + v).
    Nelsen (2006), An Introduction to Copulas, section 3.3.1.
    """

    family = "plackett"
    theta_range = (2.5e-9, 4e8)
    strength_range = (-STRONGEST, STRONGEST)
    tau_range = rho_range = (-1.0, 1.0)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return ((1 + strength) / (1 - strength)) ** 2

    def rho_at(self, theta: Floats) -> Floats:
        log = np.log(theta)
        closed = (np.sinh(log) - log) / (2 * np.sinh(log / 2) ** 2)
        series = log / 3 - log**3 / 90 + log**5 / 2520
        return as_floats(np.where(np.abs(log) < 0.03, series, closed))

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        s = u.flipped.minus(v) + theta * (u.below + v.below)
        root = np.hypot(*_legs(theta, u, v))
        return np.where(
            s > 0, 2 * theta * u.below * v.below / (s + root), (s - root) / (2 * (theta - 1))
        )

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.cdf_at(theta, u.flipped, v.flipped)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        alike = u.below * v.below + u.above * v.above
        opposed = u.below * v.above + u.above * v.below
        lean, spread = _legs(theta, u, v)
        return np.log(theta * (alike + theta * opposed)) - 1.5 * np.log(lean**2 + spread**2)

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        lean, spread = _legs(theta, u, v)
        return Probability.from_logit(-2 * np.arcsinh(lean / spread))


def _legs(theta: Floats, u: Probability, v: Probability) -> tuple[Floats, Floats]:
    """Two terms whose squares add up to the discriminant s² − 4θ(θ − 1)uv."""
    return v.flipped.minus(u) + theta * u.minus(v), 2 * np.sqrt(theta * v.below * v.above)
