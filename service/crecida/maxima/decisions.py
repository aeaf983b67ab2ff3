"""The engineer's last word on a record: years and days left out, and incomplete years let in."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from crecida.maxima.merging import MergedSeries
from crecida.records import NOT_SYSTEMATIC, Flag, Maximum, YearKey
from crecida.settings.sections.series import Acceptance, Exclusion
from crecida_analysis.messages import Message, Notice


def without_excluded_days(
    series: list[MergedSeries], exclusions: Sequence[Exclusion]
) -> tuple[list[MergedSeries], set[Exclusion]]:
    """The series with those days turned into gaps, and the exclusions that removed something."""
    applied = set()
    for exclusion in exclusions:
        if exclusion.from_date is None:
            continue
        start = np.datetime64(exclusion.from_date)
        stop = np.datetime64(exclusion.to_date or exclusion.from_date) + 1
        kept = []
        for one in series:
            inside = (one.times >= start) & (one.times < stop)
            if exclusion.variable in (None, one.variable) and inside.any():
                applied.add(exclusion)
                one = one.take(~inside)
            if len(one.times):
                kept.append(one)
        series = kept
    return series, applied


def accept_years(
    station: str, values: dict[YearKey, Maximum], acceptances: Sequence[Acceptance]
) -> list[Notice]:
    notices = []
    for acceptance in acceptances:
        reason = Message("Accepted though incomplete: {reason}", reason=acceptance.reason)
        accepted = {
            key: replace(value, usable=True, reason=reason)
            for key, value in values.items()
            if value.year == acceptance.year and value.flags & NOT_SYSTEMATIC == Flag.INCOMPLETE
        }
        values.update(accepted)
        if accepted:
            message = Message(
                "{station}: the incomplete year {year} is used, by the settings: {reason}",
                station=station,
                year=acceptance.year,
                reason=acceptance.reason,
            )
            notices.append(Notice("info", "year_accepted", message, 0.8))
        else:
            message = Message(
                "{station}: the settings accept {year}, but no value of that year is left out only"
                " for being incomplete. Check the year, or remove it.",
                station=station,
                year=acceptance.year,
            )
            notices.append(Notice("warning", "idle_setting", message, 0.6))
    return notices


def exclude_values(
    station: str,
    values: dict[YearKey, Maximum],
    exclusions: Sequence[Exclusion],
    from_daily_flow: Collection[YearKey],
    applied: Collection[Exclusion],
) -> list[Notice]:
    """Excluding a year's mean flow also excludes the values in `from_daily_flow` made from it."""
    notices = []
    for exclusion in exclusions:
        reason = Message("Excluded: {reason}", reason=exclusion.reason)
        excluded = {
            key: replace(value, flags=value.flags | Flag.EXCLUDED, usable=False, reason=reason)
            for key, value in values.items()
            if _covers(exclusion, value, key in from_daily_flow)
        }
        values.update(excluded)
        notices.append(_notice(station, exclusion, bool(excluded) or exclusion in applied))
    return notices


def _covers(exclusion: Exclusion, value: Maximum, from_daily_flow: bool) -> bool:
    named = exclusion.variable in (None, value.variable)
    named &= exclusion.duration_min in (None, value.duration_min)
    inherited = from_daily_flow and exclusion.variable == "mean_flow"
    if not (named or inherited):
        return False
    if exclusion.from_date is None:
        return value.year == exclusion.year
    day, last = value.observed_on or "", exclusion.to_date or exclusion.from_date
    return len(day) == len("yyyy-mm-dd") and str(exclusion.from_date) <= day <= str(last)


def _notice(station: str, exclusion: Exclusion, applied: bool) -> Notice:
    period = str(exclusion.from_date or exclusion.year)
    if exclusion.to_date:
        period += f" – {exclusion.to_date}"
    what = Message("every variable")
    if exclusion.variable:
        what = Message("{variable}", variable=exclusion.variable)
    if applied:
        message = Message(
            "{station}: {period} is excluded ({what}), by the settings: {reason}",
            station=station,
            period=period,
            what=what,
            reason=exclusion.reason,
        )
        return Notice("info", "value_excluded", message, 0.8)
    message = Message(
        "{station}: the settings exclude {period} ({what}), but there is no such value. Check the"
        " year, variable and duration.",
        station=station,
        period=period,
        what=what,
    )
    return Notice("warning", "exclusion_unmatched", message, 0.6)
