"""The stations and their annual maxima in force, as the analyses read them."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, select, text

from crecida.records import ALTERED, DailyFlow, Flag, Maximum
from crecida.store.bulk import among
from crecida.store.codec import from_plain
from crecida.store.observations.day_blocks import load_hourly_flow
from crecida.store.observations.revisions import value_cells
from crecida.store.observations.tables import VALUE_COLUMNS, annual_maximum, daily_flow, station
from crecida.store.observations.views import STALE_KEYS
from crecida_analysis.series import year_of, year_start
from crecida_analysis.series_volumes import flood_days

MAXIMUM_COLUMNS = (*VALUE_COLUMNS, "line", "reason_parts", "origin")

_WINDOW_REACH_DAYS = (31, 92, 183)
_SERIES = (
    select(station.c.station, *(annual_maximum.c[name] for name in MAXIMUM_COLUMNS))
    .join_from(station, annual_maximum, annual_maximum.c.station_key == station.c.key)
    .where(station.c.key == bindparam("key"), annual_maximum.c.variable == bindparam("variable"))
    .where(annual_maximum.c.duration_min.is_not_distinct_from(bindparam("minutes")))
    .order_by(annual_maximum.c.year)
)
# Where a daily mean tops the year's peak, the year's volume is that of some other flood.
# OFFSET 0 keeps this a look-up for each station, where PostgreSQL would read every row for each.
_LEFT_OUT = text(f"""
    SELECT key, year, max(size) FILTER (WHERE NOT is_volume),
           CASE WHEN bool_or(is_volume AND size > largest)
                  OR max(size) FILTER (WHERE variable = 'peak')
                     = max(size) FILTER (WHERE NOT is_volume)
                THEN max(size) FILTER (WHERE is_volume) END
    FROM (SELECT s.key, year, variable, size, is_volume,
                 max(size) FILTER (WHERE usable AND variable <> 'mean_flow')
                 OVER (PARTITION BY s.key, is_volume) AS largest
          FROM crecida_store.station s,
               LATERAL (SELECT * FROM crecida_store.annual_maximum
                        WHERE station_key = ANY(s.key || s.gauge_keys) OFFSET 0) m,
               LATERAL (SELECT coalesce(lower, value), variable = 'volume') v (size, is_volume)
          WHERE s.key = ANY(:keys) AND variable NOT IN ('level', 'rain')
            AND (station_key = s.key OR variable = 'mean_flow')
            AND flags & {(Flag.EXCLUDED | Flag.LESS_THAN | Flag.DAM_FAILURE).value} = 0) a
    GROUP BY 1, 2 HAVING bool_or(size > largest) ORDER BY 1, 2""")
_RECORD_PEAKS = text("""
    SELECT key, year, value
    FROM (SELECT key, year, value, max(value) OVER (PARTITION BY key ORDER BY year) AS record
          FROM crecida_store.station JOIN crecida_store.annual_maximum ON station_key = key
          WHERE area_km2 IS NOT NULL AND variable = 'peak' AND usable AND value > 0) a
    WHERE value = record""")


@dataclass(frozen=True)
class StationSummary:
    """What planning needs. The two mappings are keyed by variable and duration.

    `stale` says that a file or source that supplied the station fails or is out of reach.
    """

    key: str
    station: str
    name: str | None
    latitude_deg: float | None
    longitude_deg: float | None
    basin: str | None
    digest: str
    daily_digest: str | None
    stale: bool
    usable_years: dict[tuple[str, int | None], tuple[int, ...]]
    series_digests: dict[tuple[str, int | None], str]
    area_km2: float | None = None
    year_start_month: int = 1


class LeftOut(NamedTuple):
    """What no fit uses of a station's floods, and a dam is still held against."""

    floods: Sequence[Sequence[Any]] = ()  # year, peak and volume of each that beats the usable ones
    flood_days_digest: str | None = None


def list_stations(connection: Connection) -> list[StationSummary]:
    query = text(f"""
        SELECT key, station, name, latitude_deg, longitude_deg, basin, digest, daily_digest,
               key IN ({STALE_KEYS}), area_km2, year_start_month, series
        FROM crecida_store.station WHERE digest IS NOT NULL ORDER BY key COLLATE "C"
    """)
    return [
        StationSummary(  # type: ignore[misc]
            *described,
            usable_years={(name, minutes): tuple(years) for name, minutes, _, years in series},
            series_digests={(name, minutes): digest for name, minutes, digest, _ in series},
            area_km2=area_km2,
            year_start_month=month,
        )
        for *described, area_km2, month, series in connection.execute(query)
    ]


def altered_stations(connection: Connection) -> set[str]:
    """The keys of those with a usable flow that is flagged as regulated or urban."""
    a = annual_maximum.c
    altered = a.flags.bitwise_and(ALTERED.value) > 0
    query = select(a.station_key).distinct().where(altered, a.usable, a.variable != "rain")
    return set(connection.scalars(query))


def record_peaks(connection: Connection) -> dict[str, dict[int, float]]:
    """Of each station that has an area: by year, the usable peaks that beat all earlier ones."""
    found: dict[str, dict[int, float]] = {}
    for key, year, peak_m3s in connection.execute(_RECORD_PEAKS):
        found.setdefault(key, {})[year] = peak_m3s
    return found


def load_series(
    connection: Connection, key: str, variable: str, duration_min: int | None
) -> tuple[Maximum, ...]:
    """Every value in force of one variable and duration, usable or not, by year."""
    rows = connection.execute(_SERIES, {"key": key, "variable": variable, "minutes": duration_min})
    return tuple(maximum_of(station_id, cells) for station_id, *cells in rows.all())


def load_daily_flow(connection: Connection, key: str) -> DailyFlow | None:
    s, d = station.c, daily_flow.c
    query = (
        select(s.year_start_month, s.daily_usable_years, s.daily_excluded_years)
        .add_columns(d.first_day, d.flow_m3s)
        .join(daily_flow, d.station_key == s.key)
        .where(s.key == key)
        .order_by(d.first_day)
    )
    rows = connection.execute(query).all()
    if not rows:
        return None
    month, usable_years, excluded_years, first_day, _ = rows[0]
    flow_m3s = np.concatenate([np.frombuffer(row.flow_m3s, "<f8") for row in rows])
    day = np.datetime64(first_day)
    hourly_m3s = load_hourly_flow(connection, key, day, len(flow_m3s))
    return DailyFlow(day, flow_m3s, month, tuple(usable_years), tuple(excluded_years), hourly_m3s)


def maximum_of(station_id: str, cells: Any) -> Maximum:
    """From the cells of MAXIMUM_COLUMNS."""
    variable, duration_min, year, value, observed_on, flags, *rest, reason, origin = cells
    usable, lower, upper, line = rest
    return Maximum(
        *(station_id, variable, duration_min, year, value, observed_on, Flag(flags)),
        *(usable, lower, upper, line, from_plain(reason), origin),
    )


def station_digest(series_digests: Iterable[str]) -> str:
    return hashlib.sha256("".join(series_digests).encode()).hexdigest()[:32]


def values_digest(values: Iterable[Maximum]) -> str:
    """Of the content alone, given in order. The running year enters no fit, and is left out."""
    content = [
        (*value_cells(value), value.reason and str(value.reason))
        for value in values
        if value.usable or Flag.RUNNING_YEAR not in value.flags
    ]
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def daily_flow_digest(flow: DailyFlow) -> str:
    """Of the days up to the end of the last usable year, so that a new day refits nothing.

    The window of a late flood reaches into the next half year, which counts in three steps.
    """
    days = 0
    if flow.usable_years:
        stop = year_start(flow.usable_years[-1] + 1, flow.year_start_month)
        days = int((stop - flow.first_day).astype(int))
        days += max((n for n in _WINDOW_REACH_DAYS if days + n <= len(flow.flow_m3s)), default=0)
    observed = np.flatnonzero(~np.isnan(flow.flow_m3s[:days]))
    header = repr((str(flow.first_day), flow.year_start_month, flow.usable_years)).encode()
    content = header + observed.astype("<i8").tobytes() + flow.flow_m3s[observed].tobytes()
    if flow.hourly_m3s is not None:
        read = np.flatnonzero(~np.isnan(flow.hourly_m3s[:days, 0]))
        content += read.astype("<i8").tobytes() + flow.hourly_m3s[read].tobytes()
    return hashlib.sha256(content).hexdigest()[:32]


def flood_days_digest(flow: DailyFlow) -> str:
    """Of the days that a dam's check routes, in any year. An ordinary new day is not among them."""
    years = year_of(flow.days, flow.year_start_month)
    routed = flood_days(flow.flow_m3s, years, flow.usable_years)
    content = flow.days[routed].tobytes() + np.nan_to_num(flow.flow_m3s[routed]).tobytes()
    return hashlib.sha256(repr(flow.excluded_years).encode() + content).hexdigest()[:32]


def floods_left_out(connection: Connection, keys: Collection[str]) -> dict[str, LeftOut]:
    """A daily mean, the station's or that of a gauge that it sums, is the least that its peak can
    be. Smaller floods are not listed, so that a new day seldom assesses a dam again."""
    query = select(station.c.key, station.c.flood_days_digest).where(among(station.c.key, keys))
    found = {key: LeftOut((), digest) for key, digest in connection.execute(query)}
    for key, *flood in connection.execute(_LEFT_OUT, {"keys": list(keys)}):
        found[key] = found[key]._replace(floods=(*found[key].floods, flood))
    return found
