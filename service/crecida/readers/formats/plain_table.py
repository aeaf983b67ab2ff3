"""A plain table, as CSV or as a sheet: whatever is no agency's own format."""

from collections.abc import Iterable
from dataclasses import replace

from crecida.readers.files.document import Document
from crecida.readers.layouts.columns.basin_areas import area_column
from crecida.readers.layouts.columns.descriptors import described_keys
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.columns.runoff import judged_volumes
from crecida.readers.layouts.grids import add_grid, day_columns, month_columns, note_normals
from crecida.readers.layouts.sections import sections
from crecida.readers.layouts.series_or_maxima import add_values, no_time_column
from crecida.readers.layouts.split import split_table
from crecida.readers.layouts.stations import DETAILS, add_stations
from crecida.readers.layouts.unread_stations import unread_stations
from crecida.readers.tables.headings import declared_heading, may_head_dates, parse_heading
from crecida.readers.tables.locate import Cue, headless_table, locate_table
from crecida.readers.tables.merged_cells import with_merges_filled
from crecida.readers.tables.table import Table
from crecida.readers.tables.vocabulary import KEY_ROLES, TIME_ROLES
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.builder import ReadingBuilder
from crecida_analysis.messages import InputError, Message


def recognises(document: Document) -> bool:
    return True


def read(document: Document, builder: ReadingBuilder) -> None:
    for table in _tables(document):
        keys = described_keys(table)
        table.mark_read(range(len(table.columns)), is_read=False)  # a look at its cells is no use
        try:
            _read_values(keys, builder)
        except InputError as refusal:
            if refusal.code == "contradictory_values" and (clearer := unread_stations(keys)):
                raise clearer from None
            raise
        note_unread_columns(table)


def _read_values(keys: Keys, builder: ReadingBuilder) -> None:
    is_timed = any(role in keys for role in TIME_ROLES)
    has_values = any(
        heading.quantity in ("flow", "volume", "intensity", "rain", "depth", "value")
        or "lower" in heading.qualities
        for heading in keys.headings
    )
    lists_stations = "station" in keys and not (is_timed or has_values)
    areas = area_column(keys, is_timed or has_values) if "station" in keys else None
    has_details = areas is not None or any(role in keys for role in DETAILS)
    if "station" in keys and (has_details or (lists_stations and "code" in keys)):
        add_stations(keys, builder, areas)
        if lists_stations:
            note_normals(keys)
            return
    if months := month_columns(keys):
        add_grid(keys, builder, months, of_months=True)
    elif days := day_columns(keys):
        add_grid(keys, builder, days, of_months=False)
    elif is_timed or (has_values and _is_a_list(keys)):
        volumes = []
        for part in split_table(keys):
            if part.measure.quantity == "volume":
                volumes.append(part)  # they are judged against the peaks
            else:
                add_values(keys, builder, part)
        for part in judged_volumes(keys, builder, volumes):
            add_values(keys, builder, part)
    else:
        raise no_time_column(keys.table)


def _is_a_list(keys: Keys) -> bool:
    """Whether the table truly has no years, rather than years under an unknown heading."""
    if "index" in keys or "first_year" in keys:
        return True
    return all(h.role == "ignore" or (h.quantity and not h.rest) for h in keys.headings) and any(
        h.qualities & {"peak", "max"} for h in keys.headings
    )


def table_in(document: Document) -> Table:
    """The first, if there are several."""
    return next(iter(_tables(document)))


def _tables(document: Document) -> Iterable[Table]:
    document = with_merges_filled(document)

    def cue_of(cell: str) -> Cue:
        heading = parse_heading(declared_heading(document, cell))
        if heading.role in KEY_ROLES or (not heading.role and may_head_dates(cell)):
            return Cue.KEY
        is_known = heading.role or heading.month or heading.quantity or heading.unit
        return Cue.KNOWN if is_known and len(heading.rest) < 30 else Cue.NONE

    by_position = [key for key in document.options.columns if key.isdigit()]
    found = locate_table(document, cue_of)
    if found is not None and not (by_position and len(found.headings()[0]) < 2):
        return sections(found, cue_of)
    table = headless_table(document)
    if table is not None and by_position:
        return [table]
    if table is not None and not table.titles and (named := _named_by_file(table)):
        return [named]
    cause = Message(
        "no known format or headings were found. Give the table headings such as year,peak_m3s or "
        "date,rain_mm, or name its columns in the setting `columns` (--column)."
    )
    raise document.error("unknown_format", None, cause)


def _named_by_file(table: Table) -> Table | None:
    """Two columns with no headings, as loggers write: a time, and what the settings or name say."""
    document, options = table.document, table.document.options
    if len(table.columns) != 2:
        return None
    key = "year" if all(len(cell) == 4 for cell in table.columns[0].sample()) else "time"
    if options.unit:
        return replace(table, headings=[key, "value"])
    is_rain = options.variable == "rain" or "rain" in parse_heading(document.stem).qualities
    if not is_rain or key == "year":
        return None
    cause = Message(
        "the file has no headings. Going by its name, it was read as rain in millimetres; the "
        "settings `variable` (--variable) and `unit` (--unit) confirm or correct that."
    )
    document.note("warning", "unit_assumed", None, cause)
    return replace(table, headings=[key, "rain_mm"])
