"""What every copula family offers, and what it must supply for that."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.copulas.families.level_curves import kendall_exceedance_by_quadrature
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import (
    LARGEST_LOGIT,
    Probability,
    checked_probabilities,
    quietly,
)
from crecida_analysis.numerics.quadrature import tanh_sinh_rule
from crecida_analysis.numerics.roots import solve_rising
from crecida_analysis.numerics.sampling import generator, uniforms

# The strongest member of a family has a Kendall's tau of about this.
STRONGEST = 0.9999


@dataclass(frozen=True)
class Copula(ABC):
    """An exchangeable bivariate copula. A `theta` outside `theta_range` raises `invalid_copula`.

    u and v are probabilities of non-exceedance. For rare floods use the methods that take the
    exceedance probabilities p = 1 − u and q = 1 − v, which keep their relative accuracy. Arguments
    are broadcast together, and a probability outside [0, 1] raises `invalid_probability`.

    A family supplies the `*_at` formulas, which check nothing. They take θ as an argument, so that
    one call can serve many trial values or replicates. Searches run over `strength`, a coordinate
    that is 0 at independence and grows roughly as Kendall's tau does.
    """

    theta: float

    family: ClassVar[str]
    theta_range: ClassVar[tuple[float, float]]
    strength_range: ClassVar[tuple[float, float]] = (0.0, STRONGEST)
    tau_range: ClassVar[tuple[float, float]] = (0.0, 1.0)
    rho_range: ClassVar[tuple[float, float]] = (0.0, 1.0)

    def __post_init__(self) -> None:
        low, high = self.theta_range
        if not low <= self.theta <= high:  # also rejects NaN
            raise AnalysisError(
                "invalid_copula",
                Message(
                    "The {family} copula needs a theta between {low:.10g} and {high:.10g},"
                    " but {theta} was given.",
                    family=self.family,
                    low=low,
                    high=high,
                    theta=str(self.theta),
                ),
            )

    @classmethod
    def shapes(cls) -> tuple[Self, ...]:
        """One member for each value that a fit tries of the parameters other than θ."""
        return (cls(float(cls.theta_at(as_floats(0)))),)

    def with_theta(self, theta: float) -> Self:
        """The same family, with `theta` in place of its own θ."""
        return type(self)(theta)

    @property
    def parameters(self) -> dict[str, float]:
        return {"theta": self.theta}

    @cached_property
    @quietly
    def tau(self) -> float:
        """Kendall's tau."""
        return float(self.tau_at(self.thetas))

    @cached_property
    @quietly
    def rho(self) -> float:
        """Spearman's rho."""
        return float(self.rho_at(self.thetas))

    @property
    def upper_tail(self) -> float:
        """The limit of P(V > t | U > t) as t → 1."""
        return 0.0

    @property
    def lower_tail(self) -> float:
        """The limit of P(V <= t | U <= t) as t → 0."""
        return 0.0

    @property
    def thetas(self) -> Floats:
        """θ in the form that the formulas take."""
        return as_floats(self.theta)

    @quietly
    def cdf(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """C(u, v) = P(U <= `u` and V <= `v`)."""
        u, v = checked_probabilities(u, v)
        value = self.cdf_at(self.thetas, Probability.of(u), Probability.of(v))
        return _within_frechet_bounds(value, u, v)

    @quietly
    def survival(self, p: ArrayLike, q: ArrayLike) -> Floats:
        """P(U > 1 − `p` and V > 1 − `q`)."""
        p, q = checked_probabilities(p, q)
        value = self.survival_at(self.thetas, Probability.exceeding(p), Probability.exceeding(q))
        return _within_frechet_bounds(value, p, q)

    def either_exceedance(self, p: ArrayLike, q: ArrayLike) -> Floats:
        """P(U > 1 − `p` or V > 1 − `q`)."""
        p, q = checked_probabilities(p, q)
        return np.minimum(np.maximum(p, q) + (np.minimum(p, q) - self.survival(p, q)), 1)

    @quietly
    def log_pdf(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The natural logarithm of the density at (`u`, `v`)."""
        u, v = checked_probabilities(u, v)
        return self.log_pdf_at(self.thetas, Probability.of(u), Probability.of(v))

    def pdf(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The density ∂²C/∂u∂v at (`u`, `v`)."""
        return np.exp(self.log_pdf(u, v))

    @quietly
    def conditional(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """P(V <= `v` | U = `u`)."""
        u, v = checked_probabilities(u, v)
        value = self.conditional_at(self.thetas, Probability.of(u), Probability.of(v))
        return keep_edges(value.below, v)

    @quietly
    def conditional_exceedance(self, p: ArrayLike, q: ArrayLike) -> Floats:
        """P(V > 1 − `q` | U = 1 − `p`)."""
        p, q = checked_probabilities(p, q)
        value = self.conditional_at(self.thetas, Probability.exceeding(p), Probability.exceeding(q))
        return keep_edges(value.above, q)

    @quietly
    def inverse_conditional(self, u: ArrayLike, probability: ArrayLike) -> Floats:
        """The v at which P(V <= v | U = `u`) equals `probability`."""
        u, probability = checked_probabilities(u, probability)
        v = self.inverse_at(Probability.of(u), Probability.of(probability))
        return keep_edges(v.below, probability)

    @quietly
    def inverse_conditional_exceedance(self, p: ArrayLike, exceedance: ArrayLike) -> Floats:
        """The q at which P(V > 1 − q | U = 1 − `p`) equals `exceedance`."""
        p, exceedance = checked_probabilities(p, exceedance)
        v = self.inverse_at(Probability.exceeding(p), Probability.exceeding(exceedance))
        return keep_edges(v.above, exceedance)

    def kendall_function(self, t: ArrayLike) -> Floats:
        """K(t) = P(C(U, V) <= `t`)."""
        (t,) = checked_probabilities(t)
        return keep_edges(np.maximum(1 - self._kendall_exceedance(Probability.of(t)), t), t)

    def kendall_exceedance(self, s: ArrayLike) -> Floats:
        """1 − K(1 − s): the chance of a flood whose OR exceedance probability is under `s`."""
        (s,) = checked_probabilities(s)
        return keep_edges(self._kendall_exceedance(Probability.exceeding(s)), s)

    @quietly
    def _kendall_exceedance(self, level: Probability) -> Floats:
        flat = Probability(level.below.ravel(), level.above.ravel())
        return np.clip(self.kendall_exceedance_at(flat), 0, flat.above).reshape(level.below.shape)

    def sample(self, size: int, seed: int) -> tuple[Floats, Floats]:
        """u and v of `size` random pairs. A negative `size` or `seed` raises `invalid_option`."""
        u, probability = uniforms(generator(seed), size, 2).T
        return u, self.inverse_conditional(u, probability)

    @staticmethod
    @abstractmethod
    def theta_at(strength: Floats) -> Floats:
        """θ at each `strength` within `strength_range`."""

    @abstractmethod
    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """P(U <= `u` and V <= `v`) under `theta`."""

    @abstractmethod
    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """P(U > `u` and V > `v`) under `theta`."""

    @abstractmethod
    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        """The log density at (`u`, `v`) under `theta`."""

    @abstractmethod
    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        """The distribution of V at `v`, given U = `u`, under `theta`."""

    def inverse_at(self, u: Probability, chance: Probability) -> Probability:
        """The v at which the distribution of V, given U = `u`, is `chance`."""
        given = Probability(u.below.ravel(), u.above.ravel())
        target = chance.logit.ravel()

        def residual_and_slope(logit: Floats, index: Ints) -> tuple[Floats, Floats]:
            point = given[index], Probability.from_logit(logit)
            reached = self.conditional_at(self.thetas, *point)
            density = np.exp(self.log_pdf_at(self.thetas, *point))
            slope = density * point[1].below * point[1].above / (reached.below * reached.above)
            return reached.logit - target[index], slope

        # Solved between logits, where a conditional distribution is nearly straight.
        start = self.tau * given.logit + (1 - abs(self.tau)) * target
        logit = solve_rising(residual_and_slope, start, -LARGEST_LOGIT, LARGEST_LOGIT)
        return Probability.from_logit(logit.reshape(u.below.shape))

    def kendall_exceedance_at(self, level: Probability) -> Floats:
        """1 − K at each `level` of a 1-d array."""
        return kendall_exceedance_by_quadrature(self, level)

    def tau_at(self, theta: Floats) -> Floats:
        """τ = 1 − 4 ∬ (∂C/∂u)(∂C/∂v) at each `theta`."""
        u, v, weights = _square_rule()
        theta = theta[..., None]
        product = self.conditional_at(theta, u, v).below * self.conditional_at(theta, v, u).below
        return as_floats(4 * np.sum(weights * (u.below * v.below - product), axis=-1))

    def rho_at(self, theta: Floats) -> Floats:
        """ρ = 12 ∬ (C − uv) at each `theta`."""
        u, v, weights = _square_rule()
        excess = self.cdf_at(theta[..., None], u, v) - u.below * v.below
        return as_floats(12 * np.sum(weights * excess, axis=-1))


def keep_edges(value: Floats, argument: Floats) -> Floats:
    """A distribution function, or its inverse, is exactly 0 at 0 and 1 at 1."""
    return np.where((argument == 0) | (argument == 1), argument, np.minimum(value, 1))


def _within_frechet_bounds(value: Floats, u: Floats, v: Floats) -> Floats:
    """Removes rounding errors only, and makes the margins exact."""
    smaller = np.minimum(u, v)
    return np.clip(value, np.maximum(smaller - (1 - np.maximum(u, v)), 0), smaller)


def _square_rule() -> tuple[Probability, Probability, Floats]:
    """A quadrature of the unit square for symmetric functions.

    Strong dependence bends a copula along one of the diagonals, so the nodes crowd towards both:
    they fill the bottom and right-hand triangles between them.
    """
    nodes, weights = tanh_sinh_rule(55)
    edge, width = nodes.below[:, None] / 2, nodes.above[:, None]
    along = np.ravel(edge + width * nodes.below), np.ravel(edge + width * nodes.above)
    across = np.repeat(edge, weights.size)
    area = np.ravel(width * np.outer(weights, weights))
    u = Probability(np.append(along[0], 1 - across), np.append(along[1], across))
    v = Probability(np.append(across, along[0]), np.append(1 - across, along[1]))
    return u, v, np.tile(area, 2)
