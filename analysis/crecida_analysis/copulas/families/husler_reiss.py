"""The Hüsler–Reiss copula."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.extreme_value import ExtremeValue
from crecida_analysis.numerics.probability import Probability, away_from_zero


@dataclass(frozen=True)
class HuslerReiss(ExtremeValue):
    """ℓ(x, y) = xΦ(1/θ + (θ/2) ln(x/y)) + yΦ(1/θ + (θ/2) ln(y/x)), with independence at θ = 0.

    Joe (1997), Multivariate Models and Dependence Concepts, family B8.
    """

    family = "husler_reiss"
    theta_range = (0.0, 8000.0)

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        """The strength is the upper-tail coefficient."""
        return as_floats(-1 / ndtri(strength / 2))

    def deficit(self, theta: Floats, x: Floats, y: Floats) -> Floats:
        of_x, of_y = _scores(theta, x, y)
        return as_floats(x * ndtr(-of_x) + y * ndtr(-of_y))

    def rise_and_log_slope(self, theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        of_x, of_y = _scores(theta, x, y)
        return y * ndtr(of_y) - x * ndtr(-of_x), log_ndtr(of_x)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        x, y = -u.log, -v.log
        of_x, of_y = _scores(theta, x, y)
        slope_x, slope_y = log_ndtr(of_x), log_ndtr(of_y)
        curvature = np.log(away_from_zero(theta) / (np.sqrt(8 * np.pi) * y)) - of_x**2 / 2
        deficit = -x * np.expm1(slope_x) - y * np.expm1(slope_y)
        return as_floats(deficit + np.logaddexp(slope_x + slope_y, curvature))


def _scores(theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    theta = away_from_zero(theta)
    lean = theta / 2 * np.log(x / y)
    return 1 / theta + lean, 1 / theta - lean
