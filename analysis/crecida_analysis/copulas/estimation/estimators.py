"""The three estimators of a copula, for one sample or for many at once."""

import math

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas.estimation.brent import maximise
from crecida_analysis.copulas.estimation.compiled_likelihood import COMPILED_FAMILIES, best_member
from crecida_analysis.copulas.estimation.invert_tau import (
    check_interior,
    check_reach,
    member_at,
    strengths_matching,
)
from crecida_analysis.copulas.estimation.ranks import RankedPairs, checked_pair, unrankable
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.registry import METHODS, check_name, shapes_of
from crecida_analysis.numerics.probability import quietly
from crecida_analysis.numerics.roots import no_convergence


def fit_copula(
    x: ArrayLike,
    y: ArrayLike,
    family: str,
    method: str = "pseudo_likelihood",
    degrees_of_freedom: float | None = None,
) -> Copula:
    """The copula of `family` fitted by a `method` in `METHODS` to the ranks of `x` and `y`.

    The `degrees_of_freedom` of `student` are fitted too, unless given. Raises as `kendall_tau` does
    for the values, as `from_tau` does for the family and its reach, `invalid_option` for an unknown
    method, and `no_convergence` if the search fails.
    """
    shapes = shapes_of(family, degrees_of_freedom)
    if method == "pseudo_likelihood" and family in COMPILED_FAMILIES and len(shapes) == 1:
        x, y = checked_pair(x, y)
        shape = shapes[0]
        tau, strength, theta, _ = best_member(shape, x, y)
        if math.isnan(tau):
            raise unrankable(x, y)
        check_reach(shape, "tau", tau)
        if math.isnan(theta):
            raise no_convergence()
        check_interior(shape, strength)
        return shape.with_theta(theta)
    check_name("method", method, METHODS)
    return fit_ranked(RankedPairs.of_one(x, y), shapes, method)[0]


def fit_ranked(
    sample: RankedPairs, shapes: tuple[Copula, ...], method: str
) -> tuple[Copula, float]:
    """The fitted copula of a single sample, and its strength."""
    measure, values = sample.measured_for(method)
    check_reach(shapes[0], measure, float(values[0]))
    (best,), (strength,) = estimate(sample, shapes, method)
    return member_at(shapes[best], float(strength)), float(strength)


@quietly
def estimate(samples: RankedPairs, shapes: tuple[Copula, ...], method: str) -> tuple[Ints, Floats]:
    """For each sample, which shape fits best, by pseudo-likelihood whatever the method, and at what
    strength. A sample beyond the family's reach gets the member that comes nearest.
    """
    count = samples.tau.size
    if not shapes[0].parameters:
        return np.zeros(count, dtype=np.int64), np.zeros(count)
    strengths, scores = np.empty((len(shapes), count)), np.zeros((len(shapes), count))
    starts = samples.tau / shapes[0].tau_range[1]
    for index, shape in enumerate(shapes):
        if method == "pseudo_likelihood":
            strengths[index], scores[index] = _most_likely(samples, shape, starts)
            starts = strengths[index]
            continue
        strengths[index] = strengths_matching(shape, *samples.measured_for(method))
        if len(shapes) > 1:
            scores[index] = _log_likelihoods(samples, shape, strengths[index])
    best = np.argmax(scores, axis=0)
    return best, strengths[best, np.arange(count)]


def _most_likely(samples: RankedPairs, shape: Copula, starts: Floats) -> tuple[Floats, Floats]:
    if shape.family in COMPILED_FAMILIES and samples.dry is None:
        found = np.array([best_member(shape, u, v) for u, v in samples.used_pairs])
        if np.isnan(found).any():
            raise no_convergence()
        return found[:, 1], found[:, 3]
    return maximise(
        lambda strength: _log_likelihoods(samples, shape, strength), starts, shape.strength_range
    )


def _log_likelihoods(samples: RankedPairs, shape: Copula, strength: Floats) -> Floats:
    terms = samples.likelihood.terms(shape, shape.theta_at(strength))
    return np.asarray(np.sum(terms, axis=1, where=samples.used))
