"""Annual peaks of the U.S. Geological Survey in RDB: cubic feet a second, by water year."""

import numpy as np

from crecida.readers.cells.dates import NO_YEAR, column_dates
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.formats import usgs
from crecida.readers.tables.locate import require_columns
from crecida.readers.tables.table import Table, rows_by_cells
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_floods
from crecida.readers.values.qualifiers import column_flags
from crecida.records import AnnualValue, Flag, StationInfo
from crecida.settings.units import CUBIC_FOOT_M3


def recognises(document: Document) -> bool:
    return "peak_va" in usgs.rdb_headings(document).replace(" ", "_")


def read(document: Document, builder: ReadingBuilder) -> None:
    usgs.add_site_names(document, builder)
    for table, names in usgs.rdb_tables(document, "peakdt"):
        _read_table(table, names, builder)


def _read_table(table: Table, names: list[str], builder: ReadingBuilder) -> None:
    document = table.document
    site, when, peak, code = require_columns(table, names, ("siteno", "peakdt", "peakva", "peakcd"))
    flows = column_numbers(table, peak) * CUBIC_FOOT_M3
    dates, flags = column_dates(table, when), column_flags(table, code)
    dates.check()
    texts, present = dates.texts(), ~np.isnan(flows)
    if (undated := present & (dates.year == 0)).any():
        raise table.error("bad_year", int(undated.argmax()), NO_YEAR)
    if not present.all():
        usgs.note_stage_only(document, int(table.lines[present.argmin()]), int((~present).sum()))
    for (cell,), rows in rows_by_cells(table, [site]):
        station = usgs.site_id(cell) or document.station
        builder.add_station(StationInfo(station, year_start_month=usgs.WATER_YEAR_START_MONTH))
        floods = [
            AnnualValue(
                station,
                "peak",
                None,
                int(dates.year[row]),
                float(flows[row]),
                texts[row],
                Flag(int(flags[row])),
                line=int(table.lines[row]),
            )
            for row in rows[present[rows]]
        ]
        add_floods(document, builder, floods, usgs.WATER_YEAR_START_MONTH)
    if "yearlastpk" in names:
        since = column_numbers(table, names.index("yearlastpk"))
        for row in np.flatnonzero(present & (since > 0)):
            line = int(table.lines[row])
            usgs.note_highest_since(document, line, texts[row] or "", int(since[row]))
    note_unread_columns(table, numbers_only=True)
