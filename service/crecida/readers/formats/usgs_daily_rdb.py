"""Daily values, and single readings, of the U.S. Geological Survey in RDB."""

import re
from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import Dates, column_dates
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.formats import usgs
from crecida.readers.tables.locate import require_columns
from crecida.readers.tables.table import Table, rows_by_cells
from crecida.readers.unused import note_unused_columns
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.qualifiers import column_flags
from crecida.readers.values.series import UNKNOWN_STEP, dated, regular, rival
from crecida.records import DAY_MIN
from crecida.settings.idle import item_name
from crecida.settings.names import fold

_VALUES = re.compile(r"\d+[_ ](\d{5})(?:[_ ](\d{5}))?")


def recognises(document: Document) -> bool:
    headings = usgs.rdb_headings(document)
    return "datetime" in headings and _VALUES.search(headings) is not None


def read(document: Document, builder: ReadingBuilder) -> None:
    usgs.add_site_names(document, builder)
    for table, names in usgs.rdb_tables(document, "datetime"):
        _read_table(table, names, builder)


def _read_table(table: Table, names: list[str], builder: ReadingBuilder) -> None:
    document = table.document
    site, when = require_columns(table, names, ("siteno", "datetime"))
    dates = _in_standard_time(table, names, column_dates(table, when))
    sites = list(rows_by_cells(table, [site]))
    codes = {
        position: match.groups("")
        for position, text in enumerate(table.headings)
        if (match := _VALUES.fullmatch(text)) and not _is_ignored(table, position)
    }
    if unused := [table.headings[p] for p, code in codes.items() if code not in usgs.SERIES]:
        note_unused_columns(table, unused)
    columns = [
        (position, code, column_numbers(table, position, any_word_is_missing=True))
        for position, code in codes.items()
        if code in usgs.SERIES
    ]
    chosen: dict[str, str] = {}
    for position, (parameter, statistic), values in sorted(
        columns, key=lambda column: np.isnan(column[2]).sum()
    ):
        variable, factor = usgs.SERIES[parameter, statistic]
        heading = table.headings[position]
        if variable in chosen:
            document.note(
                "info", "rival_series", table.heading_line, rival(heading, chosen[variable])
            )
            continue
        chosen[variable] = heading
        flags = np.zeros(len(values), np.uint16)
        if names[position] + "cd" in names:
            flags = column_flags(table, names.index(names[position] + "cd"))
        for (cell,), rows in sites:
            rows = rows[~np.isnan(values[rows])]
            series = dated(
                usgs.site_id(cell) or document.station,
                variable,
                dates[rows],
                values[rows] * factor,
                flags[rows],
                DAY_MIN if statistic else UNKNOWN_STEP,
            )
            builder.add_series(document, regular(document, series, official=True))


def _is_ignored(table: Table, position: int) -> bool:
    """So that a few years of daily maxima need not stand in the way of decades of means."""
    heading, given = fold(table.headings[position]), table.document.options.columns
    keys = [key for key, to in given.items() if (fold(key), fold(to)) == (heading, "ignore")]
    table.document.heeded.update(item_name("columns", key) for key in keys)
    return bool(keys)


def _in_standard_time(table: Table, names: list[str], dates: Dates) -> Dates:
    if "tzcd" not in names:
        return dates
    zones, codes = table.columns[names.index("tzcd")].labels(table.document.name)
    ahead_s = np.array([3600 * zone.upper().endswith("DT") for zone in zones], np.int32)
    return replace(dates, second=dates.second - ahead_s[codes])
