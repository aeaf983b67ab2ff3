"""Large-sample standard errors of θ that allow for the margins being replaced by ranks.

Genest and Favre (2007), Everything you always wanted to know about copula modeling but were afraid
to ask. They mean nothing at the edge of a family, where these functions give None.
"""

from collections.abc import Callable

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.estimation.invert_tau import measure_at
from crecida_analysis.copulas.estimation.ranks import Measure, joint_counts
from crecida_analysis.copulas.families.base import Copula

_STEP = 1e-5


def nudged(columns: Floats) -> Floats:
    """[variable, trial, year]: the sample twice as it is, then with each variable down and up."""
    variables, years = columns.shape
    shifts = np.repeat(np.eye(variables, variables + 1, 1), 2, axis=1) * _STEP / years
    shifts[:, ::2] *= -1
    return as_floats(columns[:, None, :] + shifts[:, :, None])


def likelihood_error(
    shape: Copula, strength: float, columns: Floats, terms: Callable[[Floats], Floats]
) -> float | None:
    """`terms(theta[trial])` gives each year's log-likelihood in each of the `nudged` trials."""
    beside = _beside(shape, strength)
    if beside is None:
        return None
    variables, years = columns.shape
    theta = np.append(shape.theta_at(beside), np.full(2 * variables, shape.theta))
    values = terms(theta)
    score = (values[1] - values[0]) / (theta[1] - theta[0])
    gradients = (values[3::2] - values[2::2]) / (2 * _STEP / years)
    influence = score - sum(
        _mean_from_here_up(own, score * gradient)
        for own, gradient in zip(columns, gradients, strict=True)
    )
    return _usable(np.std(influence) / np.mean(score**2) / np.sqrt(years))


def inversion_error(
    shape: Copula, strength: float, columns: Floats, measure: Measure
) -> float | None:
    beside = _beside(shape, strength)
    if beside is None:
        return None
    (u, v), years = columns, columns.shape[1]
    if measure == "tau":
        influence = 4 * (joint_counts(columns) + joint_counts(-columns)) / years
    else:
        influence = 12 * (u * v + _mean_from_here_up(u, v) + _mean_from_here_up(v, u))
    slope = np.ptp(shape.theta_at(beside)) / np.ptp(measure_at(shape, measure, beside))
    return _usable(np.std(influence) * slope / np.sqrt(years))


def _beside(shape: Copula, strength: float) -> Floats | None:
    low, high = shape.strength_range
    beside = strength + as_floats([-_STEP, _STEP])
    return beside if low < beside[0] and beside[1] < high else None


def _mean_from_here_up(ranks: Floats, values: Floats) -> Floats:
    """For each year, the sum over n of the values of the years ranked at least as high."""
    order = np.argsort(ranks, kind="stable")
    sums = np.cumsum(values[order][::-1])[::-1]
    return as_floats(sums[np.searchsorted(ranks[order], ranks)] / ranks.size)


def _usable(error: np.floating) -> float | None:
    return float(error) if 0 < error < np.inf else None
