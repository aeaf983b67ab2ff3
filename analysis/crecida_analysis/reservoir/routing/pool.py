"""Floods through a reservoir: dS/dt = I(t) − O(z), with a level pool."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR, ReservoirCurve, Weir
from crecida_analysis.reservoir.hydrographs import (
    GammaShape,
    Hydrograph,
    HydrographShape,
    Outlines,
    ScaledShape,
)
from crecida_analysis.reservoir.routing.kernel import route_floods

FINE = 16
"""The detail for a flood that is reported; 1, good to millimetres, serves floods in thousands."""

_REFINEMENTS = 12
_SHARE_IN_A_STEP = 5e-5
_AS_GIVEN = np.array([[1.0, 1.0, 1.0, 0.0]])
_NO_TRACE = np.empty((0, 3))
_CREST_HEAD_M = 10.0  # up to which chords follow the crest's law to 0.2 mm
_DRAINING_STEPS = 400


@dataclass(frozen=True)
class Overflow:
    """Water over the crest, or over a solid parapet: its greatest `depth_m` and `flow_m3s`.

    The `duration_h` includes the time that the pool takes to drain after the inflow ends. It is
    None if the outlets alone cannot bring the pool back down.
    """

    depth_m: float
    flow_m3s: float
    duration_h: float | None


@dataclass(frozen=True, eq=False)
class RoutedFlood(HasTables):
    """One flood through the reservoir. `extrapolated`: it rose above the top of the curve.

    The outflow is all that leaves, and `crest_overflow_m3s` is the part of `max_outflow_m3s` that
    goes over the crest. That is None if the crest's length is not known. `overflow` is None then
    too, and when the water stays below the crest.
    """

    time_h: Floats
    inflow_m3s: Floats
    outflow_m3s: Floats
    level_m: Floats
    storage_hm3: Floats
    peak_m3s: float
    volume_hm3: float
    max_level_m: float
    max_outflow_m3s: float
    extrapolated: bool
    rising_at_end: bool  # the inflow ends while the reservoir still fills
    crest_overflow_m3s: float | None = None
    overflow: Overflow | None = None

    def thinned(self, points: int = 120) -> "RoutedFlood":
        """For drawing: about so many `points`, closest where the series move, and no flat tail.
        Routed again, their inflow gives nearly the same level."""
        series = np.array([self.inflow_m3s, self.outflow_m3s, self.level_m])
        span = np.ptp(series, axis=1, keepdims=True)
        moves = np.abs(np.diff(series) / np.where(span > 0, span, 1.0)).sum(axis=0)
        travelled = np.append(0.0, np.cumsum(moves))
        end = max(int(np.searchsorted(travelled, 0.995 * travelled[-1])), 1)
        highest = series.argmax(axis=1)
        end = max(end, int(highest.max()))  # a lake rises until the last of the flood
        clock = (self.time_h - self.time_h[0]) / (self.time_h[end] - self.time_h[0])
        progress = travelled + 4 * clock
        evenly = np.searchsorted(progress, np.linspace(0, progress[end], points))
        jumps = np.flatnonzero(moves[:end] > progress[end] / points)  # both their ends are kept
        kept = np.unique(np.concatenate([evenly, highest, jumps, jumps + 1]))
        names = ("time_h", "inflow_m3s", "outflow_m3s", "level_m", "storage_hm3")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})


@dataclass(frozen=True, eq=False)
class Pool:
    """A reservoir as a flood finds it, and the `shape` of its floods.

    It starts at `initial_level_m`, within `curve`, or raises `level_outside_curve`. The outflow is
    multiplied by `outflow_factor`. A flood rides on `base_flow_m3s`: its peak and volume are those
    above it. Either of the two raises `bad_scenario` if negative. The pool is not drawn below the
    table's first row, where it releases no more than it receives. Water also leaves over the
    dam's `crest`, which the factor does not multiply.
    """

    curve: ReservoirCurve
    initial_level_m: float
    shape: HydrographShape = field(default_factory=GammaShape)
    outflow_factor: float = 1.0
    base_flow_m3s: float = 0.0
    crest: Weir | None = None

    def __post_init__(self) -> None:
        if not self.curve.bottom_m <= self.initial_level_m <= self.curve.top_m:
            raise AnalysisError(
                "level_outside_curve", outside_curve(self.initial_level_m, self.curve)
            )
        if not (0 <= self.outflow_factor < np.inf and 0 <= self.base_flow_m3s < np.inf):
            raise AnalysisError(
                "bad_scenario", Message("The outflow factor and the base flow cannot be negative.")
            )

    def outflow_at(self, level_m: ArrayLike) -> Floats:
        """All that leaves at each `level_m`, in m³/s: the curve's outflow times the factor, and
        the flow over the crest."""
        outflow_m3s = self.outflow_factor * self.curve.outflow_at(level_m)
        return outflow_m3s + self.crest.outflow_at(level_m) if self.crest else outflow_m3s

    def extrapolates(self, level_m: float) -> bool:
        """Whether `level_m` is above the top of the curve."""
        return bool(level_m > self.curve.top_m)

    def max_level_m(self, peak_m3s: ArrayLike, volume_hm3: ArrayLike, detail: int = 1) -> Floats:
        """The highest level under each flood of `peak_m3s` and `volume_hm3`. Zero or less is no
        flood; what is not finite raises `bad_flood`. `detail` multiplies the ordinates."""
        peak, volume = np.broadcast_arrays(np.asarray(peak_m3s, float), np.asarray(volume_hm3))
        if not (np.isfinite(peak).all() and np.isfinite(volume).all()):
            raise _not_a_flood()
        is_flood = (peak > 0) & (volume > 0)
        level_m = np.full(peak.shape, float(self.initial_level_m))
        peak, volume = peak[is_flood], volume[is_flood]
        level_m[is_flood] = self._run(self.shape.outlines(peak, volume, detail), peak, _NO_TRACE)
        return level_m

    def rays(self, hm3_per_m3s: Floats) -> Callable[[Floats, Ints], Floats]:
        """`max_level_m` of positive peaks, and of the places in `hm3_per_m3s` of their volumes over
        peak. The hydrographs are shaped once, unless the peak changes their shape."""
        is_usual = (hm3_per_m3s > 0) & (hm3_per_m3s < np.inf)
        if self.shape == GammaShape(rule="method_2") or not is_usual.all():
            return lambda peak_m3s, which: self.max_level_m(peak_m3s, peak_m3s * hm3_per_m3s[which])
        shaped = self.shape.outlines(np.ones(hm3_per_m3s.size), hm3_per_m3s, 1)

        def level_m(peak_m3s: Floats, which: Ints) -> Floats:
            scales = shaped.time_scale_h[which], shaped.exponent[which]
            return self._run(Outlines(shaped.nodes, shaped.is_gamma, *scales), peak_m3s, _NO_TRACE)

        return level_m

    def max_outflow_m3s(self, max_level_m: ArrayLike, peak_m3s: ArrayLike) -> Floats:
        """The outflow at `max_level_m`; a pool that stays at the bottom passes the `peak_m3s`."""
        capacity_m3s = self.outflow_at(max_level_m)
        passed_m3s = np.minimum(capacity_m3s, np.maximum(peak_m3s, 0.0) + self.base_flow_m3s)
        return np.where(np.greater(max_level_m, self.curve.bottom_m), capacity_m3s, passed_m3s)

    def route(self, peak_m3s: float, volume_hm3: float) -> RoutedFlood:
        """One flood, step by step. Raises `bad_flood` unless `peak_m3s` and `volume_hm3` are
        positive and finite."""
        if not (0 < peak_m3s < np.inf and 0 < volume_hm3 < np.inf):
            raise _not_a_flood()
        peak = np.array([peak_m3s], float)
        outlines = self.shape.outlines(peak, np.array([volume_hm3], float), FINE)
        trace = np.empty((len(outlines.nodes), 3))
        max_level_m = float(self._run(outlines, peak, trace)[0])
        time_h, inflow_m3s, outflow_m3s, level_m = self._resolved(trace)
        last_gain_m3s = inflow_m3s[-1] - self.base_flow_m3s - outflow_m3s[-1]
        return RoutedFlood(
            time_h=time_h,
            inflow_m3s=inflow_m3s,
            outflow_m3s=outflow_m3s,
            level_m=level_m,
            storage_hm3=self.curve.storage_at(level_m),
            peak_m3s=float(peak_m3s),
            volume_hm3=float(volume_hm3),
            max_level_m=max_level_m,
            max_outflow_m3s=float(self.max_outflow_m3s(max_level_m, peak_m3s)),
            extrapolated=self.extrapolates(max_level_m),
            rising_at_end=bool(last_gain_m3s > 0.01 * peak_m3s and level_m[-1] >= max_level_m),
            crest_overflow_m3s=float(self.crest.outflow_at(max_level_m)) if self.crest else None,
            overflow=self._overflow(time_h, level_m, max_level_m),
        )

    def route_hydrograph(self, inflow: Hydrograph) -> RoutedFlood:
        """The `inflow` as it is given, step by step, with no base flow added."""
        as_given = replace(self, shape=ScaledShape(inflow), base_flow_m3s=0.0)
        routed = as_given.route(inflow.peak_m3s, inflow.volume_hm3)
        return replace(routed, time_h=routed.time_h + inflow.time_h[0])

    def level_under_m(self, inflow: Hydrograph) -> float:
        """The highest level of `route_hydrograph` for this `inflow`, without the series."""
        return self._run_ordinates(inflow.time_h, inflow.flow_m3s, _NO_TRACE)

    def levels_under_m(self, nodes: Floats, factors: Floats) -> Floats:
        """The highest level under one flood multiplied by each of `factors`, on the base flow. Its
        `nodes` are rows of hours, which rise from zero, and m³/s."""
        unscaled = np.ones(factors.size)
        return self._run(Outlines(nodes, False, unscaled, unscaled), factors, _NO_TRACE)

    def _overflow(self, time_h: Floats, level_m: Floats, max_level_m: float) -> Overflow | None:
        if self.crest is None or max_level_m <= (crest_m := self.crest.crest_level_m):
            return None
        depth_m, flow_m3s = max_level_m - crest_m, float(self.crest.outflow_at(max_level_m))
        heads_m = level_m - crest_m
        before, after = heads_m[:-1], heads_m[1:]
        crossed = (before > 0) != (after > 0)
        share = np.divide(
            np.maximum(before, after), np.abs(after - before), out=1.0 * (after > 0), where=crossed
        )
        duration_h = float(share @ np.diff(time_h))
        if heads_m[-1] > 0:  # it drains against the base flow alone
            if self.outflow_at(crest_m) <= self.base_flow_m3s:
                return Overflow(depth_m, flow_m3s, None)
            steps_m = crest_m + heads_m[-1] * np.linspace(0, 1, _DRAINING_STEPS) ** 3
            falling_m3s = self.outflow_at(steps_m) - self.base_flow_m3s
            stored = self.curve.storage_at(steps_m) / HM3_PER_M3S_HOUR
            duration_h += float(np.trapezoid(1 / falling_m3s, stored))
        return Overflow(depth_m, flow_m3s, duration_h)

    def _resolved(self, trace: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Time, inflow, outflow and level, with points added where the outflow moves faster than
        the inflow's ordinates follow, so that the series itself balances the water."""
        trace = trace[np.diff(trace[:, 0], prepend=-1) > 0]
        for rounds_left in reversed(range(_REFINEMENTS)):
            time_h, inflow_m3s, level_m = trace.T
            outflow_m3s = self.max_outflow_m3s(level_m, inflow_m3s - self.base_flow_m3s)
            water = np.trapezoid(np.maximum(inflow_m3s, outflow_m3s), time_h)
            steps_h = np.diff(time_h)
            coarse = np.abs(np.diff(outflow_m3s)) * steps_h > _SHARE_IN_A_STEP * water
            if not (rounds_left and coarse.any()):
                break
            added_h = time_h[:-1][coarse] + steps_h[coarse] * np.array([[0.25], [0.5], [0.75]])
            finer_h = np.union1d(time_h, added_h)
            trace = np.empty((finer_h.size, 3))
            self._run_ordinates(finer_h, np.interp(finer_h, time_h, inflow_m3s), trace)
        return time_h, inflow_m3s, outflow_m3s, level_m

    def _run_ordinates(self, time_h: Floats, flow_m3s: Floats, trace: Floats) -> float:
        nodes = np.column_stack([time_h - time_h[0], flow_m3s])
        start_m, highest_m = float(self.initial_level_m), np.empty(1)
        route_floods(self._table, start_m, nodes, False, _AS_GIVEN, highest_m, trace)
        return float(highest_m[0])

    def _run(self, outlines: Outlines, peak_m3s: Floats, trace: Floats) -> Floats:
        base = np.full(peak_m3s.size, self.base_flow_m3s)
        floods = np.column_stack([peak_m3s, outlines.time_scale_h, outlines.exponent, base])
        if not np.isfinite(floods).all():
            raise _not_a_flood()
        highest_m = np.empty(peak_m3s.size)
        start_m = float(self.initial_level_m)
        route_floods(
            self._table, start_m, outlines.nodes, outlines.is_gamma, floods, highest_m, trace
        )
        return highest_m

    @cached_property
    def _table(self) -> Floats:
        rows = self.curve.rows * [1.0, 1.0, self.outflow_factor]
        if self.crest:
            level_m = self.crest.with_chords(rows[:, 0], _CREST_HEAD_M)
            storage_hm3 = self.curve.storage_at(level_m)
            rows = np.column_stack([level_m, storage_hm3, self.outflow_at(level_m)])
        return np.asarray(rows * [1.0, 1 / HM3_PER_M3S_HOUR, 1.0])


def outside_curve(level_m: float, curve: ReservoirCurve) -> Message:
    return Message(
        "{level:,.2f} m is outside the reservoir curve, which runs from {bottom:,.2f} to"
        " {top:,.2f} m. Correct the level or its unit, or extend the curve.",
        level=level_m,
        bottom=curve.bottom_m,
        top=curve.top_m,
    )


def _not_a_flood() -> AnalysisError:
    return AnalysisError(
        "bad_flood", Message("The peak and the volume of a flood must be positive numbers.")
    )
