"""Floods of a random size and shape that find the pool at a random level, by quadrature.

For a start s and a shape h the level rises with the size X, so one size x*(z, s, h) just reaches
the level z, and P(Z > z) = Σ p(s) p(h) P(X > x*). No x* depends on the fit, so the replicates of a
band share the routing.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.marginals import Distribution
from crecida_analysis.marginals.pooled.curves import PooledCurves
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.return_periods import (
    periods_between,
    reduced_variate,
    variate_of_exceedance,
)
from crecida_analysis.numerics.roots import solve
from crecida_analysis.reservoir.dam import LONGEST_PERIOD_YR
from crecida_analysis.reservoir.floods.base import LARGEST_FLOW, FloodModel
from crecida_analysis.reservoir.floods.scale_doubt import Fits
from crecida_analysis.reservoir.hydrographs import Hydrograph, ScaledShape
from crecida_analysis.reservoir.operation.results import StartingLevels
from crecida_analysis.reservoir.operation.shapes import largest_mean_m3s
from crecida_analysis.reservoir.routing.pool import Pool

_ROUTED_STARTS = 24  # between them, the storage that a flood reaches is interpolated
_ROUTED_PERIODS_YR = periods_between(1.001, LONGEST_PERIOD_YR, 110)
# Of the 100-year size: for the small floods of a dry river, and the tails of heavier replicates.
_ROUTED_MULTIPLES = np.append(np.geomspace(1e-3, 100, 35), np.geomspace(300, 1e12, 12))
_ROUGH_LEVELS = 120
_TOLERANCE_M = 5e-4


@dataclass(frozen=True, eq=False)
class OperatedFloods(FloodModel):
    """One flood a year, whose largest mean over `duration_days` has the distribution `size`, in
    m³/s. It has one of the `shapes`, all equally likely, with every flow multiplied to suit that
    size and no time stretched. It finds the pool at one of the `starts`, whatever the pool's own
    starting level, and no base flow is added.

    `shape_sizes_m3s` are the shapes' own sizes; by default, their largest means. A band needs
    `size_fits`, with a curve for each replicate. `start_shares` may then give each replicate a row
    of its own shares of the starts.

    Raises `invalid_option` with no shape, and `shape_too_short` for one shorter than the duration.
    Its methods raise `level_outside_curve` for a start that the pool's curve does not hold.
    """

    size: Distribution
    duration_days: float
    shapes: tuple[Hydrograph, ...]
    starts: StartingLevels
    shape_sizes_m3s: tuple[float, ...] | None = None
    size_fits: Fits | None = None
    start_shares: Floats | None = None
    _routed: dict[Pool, "_Routed"] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        require_within(0, strict=True, duration_days=self.duration_days)
        require_within(1, shapes=len(self.shapes))
        shortest_days = min(np.ptp(shape.time_h) for shape in self.shapes) / 24
        if shortest_days < 0.95 * self.duration_days:
            raise AnalysisError(
                "shape_too_short",
                Message(
                    "A flood shape lasts {days:.2g} days, less than the critical duration of"
                    " {duration:g}. Give a longer hydrograph, or lower critical_duration_days.",
                    days=shortest_days,
                    duration=self.duration_days,
                ),
            )

    def size_m3s(self, periods_yr: Floats) -> Floats:
        """The size that is exceeded once in each of `periods_yr`."""
        return np.clip(self.size.isf(1 / periods_yr), 0.0, LARGEST_FLOW)

    def replicate_sizes_m3s(self, periods_yr: Floats) -> Floats:
        """The size of each of `periods_yr`, with a row for each refitted replicate."""
        assert self.size_fits is not None
        return np.clip(self.size_fits.isf(1 / periods_yr)[self.refitted], 0.0, LARGEST_FLOW)

    def peak_m3s(self, periods_yr: Floats) -> Floats:
        return np.asarray(self._peak_ratios.mean() * self.size_m3s(periods_yr))

    def replicate_peaks_m3s(self, periods_yr: Floats) -> Floats:
        return np.asarray(self._peak_ratios.mean() * self.replicate_sizes_m3s(periods_yr))

    def typical_levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        levels_m, variates = self._rough_curve(pool)
        return np.asarray(np.interp(reduced_variate(periods_yr), variates, levels_m))

    def levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        rough_m, variates = self._rough_curve(pool)
        wanted = reduced_variate(periods_yr)
        above = np.searchsorted(variates, wanted)
        found_m = rough_m[np.minimum(above, rough_m.size - 1)]
        inside = (above > 0) & (above < rough_m.size)
        above, wanted = above[inside], wanted[inside]
        found_m[inside] = solve(
            lambda level_m, which: (
                wanted[which] - variate_of_exceedance(self.exceedance(pool, level_m))
            ),
            (rough_m[above - 1], rough_m[above]),
            (wanted - variates[above - 1], wanted - variates[above]),
            _TOLERANCE_M,
        )
        return np.asarray(found_m)

    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        sizes_m3s = self._sizes_m3s
        reaching_m3s = np.interp(self._places(pool, levels_m), np.arange(sizes_m3s.size), sizes_m3s)
        by_start = self.size.sf(reaching_m3s.ravel()).reshape(reaching_m3s.shape).mean(axis=0)
        is_above = self.starts.level_m[:, None] > levels_m
        return np.minimum(self.starts.share @ np.where(is_above, 1.0, by_start), 1.0)

    def replicate_exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        """Each x* is shared between the two routed sizes around it."""
        starts, sizes = self.starts.level_m.size, self._sizes_m3s.size
        shares = self.starts.share[None]
        if self.start_shares is not None:
            shares = self.start_shares[self.refitted]
        found = []
        for level_m, places in zip(levels_m, self._places(pool, levels_m).T, strict=True):
            below = np.minimum(places.astype(np.int64), sizes - 2)
            cells = (np.arange(starts)[:, None] * sizes + below).ravel()
            part = (places - below).ravel()
            weights = np.bincount(np.r_[cells, cells + 1], np.r_[1 - part, part], starts * sizes)
            is_above = self.starts.level_m > level_m
            by_size = shares[:, ~is_above] @ weights.reshape(starts, sizes)[~is_above]
            flooded = np.sum(by_size * self._replicate_sf, axis=1) / len(self.shapes)
            found.append(flooded + shares @ is_above)
        return np.asarray(np.minimum(np.transpose(found), 1.0))

    @property
    def refitted(self) -> Bools:
        return np.zeros(0, bool) if self.size_fits is None else self.size_fits.ok

    @property
    def is_pooled(self) -> bool:
        return isinstance(self.size_fits, PooledCurves)

    @property
    def band_method(self) -> Message:
        return Message(
            "Each replicate is one credible curve of the floods' size, and one resampling of the"
            " years of recorded levels. The bands leave out the doubt about the months and the"
            " shapes of the floods, and any change in how the dam is operated."
        )

    @cached_property
    def _peak_ratios(self) -> Floats:
        """Each shape's peak over its size."""
        own = self.shape_sizes_m3s or [largest_mean_m3s(h, self.duration_days) for h in self.shapes]
        return np.asarray(np.divide([shape.peak_m3s for shape in self.shapes], own))

    @cached_property
    def _sizes_m3s(self) -> Floats:
        """Those that are routed. The first is no flood."""
        quantiles_m3s = self.size_m3s(_ROUTED_PERIODS_YR)
        unit_m3s = self.size_m3s(np.array([100.0]))[0] or quantiles_m3s[-1]
        return np.unique(np.r_[0.0, quantiles_m3s, unit_m3s * _ROUTED_MULTIPLES])

    @cached_property
    def _replicate_sf(self) -> Floats:
        assert self.size_fits is not None
        return self.size_fits.sf(self._sizes_m3s)[self.refitted]

    def _places(self, pool: Pool, levels_m: Floats) -> Floats:
        """x* as a place among the routed sizes, by shape, start and level."""
        reached_hm3, wanted_hm3 = self._route(pool).storage_hm3, pool.curve.storage_at(levels_m)
        places = np.arange(float(self._sizes_m3s.size))
        return np.array([[np.interp(wanted_hm3, row, places) for row in h] for h in reached_hm3])

    def _rough_curve(self, pool: Pool) -> tuple[Floats, Floats]:
        """Levels from the lowest start to the highest flood, and their reduced variates."""
        routed = self._route(pool)
        if routed.variates is None:
            found = variate_of_exceedance(self.exceedance(pool, routed.rough_m))
            routed.variates = np.maximum.accumulate(found)
        return routed.rough_m, routed.variates

    def _route(self, pool: Pool) -> "_Routed":
        if pool not in self._routed:
            all_m = self.starts.level_m
            some_m = all_m[np.unique(np.linspace(0, all_m.size - 1, _ROUTED_STARTS).astype(int))]
            reached_m = np.array([self._reached_m(pool, start_m) for start_m in some_m])
            some_hm3, all_hm3, reached_hm3 = map(pool.curve.storage_at, (some_m, all_m, reached_m))
            blend = np.array([np.interp(all_hm3, some_hm3, unit) for unit in np.eye(some_m.size)])
            rises_hm3 = np.einsum("rs,rhx->hsx", blend, reached_hm3 - some_hm3[:, None, None])
            storage_hm3 = all_hm3[:, None] + np.maximum.accumulate(rises_hm3, axis=2)
            rough_m = np.quantile(reached_m, np.linspace(0, 1, _ROUGH_LEVELS))
            self._routed[pool] = _Routed(storage_hm3, np.union1d(rough_m, some_m))
        return self._routed[pool]

    def _reached_m(self, pool: Pool, start_m: float) -> Floats:
        """By shape and size."""
        found = []
        for shape, ratio in zip(self.shapes, self._peak_ratios, strict=True):
            own = replace(pool, initial_level_m=start_m, shape=ScaledShape(shape), base_flow_m3s=0)
            factors = ratio * self._sizes_m3s / shape.peak_m3s
            found.append(own.max_level_m(factors * shape.peak_m3s, factors * shape.volume_hm3))
        return np.array(found)


@dataclass(eq=False)
class _Routed:
    storage_hm3: Floats  # the highest, by shape, start and size
    rough_m: Floats
    variates: Floats | None = None
