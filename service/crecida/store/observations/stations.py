"""Loads a station's record from all its files, and saves the maxima computed from it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, bindparam, select, text

from crecida.records import (
    AnnualValue,
    Contribution,
    DailyFlow,
    DailyLevels,
    Flag,
    Maximum,
    StationInfo,
    StationMaxima,
)
from crecida.store.bulk import among, copy_rows, driver_of, upsert
from crecida.store.codec import to_plain
from crecida.store.observations.blocks import SELECTED_CONTENT, Block, join_years
from crecida.store.observations.current import (
    MAXIMUM_COLUMNS,
    daily_flow_digest,
    flood_days_digest,
    maximum_of,
    station_digest,
    values_digest,
)
from crecida.store.observations.day_blocks import level_digests, save_day_blocks
from crecida.store.observations.heeded import save_heeded
from crecida.store.observations.revisions import station_info, value_cells
from crecida.store.observations.tables import (
    PRECEDENCE,
    VALUE_COLUMNS,
    annual_maximum,
    daily_flow,
    observation,
    station,
    station_file,
)

_BLOCK_DAYS = 2048
_BLOCKS = f"""
    SELECT file_id, variable, step_min, year, {SELECTED_CONTENT}
    FROM crecida_store.series_block WHERE station_key = %s AND ended_at IS NULL
    ORDER BY 1, 2, 3, 4"""


@dataclass(frozen=True)
class Supplier:
    """One file's part in a station's record."""

    file_id: int
    source_id: str
    annual_count: int
    series_count: int
    contribution: Contribution
    missing: bool
    overrules: bool


@dataclass
class HeldStation:
    """A station's files in order of precedence, and what was last computed from them."""

    key: str
    station: str
    digest: str | None
    has_days: bool  # daily flows or levels
    new_record: dict[str, Any] | None
    suppliers: list[Supplier] = field(default_factory=list)
    maxima: dict[int, Maximum] = field(default_factory=dict)
    source_ids: dict[int, str | None] = field(default_factory=dict)


@dataclass(frozen=True)
class StationUpdate:
    held: HeldStation
    info: StationInfo
    maxima: StationMaxima
    recipe: str
    review_on: date | None
    gauge_keys: list[str] | None
    new_record: dict[str, Any] | None
    overruled: Mapping[int, Collection[int]]  # by place among the suppliers, whom each overrules

    @property
    def contests(self) -> list[tuple[Supplier, Supplier]]:
        """Each missing file with a file that is present and that it overrules."""
        files = self.held.suppliers
        pairs = ((files[i], files[j]) for i, others in self.overruled.items() for j in others)
        return [(winner, loser) for winner, loser in pairs if winner.missing and not loser.missing]


@dataclass(frozen=True)
class StationRows:
    """What an update has to write: only the rows that differ."""

    station: dict[str, Any]
    is_changed: bool
    gone_maxima: list[int]
    new_maxima: list[tuple[Any, ...]]
    overruling: list[dict[str, Any]]
    days: tuple[DailyFlow | None, DailyLevels | None] | None
    heeded: Collection[str]


def load_held(connection: Connection, keys: Collection[str]) -> list[HeldStation]:
    """Without their series, which `with_series` loads one station at a time."""
    s, o, a = station.c, observation.c, annual_maximum.c
    has_days = s.daily_digest.is_not(None) | s.level_digests.is_not(None)
    described = select(s.key, s.station, s.digest, has_days, s.new_record)
    stations = {
        row.key: HeldStation(*row)
        for row in connection.execute(described.where(among(s.key, keys)).order_by(s.key))
    }
    links = text(f"""
        SELECT l.*, f.source_id, f.location, f.status = 'missing' AS missing
        FROM crecida_store.station_file l
        JOIN crecida_store.source_file f ON f.id = l.file_id
        JOIN crecida_store.source s ON s.id = f.source_id
        WHERE l.station_key = ANY(:keys) ORDER BY {PRECEDENCE}""")
    contributions = {}
    for row in connection.execute(links, {"keys": list(keys)}):
        contribution = Contribution(row.location, station_info(row))
        contributions[row.station_key, row.file_id] = contribution
        counts = row.annual_count, row.series_count
        stations[row.station_key].suppliers.append(
            Supplier(row.file_id, row.source_id, *counts, contribution, row.missing, row.overrules)
        )
    given = select(o.station_key, o.file_id, *(o[name] for name in VALUE_COLUMNS), o.line)
    rows = connection.execute(given.where(among(o.station_key, keys), o.ended_at.is_(None)))
    for key, file_id, variable, duration_min, year, value, day, flags, *rest in rows.all():
        contributions[key, file_id].maxima.append(
            AnnualValue(key, variable, duration_min, year, value, day, Flag(flags), *rest)
        )
    in_force = select(a.id, a.station_key, a.source_id, *(a[name] for name in MAXIMUM_COLUMNS))
    rows = connection.execute(in_force.where(among(a.station_key, keys)))
    for row_id, key, source_id, *cells in rows.all():
        stations[key].maxima[row_id] = maximum_of(stations[key].station, cells)
        stations[key].source_ids[row_id] = source_id
    return list(stations.values())


def with_series(connection: Connection, held: HeldStation) -> list[Contribution]:
    """The station's contributions, whole."""
    series = defaultdict(list)
    if any(supplier.series_count for supplier in held.suppliers):
        # In binary: as text, every byte would be printed and parsed.
        rows = driver_of(connection).execute(_BLOCKS, [held.key], binary=True).fetchall()
        for (file_id, variable, step_min), members in groupby(rows, lambda row: row[:3]):
            blocks = [(row[3], Block.from_cells(row[4:], step_min)) for row in members]
            series[file_id].append(join_years(held.key, variable, step_min, blocks))
    return [replace(each.contribution, series=series[each.file_id]) for each in held.suppliers]


def rows_of(update: StationUpdate) -> StationRows:
    held, maxima = update.held, update.maxima
    source_ids: dict[str | None, str] = {
        s.contribution.origin: s.source_id for s in reversed(held.suppliers)
    }
    standing = {
        (*_identity(value), held.source_ids[row_id]): row_id
        for row_id, value in held.maxima.items()
    }
    new = []
    for value in maxima.values:
        cells = (*_identity(value), source_ids.get(value.origin))
        if standing.pop(cells, None) is None:
            new.append((held.key, *cells, value.reason and to_plain(value.reason)))
    row, days = _station_row(update), (maxima.daily_flow, maxima.daily_levels)
    return StationRows(
        station=row,
        is_changed=row["digest"] != held.digest,
        gone_maxima=list(standing.values()),
        new_maxima=new,
        overruling=_overruling(update),
        days=days if held.has_days or any(days) else None,
        heeded=maxima.heeded,
    )


def save_stations(connection: Connection, stations: Sequence[StationRows]) -> None:
    for each in stations:
        if each.days:
            _save_daily_flow(connection, each.station["key"], each.days[0])
            save_day_blocks(connection, each.station["key"], *each.days)
    if gone := [row_id for each in stations for row_id in each.gone_maxima]:
        connection.execute(annual_maximum.delete().where(among(annual_maximum.c.id, gone)))
    if new := [row for each in stations for row in each.new_maxima]:
        extra = ("line", "origin", "reason", "source_id", "reason_parts")
        copy_rows(connection, annual_maximum, ("station_key", *VALUE_COLUMNS, *extra), new)
    upsert(connection, station, [each.station for each in stations])
    if changed := [row for each in stations for row in each.overruling]:
        c = station_file.c
        link = (c.station_key == bindparam("key")) & (c.file_id == bindparam("file"))
        connection.execute(station_file.update().where(link), changed)
    save_heeded(connection, "station", {each.station["key"]: each.heeded for each in stations})


def _overruling(update: StationUpdate) -> list[dict[str, Any]]:
    """A missing file that has gone last stays there, since moving it up could change a value."""
    return [
        {"key": update.held.key, "file": supplier.file_id, "overrules": not supplier.overrules}
        for place, supplier in enumerate(update.held.suppliers)
        if supplier.overrules != (place in update.overruled)
        and (supplier.overrules or not supplier.missing)
    ]


def _identity(value: Maximum) -> tuple[Any, ...]:
    return (*value_cells(value), value.line, value.origin, value.reason and str(value.reason))


def _station_row(update: StationUpdate) -> dict[str, Any]:
    values, flow = update.maxima.values, update.maxima.daily_flow
    groups = groupby(values, lambda value: (value.variable, value.duration_min))
    records = {name: tuple(group) for name, group in groups}
    digests = {name: values_digest(own) for name, own in records.items()}
    series = [
        [*name, digests[name], [value.year for value in own if value.usable]]
        for name, own in records.items()
    ]
    return vars(update.info) | {
        "key": update.held.key,
        "outdated": False,
        "recipe": update.recipe,
        "review_on": update.review_on,
        "gauge_keys": update.gauge_keys,
        "digest": station_digest(digests.values()) if values else None,
        "series": series,
        "daily_digest": flow and daily_flow_digest(flow),
        "flood_days_digest": flow and flood_days_digest(flow),
        "level_digests": update.maxima.daily_levels and level_digests(update.maxima.daily_levels),
        "daily_usable_years": flow and list(flow.usable_years),
        "daily_excluded_years": flow and list(flow.excluded_years),
        "new_record": update.new_record,
        "contested": bool(update.contests),
    }


def _save_daily_flow(connection: Connection, key: str, flow: DailyFlow | None) -> None:
    d = daily_flow.c
    query = select(d.first_day, d.flow_m3s).where(d.station_key == key)
    held = {row.first_day: row.flow_m3s for row in connection.execute(query)}
    wanted = dict(_flow_blocks(flow)) if flow else {}
    if gone := [day for day, packed in held.items() if wanted.get(day) != packed]:
        connection.execute(
            daily_flow.delete().where(d.station_key == key, among(d.first_day, gone))
        )
    if new := [(key, day, packed) for day, packed in wanted.items() if held.get(day) != packed]:
        copy_rows(connection, daily_flow, ("station_key", "first_day", "flow_m3s"), new)


def _flow_blocks(flow: DailyFlow) -> Iterator[tuple[date, bytes]]:
    for start in range(0, len(flow.flow_m3s), _BLOCK_DAYS):
        flows = flow.flow_m3s[start : start + _BLOCK_DAYS].astype("<f8")
        yield date.fromisoformat(str(flow.first_day + start)), flows.tobytes()
