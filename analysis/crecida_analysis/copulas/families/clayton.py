"""The Clayton copula."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.archimedean import Archimedean, log_gamma_variable
from crecida_analysis.numerics.probability import Probability, away_from_zero, log_expm1, softplus


@dataclass(frozen=True)
class Clayton(Archimedean):
    """C(u, v) = (u^−θ + v^−θ − 1)^(−1/θ), with independence at θ = 0; τ = θ/(θ + 2).

    Nelsen (2006), An Introduction to Copulas, family 4.2.1, for positive dependence.
    """

    family = "clayton"
    theta_range = (0.0, 20_000.0)

    @property
    def lower_tail(self) -> float:
        return float(2 ** (-1 / self.theta)) if self.theta else 0.0

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return 2 * strength / (1 - strength)

    def tau_at(self, theta: Floats) -> Floats:
        return theta / (theta + 2)

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        theta = away_from_zero(theta)
        return u.below * np.exp(-_log_growth(theta, u, v) / theta)

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """pq + (C − uv), where C/uv = [1 − (1 − u^θ)(1 − v^θ)]^(−1/θ)."""
        theta = away_from_zero(theta)
        growth = _log_growth(theta, u, v)
        product = np.expm1(theta * u.log) * np.expm1(theta * v.log)
        log_ratio = np.where(product < 0.5, np.log1p(-product), growth + theta * v.log) / theta
        return u.above * v.above - u.below * np.exp(-growth / theta) * np.expm1(log_ratio)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        theta = away_from_zero(theta)
        growth = _log_growth(theta, u, v)
        return np.log1p(theta) + theta * (u.log - v.log) - v.log - (2 + 1 / theta) * growth

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        theta = away_from_zero(theta)
        return Probability.from_log(-(1 + 1 / theta) * _log_growth(theta, u, v))

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        theta = away_from_zero(self.thetas)
        growth = -chance.log * theta / (1 + theta)
        return self.inverse_generator(theta, log_expm1(growth) - theta * u.log)

    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        return log_expm1(-away_from_zero(theta) * u.log)

    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        return np.log(away_from_zero(theta)) - (theta + 1) * u.log

    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        return Probability.from_log(-softplus(log_t) / away_from_zero(theta))

    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        power = 1 / away_from_zero(theta)
        factor = sum(np.log(power + j) for j in range(order))
        return as_floats(factor - (power + order) * softplus(log_t))

    def log_frailty(self, uniforms: Floats) -> Floats:
        return log_gamma_variable(1 / self.theta, uniforms[0], uniforms[1])

    def exact_generator(self, u: Decimal) -> Decimal:
        return u ** -Decimal(self.theta) - 1

    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        return (1 + t) ** (-1 / Decimal(self.theta))


def _log_growth(theta: Floats, u: Probability, v: Probability) -> Floats:
    """ln[1 + u^θ (v^−θ − 1)]."""
    return softplus(theta * u.log + log_expm1(-theta * v.log))
