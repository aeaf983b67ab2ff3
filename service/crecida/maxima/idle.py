"""Which keys of [series] act on a station's record, and what to say of those that do not."""

from collections.abc import Collection, Sequence

from crecida.maxima.merging import MergedSeries
from crecida.records import YearKey
from crecida.settings.idle import declared, idle_notices, item_name
from crecida.settings.sections.series import SeriesSettings, StationSeriesSettings
from crecida_analysis.messages import Message, Notice

_OF_SERIES = Message("to daily or finer series")
_OF_VOLUMES = Message("where flood volumes are computed from daily flows, since none are given")
_APPLIES = {
    "year_start_month": Message("to series, and to maxima with dates and no year column"),
    "min_completeness": _OF_SERIES,
    "min_season_completeness": _OF_SERIES,
    "flood_season_months": _OF_SERIES,
    "rain_durations_min": Message("to a series of rain, and to multiples of its step"),
    "volume_rule": _OF_VOLUMES,
    "volume_window_days": _OF_VOLUMES,
    "baseflow_recession": Message("where a baseflow filter gives the flood volumes"),
    "baseflow_index_max": Message("where Eckhardt's filter gives the flood volumes"),
    "peak_factor": Message("to a series of daily flows, at a station with no measured peaks"),
}
_KEYS_OF_RULE = {
    "none": (),
    "window": ("volume_window_days",),
    "lyne_hollick": ("volume_window_days", "baseflow_recession"),
    "eckhardt": ("volume_window_days", "baseflow_recession", "baseflow_index_max"),
}
_MILD = ("year_start_month",)  # beside a year column, it may say what kind of year that is


def heeded_settings(
    settings: SeriesSettings,
    series: Sequence[MergedSeries],
    observed: Collection[YearKey],
    computed: Collection[YearKey],
) -> frozenset[str]:
    """`computed` are the maxima that were made from the daily flows, beside those `observed`."""
    if not series:
        return frozenset()
    heeded = {"year_start_month", *(key for key, when in _APPLIES.items() if when is _OF_SERIES)}
    heeded.update(
        item_name("rain_durations_min", minutes)
        for one in series
        for minutes in settings.rain_durations_min
        if one.variable == "rain" and minutes % one.step_min == 0
    )
    if any(key[0] == "peak" for key in computed):
        heeded.add("peak_factor")
    has_daily_flow = any(one.variable == "mean_flow" for one in series)
    if has_daily_flow and not any(key[0] == "volume" for key in observed):
        heeded.update(("volume_rule", *_KEYS_OF_RULE[settings.volume_rule]))
    return frozenset(heeded)


def declared_series(section: SeriesSettings | StationSeriesSettings) -> list[str]:
    return declared(section, _APPLIES)


def idle_series(
    section: SeriesSettings | StationSeriesSettings, heeded: Collection[str], table: str = ""
) -> list[Notice]:
    idle = (name for name in declared_series(section) if name not in heeded)
    return idle_notices(idle, _APPLIES, table, _MILD)
