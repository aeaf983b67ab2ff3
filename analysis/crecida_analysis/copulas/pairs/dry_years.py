"""The Kendall function of two variables that may each be zero while the other is not.

A dry year is the censored bottom of the copula: all of U <= a counts as U = a. That changes the
Kendall function only at levels under a: for floods so small that dry years compare with them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.level_curves import (
    LevelCurves,
    farthest_offset,
    mean_exceedance_along,
)
from crecida_analysis.numerics.probability import Probability
from crecida_analysis.numerics.roots import solve_rising


@dataclass(frozen=True)
class WetQuadrant:
    """The part of the unit square where both variables are above zero."""

    copula: Copula
    flowing_x: float
    flowing_y: float

    def greatest_chance(self, both: bool) -> float:
        """Of the AND event, or else the OR event: it is reached at (0, 0)."""
        event = self.copula.survival if both else self.copula.either_exceedance
        return float(event(self.flowing_x, self.flowing_y))

    def offset_limits(self, both: bool, level: Probability) -> tuple[Floats, Floats]:
        """Where each curve leaves the quadrant; infinite at an end that stays inside."""
        through_x, through_y = (
            self._crossing(both, level, flowing)[0] for flowing in (self.flowing_x, self.flowing_y)
        )
        return through_x, -through_y

    def least_exceedance(self, both: bool, level: Probability, flowing: float) -> float:
        """Of one variable along one curve, when the other is above zero with chance `flowing`."""
        if both and flowing == 1:
            return float(level.above[0])
        return float(self._crossing(both, level, flowing)[1][0])

    def _crossing(self, both: bool, level: Probability, flowing: float) -> tuple[Floats, Floats]:
        """The offset and the q at which curves meet the edge p = `flowing`."""
        offset, q = np.full(level.above.size, -np.inf), np.zeros(level.above.size)
        meets = np.full(offset.size, flowing < 1) & (both | (level.above > flowing))
        if meets.any():
            edge = Probability.exceeding(np.full(np.count_nonzero(meets), flowing))
            other = LevelCurves(self.copula, both).other_coordinate(level[meets], edge)
            offset[meets], q[meets] = edge.logit - other.logit, other.above
        return offset, q

    def kendall_exceedance(self, level: Probability) -> Floats:
        """The chance of a year with a joint distribution function above each 1-d level."""
        exceedance = np.clip(self.copula.kendall_exceedance_at(level), 0, level.above)
        if min(self.flowing_x, self.flowing_y) == 1:
            return exceedance
        any_flow = self.greatest_chance(both=False)
        exceedance[level.above >= any_flow] = any_flow
        small = (level.above > min(self.flowing_x, self.flowing_y)) & (level.above < any_flow)
        if small.any():
            level = level[small]
            low, q_at_edge = self._crossing(False, level, self.flowing_x)
            high, p_at_edge = self._crossing(False, level, self.flowing_y)
            far = farthest_offset(level)
            mean = mean_exceedance_along(
                self.copula, level, np.maximum(low, -far), np.minimum(-high, far)
            )
            with_x_dry = q_at_edge - self.copula.survival(self.flowing_x, q_at_edge)
            width = np.minimum(level.above, self.flowing_x) - p_at_edge
            exceedance[small] = with_x_dry + p_at_edge + width * mean
        return exceedance

    def kendall_level(self, chance: Floats) -> Probability:
        """The inverse of `kendall_exceedance`."""
        target, step = logit(chance), 1e-6

        def residual_and_slope(trial: Floats, index: Ints) -> tuple[Floats, Floats]:
            levels = Probability.from_logit(-np.append(trial, trial - step))
            here, beside = logit(self.kendall_exceedance(levels)).reshape(2, -1)
            return here - target[index], (here - beside) / step

        highest = min(logit(self.greatest_chance(both=False)), 60.0)
        start = np.minimum(target + 1, (target + highest) / 2)
        return Probability.from_logit(-solve_rising(residual_and_slope, start, target, highest))
