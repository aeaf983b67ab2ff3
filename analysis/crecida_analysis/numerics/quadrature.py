"""Root finding, quadrature and interpolation over whole arrays at once."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import Probability

_NEWTON_TOLERANCE = 3e-7  # the error left after such a step is of the order of its square
_BRACKET_TOLERANCE = 1e-13
_MOST_STEPS = 200


def solve_rising(
    residual_and_slope: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: ArrayLike,
    high: ArrayLike,
) -> Floats:
    """Roots of many rising functions, by Newton steps that give way to bisection when they stall.

    The function is given the unfinished trial values and their indices in the 1-d `start`.
    """
    roots = np.empty(start.size)
    index = np.arange(start.size)
    lower, upper = np.broadcast_to(low, start.shape), np.broadcast_to(high, start.shape)
    trial = np.clip(start, lower, upper)
    last_step = step_before = np.full(start.size, np.inf)
    for _ in range(_MOST_STEPS):
        residual, slope = residual_and_slope(trial, index)
        lower, upper = np.where(residual < 0, trial, lower), np.where(residual > 0, trial, upper)
        step = np.where(residual == 0, 0.0, -residual / np.where(slope < np.inf, slope, np.nan))
        converged = np.abs(step) < _NEWTON_TOLERANCE
        useful = (trial + step > lower) & (trial + step < upper) & (np.abs(step) < step_before / 2)
        step = np.where(converged | useful, step, (lower + upper) / 2 - trial)
        trial = trial + step
        roots[index] = trial
        going = ~(converged | (upper - lower < _BRACKET_TOLERANCE * (1 + np.abs(trial))))
        if not going.any():
            return roots
        index, trial, lower, upper = index[going], trial[going], lower[going], upper[going]
        step_before, last_step = last_step[going], np.abs(step[going])
    raise no_convergence()


def no_convergence() -> AnalysisError:
    return AnalysisError(
        "no_convergence", Message("A copula calculation did not converge; try another family.")
    )


@cache
def tanh_sinh_rule(count: int) -> tuple[Probability, Floats]:
    """Nodes in (0, 1) and weights for integrands that are steep or singular at the ends."""
    t = np.linspace(-3, 3, count)
    nodes = Probability.from_logit(np.pi * np.sinh(t))
    weights = np.cosh(t) * nodes.below * nodes.above
    return nodes, weights / weights.sum()


@cache
def gauss_legendre_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes in (0, 1) and weights."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def interpolate_cubic(at: Floats, knots: Floats, values: Floats) -> Floats:
    """The cubic through the four nearest rising `knots`, along the last axis of `values`."""
    first = np.clip(np.searchsorted(knots, at) - 2, 0, knots.size - 4)
    result = np.zeros(values.shape[:-1] + at.shape)
    for own in range(4):
        basis = np.ones(at.shape)
        for other in range(4):
            if other != own:
                basis *= (at - knots[first + other]) / (knots[first + own] - knots[first + other])
        result += basis * values[..., first + own]
    return result


def as_floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)
