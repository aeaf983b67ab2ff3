"""What the Gaussian and Student copulas share."""

from abc import abstractmethod

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.families.base import STRONGEST, Copula
from crecida_analysis.numerics.probability import Probability


class Elliptical(Copula):
    """θ is the correlation of the underlying pair (X, Y), and τ = (2/π) asin θ."""

    theta_range = (-0.99999999, 0.99999999)
    strength_range = (-STRONGEST, STRONGEST)
    tau_range = rho_range = (-1.0, 1.0)

    @abstractmethod
    def score(self, u: Probability) -> Floats:
        """The value of X with this probability."""

    @abstractmethod
    def wedge(self, distance: Floats, start: Floats, tail: Floats) -> Floats:
        """For an uncorrelated pair, P(X > distance and Y/X > start/distance).

        Both arguments are positive, and `tail` is P(X > distance).
        """

    @staticmethod
    def theta_at(strength: Floats) -> Floats:
        return np.sin(np.pi / 2 * strength)

    def tau_at(self, theta: Floats) -> Floats:
        return 2 / np.pi * np.arcsin(theta)

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.survival_at(theta, u.flipped, v.flipped)

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """Owen's (1956) split of a quadrant into two wedges, by the ray through its corner.

        Each wedge is computed to relative accuracy, so the sum holds in the far tails.
        """
        x, y = (np.where(score == 0, 1e-30, score) for score in (self.score(u), self.score(v)))
        total = np.where((x < 0) & (y < 0), 1.0, 0.0)
        for own, other, probability in ((x, y, u), (y, x, v)):
            start = (other - theta * own) / residual_deviation(theta)
            distance, start, tail = np.broadcast_arrays(
                np.abs(own), start, np.minimum(probability.below, probability.above)
            )
            wedge = self.wedge(distance.ravel(), np.abs(start).ravel(), tail.ravel())
            wedge = wedge.reshape(start.shape)
            total = total + np.sign(own) * np.where(start < 0, tail - wedge, wedge)
        return total


def residual_deviation(theta: Floats) -> Floats:
    return np.sqrt((1 - theta) * (1 + theta))
