"""The Frank copula."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy.special import spence

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.archimedean import (
    Archimedean,
    log_geometric,
    log_polynomial,
    log_rate,
    log_rise,
    odds_coefficients,
)
from crecida_analysis.copulas.families.base import STRONGEST
from crecida_analysis.numerics.probability import (
    Probability,
    away_from_zero,
    log_expm1,
    log_one_minus_exp,
    softplus,
)


@dataclass(frozen=True)
class Frank(Archimedean):
    """C(u, v) = −ln[1 + g(u)g(v)/g(1)]/θ with g(t) = e^(−θt) − 1, and independence at θ = 0.

    Nelsen (2006), An Introduction to Copulas, family 4.2.5. That form overflows at strong
    dependence, so the formulas here use logarithms. A negative θ is a positive one with u flipped.
    """

    family = "frank"
    theta_range = (-40_000.0, 40_000.0)
    strength_range = (-STRONGEST, STRONGEST)
    tau_range = rho_range = (-1.0, 1.0)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return 8 * strength / (1 - strength**2)

    def tau_at(self, theta: Floats) -> Floats:
        size = np.abs(theta)
        rise = -np.expm1(-size)
        debye = (np.pi**2 / 6 + size * np.log(rise) - spence(rise)) / size
        series = theta / 9 - theta**3 / 900 + theta**5 / 52_920 - theta**7 / 2_721_600
        return np.where(size < 0.2, series, np.sign(theta) * (1 - 4 * (1 - debye) / size))

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        size = np.abs(away_from_zero(theta))
        log_ratio = _log_g(size, u.below) + _log_g(size, v.below) - _log_g(size, 1.0)
        opposed = softplus(log_ratio + size * u.minus(v.flipped))
        log_rest = np.logaddexp(
            _log_g(size, v.below) - size * u.below, _log_g(size, v.above) - size * v.below
        )
        alike = np.where(
            log_ratio < -0.7, -np.log1p(-np.exp(log_ratio)), _log_g(size, 1.0) - log_rest
        )
        return np.where(theta < 0, opposed, alike) / size

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.cdf_at(theta, u.flipped, v.flipped)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        size = np.abs(away_from_zero(theta))
        gap = size * v.minus(u.flipped_where(theta < 0))
        log_root = np.logaddexp(_log_g(size, v.below) + gap / 2, _log_g(size, v.above) - gap / 2)
        return as_floats(np.log(size) + _log_g(size, 1.0) - 2 * log_root)

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        size = np.abs(away_from_zero(theta))
        gap = size * v.minus(u.flipped_where(theta < 0))
        return Probability.from_logit(gap + _log_g(size, v.below) - _log_g(size, v.above))

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        size = np.abs(away_from_zero(self.thetas))
        u = u.flipped if self.theta < 0 else u

        def lower_side(given: Floats, logit: Floats) -> Floats:
            log_rest = np.logaddexp(-size * given - logit, -size)
            return softplus(_log_g(size, 1.0) - log_rest) / size

        return Probability(lower_side(u.below, chance.logit), lower_side(u.above, -chance.logit))

    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        theta = away_from_zero(theta)
        log_shortfall = _log_g(theta, u.above) - theta * u.below - _log_g(theta, 1.0)
        direct = np.log(_log_g(theta, 1.0) - _log_g(theta, u.below))
        return np.where(log_shortfall < -0.7, log_rate(log_shortfall), direct)

    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        theta = away_from_zero(theta)
        return np.log(theta) - log_expm1(theta * u.below)

    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        theta = away_from_zero(theta)
        below = softplus(_log_odds(theta, log_t))
        return Probability(below / theta, softplus(log_rise(log_t) + log_expm1(theta)) / theta)

    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        theta = away_from_zero(theta)
        return log_polynomial(odds_coefficients(order), _log_odds(theta, log_t)) - np.log(theta)

    def log_frailty(self, uniforms: Floats) -> Floats:
        """The logarithmic series, as a mixture of geometric variables (Kemp, 1981)."""
        return log_geometric(-self.theta * uniforms[0], uniforms[1])

    def exact_generator(self, u: Decimal) -> Decimal:
        theta = Decimal(self.theta)
        return ((1 - (-theta).exp()) / (1 - (-theta * u).exp())).ln()

    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        theta = Decimal(self.theta)
        return -(1 - (1 - (-theta).exp()) * (-t).exp()).ln() / theta


def _log_g(size: Floats, t: Floats | float) -> Floats:
    return log_one_minus_exp(-size * t)


def _log_odds(theta: Floats, log_t: Floats) -> Floats:
    """ln[z/(1 − z)] for z = (1 − e^−θ) e^−t."""
    t = np.exp(log_t)
    return _log_g(theta, 1.0) - t - np.logaddexp(log_rise(log_t), -theta - t)
