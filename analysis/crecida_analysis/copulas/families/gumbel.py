"""The Gumbel–Hougaard copula."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.archimedean import Archimedean, log_polynomial
from crecida_analysis.copulas.families.extreme_value import ExtremeValue
from crecida_analysis.numerics.probability import Probability, softplus


@dataclass(frozen=True)
class Gumbel(ExtremeValue, Archimedean):
    """C(u, v) = exp(−[(−ln u)^θ + (−ln v)^θ]^(1/θ)), θ >= 1; τ = 1 − 1/θ.

    Nelsen (2006), An Introduction to Copulas, family 4.2.4.
    """

    family = "gumbel"
    theta_range = (1.0, 10_001.0)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return 1 / (1 - strength)

    def tau_at(self, theta: Floats) -> Floats:
        return (theta - 1) / theta

    def deficit(self, theta: Floats, x: Floats, y: Floats) -> Floats:
        return norm_deficit(theta, x, y)

    def rise_and_log_slope(self, theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        log_growth = softplus(theta * np.log(y / x)) / theta  # ln(ℓ/x)
        return x * np.expm1(log_growth), (1 - theta) * log_growth

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        x, y = -u.log, -v.log
        log_ratio = np.log(y / x)
        log_growth = softplus(theta * log_ratio) / theta
        norm = x * np.exp(log_growth)
        slopes = (theta - 1) * (log_ratio - 2 * log_growth)
        return x + y - norm + slopes + np.log1p((theta - 1) / norm)

    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        return theta * np.log(-u.log)

    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        return np.log(theta) + (theta - 1) * np.log(-u.log) - u.log

    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        return Probability.from_log(-np.exp(log_t / theta))

    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        """|ψ⁽ᵏ⁾(t)| = ψ(t) t^−k Σ cⱼ t^(j/θ), by a recurrence whose terms are all positive."""
        coefficients = [1 / theta]
        for k in range(1, order):
            padded = [as_floats(0), *coefficients, as_floats(0)]
            coefficients = [
                padded[j - 1] / theta + (k - j / theta) * padded[j] for j in range(1, len(padded))
            ]
        log_root = log_t / theta
        return log_polynomial(coefficients, log_root) - np.exp(log_root) - order * log_t

    def log_frailty(self, uniforms: Floats) -> Floats:
        """A positive stable variable, by Kanter's (1975) representation."""
        index, angle = 1 / self.theta, np.pi * uniforms[0]
        wait = -np.log(uniforms[1])
        return as_floats(
            np.log(np.sin(index * angle))
            - np.log(np.sin(angle)) / index
            + (self.theta - 1) * np.log(np.sin((1 - index) * angle) / wait)
        )

    def exact_generator(self, u: Decimal) -> Decimal:
        return (-u.ln()) ** Decimal(self.theta)

    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        return (-(t ** (1 / Decimal(self.theta)))).exp()


def norm_deficit(theta: Floats, x: Floats, y: Floats) -> Floats:
    """x + y − (x^θ + y^θ)^(1/θ), from terms of one sign so that nothing cancels near θ = 1."""
    ratio = np.minimum(x, y) / np.maximum(x, y)
    shrinkage = np.log1p(ratio / (1 + ratio) * np.expm1((theta - 1) * np.log(ratio)))
    return as_floats(-(x + y) * np.expm1((shrinkage - (theta - 1) * np.log1p(ratio)) / theta))
