"""A compiled route to the greatest pseudo-likelihood.

It is only a shortcut: any other family is fitted through its own `log_pdf_at`, and the tests hold
both routes to the same answer.
"""

import math
from functools import lru_cache

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.estimation import compiled_densities as densities
from crecida_analysis.copulas.estimation.brent import (
    BEST,
    BEST_VALUE,
    MOST_TRIALS,
    STATE_SIZE,
    TRIAL,
    advance,
    begin,
)
from crecida_analysis.copulas.estimation.ranks import rank_pair
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.student import Student
from crecida_analysis.kernels import kernel, special_function
from crecida_analysis.numerics.probability import Probability

# In order of the transform they take: scores, the ranks themselves, and then logarithms.
_GAUSSIAN, _STUDENT, _FRANK, _PLACKETT, _CLAYTON, _JOE, _GUMBEL, _GALAMBOS, _HUSLER_REISS = range(9)
# Each family's formulas, and whether they take 1 − u.
COMPILED_FAMILIES = {
    "gaussian": (_GAUSSIAN, False),
    "student": (_STUDENT, False),
    "frank": (_FRANK, False),
    "plackett": (_PLACKETT, False),
    "clayton": (_CLAYTON, False),
    "joe": (_JOE, True),
    "gumbel": (_GUMBEL, False),
    "galambos": (_GALAMBOS, False),
    "husler_reiss": (_HUSLER_REISS, False),
    "survival_gumbel": (_GUMBEL, True),
    "survival_galambos": (_GALAMBOS, True),
}

_normal_score = special_function("ndtri", 1)
_NO_TABLE = np.empty((2, 0))


def best_member(shape: Copula, x: Floats, y: Floats) -> tuple[float, float, float, float]:
    """Kendall's tau-b of raw values, then the best strength, its θ and its log-likelihood.

    Those three are NaN if the values cannot be ranked or the search does not converge.
    """
    (code, flip), (lowest, highest) = COMPILED_FAMILIES[shape.family], shape.strength_range
    if code == _STUDENT:
        degrees = shape.parameters["degrees_of_freedom"]
        return _search(code, flip, x, y, lowest, highest, degrees, _student_table(degrees, x.size))
    return _search(code, flip, x, y, lowest, highest, 0.0, _NO_TABLE)


@lru_cache(maxsize=2048)
def _student_table(degrees: float, years: int) -> Floats:
    """The score of every possible mid-rank, by twice the rank, and its log density."""
    shape = Student(0.0, degrees)
    ranks = Probability.of(np.arange(2 * years + 2) / (2 * years + 2))
    return np.array([shape.score(ranks), shape.log_margin(ranks)])


@kernel
def _search(
    code: int,
    flip: bool,
    x: Floats,
    y: Floats,
    lowest: float,
    highest: float,
    degrees: float,
    table: Floats,
) -> tuple[float, float, float, float]:
    n = x.size
    work = np.empty(3 * n + STATE_SIZE)
    lows, highs, log_ratios, state = work[:n], work[n : 2 * n], work[2 * n : 3 * n], work[3 * n :]
    tau = rank_pair(x, y, lows, highs)[1]
    if math.isnan(tau):
        return tau, tau, tau, tau
    log_margins = 0.0
    for year in range(n):
        u, v = lows[year], highs[year]
        if flip:
            u, v = 1 - u, 1 - v
        if code == _GAUSSIAN:
            u, v = _normal_score(u), _normal_score(v)
        elif code == _STUDENT:
            first, second = int(u * (2 * n + 2) + 0.5), int(v * (2 * n + 2) + 0.5)
            u, v = table[0, first], table[0, second]
            log_margins += table[1, first] + table[1, second]
        elif code >= _CLAYTON:
            u, v = -math.log(u), -math.log(v)
        lows[year], highs[year] = min(u, v), max(u, v)
        if code >= _GUMBEL:
            log_ratios[year] = math.log(lows[year] / highs[year])

    begin(state, tau, lowest, highest)
    for _ in range(MOST_TRIALS):
        theta = _theta(code, state[TRIAL])
        if code == _STUDENT:
            value = densities.student(theta, degrees, lows, highs) - log_margins
        elif state[TRIAL] == 0:
            value = 0.0
        elif code == _GAUSSIAN:
            value = densities.gaussian(theta, lows, highs)
        elif code == _FRANK:
            value = densities.frank(theta, lows, highs)
        elif code == _PLACKETT:
            value = densities.plackett(theta, lows, highs)
        elif code == _CLAYTON:
            value = densities.clayton(theta, lows, highs)
        elif code == _JOE:
            value = densities.joe(theta, lows, highs)
        elif code == _GUMBEL:
            value = densities.gumbel(theta, lows, highs, log_ratios)
        elif code == _GALAMBOS:
            value = densities.galambos(theta, lows, highs, log_ratios)
        else:
            value = densities.husler_reiss(theta, lows, highs, log_ratios)
        if not advance(state, value):
            return tau, state[BEST], _theta(code, state[BEST]), state[BEST_VALUE]
    return tau, math.nan, math.nan, math.nan


@kernel
def _theta(code: int, strength: float) -> float:
    """Each family's `theta_at`."""
    if code <= _STUDENT:
        return math.sin(math.pi / 2 * strength)
    if code == _FRANK:
        return 8 * strength / (1 - strength * strength)
    if code == _CLAYTON:
        return 2 * strength / (1 - strength)
    if code == _GUMBEL:
        return 1 / (1 - strength)
    if code == _GALAMBOS:
        return -math.log(2) / math.log(strength)
    if code == _HUSLER_REISS:
        return -1 / _normal_score(strength / 2)
    odds = (1 + strength) / (1 - strength)
    return odds if code == _JOE else odds * odds
