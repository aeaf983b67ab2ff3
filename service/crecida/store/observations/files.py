"""The state of each source, and of each file or address that it has given."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, bindparam, func, literal_column, select

from crecida.store.bulk import among, upsert
from crecida.store.observations.tables import source, source_file, station_file
from crecida.store.results.documents import delete_document, load_document, save_document


@dataclass(frozen=True, slots=True)
class SourceFile:
    """A row of `source_file`."""

    source_id: str
    location: str
    status: Literal["loaded", "failed", "missing", "withdrawn"] = "withdrawn"
    version: str | None = None
    recipe: str | None = None
    year_starts: dict[str, int] | None = None
    sha256: str | None = None
    format: str | None = None
    loaded_at: datetime | None = None
    cut_off: bool = False

    @property
    def id(self) -> int:
        """Made from the name, so that a new file's values can be copied in without asking."""
        name = repr((self.source_id, self.location)).encode()
        return int.from_bytes(hashlib.sha256(name).digest()[:8]) >> 1


@dataclass(frozen=True)
class SourceState:
    created_at: datetime
    changed_at: datetime | None
    failing_since: datetime | None


@dataclass(frozen=True)
class LastLook:
    """A folder as a pull left it: how many of its files were loaded, and which were not."""

    stamp: str
    loaded_count: int
    others: list[str]
    refusals: dict[str, Any] = field(default_factory=dict)  # the reader's stored messages


_FILE_FIELDS = [each.name for each in fields(SourceFile)]
_LAST_LOOK = "last look:"


def load_files(
    connection: Connection, *conditions: ColumnElement[bool]
) -> dict[str, dict[str, SourceFile]]:
    """By source and location."""
    files: dict[str, dict[str, SourceFile]] = {}
    query = select(*(source_file.c[name] for name in _FILE_FIELDS)).where(*conditions)
    for row in connection.execute(query).all():
        file = SourceFile(*row)
        files.setdefault(file.source_id, {})[file.location] = file
    return files


def files_not_loaded(connection: Connection) -> dict[str, dict[str, SourceFile]]:
    return load_files(connection, source_file.c.status != literal_column("'loaded'"))


def load_source_files(
    connection: Connection, source_id: str, locations: Collection[str] | None = None
) -> dict[str, SourceFile]:
    """By location: those of one source, or only these."""
    chosen = source_file.c.source_id == source_id
    if locations is not None:
        chosen = among(source_file.c.id, [SourceFile(source_id, name).id for name in locations])
    return load_files(connection, chosen).get(source_id, {})


def loaded_copies(connection: Connection, source_id: str) -> Sequence[Any]:
    """The location, version, recipe and year starts of each file whose status is `loaded`."""
    c = source_file.c
    query = select(c.location, c.version, c.recipe, c.year_starts)
    return connection.execute(query.where(c.source_id == source_id, c.status == "loaded")).all()


def save_files(connection: Connection, files: Iterable[SourceFile]) -> None:
    rows = [{name: getattr(file, name) for name in ("id", *_FILE_FIELDS)} for file in files]
    upsert(connection, source_file, rows)
    for source_id in {row["source_id"] for row in rows}:
        delete_document(connection, _LAST_LOOK + source_id)


def load_last_look(connection: Connection, source_id: str) -> LastLook | None:
    """None if a file of the source has been written since it was saved."""
    body = load_document(connection, _LAST_LOOK + source_id)
    return LastLook(**body) if body else None


def save_last_look(connection: Connection, source_id: str, look: LastLook) -> None:
    save_document(connection, _LAST_LOOK + source_id, vars(look))


def load_turns(connection: Connection, source_id: str) -> dict[str, datetime]:
    """By location, when each address of a source is last known to have been asked for."""
    c = source_file.c
    moment = func.coalesce(c.asked_at, c.loaded_at)
    query = select(c.location, moment).where(c.source_id == source_id, moment.is_not(None))
    return {row[0]: row[1] for row in connection.execute(query)}


def save_turns(connection: Connection, turns: Mapping[int, datetime]) -> None:
    """`turns` is by file id."""
    rows = [{"file_id": file_id, "asked_at": moment} for file_id, moment in turns.items()]
    connection.execute(source_file.update().where(source_file.c.id == bindparam("file_id")), rows)


def register_sources(connection: Connection, kinds: Sequence[tuple[str, str]]) -> None:
    """Record the ids and kinds in the settings, in their order; write nothing if it stands."""
    c = source.c
    held = connection.execute(select(c.id, c.kind, c.position).order_by(c.rank, c.id)).all()
    wanted = {name: (name, kind, position) for position, (name, kind) in enumerate(kinds)}
    if {tuple(row) for row in held if row.position is not None} == set(wanted.values()):
        return
    order: list[tuple[str, str, int | None]] = list(wanted.values())
    place = len(order)
    for name, kind, _ in reversed(held):
        if name in wanted:
            place = order.index(wanted[name])
        else:  # it has left the settings, and stays ahead of the source that followed it
            order.insert(place, (name, kind, None))
    columns = ("id", "kind", "position", "rank")
    rows = [dict(zip(columns, (*row, rank), strict=True)) for rank, row in enumerate(order)]
    upsert(connection, source, rows)


def record_pull(
    connection: Connection, source_id: str, *, changed: bool, failing: bool, unreachable: bool
) -> None:
    now, c = func.clock_timestamp(), source.c
    connection.execute(
        source.update()
        .where(c.id == source_id)
        .values(
            pulled_at=now,
            changed_at=now if changed else c.changed_at,
            failing_since=func.coalesce(c.failing_since, now) if failing else None,
            unreachable=unreachable,
        )
    )


def source_states(connection: Connection) -> dict[str, SourceState]:
    c = source.c
    rows = connection.execute(select(c.id, c.created_at, c.changed_at, c.failing_since))
    return {name: SourceState(*times) for name, *times in rows}


def value_counts(connection: Connection, file_ids: Collection[int]) -> dict[int, int]:
    """How many values each of these files supplies."""
    c = station_file.c
    query = select(c.file_id, func.sum(c.annual_count + c.series_count)).group_by(c.file_id)
    rows = connection.execute(query.where(among(c.file_id, file_ids)))
    return {file_id: int(count) for file_id, count in rows}
