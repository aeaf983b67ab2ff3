"""The expected level frequency: the mean of the replicates' probabilities of exceeding a level."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import expit

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import JointAnalysis
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import Message
from crecida_analysis.reservoir.floods.base import LEVEL_TOLERANCE_M, certain_below_start
from crecida_analysis.reservoir.floods.exceedance import log_quantiles
from crecida_analysis.reservoir.floods.joint import JointFloods
from crecida_analysis.reservoir.floods.joint_replicates import JointBootstrap
from crecida_analysis.reservoir.floods.pooled_replicates import band_replicates, weighted_replicates
from crecida_analysis.reservoir.routing.contours import LEAST_RISE_M
from crecida_analysis.reservoir.routing.pool import Pool

DRAWS = 256
"""The replicates behind an expected level. They are not those of its band."""

_NODES = 25  # along a contour, which is good to 0.05% of a level's rise
_MATCHED = expit(-np.arange(-3, 25, 0.125))  # the probabilities at which the margins are matched
_SECANT_STEPS = 4
_PERIOD_TOLERANCE = 3e-3  # of its logarithm, before the last step


@dataclass(frozen=True, eq=False, kw_only=True)
class ExpectedFloods(JointFloods):
    """The `model` has the expected curves as margins, and `draws` have these `weights`.

    The mean of a few hundred curves is only near the expected curve, which is known exactly. So a
    flood is moved to the size that is as rare in the draws as it is on that curve. The draws then
    decide only how peak and volume go together, and a level that depends on one alone is exact.
    """

    draws: JointBootstrap
    weights: Floats
    _known: dict[tuple[Pool, float], float] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls,
        peak: FrequencyAnalysis,
        volume: FrequencyAnalysis,
        joint: JointAnalysis,
        replicates: int = 0,
        seed: int = 0,
        scale_deviation: float = 0.0,
    ) -> "ExpectedFloods":
        """`replicates` and `seed` make the band, and have no effect on the expected level. The
        margins of `joint` already hold any `scale_deviation`."""
        band = band_replicates(peak, volume, joint, replicates, seed) if replicates else None
        draws, weights = weighted_replicates(peak, volume, joint, DRAWS)
        band, draws = band and band.with_doubt(scale_deviation), draws.with_doubt(scale_deviation)
        return cls(joint.model, band, draws=draws, weights=weights[draws.ok])

    @property
    def is_pooled(self) -> bool:
        return True

    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        new_m = np.array([z for z in np.unique(levels_m) if (pool, z) not in self._known])
        if new_m.size:
            sides = zip(self._contours(pool, new_m), self._shifts, strict=True)
            moved = np.array([side + np.interp(side, *shift) for side, shift in sides])
            mean = self.weights @ self.draws.exceedance(moved, _NODES) / self._wet_weights.sum()
            self._known.update(zip(((pool, z) for z in new_m), mean.tolist(), strict=True))
        wet = np.array([self._known[pool, level_m] for level_m in levels_m])
        return certain_below_start(pool, levels_m, self.model.wet_share * wet)

    def levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        """Each trial is costly, so secants start from the typical level. Where they do not settle,
        as at a step in the outflow, the level is bracketed."""
        wanted, lowest_m = np.log(periods_yr), pool.initial_level_m + LEAST_RISE_M
        levels_m = np.full(periods_yr.size, np.nan)
        typical_m = self.typical_levels_m(pool, periods_yr)
        which = np.flatnonzero(typical_m > lowest_m)
        if not which.size:
            return super().levels_m(pool, periods_yr)
        last_m = typical_m[which]
        last_miss = self._log_period(pool, last_m) - wanted[which]
        trial_m = self.typical_levels_m(pool, np.exp(np.maximum(wanted[which] - last_miss, 0.01)))
        for _ in range(_SECANT_STEPS):
            rise_m, typical_rise_m = trial_m - lowest_m, typical_m[which] - lowest_m
            going = np.isnan(levels_m[which]) & (rise_m > 0) & (rise_m < 3 * typical_rise_m)
            if not going.any():
                break
            which, trial_m, last_m, last_miss = (
                each[going] for each in (which, trial_m, last_m, last_miss)
            )
            miss = self._log_period(pool, trial_m) - wanted[which]
            with np.errstate(all="ignore"):  # a flat stretch has no secant
                slope_m = (trial_m - last_m) / (miss - last_miss)
                step_m = np.where(slope_m > 0, -miss * slope_m, np.nan)
            last_m, last_miss, trial_m = trial_m, miss, trial_m + step_m
            is_near = (np.abs(step_m) < LEVEL_TOLERANCE_M) & (np.abs(miss) < _PERIOD_TOLERANCE)
            settled = is_near & (trial_m > lowest_m)
            levels_m[which[settled]] = trial_m[settled]
        if (unsettled := np.isnan(levels_m)).any():
            levels_m[unsettled] = super().levels_m(pool, periods_yr[unsettled])
        return levels_m

    @property
    def band_method(self) -> Message:
        return Message(
            "Each replicate is one credible curve of peaks, one of volumes and one copula. The"
            " expected level comes from the mean of their probabilities, and the median and the"
            " bands from their percentiles. The bands leave out the choice of hydrograph, and any"
            " error in the dam's curves."
        )

    @cached_property
    def _wet_weights(self) -> Floats:
        return self.weights * self.draws.wet_share[self.draws.ok]

    @cached_property
    def _shifts(self) -> list[tuple[Floats, Floats]]:
        """For peak and volume: ln of expected floods, and the step to the draws' equally rare."""
        shifts, weights = [], self._wet_weights / self._wet_weights.sum()
        for side, margin in enumerate((self.model.x, self.model.y)):
            expected = margin.isf(self.model.wet_share * _MATCHED)
            is_flood = expected > 0
            log_expected = log_quantiles(expected[is_flood])
            # Far enough on both sides to hold the draws' own floods of those probabilities.
            below, above = np.linspace([-1, 0.05], [-0.05, 3], 20).T
            grid = np.concatenate([log_expected[0] + below, log_expected, log_expected[-1] + above])
            mean = np.maximum(weights @ self.draws.wet_exceedance(side, grid), 1e-300)
            drawn = np.interp(-np.log(_MATCHED[is_flood]), -np.log(mean), grid)
            shifts.append((log_expected, drawn - log_expected))
        return shifts
