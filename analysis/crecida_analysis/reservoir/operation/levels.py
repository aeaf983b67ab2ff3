"""Whether a reservoir's recorded levels can be believed, and which of them to leave out."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.reservoir.dam import Dam
from crecida_analysis.reservoir.inputs import DailyRecord, FloodInputs, LevelRecord
from crecida_analysis.series import month_of, year_of
from crecida_analysis.series_volumes import HM3_PER_M3S_DAY

_FOOT_M = 0.3048
_STRAY_SHARE, _NEARLY_ALL = 0.25, 0.9  # of the levels, off the curve or above the dam
_EMPTY = 0.02  # of the storage at the NAMO
_DEEPEST_OVERFLOW_M = 3.0
_SPIKE_DAYS, _LEAST_SPIKE_M = 7, 0.5
_MORE_THAN_INFLOW = 3.0  # the gauge may see only a part of what enters the reservoir
_LEAST_SURCHARGE_M = 0.3
_NEGLIGIBLE_SHARE = 0.01  # of the recorded days in the months of floods
_ROUNDING_M = 0.01
_FILLING_DEPTH = 0.2  # of the range of the later levels
_FIRST_READINGS, _FEWEST_LATER_DAYS = 7, 3 * 365


def unusable_levels(dam: Dam, levels: LevelRecord) -> Notice | None:
    """The warning that `levels` cannot be elevations on the curve of `dam`; None if they can be.

    It finds another unit, a staff gauge, and a datum that puts the pool above the dam or below its
    floor. A datum that is only a little off cannot be seen.
    """
    daily_m = np.zeros(0) if levels.level_m is None else levels.level_m[~np.isnan(levels.level_m)]
    highest_m = np.array([level_m for _, level_m in levels.highest_m])
    if not (known_m := highest_m if highest_m.size else daily_m).size:
        return None
    curve, usual_m = dam.curve, float(np.median(known_m))
    # A curve may begin at the NAMO, and then a pool below it is no surprise.
    begins_empty = curve.storage_hm3[0] < _EMPTY * curve.storage_at(dam.namo_level_m)
    below = np.mean(known_m < curve.bottom_m)
    is_low = below > (_STRAY_SHARE if begins_empty else _NEARLY_ALL)
    is_high = bool(np.mean(known_m > _top_m(dam)) > _STRAY_SHARE)
    is_high |= bool(daily_m.size and np.median(daily_m) > dam.name_level_m + _LEAST_SURCHARGE_M)
    if not (is_low or is_high):
        return None
    if any(curve.bottom_m <= usual_m * ratio <= _top_m(dam) for ratio in (_FOOT_M, 1 / _FOOT_M)):
        advice = Message("One of the two may be in feet: check the unit of each.")
    elif is_low:
        advice = Message(
            "If they are readings of a staff gauge, or have another datum, correct them. If the"
            " pool really stands so low, extend the curve downwards."
        )
    else:
        advice = Message("Put the levels and the curve on one datum.")
    text = Message(
        "The recorded levels do not suit this dam, so they are not used. They run from {low:,.2f}"
        " to {high:,.2f} m, while the curve begins at {bottom:,.2f} m, the NAME is at {name:,.2f} m"
        " and the crest at {crest:,.2f} m. {advice}",
        low=np.r_[daily_m, highest_m].min(),
        high=np.r_[daily_m, highest_m].max(),
        bottom=curve.bottom_m,
        name=dam.name_level_m,
        crest=dam.crest_level_m,
        advice=advice,
    )
    return Notice("warning", "levels_on_another_datum", text, 0.9)


def _top_m(dam: Dam) -> float:
    return max(dam.marks.values())


def screened_levels(
    dam: Dam, levels: LevelRecord, daily: DailyRecord | None
) -> tuple[LevelRecord, list[Notice]]:
    """Without wild values and a first filling. `unusable_levels` comes first."""
    ceiling_m = _top_m(dam) + _DEEPEST_OVERFLOW_M
    wild = [(str(year), level_m) for year, level_m in levels.highest_m if level_m > ceiling_m]
    notices, first_year = [], -np.inf
    if levels.level_m is not None and levels.first_day is not None and levels.level_m.size:
        level_m, first_day = levels.level_m, levels.first_day
        is_wild = (level_m > ceiling_m) | _spikes(dam, level_m, _inflow_m3s(levels, daily), daily)
        days = np.flatnonzero(is_wild)
        wild = [(str(first_day + day), level_m[day]) for day in days] or wild
        level_m = np.where(is_wild, np.nan, level_m)
        if filled := _filled_on(level_m):
            level_m[:filled] = np.nan
            start_month = daily.year_start_month if daily else 1
            first_year = year_of(first_day + np.array([filled]), start_month)[0]
            text = Message(
                "The levels before {day} rise from far below any later one, as in a first filling,"
                " so they are left out.",
                day=str(first_day + filled),
            )
            notices.append(Notice("info", "first_filling", text))
        levels = replace(levels, level_m=level_m)
    wild_m = [level_m for _, level_m in wild]
    if wild:
        when, level = max(wild, key=lambda each: each[1])
        text = Message(
            "Recorded levels that no inflow explains are left out: {count}, of which the highest is"
            " {level:,.2f} m, in {when}. Check them, and correct those that are wrong.",
            count=len(wild),
            level=level,
            when=when,
        )
        notices.append(Notice("warning", "wild_levels", text, 0.7))
    highest_m = tuple(
        (year, level_m)
        for year, level_m in levels.highest_m
        if year >= first_year and level_m <= ceiling_m and not np.isclose(wild_m, level_m, 0).any()
    )
    return replace(levels, highest_m=highest_m), notices


def observed_levels_m(dam: Dam, inputs: FloodInputs) -> dict[int, float]:
    """Each year's highest, unless the datum is in doubt. The as-operated scenario says why. It
    screens them apart, with the gauge's daily flows, which `inputs` lack if another source judges.
    """
    if inputs.levels is None or unusable_levels(dam, inputs.levels):
        return {}
    levels, _ = screened_levels(dam, inputs.levels, inputs.daily)
    if inputs.daily is not None and levels.level_m is not None:
        try:
            require_possible_releases(dam, levels, inputs.daily)
        except AnalysisError:
            return {}
    return dict(levels.highest_m)


def _inflow_m3s(levels: LevelRecord, daily: DailyRecord | None) -> Floats:
    """On each day of the levels; NaN where it is not known."""
    assert levels.level_m is not None and levels.first_day is not None
    found = np.full(levels.level_m.size, np.nan)
    if daily is not None:
        offset = (levels.first_day - daily.first_day) // np.timedelta64(1, "D")
        days = np.arange(found.size) + offset
        known = (days >= 0) & (days < daily.flow_m3s.size)
        found[known] = daily.flow_m3s[days[known]]
    return found


def _spikes(dam: Dam, level_m: Floats, inflow_m3s: Floats, daily: DailyRecord | None) -> Bools:
    """Days that stand above the readings around them by more water than came in. One mistyped day
    is as likely a start as a 10,000-year flood is a flood."""
    is_spike, known = np.zeros(level_m.size, bool), np.flatnonzero(~np.isnan(level_m))
    if daily is None or known.size < _SPIKE_DAYS:
        return is_spike
    reach = _SPIKE_DAYS // 2
    # The first day may have been filled before the record began; the last one cannot.
    padded = np.pad(np.pad(known, (0, reach), "reflect"), (reach, 0), "edge")
    near = sliding_window_view(padded, _SPIKE_DAYS)
    usual_m = np.median(level_m[near], axis=1)
    largest_m3s = np.fmax.reduce(daily.flow_m3s, initial=0.0)
    passed = np.append(0.0, np.cumsum(np.where(np.isnan(inflow_m3s), largest_m3s, inflow_m3s)))
    came_hm3 = HM3_PER_M3S_DAY * (passed[near.max(axis=1) + 1] - passed[near.min(axis=1)])
    gained_hm3 = dam.curve.storage_at(level_m[known]) - dam.curve.storage_at(usual_m)
    stands_out = level_m[known] > usual_m + _LEAST_SPIKE_M
    is_spike[known] = stands_out & (gained_hm3 > _MORE_THAN_INFLOW * came_hm3)
    return is_spike


def _filled_on(level_m: Floats) -> int:
    """The day on which a record that begins far below all its later levels first reaches their
    median; 0 for any other record."""
    known = np.flatnonzero(~np.isnan(level_m))
    if not known.size:
        return 0
    day = known[np.argmax(level_m[known] >= np.median(level_m[known]))]
    if known[-1] - day < _FEWEST_LATER_DAYS:
        return 0
    low_m, high_m = np.quantile(level_m[known[known >= day]], [0.001, 0.999])
    first_m = np.median(level_m[known[:_FIRST_READINGS]])
    return int(day) if first_m < low_m - max(_FILLING_DEPTH * (high_m - low_m), 1.0) else 0


def require_possible_releases(dam: Dam, levels: LevelRecord, daily: DailyRecord) -> None:
    """A pool that seems to stand above its spillway for long would lose more than it receives."""
    assert levels.level_m is not None
    inflow_m3s = _inflow_m3s(levels, daily)
    both = ~np.isnan(levels.level_m) & ~np.isnan(inflow_m3s)
    if both.sum() < 365:  # then the river's mean flow stands for that of the same days
        both, inflow_m3s = ~np.isnan(levels.level_m), np.full(both.size, np.nanmean(daily.flow_m3s))
    # Gates that could release much at the NAMO may be kept shut, so only the rest counts.
    outflow_at, slack_m = dam.curve.outflow_at, _LEAST_SURCHARGE_M
    spilt_m3s = outflow_at(levels.level_m[both] - slack_m) - outflow_at(dam.namo_level_m + slack_m)
    spilt, came = np.maximum(spilt_m3s, 0.0).sum(), inflow_m3s[both].sum()
    if spilt > _MORE_THAN_INFLOW * came > 0:
        text = Message(
            "At the recorded levels, the curve would release {ratio:,.0f} times the water that"
            " came in. Check that the levels and the curve have one datum, and that the"
            " curve gives the outflow as the gates are run.",
            ratio=spilt / came,
        )
        raise AnalysisError("levels_contradict_curve", text)


def within_curve(
    dam: Dam, levels: LevelRecord, month_shares: Floats, notices: list[Notice]
) -> LevelRecord:
    """Without the few days on which a flood would find the pool off its curve, or over the dam.
    Months that have no floods may lie anywhere."""
    assert levels.level_m is not None and levels.first_day is not None
    level_m, low_m, high_m = levels.level_m, dam.curve.bottom_m, _top_m(dam)
    days = levels.first_day + np.arange(level_m.size)
    counts = (month_shares[month_of(days)] > 0) & ~np.isnan(level_m)
    outside = counts & ((level_m < low_m - _ROUNDING_M) | (level_m > high_m))
    if outside.any():
        said = Message(
            "In the months of floods, {count:,} of {days:,} recorded levels lie below the curve,"
            " which begins at {bottom:,.2f} m, or above the dam. They run from {low:,.2f} to"
            " {high:,.2f} m, and the first is on {day}.",
            count=outside.sum(),
            days=counts.sum(),
            bottom=low_m,
            low=level_m[outside].min(),
            high=level_m[outside].max(),
            day=str(days[outside][0]),
        )
        if outside.sum() > _NEGLIGIBLE_SHARE * counts.sum():
            text = Message(
                "{said} If they are right, extend the curve down to the lowest. If not, correct"
                " their datum, or exclude their years.",
                said=said,
            )
            raise AnalysisError("levels_outside_curve", text)
        text = Message("{said} No flood starts from them.", said=said)
        notices.append(Notice("info", "levels_outside_curve", text))
    level_m = np.where(counts, np.maximum(level_m, low_m), level_m)
    return replace(levels, level_m=np.where(outside, np.nan, level_m))
