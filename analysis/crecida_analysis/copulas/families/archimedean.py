"""What the Archimedean families share: C(u₁, …, u_d) = ψ(φ(u₁) + … + φ(u_d)).

The derivatives of ψ and the frailties follow Hofert, Mächler and McNeil (2012), Likelihood
inference for Archimedean copulas in high dimensions under known margins. Sums of generators are
carried as logarithms, since strong dependence puts them far outside the range of a float.
"""

from abc import abstractmethod
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.numerics.probability import Probability, log_one_minus_exp

FRAILTY_UNIFORMS = 5


class Archimedean(Copula):
    """The generator methods serve positive dependence, which is all that groups allow."""

    @abstractmethod
    def log_generator(self, theta: Floats, u: Probability) -> Floats:
        """ln φ(u)."""

    @abstractmethod
    def log_generator_slope(self, theta: Floats, u: Probability) -> Floats:
        """ln |φ′(u)|."""

    @abstractmethod
    def inverse_generator(self, theta: Floats, log_t: Floats) -> Probability:
        """ψ(t)."""

    @abstractmethod
    def log_inverse_derivative(self, theta: Floats, order: int, log_t: Floats) -> Floats:
        """ln |ψ⁽ᵏ⁾(t)| for an order k of 1 or more."""

    @abstractmethod
    def log_frailty(self, uniforms: Floats) -> Floats:
        """ln of a variable with Laplace transform ψ, from `FRAILTY_UNIFORMS` rows of uniforms."""

    @abstractmethod
    def exact_generator(self, u: Decimal) -> Decimal:
        """φ(u), to the precision of the current decimal context."""

    @abstractmethod
    def exact_inverse_generator(self, t: Decimal) -> Decimal:
        """ψ(t), likewise."""

    def kendall_exceedance_at(self, level: Probability) -> Floats:
        """1 − t + φ(t)/φ′(t), and the quadrature where that has lost five digits."""
        if self.theta < 0:
            return super().kendall_exceedance_at(level)
        exceedance = level.above - self.generator_ratio(self.thetas, level)
        cancelled = exceedance < 1e-5 * level.above
        if cancelled.any():
            exceedance[cancelled] = super().kendall_exceedance_at(level[cancelled])
        return exceedance

    def generator_ratio(self, theta: Floats, u: Probability) -> Floats:
        """φ(u)/|φ′(u)|."""
        return np.exp(self.log_generator(theta, u) - self.log_generator_slope(theta, u))


def log_polynomial(coefficients: list[Floats], log_x: Floats) -> Floats:
    """ln(c₁x + c₂x² + …) for coefficients that are not negative."""
    terms = [np.log(c) + power * log_x for power, c in enumerate(coefficients, start=1)]
    return log_sum(np.stack(np.broadcast_arrays(*terms)))


def log_sum(terms: Floats) -> Floats:
    """ln Σ eˣ along the first axis."""
    largest = terms.max(axis=0)
    return as_floats(largest + np.log(np.sum(np.exp(terms - largest), axis=0)))


def odds_coefficients(order: int, power: ArrayLike = 0.0) -> list[Floats]:
    """The cⱼ in (−d/dt)^(order − 1) [r (1 − z)^power] = (1 − z)^power Σ cⱼ rʲ.

    Here z is proportional to e^−t, and r = z/(1 − z).
    """
    coefficients = [as_floats(1)]
    for _ in range(order - 1):
        padded = [as_floats(0), *coefficients, as_floats(0)]
        coefficients = [
            j * padded[j] + np.abs(j - 1 - as_floats(power)) * padded[j - 1]
            for j in range(1, len(padded))
        ]
    return coefficients


def log_rise(log_t: Floats) -> Floats:
    """ln(1 − e^−t) from ln t."""
    return np.where(log_t < -40, log_t, log_one_minus_exp(-np.exp(log_t)))


def log_rate(log_chance: Floats) -> Floats:
    """ln(−ln(1 − p)) from ln p: the inverse of `log_rise`."""
    return np.where(log_chance < -40, log_chance, np.log(-log_one_minus_exp(log_chance)))


def log_geometric(log_success: Floats, uniform: Floats) -> Floats:
    """ln of the number of trials up to the first success."""
    log_wait = np.log(-np.log(uniform)) - log_rate(log_success)
    return np.where(log_wait > 40, log_wait, np.log1p(np.floor(np.exp(log_wait))))


def log_gamma_variable(shape: float, first: Floats, second: Floats) -> Floats:
    """ln of a gamma variable, from two uniforms; a small shape does not underflow."""
    return as_floats(np.log(gammaincinv(shape + 1, first)) + np.log(second) / shape)
