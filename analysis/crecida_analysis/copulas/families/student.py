"""The Student t copula."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.special import expit, stdtr, stdtrit

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.elliptical import Elliptical, residual_deviation
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import Probability
from crecida_analysis.numerics.quadrature import gauss_legendre_rule

# A record of annual maxima cannot resolve the degrees of freedom more finely than this.
_DEGREES_TRIED = (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0)
_KNOTS_PER_LOGIT, _LAST_LOGIT = 128, 40  # of the table of scores, which is good to 1e-11


@dataclass(frozen=True)
class Student(Elliptical):
    """The copula of a bivariate t with correlation θ and 2 to 50 degrees of freedom.

    Demarta and McNeil (2005), The t copula and related copulas.
    """

    degrees_of_freedom: float

    family = "student"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not _DEGREES_TRIED[0] <= self.degrees_of_freedom <= _DEGREES_TRIED[-1]:
            raise AnalysisError(
                "invalid_copula",
                Message(
                    "The Student copula needs between 2 and 50 degrees of freedom, but {value} was"
                    " given. Beyond 50, use the Gaussian copula.",
                    value=str(self.degrees_of_freedom),
                ),
            )

    @classmethod
    def shapes(cls) -> tuple[Self, ...]:
        return tuple(cls(0.0, degrees) for degrees in _DEGREES_TRIED)

    def with_theta(self, theta: float) -> Self:
        return type(self)(theta, self.degrees_of_freedom)

    @property
    def parameters(self) -> dict[str, float]:
        return {"theta": self.theta, "degrees_of_freedom": self.degrees_of_freedom}

    @property
    def upper_tail(self) -> float:
        degrees = self.degrees_of_freedom + 1
        return float(2 * stdtr(degrees, -math.sqrt(degrees * (1 - self.theta) / (1 + self.theta))))

    @property
    def lower_tail(self) -> float:
        return self.upper_tail

    def score(self, u: Probability) -> Floats:
        return _score(self.degrees_of_freedom, u)

    def wedge(self, distance: Floats, start: Floats, tail: Floats) -> Floats:
        """(κ/2π) ∫ w^(ν/2) / (1 − w) dα, where w = (1 − κ²) sin²α and κ² = h²/(ν + h²).

        Near the centre the pole at w = 1 comes close, and is integrated exactly instead.
        """
        degrees = self.degrees_of_freedom
        nodes, weights = gauss_legendre_rule(24)
        reach = np.sqrt(degrees + distance**2)
        last_angle = np.arctan2(reach, start)
        w = (degrees / reach**2)[:, None] * np.sin(last_angle[:, None] * nodes) ** 2
        power = w ** (degrees / 2)
        central = power[:, -1] > 1e-3
        integral = np.sum(weights * (power - central[:, None]) / (1 - w), axis=1)
        pole = np.where(central, np.arctan2(distance, start), 0)
        return as_floats((pole + distance / reach * last_angle * integral) / (2 * np.pi))

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        degrees, deviation = self.degrees_of_freedom, residual_deviation(theta)
        x, y = self.score(u), self.score(v)
        radius2 = x**2 + ((y - theta * x) / deviation) ** 2
        joint = -(degrees + 2) / 2 * np.log1p(radius2 / degrees) - np.log(2 * np.pi * deviation)
        key = ("student density", degrees)
        return joint - u.remember(key, self.log_margin) - v.remember(key, self.log_margin)

    def log_margin(self, u: Probability) -> Floats:
        """The log density of Student's t at the score of u."""
        return _log_density(self.degrees_of_freedom, self.score(u))

    def _conditional_scale(self, theta: Floats, x: Floats) -> Floats:
        degrees = self.degrees_of_freedom
        return residual_deviation(theta) * np.sqrt((degrees + x**2) / (degrees + 1))

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        x = self.score(u)
        residual = (self.score(v) - theta * x) / self._conditional_scale(theta, x)
        return _student(self.degrees_of_freedom + 1, residual)

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        x, residual = self.score(u), _score(self.degrees_of_freedom + 1, chance)
        y = self.theta * x + self._conditional_scale(self.thetas, x) * residual
        return _student(self.degrees_of_freedom, y)

    def rho_at(self, theta: Floats) -> Floats:
        """(6/π) E asin(θ √(B₁B₂)), as for any normal variance mixture.

        Bᵢ = Gᵢ/(G₀ + Gᵢ) for three gamma variables of shape ν/2; the sum runs over ln(Gᵢ/G₀).
        """
        shape = self.degrees_of_freedom / 2
        position = np.linspace(-3, 3, 49)
        log_ratio = 2.5 / math.sqrt(shape) * np.sinh(position)
        first, second = log_ratio[:, None], log_ratio[None, :]
        density = np.exp(shape * (first + second - 3 * np.log1p(np.exp(first) + np.exp(second))))
        weights = np.ravel(density * np.outer(np.cosh(position), np.cosh(position)))
        angle = np.arcsin(theta[..., None] * np.sqrt(expit(first) * expit(second)).ravel())
        return as_floats(6 / np.pi * np.sum(weights * angle, axis=-1) / weights.sum())


def _score(degrees: float, u: Probability) -> Floats:
    def quantile(u: Probability) -> Floats:
        logit = u.logit
        place = np.abs(logit) * _KNOTS_PER_LOGIT
        knot = np.fmin(place, _LAST_LOGIT * _KNOTS_PER_LOGIT - 1).astype(np.intp)
        share, (a, b, c, d) = np.minimum(place - knot, 1), _score_cubics(degrees).take(knot, axis=1)
        size = np.array(np.sinh(a + share * (b + share * (c + share * d))))
        if (far := np.abs(logit) > _LAST_LOGIT).any():
            size[far] = stdtrit(degrees, np.minimum(u.below, u.above)[far])
        return as_floats(np.copysign(size, logit))

    return u.remember(("student", degrees), quantile)


@lru_cache(maxsize=32)
def _score_cubics(degrees: float) -> Floats:
    """Hermite's cubics of asinh(score) against the logit, since SciPy's quantile is costly."""
    tail = expit(-np.arange(_LAST_LOGIT * _KNOTS_PER_LOGIT + 1) / _KNOTS_PER_LOGIT)
    score = np.abs(stdtrit(degrees, tail))
    score[0] = 0.0
    slope = tail * (1 - tail) / np.exp(_log_density(degrees, score)) / np.hypot(1, score)
    height, first, last = (
        np.arcsinh(score),
        *(as_floats([slope[:-1], slope[1:]]) / _KNOTS_PER_LOGIT),
    )
    rise = np.diff(height)
    return np.array([height[:-1], first, 3 * rise - 2 * first - last, first + last - 2 * rise])


def _log_density(degrees: float, score: Floats) -> Floats:
    constant = math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2)
    constant -= math.log(degrees * math.pi) / 2
    return constant - (degrees + 1) / 2 * np.log1p(score**2 / degrees)


def _student(degrees: float, score: Floats) -> Probability:
    return Probability.exceeding(stdtr(degrees, -np.abs(score))).flipped_where(score < 0)
