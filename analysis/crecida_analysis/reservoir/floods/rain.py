"""Floods from design storms, each with the return period of its rain."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.messages import Message, Notice
from crecida_analysis.numerics.return_periods import (
    periods_of,
    reduced_variate,
    variate_of_exceedance,
)
from crecida_analysis.numerics.roots import solve
from crecida_analysis.numerics.sampling import check_size, generator, lattice
from crecida_analysis.reservoir.floods.base import FloodModel, IntegratedFloods, certain_below_start
from crecida_analysis.reservoir.hydrographs import Hydrograph
from crecida_analysis.reservoir.routing.contours import LEAST_RISE_M
from crecida_analysis.reservoir.routing.pool import Pool
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.runoff.cautions import assumptions, basin_cautions, storm_cautions
from crecida_analysis.reservoir.runoff.doubts import (
    CONCENTRATION_DEVIATION,
    METHOD_DEVIATION,
    RETENTION_DEVIATION,
    RainDoubt,
)
from crecida_analysis.reservoir.runoff.inputs import BasinRain
from crecida_analysis.reservoir.runoff.losses import ground_curve_number, retention_mm
from crecida_analysis.reservoir.runoff.maximum import no_runoff
from crecida_analysis.reservoir.runoff.storms import (
    Storms,
    critical_storm,
    on_base_flow,
    point_depths_mm,
    storm_durations_h,
)
from crecida_analysis.reservoir.runoff.table import (
    VARIATES,
    FloodTable,
    interpolate_rows,
    node_weights,
)

_SAME_LEVEL_M = 0.01
_LOG_FACTORS = np.array([-12, -3, -1, -0.05, 0.05, 0.4, 0.8, 1.5, 3, 12])
_TOLERANCE = 1e-4  # of a reduced variate, or of ln of a factor


@dataclass(frozen=True, eq=False)
class RainFloods(FloodModel):
    """The floods of `catchment` under the curves in force of `rain`. Make it with `of`."""

    rain: BasinRain
    catchment: Catchment
    storms: Storms
    replicates: int = 0
    seed: int = 0

    @staticmethod
    def of(
        rain: BasinRain, catchment: Catchment, area_km2: float, replicates: int = 0, seed: int = 0
    ) -> "RainFloods":
        """For `area_km2` of `catchment` under `rain`, with so many `replicates` from `seed`. Raises
        `AnalysisError`: `basin_too_large`, `rain_out_of_reach`, `no_runoff` or `invalid_option`."""
        check_size(replicates, least=0)
        durations_h = storm_durations_h(rain, catchment, area_km2)
        storms = Storms(area_km2, catchment.time_of_concentration_h, durations_h)
        kind = _ExpectedRainFloods if rain.idf.estimate == "pooled" else RainFloods
        floods = kind(rain, catchment, storms, replicates, seed)
        if not floods._table.wet_rows.size:
            raise no_runoff(rain, catchment)
        return floods

    def peak_m3s(self, periods_yr: Floats) -> Floats:
        return self._storm_peaks_m3s(self._depths_mm(periods_yr))

    def typical_levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        return self._highest_m(pool, self._depths_mm(periods_yr), np.ones(periods_yr.size))

    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        rungs = VARIATES[::2]
        rungs_m = np.maximum.accumulate(self.typical_levels_m(pool, periods_of(rungs)))
        above = np.searchsorted(rungs_m, levels_m, side="right")
        exceedance = np.where(above == 0, 1.0, 0.0)
        within = np.flatnonzero((above > 0) & (above < rungs.size))
        above, wanted_m = above[within], levels_m[within]

        def miss(variates: Floats, which: Ints) -> Floats:
            return self.typical_levels_m(pool, periods_of(variates)) - wanted_m[which]

        misses = rungs_m[above - 1] - wanted_m, rungs_m[above] - wanted_m
        found = solve(miss, (rungs[above - 1], rungs[above]), misses, _TOLERANCE)
        exceedance[within] = 1 / periods_of(found)
        return exceedance

    def replicate_exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        margins = self._table.margins(pool, levels_m)
        variates = self._replicate_variates(margins)
        exceedance = np.where(variates < VARIATES[-1], 1 / periods_of(variates), 0.0)
        exceedance[:, self._table.expected(margins) > 1 - 1e-9] = 1.0  # it takes no storm
        return certain_below_start(pool, levels_m, exceedance)

    def replicate_peaks_m3s(self, periods_yr: Floats) -> Floats:
        ladder_m3s = self._table.peak_ladder_m3s
        variates = self._replicate_variates(self._table.peak_margins(ladder_m3s))
        wanted = np.broadcast_to(reduced_variate(periods_yr), (len(variates), periods_yr.size))
        rising = np.maximum.accumulate(variates, axis=1)
        return np.asarray(np.exp(interpolate_rows(wanted, rising, np.log(ladder_m3s))))

    @property
    def refitted(self) -> Bools:
        """Without the rain's own band, the floods' would be too narrow."""
        return np.full(self.replicates, self._rain_doubt is not None)

    @property
    def band_method(self) -> Message:
        return Message(
            "Each replicate is one credible curve of rain, one curve number, one time of"
            " concentration and one error of the method itself. The last three have the doubt that"
            " is usual for a basin with no gauge. The bands leave out any error in the dam's"
            " curves."
        )

    @property
    def basis(self) -> Message:
        return Message(
            "The floods come from design storms of {subject}, of {shortest:.3g} to {longest:.3g} h,"
            " over {area:,.4g} km². The curve number is {curve_number:.3g} and the time"
            " of concentration {hours:.3g} h, with the NRCS unit hydrograph.",
            subject=self.rain.subject,
            shortest=self.storms.durations_h[0],
            longest=self.storms.durations_h[-1],
            area=self.storms.area_km2,
            curve_number=ground_curve_number(self.catchment),
            hours=self.catchment.time_of_concentration_h,
        )

    def storm_duration_h(self, pool: Pool, period_yr: float) -> float:
        """The shortest storm of `period_yr` that brings `pool` within 1 cm of its highest."""
        return float(self.storms.durations_h[self._critical(pool, period_yr)])

    def inflow(self, pool: Pool, level_m: float, period_yr: float) -> Hydrograph | None:
        """The flood of the storm of `period_yr`, scaled to just bring `pool` to `level_m`. It holds
        the base flow, and is routed as it is. None if that level takes no flood."""
        windows_h = self.storms.every_window_h(self._critical(pool, period_yr))
        depths_mm = point_depths_mm(self._table.model, windows_h, self._storm_yr(period_yr))[0]
        flood = self.storms.full_flood(depths_mm, self.catchment)
        if flood is None or level_m < pool.initial_level_m + LEAST_RISE_M:
            return None

        def miss(log_factors: Floats, _: Ints | None = None) -> Floats:
            scaled = (on_base_flow(flood, pool, each) for each in np.exp(log_factors))
            return np.array([pool.level_under_m(each) - level_m for each in scaled])

        misses = miss(_LOG_FACTORS)
        if not (above := int(np.argmax(misses > 0))):
            return None
        pair = slice(above - 1, above), slice(above, above + 1)
        ends = _LOG_FACTORS[pair[0]], _LOG_FACTORS[pair[1]]
        found = solve(miss, ends, (misses[pair[0]], misses[pair[1]]), _TOLERANCE / 100)
        return on_base_flow(flood, pool, float(np.exp(found[0])))

    def cautions(self, pool: Pool, period_yr: float) -> tuple[Notice, ...]:
        """Warnings where the level of `period_yr` in `pool` is out of the method's range, and
        notes of what is assumed."""
        depths_mm, factor = self._design_storm(period_yr)

        def level_under_m(changed_mm: Floats) -> float:
            return float(self._highest_m(pool, changed_mm[None], np.array([factor]))[0])

        return (
            *basin_cautions(self.catchment, self.storms.area_km2),
            *storm_cautions(self.rain, self.storms, pool, depths_mm, level_under_m),
            *assumptions(self.rain),
        )

    def doubts(self, pool: Pool, period_yr: float) -> dict[str, float]:
        """How far each doubt alone moves the level of `period_yr` in `pool`, as a standard
        deviation in m. `rain_record` is absent if the rain has no band."""
        storm_yr, factor = np.array([self._storm_yr(period_yr)]), self._design_storm(period_yr)[1]
        sides = np.array([-1.0, 1.0])

        def level_m(
            rain: float = 1, retention: float = 1, time: float = 1, flow: float = 1
        ) -> float:
            hours = time * self.catchment.time_of_concentration_h
            storms = (
                self.storms if time == 1 else replace(self.storms, time_of_concentration_h=hours)
            )
            depths_mm = rain * point_depths_mm(self._table.model, storms.windows_h, storm_yr)[0]
            held_mm = retention * self._table.retention_mm
            return float(storms.levels_by_duration_m(pool, depths_mm, held_mm, flow * factor).max())

        levels_m = {
            "curve_number": [level_m(retention=k) for k in np.exp(RETENTION_DEVIATION * sides)],
            "time_of_concentration": [
                level_m(time=k) for k in np.exp(CONCENTRATION_DEVIATION * sides)
            ],
            "flood_record": [level_m(flow=k) for k in np.exp(METHOD_DEVIATION * sides)],
        }
        if self._rain_doubt:
            logs = self._rain_doubt.log_factors(reduced_variate(storm_yr), sides)[:, 0]
            levels_m["rain_record"] = [level_m(rain=k) for k in np.exp(logs - logs.mean())]
        return {name: abs(high - low) / 2 for name, (low, high) in levels_m.items()}

    def _storm_yr(self, period_yr: float) -> float:
        return period_yr

    def _design_storm(self, period_yr: float) -> tuple[Floats, float]:
        """Its point depths, and what its flows are multiplied by."""
        return self._depths_mm(np.array([period_yr]))[0], 1.0

    def _critical(self, pool: Pool, period_yr: float) -> int:
        depths_mm, factor = self._design_storm(period_yr)
        held_mm = self._table.retention_mm
        levels_m = self.storms.levels_by_duration_m(pool, depths_mm, held_mm, factor)
        rise_m = levels_m.max() - pool.initial_level_m
        return critical_storm(levels_m, min(_SAME_LEVEL_M, rise_m / 100)) if rise_m > 0 else -1

    def _depths_mm(self, periods_yr: Floats) -> Floats:
        return point_depths_mm(self._table.model, self.storms.windows_h, periods_yr)

    def _storm_peaks_m3s(self, depths_mm: Floats) -> Floats:
        return np.asarray(self.storms.flows_m3s(depths_mm, self._table.retention_mm).max(axis=-1))

    def _highest_m(self, pool: Pool, depths_mm: Floats, factors: Floats) -> Floats:
        storms, highest_m = self.storms, np.full(len(depths_mm), -np.inf)
        for storm in storms.contenders(pool):
            for row, flows in enumerate(
                storms.flows_m3s(depths_mm, self._table.retention_mm, storm)
            ):
                level_m = storms.levels_m(pool, flows, factors[row : row + 1], storm)[0]
                highest_m[row] = max(highest_m[row], level_m)
        return highest_m

    def _replicate_variates(self, margins: Floats) -> Floats:
        """Of the storm that each replicate needs, on its own curve of rain."""
        weights, log_depths = self._draws
        needed = weights @ self._table.critical_log_depths(margins)
        return interpolate_rows(needed, log_depths, VARIATES)

    @cached_property
    def _draws(self) -> tuple[Floats, Floats]:
        """Each replicate's place among the table's nodes, and its curve of rain."""
        assert self._rain_doubt is not None
        uniforms = (lattice(self.replicates, 4) + generator(self.seed).random(4)) % 1
        scores = ndtri(uniforms.clip(1e-4, 1 - 1e-4))
        log_factors = self._rain_doubt.log_factors(VARIATES, scores[:, 0])
        log_depths = self._table.log_depths[: VARIATES.size] + log_factors
        return node_weights(scores[:, 1:]), np.maximum.accumulate(log_depths, axis=1)

    @cached_property
    def _rain_doubt(self) -> RainDoubt | None:
        return RainDoubt.of(self.rain.idf, *self.storms.durations_h[[0, -1]])

    @cached_property
    def _table(self) -> FloodTable:
        return FloodTable(self.rain.idf.chosen.model, self.storms, retention_mm(self.catchment))


class _ExpectedRainFloods(RainFloods, IntegratedFloods):
    """Under the pooled estimate. The expected rain already holds its own doubt, and the others are
    independent of it, so the mean probability is an integral over the table."""

    @property
    def is_pooled(self) -> bool:
        return True

    def exceedance(self, pool: Pool, levels_m: Floats) -> Floats:
        expected = self._table.expected(self._table.margins(pool, levels_m))
        return certain_below_start(pool, levels_m, expected)

    def peak_m3s(self, periods_yr: Floats) -> Floats:
        log_peaks = np.log(self._table.peak_ladder_m3s)
        found = np.interp(reduced_variate(periods_yr), self._peak_variates, log_peaks, left=-np.inf)
        return np.asarray(np.exp(found))

    def typical_levels_m(self, pool: Pool, periods_yr: Floats) -> Floats:
        return self._highest_m(pool, *self._scaled_storms(periods_yr))

    def _storm_yr(self, period_yr: float) -> float:
        return max(period_yr, self._first_wet_yr)

    def _design_storm(self, period_yr: float) -> tuple[Floats, float]:
        depths_mm, factors = self._scaled_storms(np.array([period_yr]))
        return depths_mm[0], float(factors[0])

    def _scaled_storms(self, periods_yr: Floats) -> tuple[Floats, Floats]:
        """Those of each period, and the factors that give their floods the expected peak."""
        depths_mm = self._depths_mm(np.maximum(periods_yr, self._first_wet_yr))
        return depths_mm, self.peak_m3s(periods_yr) / self._storm_peaks_m3s(depths_mm)

    @cached_property
    def _first_wet_yr(self) -> float:
        """A storm that soaks in has no flood to scale, though a wetter basin would have one."""
        return float(periods_of(VARIATES[self._table.wet_rows[0]]))

    @cached_property
    def _peak_variates(self) -> Floats:
        table = self._table
        return variate_of_exceedance(table.expected(table.peak_margins(table.peak_ladder_m3s)))
