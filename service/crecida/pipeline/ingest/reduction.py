"""Computes stations' maxima from their stored records. It only reads, so any process can do it."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from psycopg.conninfo import make_conninfo
from sqlalchemy import Connection, Engine

from crecida.maxima.merging import overruled
from crecida.maxima.review import current_year
from crecida.maxima.stations import station_maxima, virtual_station_maxima
from crecida.pipeline.ingest.record_floods import NewRecord, follow_record
from crecida.records import StationInfo, StationMaxima
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.stations import StationSettings
from crecida.store.bulk import driver_of, prefer_indexes
from crecida.store.database import create_engine
from crecida.store.findings import Finding
from crecida.store.observations.current import load_daily_flow
from crecida.store.observations.due import station_id
from crecida.store.observations.stations import (
    HeldStation,
    StationRows,
    StationUpdate,
    Supplier,
    load_held,
    rows_of,
    with_series,
)
from crecida.store.observations.tables import DESCRIPTION
from crecida_analysis.messages import Message, Notice
from crecida_analysis.series import year_start

logger = logging.getLogger(__name__)


class Reduced(NamedTuple):
    """Without `rows` the station stays due, and the rest go on."""

    key: str
    rows: StationRows | None
    findings: list[Finding]


@dataclass(frozen=True)
class Reducer:
    """`recipes` are by key, of the stations that have settings of their own."""

    engine: Engine
    settings: Settings
    network_recipe: str
    recipes: Mapping[str, str]
    today: date

    def __call__(self, keys: list[str], *, circular: bool = False) -> list[Reduced]:
        with self.engine.connect() as connection:
            prefer_indexes(connection)
            stations = {held.key: held for held in load_held(connection, keys)}
            return [self._reduce(connection, stations.pop(key), circular) for key in keys]

    def __reduce__(self) -> tuple[Callable[..., "Reducer"], tuple[Any, ...]]:
        """Another process opens a connection of its own to the same database."""
        with self.engine.connect() as connection:
            info = driver_of(connection).info
            address = make_conninfo(info.dsn, password=info.password or None)
        return _reopened, (address, self.settings, self.network_recipe, self.recipes, self.today)

    def lost(self, key: str, cause: Message) -> Reduced:
        with self.engine.connect() as connection:
            return Reduced(key, None, [_not_computed(station_id(connection, key), cause)])

    def _reduce(self, connection: Connection, held: HeldStation, circular: bool) -> Reduced:
        recipe = self.recipes.get(held.key, self.network_recipe)
        update, findings = _refresh(connection, held, self.settings, recipe, self.today, circular)
        return Reduced(held.key, rows_of(update) if update else None, findings)


def _reopened(address: str, *fields: Any) -> Reducer:
    return Reducer(create_engine(address), *fields)


def _refresh(
    connection: Connection,
    held: HeldStation,
    settings: Settings,
    recipe: str,
    today: date,
    circular: bool,
) -> tuple[StationUpdate | None, list[Finding]]:
    own = settings.for_station(held.key)
    station = _station_id(held, own)
    contributions = with_series(connection, held)
    gauges = {gauge: load_daily_flow(connection, fold(gauge)) for gauge in own.sum_of}
    try:
        if circular:
            message = Message("{station}: sum_of leads back to itself.", station=station)
            maxima = StationMaxima(
                station, 1, (), (Notice("error", "virtual_station", message),), None
            )
        elif gauges:
            maxima = virtual_station_maxima(
                station, gauges, contributions, settings.series, own, today
            )
        else:
            maxima = station_maxima(station, contributions, settings.series, own, today)
    except Exception as error:  # the station stays outdated, and so stale, and the rest go on
        logger.exception("Reducing %s failed", station)
        return None, [_not_computed(station, str(error) or type(error).__name__)]

    notices = list(maxima.notices)
    was = NewRecord(**held.new_record) if held.new_record else None
    record = None
    if found := follow_record(list(held.maxima.values()), maxima.values, was, today):
        record, notice = found
        notices = [notice, *(other for other in notices if not _repeats(other, notice))]
    update = StationUpdate(
        held,
        _description(station, held, own, maxima.year_start_month),
        maxima,
        recipe,
        _review_on(maxima, record, today),
        [fold(gauge) for gauge in gauges] or None,
        vars(record) if record else None,
        overruled(contributions),
    )
    notices += [_contest(station, *files) for files in update.contests]
    return update, [Finding(station, notice) for notice in notices]


def _not_computed(station: str, cause: str | Message) -> Finding:
    message = Message(
        "The annual maxima of {station} could not be computed: {cause}",
        station=station,
        cause=cause,
    )
    return Finding(station, Notice("error", "maxima_failed", message))


def _contest(station: str, missing: Supplier, present: Supplier) -> Notice:
    message = Message(
        "{station}: {file} is missing, but its values are still used instead of those of {other},"
        " which differ. The results are stale. Put the file back or, if it was removed on purpose,"
        " run `crecida import --withdraw` with its name.",
        station=station,
        file=missing.contribution.origin,
        other=present.contribution.origin,
    )
    return Notice("error", "missing_file_prevails", message, 0.9)


def _station_id(held: HeldStation, own: StationSettings) -> str:
    """The spelling under which most of its values came."""
    counts: Counter[str] = Counter()
    for supplier in held.suppliers:
        counts[supplier.contribution.info.station] += supplier.annual_count + supplier.series_count
    if own.sum_of or not counts:
        return held.station
    return max(counts, key=lambda spelling: (counts[spelling], spelling))


def _description(
    station: str, held: HeldStation, own: StationSettings, year_start_month: int
) -> StationInfo:
    informants = [own, *(supplier.contribution.info for supplier in held.suppliers)]
    facts: dict[str, Any] = {
        name: next((fact for i in informants if (fact := getattr(i, name)) is not None), None)
        for name in DESCRIPTION
    }
    return StationInfo(station, year_start_month=year_start_month, **facts)


def _repeats(notice: Notice, record: Notice) -> bool:
    return notice.code == "running_year_record" and all(
        notice.message.values[name] == record.message.values[name] for name in ("variable", "year")
    )


def _review_on(maxima: StationMaxima, record: NewRecord | None, today: date) -> date | None:
    days = [date.fromisoformat(record.open_until)] if record else []
    this_year = current_year(today, maxima.year_start_month)
    if any(value.year >= this_year for value in maxima.values):
        days.append(date.fromisoformat(str(year_start(this_year + 1, maxima.year_start_month))))
    return min(days, default=None)
