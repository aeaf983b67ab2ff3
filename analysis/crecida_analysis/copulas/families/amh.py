"""The Ali–Mikhail–Haq copula."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.archimedean import (
    Archimedean,
    log_geometric,
    log_polynomial,
    odds_coefficients,
)
from crecida_analysis.numerics.probability import Probability, away_from_zero


@dataclass(frozen=True)
class AliMikhailHaq(Archimedean):
    """C(u, v) = uv / [1 − θ(1 − u)(1 − v)], −1 <= θ < 1. It reaches only weak dependence.

    Nelsen (2006), An Introduction to Copulas, family 4.2.3. Where a formula has two forms, each
    adds terms of one sign for its sign of θ.
    """

    family = "amh"
    theta_range = strength_range = (-1.0, 1 - 1e-9)
    tau_range = ((5 - 8 * math.log(2)) / 3, 1 / 3)
    rho_range = (33 - 48 * math.log(2), 4 * math.pi**2 - 39)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return strength

    def tau_at(self, theta: Floats) -> Floats:
        closed = 1 - 2 * (theta + (1 - theta) ** 2 * np.log1p(-theta)) / (3 * theta**2)
        series = sum(4 / 3 * theta**k / (k * (k + 1) * (k + 2)) for k in range(1, 11))
        return np.where(np.abs(theta) < 0.05, series, closed)

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return u.below * v.below / _divisor(theta, u, v)

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        p, q = u.above, v.above
        factor = np.where(
            theta < 0, 1 + theta - theta * (p + q), 1 - theta + theta * (u.below + v.below)
        )
        return p * q * factor / _divisor(theta, u, v)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        p, q, divisor = u.above, v.above, _divisor(theta, u, v)
        opposed = (1 + theta) * (1 + theta * p * q) - 2 * theta * (p + q)
        alike = (1 - theta) * divisor + 2 * theta * u.below * v.below
        return as_floats(np.log(np.where(theta < 0, opposed, alike)) - 3 * np.log(divisor))

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        p, q, square = u.above, v.above, _divisor(theta, u, v) ** 2
        opposed = 1 + theta - theta * (2 * p + q) + (theta * p) ** 2 * q
        alike = _shrunk(theta, u) ** 2 + theta * v.below * _divisor(theta, u, u)
        above = q * np.where(theta < 0, opposed, alike)
        return Probability(v.below * _shrunk(theta, v) / square, above / square)

    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        return np.log(np.log1p((1 - theta) * u.above / u.below))

    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        return np.log((1 - theta) / (u.below * _shrunk(theta, u)))

    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        return Probability.from_logit(np.log((1 - theta) / np.expm1(np.exp(log_t))))

    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        theta, t = away_from_zero(theta), np.exp(log_t)
        log_odds = np.log(theta) - t - np.log(1 - theta - theta * np.expm1(-t))
        return log_polynomial(odds_coefficients(order + 1), log_odds) + np.log((1 - theta) / theta)

    def log_frailty(self, uniforms: Floats) -> Floats:
        return log_geometric(np.log1p(-self.thetas), uniforms[0])

    def exact_generator(self, u: Decimal) -> Decimal:
        return ((1 - Decimal(self.theta) * (1 - u)) / u).ln()

    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        return (1 - Decimal(self.theta)) / (t.exp() - Decimal(self.theta))


def _divisor(theta: Floats, u: Probability, v: Probability) -> Floats:
    """1 − θ(1 − u)(1 − v)."""
    return 1 - theta + theta * (u.below + u.above * v.below)


def _shrunk(theta: Floats, u: Probability) -> Floats:
    """1 − θ(1 − u)."""
    return 1 - theta + theta * u.below
