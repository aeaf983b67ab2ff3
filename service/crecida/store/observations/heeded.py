"""Which settings acted on each file and station, kept so that a cycle need not read them again."""

from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

from sqlalchemy import Connection, exists, select

from crecida.store.bulk import upsert
from crecida.store.observations.tables import station, station_file
from crecida.store.results.documents import load_documents
from crecida.store.results.tables import document

Kind: TypeAlias = Literal["file", "station"]


def save_heeded(connection: Connection, kind: Kind, heeded: Mapping[str, Collection[str]]) -> None:
    """By the id of a file, or the key of a station."""
    rows = [{"name": f"heeded {kind}:{key}", "body": sorted(heeded[key])} for key in heeded]
    upsert(connection, document, rows)


def load_heeded(connection: Connection, kind: Kind) -> dict[str, list[str]]:
    return load_documents(connection, f"heeded {kind}:")


def stations_without_values(connection: Connection) -> list[str]:
    """Those that a file describes, and for which none gives values."""
    c = station.c
    is_described = exists().where(station_file.c.station_key == c.key)
    query = select(c.station).where(c.digest.is_(None), ~c.outdated, is_described)
    return sorted(connection.scalars(query))
