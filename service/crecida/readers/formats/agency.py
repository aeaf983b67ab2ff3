"""What the readers of agencies' tables share."""

from collections.abc import Sequence
from dataclasses import replace

from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.tables.locate import compact
from crecida.readers.tables.table import Table
from crecida.settings.units import LARGEST_BASIN_KM2
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import InputError, Message


def is_declared_plain(document: Document, names: Sequence[str]) -> bool:
    """Whether the settings say what one of these `compact` headings holds, as for a plain table."""
    options = document.options
    return not options.format and any(
        compact(key) in names or (key.isdecimal() and int(key) <= len(names))
        for key in options.columns
    )


def point_numbers(table: Table, position: int) -> Floats:
    """An agency's point is decimal, whatever the other numbers or the settings suggest."""
    if not any("," in block for block in table.columns[position].blocks):
        options = table.document.options.model_copy(update={"decimal": "."})
        table = replace(table, document=replace(table.document, options=options))
    return column_numbers(table, position)


def area_km2(text: str, unit_km2: float = 1.0) -> float | None:
    """None for a blank, or for a mark such as -999."""
    try:
        area = float(text) * unit_km2
    except ValueError:
        return None
    return area if 0 < area <= LARGEST_BASIN_KM2 else None


def monthly_means(document: Document) -> InputError:
    cause = Message(
        "the file holds monthly mean flows or levels, which give no floods. Download the "
        "station's daily values or annual peaks."
    )
    return document.error("no_data", None, cause)


def note_no_flow(document: Document, line: int, count: int) -> None:
    cause = Message("floods with no flow were left out: {count:,}, from this line on.", count=count)
    document.note("info", "stage_only", line, cause)
