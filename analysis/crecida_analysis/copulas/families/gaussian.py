"""The Gaussian copula."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.families.elliptical import Elliptical, residual_deviation
from crecida_analysis.numerics.probability import Probability

_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(20)


@dataclass(frozen=True)
class Gaussian(Elliptical):
    """The copula of a bivariate normal with correlation θ. It has no tail dependence."""

    family = "gaussian"

    def score(self, u: Probability) -> Floats:
        return u.remember("normal", _normal_score)

    def wedge(self, distance: Floats, start: Floats, tail: Floats) -> Floats:
        wedge: Floats = tail / 2 - owens_t(distance, start / distance)
        thin = start > 3.5  # there the difference has lost four digits
        if thin.any():
            radius2 = distance[thin] ** 2 + start[thin] ** 2
            growth = 2 * _LAGUERRE_NODES
            terms = (radius2[:, None] + growth) * np.sqrt(start[thin, None] ** 2 + growth)
            integral = np.sum(_LAGUERRE_WEIGHTS / terms, axis=1)
            wedge[thin] = np.exp(-radius2 / 2) * distance[thin] * integral / (2 * np.pi)
        return wedge

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        y, deviation = self.score(v), residual_deviation(theta)
        return (y**2 - ((y - theta * self.score(u)) / deviation) ** 2) / 2 - np.log(deviation)

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        return _normal((self.score(v) - theta * self.score(u)) / residual_deviation(theta))

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        deviation = residual_deviation(self.thetas)
        return _normal(self.theta * self.score(u) + deviation * self.score(chance))

    def rho_at(self, theta: Floats) -> Floats:
        return 6 / np.pi * np.arcsin(theta / 2)


def _normal_score(u: Probability) -> Floats:
    return np.asarray(np.copysign(ndtri(np.minimum(u.below, u.above)), u.below - u.above))


def _normal(score: Floats) -> Probability:
    return Probability.exceeding(ndtr(-np.abs(score))).flipped_where(score < 0)
