"""Floods known by their peak alone: each is the dam's observed hydrograph, scaled in flow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.marginals import FrequencyAnalysis, PlausibleFits, plausible_fits
from crecida_analysis.messages import Message
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.floods.base import LARGEST_FLOW, FloodModel, certain_below_start
from crecida_analysis.reservoir.routing.contours import peak_reaching_m3s
from crecida_analysis.reservoir.routing.pool import FINE, Pool


@dataclass(frozen=True, eq=False)
class PeakFloods(FloodModel):
    """The level rises with the peak, so the level of a period is that of its peak."""

    peak: FrequencyAnalysis
    duration_h: float
    replicates: int = 0
    seed: int = 0

    def peak_m3s(self, periods_yr: Floats) -> Floats:
        return np.clip(self.peak.distribution.isf(1 / periods_yr), 0.0, LARGEST_FLOW)

    def volume_hm3(self, periods_yr: Floats) -> Floats:
        return self.peak_m3s(periods_yr) * self.duration_h * HM3_PER_M3S_HOUR

    def typical_levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        return pool.max_level_m(self.peak_m3s(periods_yr), self.volume_hm3(periods_yr), FINE)

    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        peaks_m3s = peak_reaching_m3s(pool, levels_m, self.duration_h)
        return certain_below_start(pool, levels_m, self.peak.distribution.sf(peaks_m3s))

    def replicate_exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        peaks_m3s = peak_reaching_m3s(pool, levels_m, self.duration_h)
        return certain_below_start(pool, levels_m, self._fits.sf(peaks_m3s)[self.refitted])

    def replicate_peaks_m3s(self, periods_yr: Floats) -> Floats:
        return self._fits.isf(1 / periods_yr)[self.refitted]

    @property
    def refitted(self) -> Bools:
        return self._fits.ok if self.replicates else np.zeros(0, bool)

    @property
    def band_method(self) -> Message:
        return Message(
            "The bands come from records of the same length, simulated from the fitted peaks and"
            " refitted. Unless the fit is pinned, its runners-up take equal shares. The bands"
            " leave out the doubt about the volumes."
        )

    @cached_property
    def _fits(self) -> PlausibleFits:
        return plausible_fits(self.peak, self.replicates, self.seed)
