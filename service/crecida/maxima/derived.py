"""Peaks and flood volumes for a station that has daily flows but lacks one or both."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crecida.maxima.merging import MergedSeries, is_partial
from crecida.maxima.reduction import Rules
from crecida.maxima.review import among_largest
from crecida.records import DAY_MIN, NOT_SYSTEMATIC, Flag, Maximum, YearKey, year_key, year_list
from crecida.settings.sections.series import SeriesSettings
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message, Notice
from crecida_analysis.series_volumes import (
    eckhardt_baseflow,
    event_volume_hm3,
    lyne_hollick_baseflow,
    window_volume_hm3,
)

# A peak known only within bounds still dates its flood, whose volume is then a plain value.
_FROM_THE_PEAK = NOT_SYSTEMATIC & ~(Flag.INTERVAL | Flag.LESS_THAN | Flag.GREATER_THAN)
_FROM_THE_DAYS = Flag.ESTIMATED | Flag.PROVISIONAL | Flag.REGULATED | Flag.URBAN


def every_day(daily: MergedSeries) -> tuple[np.datetime64, Floats]:
    """The first day, and one flow for each day from it on, NaN in the gaps."""
    days = daily.times.astype("datetime64[D]")
    offsets = (days - days[0]).astype(np.int64)
    flow_m3s = np.full(offsets[-1] + 1, np.nan)
    flow_m3s[offsets] = daily.values
    return days[0], flow_m3s


def add_peaks(values: dict[YearKey, Maximum], rules: Rules) -> list[Notice]:
    """From daily means, unless any systematic peak was measured: no sample mixes the two kinds."""
    if any(value.variable == "peak" and value.usable for value in values.values()):
        return []
    factor = rules.settings.peak_factor
    peaks = [
        replace(
            value,
            variable="peak",
            duration_min=None,
            value=_scaled(value.value, factor),
            lower=_scaled(value.lower, factor),
            upper=_scaled(value.upper, factor),
            flags=value.flags | Flag.DAILY_MEAN | Flag.DERIVED,
        )
        for (variable, duration_min, year), value in values.items()
        if (variable, duration_min) == ("mean_flow", DAY_MIN) and ("peak", None, year) not in values
    ]
    values.update((year_key(peak), peak) for peak in peaks)
    return [daily_means_notice(rules.station, factor)] if peaks else []


def years_without_peak(values: dict[YearKey, Maximum], station: str) -> list[Notice]:
    """The whole years of daily flow that measured peaks keep out of the sample of peaks.

    It is a warning if they outnumber those peaks, or hold the largest daily flow.
    """
    peaks = {v.year: v for v in values.values() if v.variable == "peak" and not is_partial(v)}
    measured = sum(peak.usable and Flag.DERIVED not in peak.flags for peak in peaks.values())
    days = [v for key, v in values.items() if key[:2] == ("mean_flow", DAY_MIN) and v.usable]
    lacking = [day.year for day in days if day.year not in peaks]
    if not measured or not lacking:
        return []
    largest = max(days, key=lambda day: (day.value or 0, day.year in peaks))
    if len(lacking) <= measured and largest.year in peaks:
        message = Message(
            "{station}: no measured peak for {years}. Daily means are not mixed with measured"
            " peaks, so the peaks lack those years.",
            station=station,
            years=year_list(lacking),
        )
        return [Notice("info", "years_without_peak", message, 0.5)]
    message = Message(
        "{station}: the peaks lack {years}, which have daily flows and no measured peak. Years with"
        " a measured peak number {count:,}, and the largest daily flow is of {largest_year}. Load"
        " the missing peaks. Or leave out the file of measured peaks, or set their column to"
        ' "ignore" in `columns` (--column), so that daily means times peak_factor stand for every'
        " year.",
        station=station,
        years=year_list(lacking),
        count=measured,
        largest_year=largest.year,
    )
    return [Notice("warning", "years_without_peak", message, 0.8)]


def daily_means_notice(station: str, factor: float) -> Notice:
    if factor == 1:
        message = Message(
            "{station} has no measured peaks, so each year's largest daily mean stands for its"
            " peak. True peaks are higher, the more so in a small basin: load them, or set"
            " peak_factor.",
            station=station,
        )
    else:
        message = Message(
            "{station} has no measured peaks, so each year's peak is taken as {factor:g} times"
            " its largest daily mean.",
            station=station,
            factor=factor,
        )
    return Notice("warning", "peak_from_daily_mean", message, 0.7)


def add_volumes(values: dict[YearKey, Maximum], daily: MergedSeries, rules: Rules) -> list[Notice]:
    """The volume of the flood that gave each year's peak. None where any volume is given."""
    settings = rules.settings
    if settings.volume_rule == "none" or any(key[0] == "volume" for key in values):
        return []
    first_day, flow_m3s = every_day(daily)
    measure, definition = _volume_rule(flow_m3s, settings)
    reach = np.timedelta64(settings.volume_window_days // 2, "D")
    volumes, cut = [], []
    for (variable, _, year), peak in values.items():
        if variable != "peak":
            continue
        day = _peak_day(peak, values.get(("mean_flow", DAY_MIN, year)))
        if day is None or not daily.times[0] <= day <= daily.times[-1]:
            continue
        volume_hm3 = 0.0 if peak.value == 0 else measure(int((day - first_day).astype(int)))
        if volume_hm3 is None:
            cut += [peak] if peak.usable else []
            continue
        start, at, stop = np.searchsorted(daily.times, [day - reach, day, day + reach + 1])
        flags = Flag(int(np.bitwise_or.reduce(daily.flags[start:stop]))) & _FROM_THE_DAYS
        volumes.append(
            Maximum(
                rules.station,
                "volume",
                None,
                year,
                volume_hm3,
                observed_on=str(day),
                flags=flags | peak.flags & _FROM_THE_PEAK | Flag.DERIVED,
                usable=peak.usable or not peak.flags & _FROM_THE_PEAK,
                line=int(daily.lines[at]) or None,
                reason=peak.reason,
                origin=daily.origin_at(at),
            )
        )
    values.update((year_key(volume), volume) for volume in volumes)
    notices = []
    if volumes:
        message = Message(
            "{station}: flood volumes are computed from the daily flows, as {definition}. Check"
            " that volume_rule and volume_window_days suit the basin. A dam takes these volumes"
            " unless it has a volume_window of its own, fitted or given.",
            station=rules.station,
            definition=definition,
        )
        notices.append(Notice("info", "volume_from_daily_flows", message, 0.7))
    if cut:
        notices.append(_cut_floods(cut, [v for v in values.values() if v.variable == "peak"]))
    return notices


def _cut_floods(cut: list[Maximum], peaks: list[Maximum]) -> Notice:
    station, years = cut[0].station, year_list(peak.year for peak in cut)
    if large := among_largest(cut, peaks):
        message = Message(
            "{station}: no flood volume for {years}, since days of the flood are missing. The peak"
            " of {large_years} is among the largest on record, so the design volumes may be too"
            " low: fill the gap, or shorten volume_window_days.",
            station=station,
            years=years,
            large_years=year_list(peak.year for peak in large),
        )
        return Notice("warning", "volume_has_gap", message, 0.8)
    message = Message(
        "{station}: no flood volume for {years}, since days of the flood are missing.",
        station=station,
        years=years,
    )
    return Notice("info", "volume_has_gap", message, 0.5)


def _scaled(amount: float | None, factor: float) -> float | None:
    return None if amount is None else amount * factor


def _peak_day(peak: Maximum, largest_day: Maximum | None) -> np.datetime64 | None:
    """The peak's own day; failing that the year's largest day, if it fits what is known."""
    known = peak.observed_on or ""
    if len(known) == len("yyyy-mm-dd"):
        return np.datetime64(known)
    if largest_day is None or is_partial(largest_day):
        return None
    day = largest_day.observed_on or ""
    # A bare year may be the calendar year or the water year, so it rules nothing out.
    fits = len(known) <= len("yyyy") or day.startswith(known)
    return np.datetime64(day) if fits and len(day) == len("yyyy-mm-dd") else None


def _volume_rule(
    flow_m3s: Floats, settings: SeriesSettings
) -> tuple[Callable[[int], float | None], Message]:
    days = settings.volume_window_days
    if settings.volume_rule == "window":
        return (
            lambda peak_day: window_volume_hm3(flow_m3s, peak_day, days),
            Message("all the flow in the {days} days centred on the peak", days=days),
        )
    given = {"recession": settings.baseflow_recession} if settings.baseflow_recession else {}
    if settings.volume_rule == "eckhardt":
        name = "Eckhardt"
        baseflow_m3s = eckhardt_baseflow(flow_m3s, index_max=settings.baseflow_index_max, **given)
    else:
        name = "Lyne–Hollick"
        baseflow_m3s = lyne_hollick_baseflow(flow_m3s, passes=3, **given)
    direct_m3s = flow_m3s - baseflow_m3s
    return (
        lambda peak_day: event_volume_hm3(direct_m3s, peak_day, days),
        Message(
            "the direct runoff after the {name} baseflow filter, over {days} days at most",
            name=name,
            days=days,
        ),
    )
