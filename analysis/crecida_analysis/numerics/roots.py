"""Many bracketed roots at once, for functions that cost a routing and may have flats and steps."""

from collections.abc import Callable

import numpy as np

from crecida_analysis.arrays import Floats, Ints


def solve(
    miss: Callable[[Floats, Ints], Floats],
    ends: tuple[Floats, Floats],
    misses: tuple[Floats, Floats],
    tolerance: Floats | float,
) -> Floats:
    """Where `miss(x, which)` changes sign between `ends`, at which its values are `misses`.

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
