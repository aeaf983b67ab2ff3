"""Return periods: Gumbel paper, and the risk in a life."""

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats


def reduced_variate(return_periods_yr: ArrayLike) -> Floats:
    """The abscissa of Gumbel paper, against which floods and levels are nearly straight."""
    return variate_of_exceedance(1 / np.asarray(return_periods_yr, dtype=float))


def variate_of_exceedance(exceedance: Floats) -> Floats:
    """Finite even for what is certain or impossible."""
    return np.asarray(-np.log(-np.log1p(-np.clip(exceedance, 1e-30, 1 - 1e-15))))


def periods_of(variates: Floats) -> Floats:
    """The inverse of `reduced_variate`."""
    return np.asarray(-1 / np.expm1(-np.exp(-variates)))


def periods_between(shortest_yr: float, longest_yr: float, count: int) -> Floats:
    """Evenly spaced on Gumbel paper."""
    first, last = reduced_variate([shortest_yr, longest_yr])
    return periods_of(np.linspace(first, last, count))


def life_risk(return_period_yr: float, life_yr: float) -> float:
    """1 − (1 − 1/T)^L: the probability, from 0 to 1, that what has a period of `return_period_yr`
    years is exceeded at least once in `life_yr` years. It is 1 for a period of a year or less.
    A negative argument raises `invalid_option`."""
    require_within(0, return_period_yr=return_period_yr, life_yr=life_yr)
    if return_period_yr <= 1:
        return 1.0
    return float(-np.expm1(life_yr * np.log1p(-1 / return_period_yr)))


def period_for_risk(risk: float, life_yr: float) -> float:
    """The return period in years whose `life_risk` in `life_yr` years is `risk`. Raises
    `invalid_option` unless the risk lies strictly between 0 and 1, and the life is above zero."""
    require_within(0, 1, strict=True, risk=risk)
    require_within(0, strict=True, life_yr=life_yr)
    return float(-1 / np.expm1(np.log1p(-risk) / life_yr))
