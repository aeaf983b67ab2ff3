"""Which stations need their maxima computed again."""

from collections.abc import Collection, Mapping
from datetime import date

from sqlalchemy import Connection, func, select, union

from crecida.store.bulk import among, upsert
from crecida.store.observations.tables import station, station_file


def outdated_stations(connection: Connection, today: date) -> set[str]:
    """The keys of those whose record has changed, or whose day of review has come."""
    c = station.c
    parts = (select(c.key).where(which) for which in (c.outdated, c.review_on <= today))
    return set(connection.scalars(union(*parts)))


def with_other_recipe(connection: Connection, network: str, own: Mapping[str, str]) -> set[str]:
    """The keys of those that were computed under other settings than their `own`, or `network`."""
    c = station.c
    query = select(c.key, c.recipe).where(c.recipe.is_distinct_from(network) | among(c.key, own))
    return {key for key, recipe in connection.execute(query) if recipe != own.get(key, network)}


def unknown_stations(connection: Connection, keys: Collection[str]) -> set[str]:
    query = select(station.c.key).where(among(station.c.key, keys))
    return set(keys) - set(connection.scalars(query) if keys else ())


def station_id(connection: Connection, key: str) -> str:
    return str(connection.scalar(select(station.c.station).where(station.c.key == key)))


def record_sizes(connection: Connection, keys: Collection[str]) -> dict[str, tuple[int, int]]:
    """By key, how many annual values its files give, and how many values of series."""
    c = station_file.c
    query = select(c.station_key, func.sum(c.annual_count), func.sum(c.series_count))
    rows = connection.execute(query.where(among(c.station_key, keys)).group_by(c.station_key))
    return {key: (int(annual), int(series)) for key, annual, series in rows}


def outdate_stations(connection: Connection, ids: Mapping[str, str]) -> None:
    """By key; a station that is not there yet is added under its id."""
    rows = [{"key": key, "station": name, "outdated": True} for key, name in ids.items()]
    upsert(connection, station, rows)
