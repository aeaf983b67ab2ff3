"""The floods of every credible storm and basin, and how far each is from reaching a level.

Peaks and volumes are tabulated once. The peak that reaches a level is near a rough one: the outflow
there, plus the storage over the flood's duration. The ratio of the two changes slowly with the
level and with the flood's shape, so a few floods are routed through each pool and it is
interpolated.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf import IdfModel
from crecida_analysis.numerics.return_periods import periods_of
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.routing.contours import LEAST_RISE_M
from crecida_analysis.reservoir.routing.pool import Pool
from crecida_analysis.reservoir.runoff.doubts import (
    CONCENTRATION_DEVIATION,
    METHOD_DEVIATION,
    RETENTION_DEVIATION,
)
from crecida_analysis.reservoir.runoff.storms import Storms, point_depths_mm

VARIATES = np.arange(-2.5, 28.1, 0.5)
"""Gumbel's reduced variates of the table's storms: from nearly every year to once in 10¹² years."""

# A replicate's rain can pass the rarest of the design curves, so larger copies of that one follow.
_BEYOND = np.geomspace(1.15, 100, 12)
_ROUTED_VARIATES = np.array([-1, 0.5, 2, 4, 7, 12, 20])
_ROUTED_FACTORS = np.exp(np.linspace(-1.5, 2.7, 15))
_LEAST_RUNOFF = 0.03  # of the rain, for a flood whose shape stands for others
_NO_FLOW_M3S = 1e-30

# Normal scores of the retention, the time of concentration and the method's error.
_SCORES = np.linspace(-3.6, 3.6, 9), np.array([-1, 0, 1]) * 3**0.5, np.linspace(-3.5, 3.5, 15)
_BELL = np.exp(-(_SCORES[0] ** 2) / 2)
_GUMBEL = np.exp(-VARIATES - np.exp(-VARIATES))
_WEIGHTS = np.einsum(
    "r,c,s->rcs", _BELL / _BELL.sum(), [1 / 6, 2 / 3, 1 / 6], _GUMBEL / _GUMBEL.sum()
)
_MIDDLE = 4


def node_weights(scores: Floats) -> Floats:
    """What each node of `critical_log_depths` counts for in each row of three normal scores."""
    parts = []
    for own, nodes in zip(scores.T, _SCORES, strict=True):
        place = (own - nodes[0]) / (nodes[1] - nodes[0])
        below = place.clip(0, nodes.size - 2).astype(int)
        share, each = (place - below)[:, None], np.eye(nodes.size)
        parts.append((1 - share) * each[below] + share * each[below + 1])
    return np.asarray(np.einsum("nr,nc,ne->nrce", *parts).reshape(len(scores), -1))


@dataclass(frozen=True, eq=False)
class FloodTable:
    """Its arrays run by retention, time of concentration and storm."""

    model: IdfModel
    storms: Storms
    retention_mm: float
    _routed: dict[Pool, tuple[float, Floats]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def log_depths(self) -> Floats:
        """One rising measure of each storm: the mean of ln depth over its windows."""
        return np.asarray(np.log(np.maximum(self._depths_mm[1], 1e-3)).mean(axis=1))

    @cached_property
    def wet_rows(self) -> Ints:
        """The storms that are routed. There are none if not even the rarest has runoff."""
        runoff_mm = np.exp(self._log_peaks + self._log_durations)[_MIDDLE, 1] * 3.6
        share = runoff_mm / self.storms.area_km2 / np.maximum(self._depths_mm[1].max(axis=1), 1e-3)
        wet = np.flatnonzero(share[: VARIATES.size] > _LEAST_RUNOFF)
        return (
            np.unique(np.searchsorted(VARIATES, _ROUTED_VARIATES).clip(wet[0])) if wet.size else wet
        )

    def margins(self, pool: Pool, levels_m: Floats) -> Floats:
        """By level first: ln of each flood over the one of its shape that just reaches it."""
        if pool not in self._routed:
            self._routed[pool] = self._route(pool)
        rest_m, known = self._routed[pool]
        routed = _log_rough_peaks(pool, rest_m, levels_m, self._routed_sizes[1][..., None])
        ratio = interpolate_rows(routed.reshape(-1, levels_m.size), *known).reshape(routed.shape)
        spread = ratio.transpose(2, 0, 1).reshape(-1, self.wet_rows.size) @ self._alike
        every_ratio = spread.reshape(levels_m.size, len(self._variants), _SCORES[0].size, -1)
        rough = _log_rough_peaks(pool, rest_m, levels_m[:, None, None, None], self._log_durations)
        return np.asarray(self._log_peaks - rough - every_ratio.swapaxes(1, 2))

    def peak_margins(self, peaks_m3s: Floats) -> Floats:
        return np.asarray(self._log_peaks - np.log(peaks_m3s)[:, None, None, None])

    @cached_property
    def peak_ladder_m3s(self) -> Floats:
        """Spans the peaks of every period."""
        least, most = self._log_peaks[_MIDDLE, 1, [self.wet_rows[0], VARIATES.size - 1]]
        return np.asarray(np.exp(np.linspace(least - 4, most + 3, 48)))

    def expected(self, margins: Floats) -> Floats:
        """The yearly probability of a positive margin, over every doubt."""
        reached = ndtr(margins[..., : VARIATES.size] / METHOD_DEVIATION)
        return np.asarray(np.einsum("lrcs,rcs->l", reached, _WEIGHTS).clip(max=1))

    def critical_log_depths(self, margins: Floats) -> Floats:
        """Of the storm whose margin is zero, by node of the three doubts and by level."""
        rising = np.maximum.accumulate(margins.reshape(-1, self.log_depths.size), axis=1)
        wanted = np.broadcast_to(-METHOD_DEVIATION * _SCORES[2], (len(rising), _SCORES[2].size))
        # Roots of flows are nearly straight in the rain, also where runoff begins.
        found = interpolate_rows(
            np.exp(wanted / 2), np.exp(rising.clip(max=10) / 2), self.log_depths
        )
        return found.reshape(len(margins), -1).T

    @cached_property
    def _variants(self) -> list[Storms]:
        usual, factors = self.storms, np.exp(CONCENTRATION_DEVIATION * _SCORES[1][[0, 2]])
        fast, slow = (
            replace(usual, time_of_concentration_h=each)
            for each in usual.time_of_concentration_h * factors
        )
        return [fast, usual, slow]

    @cached_property
    def _depths_mm(self) -> list[Floats]:
        periods_yr = periods_of(VARIATES)
        tables = (point_depths_mm(self.model, s.windows_h, periods_yr) for s in self._variants)
        rising = (np.maximum.accumulate(each) for each in tables)
        return [np.vstack([each, each[-1] * _BEYOND[:, None]]) for each in rising]

    @cached_property
    def _sizes(self) -> Floats:
        """ln of the peak, and of volume over peak in hours."""
        retention_mm = self.retention_mm * np.exp(RETENTION_DEVIATION * _SCORES[0])[:, None, None]
        sizes = []
        for storms, depths_mm in zip(self._variants, self._depths_mm, strict=True):
            flows_m3s = storms.flows_m3s(depths_mm, retention_mm) + _NO_FLOW_M3S
            peak_m3s = flows_m3s.max(axis=-1)
            sizes.append([peak_m3s, np.trapezoid(flows_m3s, storms.time_h) / peak_m3s])
        return np.asarray(np.log(sizes).transpose(1, 2, 0, 3).copy())

    @property
    def _log_peaks(self) -> Floats:
        return np.asarray(self._sizes[0])

    @property
    def _log_durations(self) -> Floats:
        return np.asarray(self._sizes[1])

    @cached_property
    def _alike(self) -> Floats:
        """What each routed flood counts for, by retention and storm. A flood's shape is set by
        its rain over the retention."""
        place = self.log_depths - RETENTION_DEVIATION * _SCORES[0][:, None] * (
            self.retention_mm > 0
        )
        routed = self.log_depths[self.wet_rows]
        return np.array([np.interp(place.ravel(), routed, each) for each in np.eye(routed.size)])

    @cached_property
    def _routed_sizes(self) -> Floats:
        return np.asarray(self._sizes[:, _MIDDLE][..., self.wet_rows])

    @cached_property
    def _routed_flows_m3s(self) -> list[list[Floats]]:
        """By time of concentration and duration."""
        return [
            [
                storms.flows_m3s(depths_mm[self.wet_rows], self.retention_mm, storm)
                for storm in range(storms.steps.size)
            ]
            for storms, depths_mm in zip(self._variants, self._depths_mm, strict=True)
        ]

    def _route(self, pool: Pool) -> tuple[float, Floats]:
        """The level under the base flow alone; and each routed flood's rough peak and ratio."""
        contenders, factors = self.storms.contenders(pool), _ROUTED_FACTORS
        levels_m = np.array(
            [
                [[storms.levels_m(pool, q, factors, i) for q in flows[i]] for i in contenders]
                for storms, flows in zip(self._variants, self._routed_flows_m3s, strict=True)
            ]
        ).max(axis=1)
        rest_m = float(self.storms.levels_m(pool, self._routed_flows_m3s[1][-1][0], np.zeros(1))[0])
        log_peaks, log_durations = self._routed_sizes[..., None]
        rough = _log_rough_peaks(pool, rest_m, levels_m, log_durations)
        ratio = log_peaks + np.log(factors) - rough
        # A flood that leaves the pool where it was tells nothing of the ratio.
        rose = levels_m > rest_m + LEAST_RISE_M
        first = np.take_along_axis(ratio, rose.argmax(axis=-1)[..., None], axis=-1)
        ratio = np.where(rose, ratio, first)
        for row in reversed(range(self.wet_rows.size - 1)):
            idle = ~rose[:, row].any(axis=-1)
            ratio[idle, row] = ratio[idle, row + 1, :1]
        ratio[~rose.any(axis=(1, 2))] = 0
        return rest_m, np.array([rough, ratio]).reshape(2, -1, factors.size)


def _log_rough_peaks(pool: Pool, rest_m: float, levels_m: Floats, log_durations: Floats) -> Floats:
    """A level under `rest_m` takes no flood."""
    outflow_m3s = pool.outflow_at(levels_m) - min(
        float(pool.outflow_at(rest_m)), pool.base_flow_m3s
    )
    stored = (pool.curve.storage_at(levels_m) - pool.curve.storage_at(rest_m)) / HM3_PER_M3S_HOUR
    peak_m3s = (outflow_m3s + stored * np.exp(-log_durations)) * (levels_m >= rest_m)
    return np.asarray(np.log(np.maximum(peak_m3s, _NO_FLOW_M3S**2)))


def interpolate_rows(at: Floats, known: Floats, values: Floats) -> Floats:
    """`np.interp` for each row of `at` and of the rising `known`. `values` may be one row."""
    is_below, at = at < known[:, :1], at.clip(known[:, :1], known[:, -1:])
    apart = (np.ptp(known) + 1) * np.arange(len(known))[:, None]
    values = np.broadcast_to(values, known.shape)
    found = np.interp(at + apart, (known + apart).ravel(), values.ravel())
    return np.where(is_below, values[:, :1], found)  # among equal points it takes the last
