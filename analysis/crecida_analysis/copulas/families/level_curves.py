"""Curves of constant OR or AND probability in the unit square.

A point of a curve is named by its offset from the diagonal, logit u − logit v. Along each line of
constant offset the probability changes steadily, so every point is a well-conditioned root, even
where the curve runs parallel to an axis.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.numerics.probability import LARGEST_LOGIT, Probability
from crecida_analysis.numerics.quadrature import gauss_legendre_rule, tanh_sinh_rule
from crecida_analysis.numerics.roots import solve_rising

if TYPE_CHECKING:
    from crecida_analysis.copulas.families.base import Copula


@dataclass(frozen=True)
class LevelCurves:
    """Of the event that both variables exceed (AND) or else that either does (OR).

    A `level` is a Probability whose `above` is the chance of that event.
    """

    copula: "Copula"
    both: bool

    @property
    def bend(self) -> float:
        """The width, in offset, of a curve's corner. Points are spaced in asinh(offset / bend)."""
        return min(max(1 - self.copula.tau, 1e-4), 1.0)

    def level(self, u: Probability, v: Probability) -> Probability:
        copula, theta = self.copula, self.copula.thetas
        survival = copula.survival_at(theta, u, v)
        if self.both:
            return Probability.exceeding(survival)
        either = u.above + v.above - survival
        neither = np.array(1 - either)
        cancelled = neither < 1e-4
        if cancelled.any():
            neither[cancelled] = copula.cdf_at(theta, u[cancelled], v[cancelled])
        return Probability(neither, either)

    def slope(self, u: Probability, v: Probability) -> Floats:
        """How fast the event's chance falls with logit u."""
        conditional = self.copula.conditional_at(self.copula.thetas, u, v)
        return (conditional.above if self.both else conditional.below) * u.below * u.above

    def points(self, level: Probability, offset: Floats) -> tuple[Probability, Probability]:
        """(u, v) at `offset[curve, point]` on the curves of `level[curve]`."""
        target = np.repeat(level.logit, offset.shape[1])
        half = offset.ravel() / 2
        # The Fréchet bounds confine whichever variable governs the event.
        if self.both:
            far, shift = Probability(level.below / 2, (1 + level.above) / 2), -np.abs(half)
        else:
            far, shift = Probability((1 + level.below) / 2, level.above / 2), np.abs(half)
        start, end = target + shift, np.repeat(far.logit, offset.shape[1]) + shift

        def residual_and_slope(middle: Floats, index: Ints) -> tuple[Floats, Floats]:
            u = Probability.from_logit(middle + half[index])
            v = Probability.from_logit(middle - half[index])
            reached = self.level(u, v)
            slope = (self.slope(u, v) + self.slope(v, u)) / (reached.below * reached.above)
            return reached.logit - target[index], slope

        low, high = np.minimum(start, end) - 1e-6, np.maximum(start, end) + 1e-6
        middle = solve_rising(residual_and_slope, start, low, high).reshape(offset.shape)
        u, v = middle + offset / 2, middle - offset / 2
        return Probability.from_logit(u), Probability.from_logit(v)

    def other_coordinate(self, level: Probability, u: Probability) -> Probability:
        """The v that puts each u on its curve, which must pass over that u. Arrays are 1-d."""
        target = level.logit

        def residual_and_slope(logit: Floats, index: Ints) -> tuple[Floats, Floats]:
            given, v = u[index], Probability.from_logit(logit)
            reached = self.level(given, v)
            slope = self.slope(v, given) / (reached.below * reached.above)
            return reached.logit - target[index], slope

        return Probability.from_logit(
            solve_rising(residual_and_slope, target, -LARGEST_LOGIT, LARGEST_LOGIT)
        )

    def log_frequency(self, u: Probability, v: Probability) -> Floats:
        """Log density, per unit of offset and up to a constant, of the floods lying on a curve."""
        log_density = self.copula.log_pdf_at(self.copula.thetas, u, v)
        area = np.log(u.below * u.above) + np.log(v.below * v.above)
        return as_floats(log_density + area - np.log(self.slope(u, v) + self.slope(v, u)))


def farthest_offset(level: Probability) -> Floats:
    """Beyond this offset lies less than 1e-10 of the floods on a curve."""
    return 24 + np.abs(level.logit)


def kendall_exceedance_by_quadrature(copula: "Copula", level: Probability) -> Floats:
    """1 − K(t) = ∫ P(V > v | U = u) du along the curve C(u, v) = t, whose halves are alike."""
    near_half, far_half = _sweep(copula, level, np.zeros(level.above.size), farthest_offset(level))
    beyond, length = near_half + far_half
    return np.asarray(level.above * beyond / length)


def mean_exceedance_along(
    copula: "Copula", level: Probability, low: Floats, high: Floats
) -> Floats:
    """The mean over u of P(V > v | U = u), along C(u, v) = t between two offsets."""
    corner = np.clip(0, low, high)
    beyond, length = _sweep(copula, level, low, corner)[0] + _sweep(copula, level, corner, high)[0]
    return np.where(length > 0, beyond / length, 0.0)


def _sweep(copula: "Copula", level: Probability, low: Floats, high: Floats) -> Floats:
    """[[∫ P(V > v | u) du, ∫ du], the same with u and v exchanged] along each OR curve."""
    curves = LevelCurves(copula, both=False)
    nodes, weights = gauss_legendre_rule(32)
    first, last = (np.arcsinh(end / curves.bend)[:, None] for end in (low, high))
    position = first + (last - first) * nodes
    u, v = curves.points(level, curves.bend * np.sinh(position))
    given_u = copula.conditional_at(copula.thetas, u, v)
    given_v = copula.conditional_at(copula.thetas, v, u)
    spread_u, spread_v = u.below * u.above, v.below * v.above
    step = (last - first) * weights * np.cosh(position)
    step *= spread_u * spread_v / (given_u.below * spread_u + given_v.below * spread_v)
    du, dv = step * given_v.below, step * given_u.below
    return np.asarray(np.sum([[given_u.above * du, du], [given_v.above * dv, dv]], axis=-1))


def only_first_exceeds(copula: "Copula", u: Probability, v: Probability) -> Floats:
    """P(U > u and V <= v) for 1-d arrays; integrated where a difference would cancel."""
    theta = copula.thetas
    narrow_u = u.above < v.below
    chance = np.where(
        narrow_u, u.above - copula.survival_at(theta, u, v), v.below - copula.cdf_at(theta, u, v)
    )
    cancelled = chance < 1e-6 * np.minimum(u.above, v.below)
    if (rows := cancelled & narrow_u).any():
        given, weights = _rule_below(u[rows].flipped)
        inner = copula.conditional_at(theta, given.flipped, v[rows, None]).below
        chance[rows] = np.sum(weights * inner, axis=1)
    if (rows := cancelled & ~narrow_u).any():
        given, weights = _rule_below(v[rows])
        inner = copula.conditional_at(theta, given, u[rows, None]).above
        chance[rows] = np.sum(weights * inner, axis=1)
    return chance


def _rule_below(limit: Probability) -> tuple[Probability, Floats]:
    nodes, weights = tanh_sinh_rule(55)
    width = limit.below[:, None]
    points = Probability(width * nodes.below, limit.above[:, None] + width * nodes.above)
    return points, width * weights
