"""What is odd about a dam as described, though it can still be routed."""

from collections.abc import Iterator

import numpy as np

from crecida.settings.names import fold
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import Dam, GammaShape, ReservoirCurve
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.operation.results import AS_OPERATED

_HOURS_PER_YEAR = 8766.0
_SLOWEST_EMPTYING_YR = 0.1  # a pond that spills in an hour, with its storage a thousand times over
_COARSE_OUTFLOW = 1.03
_WHOLE_SPILLWAY_SHARE = 0.25
_SMALLEST_AREA_KM2 = 1e-4
_LEAST_FREEBOARD_M = 0.5
_STATED_RATIO = 1.25


def emptying_time_yr(dam: Dam, curve: ReservoirCurve) -> float | None:
    """How long the outflow at the crest would take to pass the storage between NAMO and crest."""
    outflow_m3s = float(curve.outflow_at(dam.crest_level_m))
    room_hm3 = float(curve.storage_at(dam.crest_level_m) - curve.storage_at(dam.namo_level_m))
    return room_hm3 / (outflow_m3s * HM3_PER_M3S_HOUR * _HOURS_PER_YEAR) if outflow_m3s else None


def slow_emptying(years: float) -> Message:
    return Message(
        "The spillway would take {years:,.1f} years to pass the storage between the NAMO and the"
        " crest. Check the unit of the storage: if it is in m³ or thousands of m³, head the column"
        ' storage_m3 or "storage (thousand m3)".',
        years=years,
    )


def _about(file: str, code: str, cause: Message, priority: float = 0.5) -> Notice:
    return Notice("warning", code, Message("{place}: {cause}", place=file, cause=cause), priority)


def curve_notices(dam: Dam, curve: ReservoirCurve, file: str) -> Iterator[Notice]:
    if (level_m := curve.narrowing_level_m(dam.namo_level_m)) is not None:
        cause = Message(
            "The storage gained per metre shrinks above {level:,.2f} m, which no valley can do."
            " Check the table against the survey.",
            level=level_m,
        )
        yield _about(file, "curve_narrows", cause)
    name_m, elevation_m = dam.name_level_m, curve.elevation_m
    by_law_m3s = float(curve.weir.outflow_at(name_m)) if curve.weir else 0.0
    chord_m3s = by_law_m3s + np.interp(name_m, elevation_m, curve.outflow_m3s)
    as_weir_m3s = by_law_m3s + np.interp(name_m, elevation_m, curve.outflow_m3s ** (2 / 3)) ** 1.5
    if chord_m3s > _COARSE_OUTFLOW * as_weir_m3s:
        cause = Message(
            "The rows are far apart around the NAME. A straight line between them releases"
            " {chord:,.6g} m³/s there, and a free spillway through them only {weir:,.6g}, so the"
            " levels may be too low. Add rows.",
            chord=chord_m3s,
            weir=as_weir_m3s,
            unit_of_weir="m³/s",
        )
        yield _about(file, "curve_too_coarse", cause)
    years = emptying_time_yr(dam, curve)
    if years is None:
        yield _about(file, "no_outflow", Message("Nothing is released, even at the crest."))
    elif years > _SLOWEST_EMPTYING_YR:
        yield _about(file, "suspected_storage_unit", slow_emptying(years))
    area_km2 = (curve.storage_hm3[-1] - curve.storage_hm3[0]) / (curve.top_m - curve.bottom_m)
    if area_km2 < _SMALLEST_AREA_KM2:
        cause = Message(
            "The reservoir covers only {area:,.3g} m². Check the unit of the storage.",
            area=1e6 * area_km2,
        )
        yield _about(file, "suspected_storage_unit", cause)


def area_notices(curve: ReservoirCurve, area_ha: Floats, file: str) -> Iterator[Notice]:
    """A table that also gives the area of water checks the unit of its own storage."""
    by_area_hm3 = float(np.trapezoid(area_ha / 100, curve.elevation_m))
    gained_hm3 = float(np.ptp(curve.storage_hm3))
    if by_area_hm3 > 0 and not 0.5 < gained_hm3 / by_area_hm3 < 2:
        cause = Message(
            "The storage grows by {storage:,.6g} hm³ over the table, but its areas hold"
            " {by_area:,.6g} hm³. Check the units of both columns.",
            storage=gained_hm3,
            by_area=by_area_hm3,
        )
        yield _about(file, "suspected_storage_unit", cause, 0.9)


def weir_notices(curve: ReservoirCurve, file: str) -> Iterator[Notice]:
    """A table that grows above the sill as a spillway's does may be that same spillway."""
    if curve.weir is None or not curve.outflow_m3s.any():
        return
    text = Message("The weir's flow is added to the outflow in {file}.", file=file)
    at_sill_m3s = np.interp(curve.weir.crest_level_m, curve.elevation_m, curve.outflow_m3s)
    gain_m3s = curve.outflow_m3s[-1] - at_sill_m3s
    if gain_m3s <= _WHOLE_SPILLWAY_SHARE * curve.weir.outflow_at(curve.top_m):
        yield Notice("info", "weir_added_to_table", text)
        return
    text = Message(
        "{remark} If both describe one spillway, it is counted twice: remove one.", remark=text
    )
    yield Notice("warning", "weir_added_to_table", text, 0.9)


def stated_notices(
    dam: Dam, storage_hm3: float | None, capacity_m3s: float | None
) -> Iterator[Notice]:
    """The register's own figures check the curve, which may be another dam's or in another unit."""
    held_hm3 = float(dam.curve.storage_at(dam.namo_level_m))
    if storage_hm3 and held_hm3 and not 1 / _STATED_RATIO < held_hm3 / storage_hm3 < _STATED_RATIO:
        text = Message(
            "The storage at the NAMO is given as {stated:,.6g} hm³, but the curve holds"
            " {held:,.6g} hm³ there. The curve is used. Check both.",
            stated=storage_hm3,
            held=held_hm3,
        )
        yield Notice("warning", "storage_differs", text, 0.7)
    passed_m3s = float(dam.curve.outflow_at(dam.name_level_m))
    if capacity_m3s and not 1 / _STATED_RATIO < passed_m3s / capacity_m3s < _STATED_RATIO:
        text = Message(
            "The spillway's capacity is given as {stated:,.6g} m³/s, but the curve or the weir"
            " passes {passed:,.6g} m³/s at the NAME, and that is used. Check both.",
            stated=capacity_m3s,
            passed=passed_m3s,
        )
        yield Notice("warning", "capacity_differs", text, 0.85)


def dam_notices(dam: Dam) -> Iterator[Notice]:
    freeboard_m = dam.crest_level_m - dam.name_level_m
    if round(freeboard_m, 2) < _LEAST_FREEBOARD_M:
        text = Message(
            "The freeboard between the NAME and the crest is {freeboard:.2f} m, which leaves little"
            " or nothing for waves: a level within the NAME may still wash over the dam. Check both"
            " levels.",
            freeboard=freeboard_m,
        )
        yield Notice("warning", "no_freeboard", text, 0.85)
    if any(fold(scenario.id) == AS_OPERATED for scenario in dam.scenarios):
        text = Message(
            'The scenario "{id}" is judged like any other, but that id is also the one that'
            " level_station adds. Choose another, so that nobody mistakes the two.",
            id=AS_OPERATED,
        )
        yield Notice("warning", "reserved_scenario_id", text)
    pool = dam.pool()
    release_m3s = float(pool.outflow_at(dam.namo_level_m))
    if dam.namo_level_m > dam.curve.bottom_m and release_m3s > dam.base_flow_m3s:
        text = Message(
            "The curve releases {outflow:,.6g} m³/s at the NAMO, so the pool falls until a flood's"
            " inflow passes that. If the gates hold it at the NAMO, start the curve there.",
            outflow=release_m3s,
        )
        yield Notice("info", "drawn_down_before_flood", text)
    if dam.base_flow_m3s > pool.outflow_at(dam.name_level_m):
        text = Message("The base flow alone is more than the dam releases at its NAME.")
        yield Notice("warning", "base_flow_exceeds_outflow", text)
    if isinstance(dam.hydrograph, GammaShape) and dam.hydrograph.rule == "method_2":
        text = Message(
            "The time to peak of method 2 depends on the unit of flow. Use it only to compare."
        )
        yield Notice("warning", "time_to_peak_for_comparison", text)
