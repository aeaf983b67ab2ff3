"""The Joe copula."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.archimedean import (
    Archimedean,
    log_gamma_variable,
    log_geometric,
    log_polynomial,
    log_rate,
    log_rise,
    odds_coefficients,
)
from crecida_analysis.copulas.families.gumbel import norm_deficit
from crecida_analysis.numerics.probability import Probability, log_one_minus_exp, softplus
from crecida_analysis.numerics.quadrature import tanh_sinh_rule


@dataclass(frozen=True)
class Joe(Archimedean):
    """C(u, v) = 1 − (a + b − ab)^(1/θ) with a = (1 − u)^θ and b = (1 − v)^θ, θ >= 1.

    Nelsen (2006), An Introduction to Copulas, family 4.2.6.
    """

    family = "joe"
    theta_range = (1.0, 20_000.0)

    @property
    def upper_tail(self) -> float:
        return float(2 - 2 ** (1 / self.theta))

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return (1 + strength) / (1 - strength)

    def tau_at(self, theta: Floats) -> Floats:
        """τ = 1 + 4 ∫ φ/φ′, taken as a difference from independence."""
        nodes, weights = tanh_sinh_rule(121)
        gain = self.generator_ratio(as_floats(1), nodes) - self.generator_ratio(
            theta[..., None], nodes
        )
        return as_floats(4 * np.sum(weights * gain, axis=-1))

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        log_a, log_b = theta * u.flipped.log, theta * v.flipped.log
        product = np.expm1(log_a) * np.expm1(log_b)
        log_union = np.where(product < 0.5, np.log1p(-product), log_a + _log_growth(log_a, log_b))
        return -np.expm1(log_union / theta)

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """[p + q − (a + b)^(1/θ)] + [(a + b)^(1/θ) − (a + b − ab)^(1/θ)]: both are positive."""
        log_a, log_b = theta * u.flipped.log, theta * v.flipped.log
        log_total = np.logaddexp(log_a, log_b)
        overlap = np.exp(log_a + log_b - log_total)
        second = -np.exp(log_total / theta) * np.expm1(np.log1p(-overlap) / theta)
        return as_floats(norm_deficit(theta, u.above, v.above) + second)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        log_p, log_q = u.flipped.log, v.flipped.log
        log_union = theta * log_p + _log_growth(theta * log_p, theta * log_q)
        bracket = np.log(theta - 1 + np.exp(log_union))
        return (1 / theta - 2) * log_union + (theta - 1) * (log_p + log_q) + bracket

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        log_a, log_b = theta * u.flipped.log, theta * v.flipped.log
        growth = _log_growth(log_a, log_b)
        return Probability.from_log((1 - theta) / theta * growth + log_one_minus_exp(log_b))

    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        return log_rate(theta * u.flipped.log)

    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        log_p = u.flipped.log
        return np.log(theta) + (theta - 1) * log_p - log_one_minus_exp(theta * log_p)

    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        return Probability.from_log(log_rise(log_t) / theta).flipped

    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        rise = log_rise(log_t)
        polynomial = log_polynomial(odds_coefficients(order, 1 / theta), -np.exp(log_t) - rise)
        return polynomial + rise / theta - np.log(theta)

    def log_frailty(self, uniforms: Floats) -> Floats:
        """Sibuya's variable: geometric, with a chance of success that is Beta(1/θ, 1 − 1/θ)."""
        success = log_gamma_variable(1 / self.theta, uniforms[0], uniforms[1])
        failure = log_gamma_variable(1 - 1 / self.theta, uniforms[2], uniforms[3])
        return log_geometric(-softplus(failure - success), uniforms[4])

    def exact_generator(self, u: Decimal) -> Decimal:
        return -(1 - (1 - u) ** Decimal(self.theta)).ln()

    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        return 1 - (1 - (-t).exp()) ** (1 / Decimal(self.theta))


def _log_growth(log_a: Floats, log_b: Floats) -> Floats:
    """ln[(a + b − ab)/a]."""
    return softplus(log_b - log_a + np.log(-np.expm1(log_a)))
