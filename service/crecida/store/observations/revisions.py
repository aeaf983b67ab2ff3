"""How a new copy of a file differs from the last, and the writing of that difference."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import Any, Literal, TypeAlias

import numpy as np
from sqlalchemy import Connection, bindparam, func, select, text
from sqlalchemy.dialects.postgresql import insert

from crecida.records import DAY_MIN, AnnualValue, Contribution, StationInfo, Variable
from crecida.store.bulk import among, copy_rows, driver_of, upsert
from crecida.store.observations.blocks import (
    CONTENT_COLUMNS,
    EMPTY_BLOCK,
    SELECTED_CONTENT,
    Block,
    split_by_year,
)
from crecida.store.observations.files import SourceFile
from crecida.store.observations.tables import (
    VALUE_COLUMNS,
    observation,
    series_block,
    station,
    station_file,
)

Ending: TypeAlias = Literal["superseded", "withdrawn"]
_BlockKey: TypeAlias = tuple[str, Variable, int, int]  # station key, variable, step and year

# A binary COPY carries no types, so bytes in an array's binary form are taken for that array.
_BLOCK_COLUMNS = {
    "file_id": "int8",
    **dict.fromkeys(("station_key", "variable"), "text"),
    **dict.fromkeys(("step_min", "year", "count"), "int4"),
    "digest": "text",
    **dict.fromkeys(CONTENT_COLUMNS, "bytea"),
    "ending": "text",
    "ended_at": "timestamptz",
}
ALL_VALUES = """
    SELECT file_id, station_key, variable, ended_at FROM crecida_store.observation UNION ALL
    SELECT file_id, station_key, variable, ended_at FROM crecida_store.series_block"""
_SOLE_RECORDS = text(f"""
    SELECT station_key, variable, variable NOT IN ('level', 'rain') AND station_key IN (
        SELECT unnest(key || gauge_keys) FROM crecida_store.station WHERE key = ANY(:of_dams))
    FROM ({ALL_VALUES}) v WHERE ended_at IS NULL AND station_key = ANY(:keys)
    GROUP BY 1, 2 HAVING bool_and(file_id = :file)""")


@dataclass
class Tally:
    """How many values of one station and variable were ended, and in which years."""

    count: int = 0
    years: set[int] = field(default_factory=set)


@dataclass
class Revision:
    """The difference that a copy of a file makes. `held` counts its values before."""

    file_id: int
    held: int = 0
    held_variables: set[Variable] = field(default_factory=set)
    held_stations: set[str] = field(default_factory=set)
    added: int = 0
    ended: dict[tuple[Ending, str, Variable], Tally] = field(
        default_factory=lambda: defaultdict(Tally)
    )
    links: dict[str, "_Link"] = field(default_factory=dict)
    new_values: list[tuple[Any, ...]] = field(default_factory=list)
    ended_values: list[dict[str, Any]] = field(default_factory=list)
    moved_values: list[dict[str, int | None]] = field(default_factory=list)
    new_blocks: list[tuple[Any, ...]] = field(default_factory=list)
    replaced_blocks: list[int] = field(default_factory=list)

    def count(self, ending: Ending) -> int:
        return sum(tally.count for key, tally in self.ended.items() if key[0] == ending)

    def station_id(self, key: str) -> str:
        return self.links[key].info.station

    def add_block(self, key: _BlockKey, block: Block, ending: Ending | None = None) -> None:
        """As a row of _BLOCK_COLUMNS, less the last."""
        step_min = key[2]
        cells = block.cells(step_min, readable=bool(ending) or step_min == DAY_MIN)
        self.new_blocks.append((self.file_id, *key, len(block), block.digest(), *cells, ending))

    def note(self, ending: Ending, key: str, variable: Variable, year: int, count: int) -> None:
        tally = self.ended[ending, key, variable]
        tally.count += count
        tally.years.add(year)
        self.links[key].changed = True


@dataclass
class _Link:
    """What the file says of one station."""

    info: StationInfo
    changed: bool
    described: bool
    annual_count: int = 0
    series_count: int = 0


def compare_file(
    connection: Connection,
    file: SourceFile,
    contributions: Mapping[str, Contribution],
    absent: Ending | None = "withdrawn",
) -> Revision:
    """`absent` is what becomes of a value that the new copy lacks; with None it stands."""
    revision = Revision(file.id)
    values: list[Any] = []
    blocks: list[Any] = []
    if file.sha256:
        for row in connection.execute(
            select(station_file).where(station_file.c.file_id == file.id)
        ):
            gone = row.station_key not in contributions and absent is not None
            revision.links[row.station_key] = _Link(station_info(row), gone, not gone)
        o, b = observation.c, series_block.c
        query = select(o.id, o.line, o.station_key, *(o[name] for name in VALUE_COLUMNS))
        values += connection.execute(query.where(o.file_id == file.id, o.ended_at.is_(None)))
        query = select(b.id, b.digest, b["count"], b.station_key, b.variable, b.step_min, b.year)
        blocks += connection.execute(query.where(b.file_id == file.id, b.ended_at.is_(None)))
    revision.held_variables = {row.variable for row in (*values, *blocks)}
    revision.held_stations = set(revision.links)
    for key, contribution in contributions.items():
        before = revision.links.get(key)
        changed = before is None or before.info != contribution.info
        revision.links[key] = _Link(contribution.info, changed, described=True)
    _compare_values(revision, values, contributions, absent)
    _compare_blocks(connection, revision, blocks, contributions, absent)
    return revision


def first_revision(file: SourceFile, contributions: Mapping[str, Contribution]) -> Revision:
    """As `compare_file`, for a file of which no copy is held."""
    revision = Revision(file.id)
    for key, contribution in contributions.items():
        revision.links[key] = _Link(contribution.info, changed=True, described=True)
    _compare_values(revision, [], contributions, None)
    for block_key, block in sorted(_blocks_of(contributions).items()):
        _add_year(revision, block_key, block)
    return revision


def save_revisions(connection: Connection, revisions: Sequence[Revision]) -> None:
    """Write the differences, and mark the stations that they touch as outdated."""
    by_id = observation.update().where(observation.c.id == bindparam("row_id"))
    if ended := [row for revision in revisions for row in revision.ended_values]:
        connection.execute(by_id.values(ended_at=func.clock_timestamp()), ended)
    if moved := [row for revision in revisions for row in revision.moved_values]:
        connection.execute(by_id, moved)
    if new := [row for revision in revisions for row in revision.new_values]:
        copy_rows(connection, observation, ("file_id", "line", "station_key", *VALUE_COLUMNS), new)
    if replaced := [block for revision in revisions for block in revision.replaced_blocks]:
        connection.execute(series_block.delete().where(among(series_block.c.id, replaced)))
    if any(revision.new_blocks for revision in revisions):
        _copy_blocks(connection, (row for revision in revisions for row in revision.new_blocks))
    _save_links(connection, revisions)


def sole_records(
    connection: Connection, revision: Revision, dam_stations: Collection[str]
) -> dict[tuple[str, str], bool]:
    """Each station key and variable that no other file gives, and whether a dam rests on it."""
    values = {"file": revision.file_id, "keys": list(revision.links), "of_dams": list(dam_stations)}
    return {(key, name): used for key, name, used in connection.execute(_SOLE_RECORDS, values)}


def mark_outdated(connection: Connection, file_ids: Collection[int]) -> None:
    """The stations of these files, whose precedence has changed."""
    if file_ids:
        keys = select(station_file.c.station_key).where(among(station_file.c.file_id, file_ids))
        connection.execute(station.update().where(station.c.key.in_(keys)).values(outdated=True))


def station_info(row: Any) -> StationInfo:
    return StationInfo(*(getattr(row, each.name) for each in fields(StationInfo)))


def value_cells(value: AnnualValue) -> tuple[Any, ...]:
    """In the order of VALUE_COLUMNS."""
    return (
        value.variable,
        value.duration_min,
        value.year,
        value.value,
        value.observed_on,
        int(value.flags),
        value.usable,
        value.lower,
        value.upper,
    )


def _compare_values(
    revision: Revision,
    rows: list[Any],
    contributions: Mapping[str, Contribution],
    absent: Ending | None,
) -> None:
    held = {tuple(row[2:6]): row for row in rows}
    revision.held += len(held)
    for key, contribution in contributions.items():
        link = revision.links[key]
        link.annual_count += len(contribution.maxima)
        for value in contribution.maxima:
            cells = (key, *value_cells(value))
            row = held.pop(cells[:4], None)
            if row is None:
                revision.added += 1
            elif tuple(row[2:]) != cells:
                _end_value(revision, row, "superseded")
            elif row.line != value.line:
                revision.moved_values.append({"row_id": row.id, "line": value.line})
                link.changed = True
                continue
            else:
                continue
            revision.new_values.append((revision.file_id, value.line, *cells))
            link.changed = True
    for row in held.values():
        if absent:
            _end_value(revision, row, absent)
        else:
            revision.links[row.station_key].annual_count += 1


def _end_value(revision: Revision, row: Any, ending: Ending) -> None:
    revision.ended_values.append({"row_id": row.id, "ending": ending})
    revision.note(ending, row.station_key, row.variable, row.year, 1)


def _blocks_of(contributions: Mapping[str, Contribution]) -> dict[Any, Block]:
    return {
        (key, series.variable, series.step_min, year): block
        for key, contribution in contributions.items()
        for series in contribution.series
        for year, block in split_by_year(series)
    }


def _add_year(revision: Revision, key: _BlockKey, block: Block) -> None:
    link = revision.links[key[0]]
    link.series_count += len(block)
    link.changed = True
    revision.added += len(block)
    revision.add_block(key, block)


def _compare_blocks(
    connection: Connection,
    revision: Revision,
    rows: list[Any],
    contributions: Mapping[str, Contribution],
    absent: Ending | None,
) -> None:
    held = {tuple(row[3:]): row[:3] for row in rows}
    fresh = _blocks_of(contributions)
    for block_key in sorted(fresh.keys() | held.keys()):
        link = revision.links[block_key[0]]
        new = fresh.get(block_key, EMPTY_BLOCK)
        if block_key not in held:
            _add_year(revision, block_key, new)
            continue
        row_id, digest, count = held[block_key]
        revision.held += count
        if digest == new.digest() or not (absent or len(new)):
            link.series_count += count
            continue
        query = select(text(SELECTED_CONTENT)).where(series_block.c.id == row_id)
        old = Block.from_cells(connection.execute(query).one(), step_min=block_key[2])
        changed, gone = old.compare(new)
        added = len(new) - int((~gone).sum())
        if not absent:
            new, gone = new.joined(old.take(gone)), np.zeros_like(gone)
        link.series_count += len(new)
        if not (added or changed.any() or gone.any()):
            continue
        # The old block's values all live on, in the new block or in one of the ended ones.
        revision.replaced_blocks.append(row_id)
        if len(new):
            revision.add_block(block_key, new)
        revision.added += added
        link.changed = True
        endings: tuple[tuple[Ending | None, Any], ...] = (("superseded", changed), (absent, gone))
        for ending, which in endings:
            if ending and which.any():
                revision.add_block(block_key, old.take(which), ending)
                revision.note(ending, block_key[0], block_key[1], block_key[3], int(which.sum()))


def _copy_blocks(connection: Connection, blocks: Iterable[tuple[Any, ...]]) -> None:
    """In binary: printing and parsing each value would cost more than reading its file."""
    statement = f"COPY {series_block.fullname} ({', '.join(_BLOCK_COLUMNS)}) FROM STDIN BINARY"
    now = datetime.now(UTC)
    with driver_of(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types(list(_BLOCK_COLUMNS.values()))
        for row in blocks:
            copy.write_row((*row, row[-1] and now))


def _save_links(connection: Connection, revisions: Sequence[Revision]) -> None:
    changed = [
        (revision.file_id, key, link)
        for revision in revisions
        for key, link in revision.links.items()
        if link.changed
    ]
    kept = [
        {"station_key": key, "file_id": file_id}
        | {"annual_count": link.annual_count, "series_count": link.series_count}
        | vars(link.info)
        for file_id, key, link in changed
        if link.described
    ]
    upsert(connection, station_file, kept)
    c = station_file.c
    for file_id, key, link in changed:
        if not link.described:
            connection.execute(
                station_file.delete().where(c.file_id == file_id, c.station_key == key)
            )
    if ids := {key: link.info.station for _, key, link in changed}:
        outdate = insert(station).on_conflict_do_update(
            index_elements=["key"], set_={"outdated": True}
        )
        rows = [{"key": key, "station": name, "outdated": True} for key, name in ids.items()]
        connection.execute(outdate, rows)
