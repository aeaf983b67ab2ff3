"""What level frequency needs to know of a river's floods, whatever record they come from."""

from abc import ABC, abstractmethod

import numpy as np

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.messages import Message
from crecida_analysis.numerics.roots import solve
from crecida_analysis.reservoir.routing.contours import LEAST_RISE_M
from crecida_analysis.reservoir.routing.pool import Pool

LARGEST_FLOW = 1e100
"""Stands for a quantile that overflows, so that the flood is routed and marked as extrapolated."""

_FEWEST_REFITTED = 0.5
LEVEL_TOLERANCE_M = 5e-4


class FloodModel(ABC):
    """The fitted model, and the replicates that carry its uncertainty. Periods and levels are 1-d
    arrays, and periods are above 1 year. The `replicate_*` methods need `has_band`."""

    @abstractmethod
    def peak_m3s(self, periods_yr: Floats) -> Floats:
        """The peak inflow of each of `periods_yr`."""

    @abstractmethod
    def typical_levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        """The level of `pool` under one flood of each of `periods_yr`: a cheap `levels_m`."""

    def levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        """The level that `pool` exceeds once in each of `periods_yr`."""
        return self.typical_levels_m(pool, periods_yr)

    def excess(self, pool: Pool, level_m: float, period_yr: float) -> float:
        """Positive when `pool` exceeds `level_m` more often than once in `period_yr`."""
        return float(self.levels_m(pool, np.array([period_yr]))[0]) - level_m

    @abstractmethod
    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        """The yearly probability that `pool` exceeds each of `levels_m`."""

    @abstractmethod
    def replicate_exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        """The `exceedance` of `levels_m` in `pool`, with a row for each refitted replicate."""

    @abstractmethod
    def replicate_peaks_m3s(self, periods_yr: Floats) -> Floats:
        """The peak inflow of each of `periods_yr`, with a row for each refitted replicate."""

    @property
    @abstractmethod
    def refitted(self) -> Bools:
        """Whether each replicate that was asked for could be refitted."""

    @property
    @abstractmethod
    def band_method(self) -> Message:
        """What the replicates are."""

    @property
    def is_pooled(self) -> bool:
        """Then its own levels are the expected ones, and its replicates have a median."""
        return False

    @property
    def has_band(self) -> bool:
        """Replicates that mostly fail would describe only the well-behaved few."""
        return bool(self.refitted.size and self.refitted.mean() >= _FEWEST_REFITTED)


class IntegratedFloods(FloodModel):
    """Many floods reach each level, so a level is solved for from its `exceedance`."""

    def excess(self, pool: Pool, level_m: float, period_yr: float) -> float:
        return -float(self._log_period(pool, np.array([level_m]))[0] - np.log(period_yr))

    def levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        wanted = np.log(periods_yr)
        # The peak and the volume of twice a period are together rarer than that period's level.
        rungs_yr = np.exp(np.arange(wanted.min() - 1.2, wanted.max() + 1.6, 0.75))
        lowest_m = pool.initial_level_m + LEAST_RISE_M
        rungs_m = self.typical_levels_m(pool, np.maximum(rungs_yr, 1.01))
        rungs_m = np.unique(np.maximum(np.append(rungs_m, lowest_m), lowest_m))
        reached = self._log_period(pool, rungs_m)
        while reached[-1] <= wanted.max():
            higher_m = rungs_m[-1:] + np.maximum(rungs_m[-1] - lowest_m, 0.1)
            rungs_m = np.append(rungs_m, higher_m)
            reached = np.append(reached, self._log_period(pool, higher_m))
        above = np.searchsorted(np.minimum.accumulate(reached[::-1])[::-1], wanted, side="right")

        rises = np.flatnonzero(above > 0)  # in the other periods the pool stays where it starts
        above, wanted = above[rises], wanted[rises]

        def miss(level_m: Floats, which: Ints) -> Floats:
            return self._log_period(pool, level_m) - wanted[which]

        levels_m = np.full(periods_yr.size, float(pool.initial_level_m))
        levels_m[rises] = solve(
            miss,
            (rungs_m[above - 1], rungs_m[above]),
            (reached[above - 1] - wanted, reached[above] - wanted),
            np.maximum(LEVEL_TOLERANCE_M, 1e-6 * (rungs_m[above] - lowest_m)),
        )
        return levels_m

    def _log_period(self, pool: Pool, levels_m: Floats) -> Floats:
        return -np.log(np.maximum(self.exceedance(pool, levels_m), 1e-20))


def certain_below_start(pool: Pool, levels_m: Floats, exceedance: Floats) -> Floats:
    """A level below the starting one is exceeded every year, flood or no flood."""
    return np.where(levels_m < pool.initial_level_m, 1.0, exceedance)
