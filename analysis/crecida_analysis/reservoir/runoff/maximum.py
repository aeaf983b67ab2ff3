"""A screening probable maximum flood, from Hershfield's statistical maximum rain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.idf import GaugeMaxima
from crecida_analysis.idf.options import DAY_MIN
from crecida_analysis.labels import elapsed
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.reservoir.hydrographs import Hydrograph
from crecida_analysis.reservoir.routing.pool import Pool
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.runoff.cautions import basin_cautions, storm_cautions
from crecida_analysis.reservoir.runoff.inputs import BasinRain
from crecida_analysis.reservoir.runoff.losses import ground_curve_number, retention_mm
from crecida_analysis.reservoir.runoff.storms import (
    Storms,
    critical_storm,
    on_base_flow,
    point_depths_mm,
    storm_durations_h,
)

_ONCE_A_DAY = 1.13
_SHAPE_YR = 100.0  # the curve that carries the rain to durations that were not measured
_RARE_YR = 10_000.0
_SHORT_RECORD_YR = 20
_OUTLIER = 1.5  # the deviation over that without the largest year
_TOLERANCE_M = 1e-3


@dataclass(frozen=True, eq=False)
class ScreeningFlood(HasTables):
    """The `hydrograph` holds the pool's base flow, and is routed as it is. `basis` says how it was
    made, and `cautions` where that is in doubt."""

    hydrograph: Hydrograph
    basis: Message
    cautions: tuple[Notice, ...]


def maximum_rain_mm(rain: BasinRain, durations_h: ArrayLike, pmp_factor: float = 15.0) -> Floats:
    """Hershfield's rain at a point, for each of `durations_h`: the mean of the annual maxima plus
    `pmp_factor` standard deviations. A site weighs those of its gauges. Durations that were not
    measured follow the 100-year curve of `rain`. Raises `no_rain_maxima`, or `invalid_option`
    unless the durations and the factor are above zero."""
    if not rain.gauges:
        raise AnalysisError(
            "no_rain_maxima",
            Message("The curves of {subject} come without their maxima.", subject=rain.subject),
        )
    durations_h = np.atleast_1d(elapsed("durations_h", durations_h))
    require_within(0, strict=True, durations_h=durations_h.min(initial=1), pmp_factor=pmp_factor)
    total_mm = np.zeros(len(durations_h))
    for weight, gauge, model in rain.gauges:
        measured_h, measured_mm = _hershfield_mm(gauge, pmp_factor)
        reached = 60 * measured_h <= model.duration_limits_min[1] + 1e-6
        measured_h, measured_mm = measured_h[reached], measured_mm[reached]
        ratios = measured_mm / point_depths_mm(model, measured_h, _SHAPE_YR)[0]
        ratio = np.exp(np.interp(np.log(durations_h), np.log(measured_h), np.log(ratios)))
        total_mm += weight * ratio * point_depths_mm(model, durations_h, _SHAPE_YR)[0]
    return total_mm


def screening_flood(
    rain: BasinRain, catchment: Catchment, area_km2: float, pool: Pool
) -> ScreeningFlood:
    """The flood of `maximum_rain_mm` of `rain` over `area_km2` of `catchment`, on wet ground, in
    the storm that raises `pool` most. Raises `AnalysisError`: `basin_too_large`,
    `rain_out_of_reach`, `no_rain_maxima` or `no_runoff`."""
    wet = replace(catchment, ground="wet")
    durations_h = storm_durations_h(rain, wet, area_km2)
    storms = Storms(area_km2, wet.time_of_concentration_h, durations_h)

    def levels_m(depths_mm: Floats) -> Floats:
        return storms.levels_by_duration_m(pool, depths_mm, retention_mm(wet))

    depths_mm = maximum_rain_mm(rain, storms.windows_h, wet.pmp_factor)
    by_duration_m = levels_m(depths_mm)
    rises = by_duration_m.max() > pool.initial_level_m + _TOLERANCE_M
    storm = critical_storm(by_duration_m, _TOLERANCE_M) if rises else -1
    every_mm = maximum_rain_mm(rain, storms.every_window_h(storm), wet.pmp_factor)
    if (flood := storms.full_flood(every_mm, wet)) is None:
        raise no_runoff(rain, wet)
    basis = Message(
        "Hershfield's maximum rain at {subject} is the mean plus {factor:g} standard deviations of"
        " the annual maxima: {depth:,.0f} mm in {hours:.3g} h at a point. It is reduced for area,"
        " and falls on wet ground with a curve number of {curve_number:.0f}. It is a statistical"
        " screening, and does not replace a meteorological study.",
        subject=rain.subject,
        factor=wet.pmp_factor,
        depth=every_mm.max(),
        hours=durations_h[storm],
        curve_number=ground_curve_number(wet),
    )
    cautions = (
        *basin_cautions(wet, area_km2),
        *storm_cautions(rain, storms, pool, depths_mm, lambda each: float(levels_m(each).max())),
        *_below_rare_rain(rain, wet, durations_h[: storm + 1 or None]),
        *(each for _, gauge, _ in rain.gauges for each in _record_cautions(gauge, wet.pmp_factor)),
    )
    return ScreeningFlood(on_base_flow(flood, pool), basis, cautions)


def no_runoff(rain: BasinRain, catchment: Catchment) -> AnalysisError:
    return AnalysisError(
        "no_runoff",
        Message(
            "Even the rarest storms of {subject} give almost no runoff with a curve number of"
            " {curve_number:.3g}. Check that number, and the unit of the rain.",
            subject=rain.subject,
            curve_number=catchment.curve_number,
        ),
    )


def _hershfield_mm(gauge: GaugeMaxima, pmp_factor: float) -> tuple[Floats, Floats]:
    """At the measured durations, in hours. A daily gauge's maxima may hold part of the 1.13."""
    minutes = np.array([each.duration_min for each in gauge.observed], float)
    depths = (each.depth_mm for each in gauge.observed)
    depth_mm = np.array([each.mean() + pmp_factor * each.std(ddof=1) for each in depths])
    if gauge.daily_only:
        held, days = gauge.fixed_interval_factor, minutes / DAY_MIN
        depth_mm *= (days + max(held, _ONCE_A_DAY) - 1) / (days + held - 1)
    return minutes / 60, depth_mm


def _below_rare_rain(rain: BasinRain, wet: Catchment, durations_h: Floats) -> Iterator[Notice]:
    maximum_mm = maximum_rain_mm(rain, durations_h, wet.pmp_factor)
    rare_mm = point_depths_mm(rain.idf.chosen.model, durations_h, _RARE_YR)[0]
    worst = int(np.argmax(rare_mm / maximum_mm))
    if rare_mm[worst] > maximum_mm[worst]:
        text = Message(
            "The screening maximum rain, {depth:,.0f} mm in {hours:.3g} h, is less than the"
            " 10,000-year rain of {subject} ({rare:,.0f} mm). It is no upper limit here: raise"
            " pmp_factor, or give the flood of a meteorological study.",
            depth=maximum_mm[worst],
            hours=durations_h[worst],
            subject=rain.subject,
            rare=rare_mm[worst],
        )
        yield Notice("warning", "maximum_rain_below_rare", text, 0.85)


def _record_cautions(gauge: GaugeMaxima, pmp_factor: float) -> Iterator[Notice]:
    records = gauge.observed
    shares = [each.depth_mm[0] for each in records] / _hershfield_mm(gauge, pmp_factor)[1]
    if shares.max() > 1:
        worst = records[int(shares.argmax())]
        text = Message(
            "The {depth:,.0f} mm in {minutes:,} minutes at {station} in {year} is more than the"
            " screening maximum rain. Check that value. If it is right, raise pmp_factor.",
            depth=worst.depth_mm[0],
            minutes=worst.duration_min,
            station=gauge.station,
            year=worst.years[0],
        )
        yield Notice("warning", "maximum_rain_below_record", text, 0.9)
    if (years := int(np.median([each.years.size for each in records]))) < _SHORT_RECORD_YR:
        text = Message(
            "{station} has only {years} years, which tend to understate the screening maximum rain."
            " Use a longer record, or raise pmp_factor.",
            station=gauge.station,
            years=years,
        )
        yield Notice("warning", "maximum_rain_short_record", text, 0.6)
    rest = [each.depth_mm[1:].std(ddof=1) / each.depth_mm.std(ddof=1) for each in records]
    if min(rest) * _OUTLIER < 1:
        worst = records[int(np.argmin(rest))]
        text = Message(
            "One value, the {depth:,.0f} mm in {minutes:,} minutes at {station} in {year}, makes"
            " {share:.0%} of the standard deviation behind the screening maximum rain. It is kept"
            " in full: check it.",
            depth=worst.depth_mm[0],
            minutes=worst.duration_min,
            station=gauge.station,
            year=worst.years[0],
            share=1 - min(rest),
        )
        yield Notice("warning", "maximum_rain_outlier", text, 0.5)
