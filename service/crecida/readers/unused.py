"""What a file holds, or its reading options say, that was not used."""

from collections.abc import Collection, Iterable, Sequence

from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import Document, located, shown
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import SEPARATOR, Cells, Table
from crecida.settings.idle import declared, idle_notices, listed
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import Message, Notice

_OF_A_TEXT = Message("to text files")
_OF_NUMBERS = Message("to numbers in a table")
_OF_A_COLUMN = Message("to a column of a plain table that has that heading or position")
_APPLIES = {
    "station": Message("to maxima and series whose file does not name their station"),
    "variable": Message("to maxima and series whose heading does not say what they are"),
    "unit": Message("to values of its kind whose heading states no unit"),
    "units": _OF_A_COLUMN,
    "columns": _OF_A_COLUMN,
    "duration_min": Message("to maxima of rain or mean flow that state no duration"),
    "date_order": Message("to dates such as 03/04/1990"),
    "decimal": _OF_NUMBERS,
    "missing": _OF_NUMBERS,
    "delimiter": _OF_A_TEXT,
    "encoding": _OF_A_TEXT,
    "sheet": Message("to workbooks"),
    "skip_sheets": Message("to a sheet, or a member of an archive, that has that name"),
    "format": Message("to files of maxima, series or stations"),
}
_DIALECT = ("date_order", "decimal", "missing", "delimiter", "encoding", "format")


def declared_options(options: ReadOptions) -> list[str]:
    return declared(options, _APPLIES)


def idle_options(options: ReadOptions, heeded: Collection[str], table: str = "") -> list[Notice]:
    idle = (name for name in declared_options(options) if name not in heeded)
    return idle_notices(idle, _APPLIES, table, _DIALECT)


def heeded_in(document: Document) -> set[str]:
    """The options that acted on a document that was read."""
    if document.sheet is not None:
        return document.heeded | {"sheet"}
    return document.heeded | (set() if document.delimiter else {"delimiter", "encoding"})


def unread_parts(name: str, parts: Sequence[str]) -> list[Notice]:
    """`parts` are the full names of sheets and members of the file `name`."""
    if not parts:
        return []
    names = [shown(part.removeprefix(name).lstrip("/ ")) for part in parts]
    cause = Message("sheets or members that are not used: {parts}.", parts=listed(names))
    return [Notice("info", "unused_parts", located(name, None, cause))]


def without_values(stations: Sequence[str]) -> list[Notice]:
    """A mistyped id in a table of stations leaves the real one with no coordinates."""
    if not stations:
        return []
    message = Message(
        "Stations that are described and have no values: {count:,} ({stations}).",
        count=len(stations),
        stations=listed(list(map(shown, stations))),
    )
    return [Notice("info", "stations_without_values", message)]


def note_unread_columns(table: Table, *, numbers_only: bool = False) -> None:
    """Call it last. An agency's format has fixed columns of text, which are not worth a word."""
    unread = [
        table.label(position)
        for position, cells in enumerate(table.columns)
        if not cells.is_read
        and not _is_ignored(table, position)
        and not numbers_the_rows(cells)
        and _holds_something(cells, numbers_only)
    ]
    if unread:
        note_unused_columns(table, unread)


def note_unused_columns(table: Table, labels: Sequence[str]) -> None:
    cause = Message("columns that are not used: {columns}.", columns=listed(labels))
    table.document.note("info", "unused_columns", table.heading_line, cause)


def _is_ignored(table: Table, position: int) -> bool:
    keys = (fold(table.headings[position]), str(position + 1))
    given = (to for key, to in table.document.options.columns.items() if fold(key) in keys)
    return fold(next(given, table.headings[position])) == "ignore"


def numbers_the_rows(cells: Iterable[str]) -> bool:
    """As pandas, R and many typists do. A column of days starts alike, and starts again."""
    if (first := next(iter(cells))) not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(first)))


def _holds_something(cells: Cells, numbers_only: bool) -> bool:
    distinct = (cell for block in cells.blocks for cell in set(block.split(SEPARATOR)))
    return any(not is_missing(cell) and (is_number(cell) or not numbers_only) for cell in distinct)
