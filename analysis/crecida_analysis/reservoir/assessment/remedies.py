"""What would bring a failing dam within its NAME, each change solved for and then rerouted."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, Context

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import Message
from crecida_analysis.numerics.roots import solve
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.dam import FAR_OVER_CREST_M, Dam, Scenario
from crecida_analysis.reservoir.results import Remedy
from crecida_analysis.reservoir.routing.pool import Pool

_FACTORS = (1.5, 3.0, 10.0, 100.0)
_FACTOR_STEP = 0.001
_LEVEL_STEP_M = 0.01


def remedies(
    levels: DesignLevels, scenario: Scenario, pool: Pool, design_level_m: float
) -> tuple[Remedy, ...]:
    spillway, start = _larger_spillway(levels, scenario, pool), _lower_start(levels, scenario, pool)
    spillway, start = (_beside_waves(levels.dam, each) for each in (spillway, start))
    return spillway, start, higher_crest(levels, scenario, pool, design_level_m)


def _beside_waves(dam: Dam, remedy: Remedy) -> Remedy:
    if dam.wind is None or remedy.rerouted_level_m is None:
        return remedy
    if remedy.rerouted_level_m + dam.wind.waves().allowance_m <= dam.overflow_level_m:
        return remedy
    message = Message("{remedy} Waves would still pass the dam.", remedy=remedy.message)
    return replace(remedy, message=message)


def _larger_spillway(levels: DesignLevels, scenario: Scenario, pool: Pool) -> Remedy:
    name_m = levels.dam.name_level_m
    capacity_m3s = float(pool.outflow_at(name_m))
    if pool.initial_level_m > name_m:
        reason = Message("No spillway is enough, since the reservoir starts above the NAME.")
        return Remedy("spillway", None, None, False, reason)
    if capacity_m3s == 0:
        reason = Message("Nothing is released at the NAME, so there is no capacity to enlarge.")
        return Remedy("spillway", None, None, False, reason)

    def enlarged(factor: float) -> Pool:
        return replace(pool, outflow_factor=pool.outflow_factor * factor)

    found = _least_change(levels, scenario, enlarged, (1.0, *_FACTORS), _FACTOR_STEP)
    if found is None:
        reason = Message(
            "Even {factor:.0f} times the outflow would not hold the NAME.", factor=_FACTORS[-1]
        )
        return Remedy("spillway", None, None, False, reason)
    factor, level_m = found
    message = Message(
        "Multiply the outflow at every level by {factor:.3f}: at the NAME, from {now:,.6g} to"
        " {needed:,.12g} m³/s.",
        factor=factor,
        # A table's flow is the agency's own figure, but a weir's law gives endless decimals.
        now=float(f"{capacity_m3s:.3g}") if pool.curve.weir else capacity_m3s,
        needed=float(Context(3, ROUND_CEILING).create_decimal(factor * capacity_m3s)),
    )
    return Remedy("spillway", factor, level_m, False, message)


def _lower_start(levels: DesignLevels, scenario: Scenario, pool: Pool) -> Remedy:
    start_m, curve = pool.initial_level_m, pool.curve
    if start_m == curve.bottom_m:
        reason = Message(
            "A lower starting level cannot be tried, since the reservoir curve begins at"
            " {bottom:,.2f} m. Extend the curve downwards to have it solved for.",
            bottom=curve.bottom_m,
        )
        return Remedy("starting_level", None, None, False, reason)

    def lowered(drop_m: float) -> Pool:
        return replace(pool, initial_level_m=max(start_m - drop_m, curve.bottom_m))

    drops_m = (0.0, start_m - curve.bottom_m)
    found = _least_change(levels, scenario, lowered, drops_m, _LEVEL_STEP_M)
    if found is None:
        lowest = levels.judged_level_m(scenario, lowered(math.inf))
        if isinstance(lowest, Message):
            reason = Message("No starting level is low enough. {reason}", reason=lowest)
        else:
            reason = Message(
                "No starting level is low enough: from the foot of the curve, {bottom:,.2f} m, the"
                " water would still reach {level}.",
                bottom=curve.bottom_m,
                level=levels.dam.level_in_words(lowest),
            )
        return Remedy("starting_level", None, None, False, reason)
    lower_m = lowered(found[0]).initial_level_m
    message = Message(
        "Start floods at {level:,.2f} m, {drop:,.2f} m lower, which gives up {storage:,.6g} hm³ of"
        " storage.",
        level=lower_m,
        drop=start_m - lower_m,
        storage=float(curve.storage_at(start_m) - curve.storage_at(lower_m)),
    )
    return Remedy("starting_level", lower_m, found[1], False, message)


def higher_crest(
    levels: DesignLevels, scenario: Scenario, pool: Pool, design_level_m: float
) -> Remedy:
    """A raised dam loses nothing over its crest, so its level is that with no overflow."""
    dam, level_m = levels.dam, design_level_m
    if pool.crest and level_m > pool.crest.crest_level_m:
        level_m = levels.known_level_m(scenario, replace(pool, crest=None))
    allowance_m = dam.wind.waves().allowance_m if dam.wind else 0.0
    # A solid parapet goes up with the crest, and takes its share of the waves.
    for_waves_m = max(allowance_m - (dam.overflow_level_m - dam.crest_level_m), 0.0)
    crest_m, extrapolated = _rounded_up(level_m + for_waves_m), pool.extrapolates(level_m)
    if extrapolated and level_m > max(dam.marks.values()) + FAR_OVER_CREST_M:
        message = Message(
            "A crest that holds this flood would stand above the reservoir curve, which ends at"
            " {top:,.2f} m. Extend the curve to have it solved for.",
            top=pool.curve.top_m,
        )
        if dam.screening_curve:
            message = Message(
                "A crest that holds this flood would stand above the screening curve, which ends at"
                " {top:,.2f} m. Give a surveyed curve to have it solved for.",
                top=pool.curve.top_m,
            )
        if dam.wind:
            message = Message(
                "{remedy} Set-up and waves need {allowance:,.2f} m more than the still water.",
                remedy=message,
                allowance=allowance_m,
            )
        return Remedy("crest", crest_m, level_m, True, message, far_over_crest=True)
    message = _raising(dam, level_m, crest_m, allowance_m)
    if level_m > design_level_m + _LEVEL_STEP_M:
        message = Message(
            "{remedy} The water then stands higher than today, since none goes over the crest.",
            remedy=message,
        )
    if extrapolated:
        message = Message(
            "{remedy} This lies above the reservoir curve: extend the curve before relying on it.",
            remedy=message,
        )
    return Remedy("crest", crest_m, level_m, extrapolated, message)


def _raising(dam: Dam, level_m: float, crest_m: float, allowance_m: float) -> Message:
    name_m, freeboard_m = _rounded_up(level_m), dam.crest_level_m - dam.name_level_m
    if level_m <= dam.name_level_m:
        message = Message(
            "Raise the crest by {rise:,.2f} m, to {crest:,.2f} m, so that {allowance:,.2f} m of"
            " set-up and waves fit above the highest water.",
            rise=crest_m - dam.crest_level_m,
            crest=crest_m,
            allowance=allowance_m,
        )
    elif dam.wind is None:
        return Message(
            "Raise the NAME to {level:,.2f} m, which is also the lowest crest that is not"
            " overtopped. To keep today's freeboard of {freeboard:,.2f} m, raise the crest by"
            " {rise:,.2f} m, to {crest:,.2f} m.",
            level=name_m,
            freeboard=freeboard_m,
            rise=name_m - dam.name_level_m,
            crest=name_m + freeboard_m,
        )
    else:
        message = Message(
            "Raise the NAME to {level:,.2f} m. With {allowance:,.2f} m for set-up and waves, the"
            " crest must stand at {crest:,.2f} m or higher; today it is at {today:,.2f} m.",
            level=name_m,
            allowance=allowance_m,
            crest=crest_m,
            today=dam.crest_level_m,
        )
    if dam.solid_parapet:
        return Message("{remedy} The solid parapet keeps its height above it.", remedy=message)
    return message


def _rounded_up(level_m: float) -> float:
    return round(math.ceil(level_m / _LEVEL_STEP_M) * _LEVEL_STEP_M, 2)


def _least_change(
    levels: DesignLevels,
    scenario: Scenario,
    changed: Callable[[float], Pool],
    trials: tuple[float, ...],
    step: float,
) -> tuple[float, float] | None:
    """The least change, in whole steps, that holds the NAME, and the design level with it.

    `trials` rise from no change to the largest that is worth trying.
    """

    def miss(change: Floats, _: Ints | None = None) -> Floats:
        return np.array([levels.excess(scenario, changed(float(change[0])))])

    low = np.array(trials[:1])
    low_miss = np.maximum(miss(low), 1e-9)
    for trial in trials[1:]:
        high = np.array([trial])
        high_miss = miss(high)
        if high_miss[0] <= 0:
            break
        low, low_miss = high, high_miss
    else:
        return None
    root = solve(miss, (low, high), (low_miss, high_miss), step / 10)[0]
    for extra_steps in (0, 1, 2, 4, 8, 16):
        change = round((math.ceil(root / step) + extra_steps) * step, 6)
        level_m = levels.judged_level_m(scenario, changed(change))
        if not isinstance(level_m, Message) and level_m <= levels.dam.name_level_m:
            return change, levels.highest_water_m(scenario, changed(change), level_m)
    return float(high[0]), levels.known_level_m(scenario, changed(float(high[0])))
