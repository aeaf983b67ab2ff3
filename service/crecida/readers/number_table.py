"""Tables of plain numbers, such as a reservoir's curves or a hydrograph."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.containers import AnyPath, Unpacker, as_path, file_bytes
from crecida.readers.files.document import Document, located
from crecida.readers.formats.registry import refuse_non_data
from crecida.readers.layouts.columns.key_columns import Keys, repeated_column
from crecida.readers.layouts.columns.value_columns import note_assumed, note_left_out
from crecida.readers.reading import DEFAULT_OPTIONS, in_january
from crecida.readers.tables.headings import (
    Heading,
    declared_heading,
    heed_unit,
    no_unit,
    parse_heading,
    source_unit,
)
from crecida.readers.tables.locate import Cue, find_table
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import Table
from crecida.readers.tables.units import MINUTES, Dimension, flattened
from crecida.readers.unused import heeded_in, note_unread_columns, unread_parts
from crecida.settings.sections.reading import ReadOptions
from crecida.units.conversion import unit_of_key
from crecida_analysis.arguments import require_known
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import InputError, Message, Notice

# The dimension of each, its unit in that dimension's base, and the words for it, best first.
_QUANTITIES: dict[str, tuple[Dimension, float, tuple[str, ...]]] = {
    "elevation_m": ("length", 1000.0, ("level",)),
    "storage_hm3": ("volume", 1.0, ("storage", "volume")),
    "outflow_m3s": ("flow", 1.0, ("outflow", "flow")),
    "inflow_m3s": ("flow", 1.0, ("inflow", "flow")),
    "area_ha": ("area", 1.0, ("area",)),
}
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::00)?")
_TIME_ROLES = ("elapsed", "time", "hour", "day", "minute")


@dataclass(frozen=True, eq=False)
class NumberTable:
    """Columns in the units that their names give, in the order of the file.

    `heeded` names the options that acted, and `passed_over` the file's other sheets and members.
    `typed_in_us` has the SI units of the columns that the file gives in US units.
    """

    columns: dict[str, Floats]
    lines: Ints
    notices: tuple[Notice, ...] = ()
    heeded: frozenset[str] = frozenset()
    passed_over: tuple[str, ...] = ()
    typed_in_us: frozenset[str] = frozenset()


def read_numbers(
    path: AnyPath,
    wanted: Sequence[str],
    optional: Sequence[str] = (),
    options: ReadOptions | None = None,
) -> NumberTable:
    """Columns of the table in the file at `path`, under any of their headings and in any unit.

    `wanted` must be there and `optional` may be. Both name columns among elevation_m, storage_hm3,
    outflow_m3s, inflow_m3s, area_ha and time_h. `options` declare what the file does not say.

    Raises `InputError` as `read_file` does, or with the code `no_column`, `repeated_column`,
    `several_tables` (more than one sheet or member has the columns) or `missing_value`.
    """
    for name in (*wanted, *optional):
        require_known("column", name, [*_QUANTITIES, "time_h"])
    path = as_path(path)
    unpacker = Unpacker(options or DEFAULT_OPTIONS, in_january)
    documents = [each for file in unpacker.files(file_bytes(path), str(path)) for each in file]
    keys = Keys(only_table(path, documents, wanted))
    table, columns, used = keys.table, {}, set()
    typed_in_us = set()
    table.mark_read(range(len(table.columns)), is_read=False)  # a look at its cells is no use
    for name in (*wanted, *optional):
        position = position_of(keys, name)
        if position is not None and (name in wanted or table.columns[position].sample()):
            if name == "time_h":
                columns[name] = hours_column(keys, position)
            else:
                factor = _factor(keys, position, name)
                columns[name] = filled_column(table, position) * factor
                if is_us_unit(factor) and (unit := unit_of_key(name)):
                    typed_in_us.add(unit.si)
            used.add(position)
        elif name in wanted:
            raise no_column(table.document, table.heading_line, [name])
    rest = {p: h for p, h in enumerate(keys.headings) if p not in used and h.role is None}
    note_left_out(table, rest)
    table.mark_read(used)
    note_unread_columns(table)
    others = [each.name for each in documents if each is not table.document and each.text.strip()]
    passed_over = (*others, *unpacker.passed_over)
    notices = (*table.document.notices, *unread_parts(str(path), passed_over))
    heeded = frozenset(heeded_in(table.document))
    return NumberTable(columns, table.lines, notices, heeded, passed_over, frozenset(typed_in_us))


def is_us_unit(factor: float) -> bool:
    return not math.isclose(factor, 10 ** round(math.log10(factor)))


def heads(heading: str, name: str) -> bool:
    """Whether `heading` suits the column `name`."""
    return _rank(parse_heading(heading), name) > 0


def number_columns(table: Table, names: Sequence[str]) -> dict[str, tuple[int, float]]:
    """The position of each column that the table has, and the factor to the unit of its name."""
    keys = Keys(table)
    found = {name: position_of(keys, name) for name in names}
    return {name: (p, _factor(keys, p, name)) for name, p in found.items() if p is not None}


def only_table(path: Path, documents: Sequence[Document], wanted: Sequence[str]) -> Table:
    if len(documents) == 1:
        refuse_non_data(documents[0])
    tables = [table for document in documents if (table := _table(document, wanted))]
    if len(tables) > 1:
        tables = [t for t in tables if all(position_of(Keys(t), n) is not None for n in wanted)]
    if len(tables) > 1:
        cause = Message(
            "there are several such tables: {names}. Keep one, or name it in the setting `sheet`.",
            names=", ".join(table.document.sheet or table.document.name for table in tables),
        )
        raise InputError("several_tables", located(str(path), None, cause))
    if not tables:
        raise no_column(Document(str(path), "", "", DEFAULT_OPTIONS, in_january), None, wanted)
    return tables[0]


def _table(document: Document, wanted: Sequence[str]) -> Table | None:
    def cue_of(cell: str) -> Cue:
        heading = parse_heading(declared_heading(document, cell))
        return Cue.KEY if any(_rank(heading, name) for name in wanted) else Cue.NONE

    return find_table(document, cue_of)


def no_column(document: Document, line: int | None, names: Sequence[str]) -> InputError:
    cause = Message(
        "no column was found for {columns}. Give the table that heading, in this unit or another.",
        columns=", ".join(names),
    )
    return document.error("no_column", line, cause)


def _rank(heading: Heading, name: str) -> int:
    """How well a heading suits a wanted column; 0 if it does not."""
    if name == "time_h":
        return 5 - _TIME_ROLES.index(heading.role) if heading.role in _TIME_ROLES else 0
    words = _QUANTITIES[name][2]
    quantity = heading.quantity
    if quantity == "flow" and "inflow" in heading.qualities:
        quantity = "inflow"
    elif heading.rest.lower() in ("h", "z") and quantity is None:
        quantity = "level"
    if quantity not in words or heading.qualities & {"derived", "logarithm"}:
        return 0
    if heading.rest[:1].isdigit():
        return 0  # a multiple of the unit, or one gate among several
    return 2 * (len(words) - words.index(quantity)) + ("total" in heading.qualities) * 4


def position_of(keys: Keys, name: str) -> int | None:
    ranks = [_rank(heading, name) for heading in keys.headings]
    if not any(ranks):
        return None
    best = [position for position, rank in enumerate(ranks) if rank == max(ranks)]
    if len(best) > 1:
        raise repeated_column(keys.table, *best[:2])
    return best[0]


def filled_column(table: Table, position: int) -> Floats:
    numbers = column_numbers(table, position)
    if (empty := np.isnan(numbers)).any():
        cause = Message("column “{column}” has no value here.", column=table.label(position))
        raise table.error("missing_value", int(empty.argmax()), cause)
    return numbers


def _factor(keys: Keys, position: int, name: str) -> float:
    table, heading = keys.table, keys.headings[position]
    dimension, stored, _ = _QUANTITIES[name]
    unit = heading.unit or source_unit(table.document)
    if unit is None or (unit := unit.convertible(dimension)) is None:
        raise no_unit(table, position, name)
    heed_unit(table.document, unit)
    if len(heading.rest) > 1:
        note_assumed(table, position, name, heading.rest)
    return unit.factor / stored


def hours_column(keys: Keys, position: int) -> Floats:
    """From elapsed times in any unit, from hours:minutes, or from dates."""
    table, heading = keys.table, keys.headings[position]
    cells = table.columns[position]
    clocks = [clock for cell in cells if (clock := _CLOCK.fullmatch(cell))]
    if len(clocks) == len(table.lines):
        return np.array([int(clock[1]) + int(clock[2]) / 60 for clock in clocks])
    if heading.role == "time" and not all(map(is_number, cells.sample())) and keys.dates:
        times = keys.dates.times()
        return np.asarray((times - times[0]) / np.timedelta64(1, "h"), np.float64)
    minutes = heading.minutes or MINUTES.get(flattened(table.headings[position]))
    if minutes is None:
        raise no_unit(table, position, "time_h")
    return filled_column(table, position) * (minutes / 60)
