"""One-parameter Archimedean copulas of three or more variables, which run along the first axis."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from itertools import combinations

import numpy as np

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.copulas.families.archimedean import FRAILTY_UNIFORMS, Archimedean, log_sum
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.gumbel import Gumbel
from crecida_analysis.copulas.families.independence import Independence
from crecida_analysis.copulas.families.registry import GROUP_FAMILIES
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import SMALLEST, Probability
from crecida_analysis.numerics.quadrature import gauss_legendre_rule


def as_symmetric(copula: Copula) -> Archimedean:
    """The copula itself if it extends to groups; independence is Gumbel's at θ = 1."""
    if isinstance(copula, Independence):
        return Gumbel(1.0)
    if not isinstance(copula, Archimedean):
        raise AnalysisError(
            "invalid_copula",
            Message(
                "The {family} copula joins only two series. For a group use one of: {known}.",
                family=copula.family,
                known=", ".join(GROUP_FAMILIES),
            ),
        )
    if copula.theta < 0:
        raise AnalysisError(
            "invalid_copula",
            Message(
                "For a group the {family} copula cannot have a negative theta.",
                family=copula.family,
            ),
        )
    return copula


def joint_distribution(shape: Archimedean, theta: Floats, u: Probability) -> Probability:
    return shape.inverse_generator(theta, log_sum(shape.log_generator(theta, u)))


def log_likelihood_terms(
    shape: Archimedean, theta: Floats, u: Probability, dry: Bools | None
) -> Floats:
    """The log density, relative to independence; a `dry` variable is censored from above."""
    log_t = log_sum(shape.log_generator(theta, u))
    slopes = shape.log_generator_slope(theta, u)
    if dry is None:
        return as_floats(shape.log_inverse_derivative(theta, len(slopes), log_t) + slopes.sum(0))
    terms = np.where(dry, -u.log, slopes).sum(axis=0)
    wet = np.count_nonzero(~dry, axis=0)
    for order in np.unique(wet).tolist():
        terms += np.where(wet == order, _log_derivative(shape, theta, order, log_t), 0)
    return as_floats(terms)


def _log_derivative(shape: Archimedean, theta: Floats, order: int, log_t: Floats) -> Floats:
    if order == 0:
        return shape.inverse_generator(theta, log_t).log
    return shape.log_inverse_derivative(theta, order, log_t)


def any_exceeds_given(
    copula: Archimedean, free: Probability, given: Probability, order: int
) -> Floats:
    """The chance that any `free` variable exceeds, when `order` of the `given` ones are equal to
    their values and the others at or below them: 1 − ψ⁽ᵏ⁾(s + t)/ψ⁽ᵏ⁾(s)."""
    theta = copula.thetas
    log_s, log_t = (log_sum(copula.log_generator(theta, side)) for side in (given, free))
    start = _log_derivative(copula, theta, order, log_s)
    chance = -np.expm1(_log_derivative(copula, theta, order, np.logaddexp(log_s, log_t)) - start)
    # There the ratio is too near 1 to subtract, so the next derivative is integrated instead.
    slight = (chance < 1e-5) & ((order > 0) | (log_t < log_s))
    if slight.any():
        nodes, weights = gauss_legendre_rule(12)
        between = np.logaddexp(log_s[slight, None], log_t[slight, None] + np.log(nodes))
        slopes = copula.log_inverse_derivative(theta, order + 1, between)
        chance[slight] = np.sum(weights * np.exp(slopes + (log_t - start)[slight, None]), axis=1)
    return chance


def all_exceed(copula: Archimedean, u: Probability) -> Floats:
    """By inclusion and exclusion, repeated with more digits at the points where it cancels."""
    log_t = copula.log_generator(copula.thetas, u)
    chance = np.zeros(log_t.shape[1])
    for subset in _subsets(len(log_t)):
        either = copula.inverse_generator(copula.thetas, log_sum(log_t[subset])).above
        chance += either if len(subset) % 2 else -either
    rarest = u.above.min(axis=0)
    for point in np.flatnonzero((chance < 1e-7 * u.above.max(axis=0)) & (rarest > SMALLEST)):
        # The answer is at least Πp, and the smallest generator must show beside 1.
        digits = (
            25 - np.log10(u.above[:, point]).sum() - min(log_t[:, point].min(), 0) / math.log(10)
        )
        chance[point] = _all_exceed_exactly(copula, u[:, point], math.ceil(digits))
    return np.clip(chance, 0, rarest)


def _all_exceed_exactly(copula: Archimedean, u: Probability, digits: int) -> float:
    if copula.tau == 0:
        return float(np.prod(u.above))
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        generators = [
            copula.exact_generator(Decimal(below) if below < 0.5 else 1 - Decimal(above))
            for below, above in zip(u.below.tolist(), u.above.tolist(), strict=True)
        ]
        total = Decimal(1)
        for subset in _subsets(len(generators)):
            t = sum((generators[index] for index in subset), Decimal(0))
            total += (-1) ** len(subset) * copula.exact_inverse_generator(t)
        return float(total)


def _subsets(count: int) -> list[list[int]]:
    return [list(s) for size in range(1, count + 1) for s in combinations(range(count), size)]


def draw(copula: Archimedean, uniforms: Floats) -> Probability:
    """Marshall and Olkin's (1988) method. Of the rows, the first `FRAILTY_UNIFORMS` make the
    frailty and each of the others one variable."""
    own = uniforms[FRAILTY_UNIFORMS:]
    if copula.tau == 0:
        return Probability.of(own)
    log_t = np.log(-np.log(own)) - copula.log_frailty(uniforms[:FRAILTY_UNIFORMS])
    return copula.inverse_generator(copula.thetas, log_t)
