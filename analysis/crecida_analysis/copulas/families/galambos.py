"""The Galambos copula."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.extreme_value import ExtremeValue
from crecida_analysis.numerics.probability import (
    Probability,
    away_from_zero,
    log_one_minus_exp,
    softplus,
)


@dataclass(frozen=True)
class Galambos(ExtremeValue):
    """ℓ(x, y) = x + y − (x^−θ + y^−θ)^(−1/θ), with independence at θ = 0.

    Joe (1997), Multivariate Models and Dependence Concepts, family B7.
    """

    family = "galambos"
    theta_range = (0.0, 7000.0)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        """The strength is the upper-tail coefficient."""
        with np.errstate(divide="ignore"):
            return -1 / np.log2(strength)

    def deficit(self, theta: Floats, x: Floats, y: Floats) -> Floats:
        theta = away_from_zero(theta)
        return x * np.exp(-softplus(theta * np.log(x / y)) / theta)

    def rise_and_log_slope(self, theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        theta = away_from_zero(theta)
        shrink_x, shrink_y = _log_shrinkages(theta, x, y)
        return -y * np.expm1(shrink_y), log_one_minus_exp((1 + theta) * shrink_x)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        theta, x, y = away_from_zero(theta), -u.log, -v.log
        shrink_x, shrink_y = _log_shrinkages(theta, x, y)
        slopes = np.log(np.expm1((1 + theta) * shrink_x) * np.expm1((1 + theta) * shrink_y))
        curvature = np.log((1 + theta) / x) + theta * shrink_x + (1 + theta) * shrink_y
        return as_floats(x * np.exp(shrink_x) + np.logaddexp(slopes, curvature))


def _log_shrinkages(theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """ln(deficit/x) and ln(deficit/y)."""
    gap = theta * np.log(x / y)
    shared = np.log1p(np.exp(-np.abs(gap)))
    return -(np.maximum(gap, 0) + shared) / theta, -(np.maximum(-gap, 0) + shared) / theta
