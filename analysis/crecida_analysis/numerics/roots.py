"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import AnalysisError, Message

_NEWTON_TOLERANCE = 3e-7  # the error left after such a step is of the order of its square
_BRACKET_TOLERANCE = 1e-13
_MOST_STEPS = 200


def solve(
    miss: Callable[[Floats, Ints], Floats],
    ends: tuple[Floats, Floats],
    misses: tuple[Floats, Floats],
    tolerance: Floats | float,
) -> Floats:
    """Where `miss(x, which)` changes sign between `ends`, at which its values are `misses`.

    For costly functions that may have flats and steps.
    Chandrupatla (1997): inverse quadratic interpolation where it is safe, bisection elsewhere.
    """
    newest, other = ends
    newest_miss, other_miss = misses
    roots, which = np.empty(newest.size), np.arange(newest.size)
    tolerances = np.broadcast_to(tolerance, newest.shape)
    share = np.clip(newest_miss / (newest_miss - other_miss), 0.02, 0.98)
    while which.size:
        trial = newest + share * (other - newest)
        trial_miss = miss(trial, which)
        same_side = (trial_miss > 0) == (newest_miss > 0)
        oldest = np.where(same_side, newest, other)
        oldest_miss = np.where(same_side, newest_miss, other_miss)
        other = np.where(same_side, other, newest)
        other_miss = np.where(same_side, other_miss, newest_miss)
        newest, newest_miss = trial, trial_miss

        with np.errstate(all="ignore"):  # a flat stretch gives 0/0, and is then bisected
            along = (newest - other) / (oldest - other)
            risen = (newest_miss - other_miss) / (oldest_miss - other_miss)
            is_safe = (risen**2 < along) & ((1 - risen) ** 2 < 1 - along)
            to_other = newest_miss / (other_miss - newest_miss)
            to_oldest = newest_miss / (oldest_miss - newest_miss)
            reach = (oldest - newest) / (other - newest)
            quadratic = (to_other * oldest_miss - reach * to_oldest * other_miss) / (
                other_miss - oldest_miss
            )
            least = tolerances[which] / np.abs(other - newest)
        share = np.where(is_safe, quadratic, 0.5)
        roots[which] = newest + share * (other - newest)
        going = (least < 0.5) & ~(is_safe & (share < least))
        share = np.clip(share[going], least[going], 1 - least[going])
        which, newest, other = which[going], newest[going], other[going]
        newest_miss, other_miss = newest_miss[going], other_miss[going]
    return roots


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
