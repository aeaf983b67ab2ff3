"""Plotting positions, for a complete record and for one with perception thresholds."""

import numpy as np

from crecida_analysis.arguments import require_known
from crecida_analysis.arrays import Floats

# The i-th smallest of n values is not exceeded with probability (i - a)/(n + b).
PLOTTING_POSITIONS = {
    "weibull": (0.0, 1.0),
    "gringorten": (0.44, 0.12),
    "cunnane": (0.4, 0.2),
    "blom": (0.375, 0.25),
    "hazen": (0.5, 0.0),
    "chegodayev": (0.3, 0.4),
    "adamowski": (0.26, 0.5),
}


def plotting_positions(n: int, formula: str = "weibull") -> Floats:
    """The probability of not exceeding each of `n` values, from the smallest to the largest.

    `formula` is one of `PLOTTING_POSITIONS`, or raises `InputError` (`unknown_plotting_position`).
    """
    require_known("plotting_position", formula, PLOTTING_POSITIONS)
    rank_offset, count_offset = PLOTTING_POSITIONS[formula]
    return (np.arange(1.0, n + 1) - rank_offset) / (n + count_offset)


def threshold_exceedances(
    floods: Floats, thresholds: Floats, quiet_years: Floats, formula: str = "weibull"
) -> Floats:
    """The probability of exceeding each of `floods`, which are in falling order.

    `quiet_years[j]` years are known only to have stayed below `thresholds[j]`. Hirsch and
    Stedinger (1987): from the top down, each threshold is exceeded as often as the years that could
    tell say it was, and the floods between two thresholds share the probability between them.
    """
    exceedances = np.empty(len(floods))
    placed, reached = 0, 0.0
    for threshold in [*np.unique(thresholds)[::-1], -np.inf]:
        above = int(np.sum(floods[placed:] >= threshold))
        if above:
            able_to_tell = len(floods) - placed + quiet_years[thresholds <= threshold].sum()
            share = (1 - reached) * above / able_to_tell
            within = 1 - plotting_positions(above, formula)[::-1]
            exceedances[placed : placed + above] = reached + share * within
            placed, reached = placed + above, reached + share
    return exceedances
