"""Hourly rain of the City of Portland's HYDRA network: a row a day, in tips of 0.01 inch."""

import re

import numpy as np

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.tables.headings import source_unit
from crecida.readers.tables.table import foreign_row, table_of
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import regular, stamped
from crecida.settings.units import INCH_MM
from crecida_analysis.messages import Message

_HOURS = 24
_TIP_MM = INCH_MM / 100
_HEADINGS = re.compile(
    r"^ *date +total +" + " +".join(map(str, range(_HOURS))) + " *$", re.MULTILINE
)
_DAY = re.compile(r" *\d\d-[A-Za-z]{3}-\d{4} ")


def recognises(document: Document) -> bool:
    return _HEADINGS.search(document.opening) is not None


def read(document: Document, builder: ReadingBuilder) -> None:
    rows, lines = _rows(document)
    table = table_of(document, ("Date", "Total", *map(str, range(_HOURS))), rows, lines)
    tips = np.column_stack([column_numbers(table, 2 + hour) for hour in range(_HOURS)])
    if (over := np.nansum(tips, axis=1) > column_numbers(table, 1) + 1e-6).any():
        cause = Message(
            "days whose hours add up to more than their total: {count:,}, from this line on. The "
            "hours were believed.",
            count=over.sum(),
        )
        document.note("warning", "hours_exceed_total", table.lines[over.argmax()], cause)
    unit = source_unit(document)
    document.heeded.add("unit")
    depths_mm = tips.ravel() * (unit.factor if unit else _TIP_MM)
    hours = np.arange(_HOURS).astype("timedelta64[h]")
    times = (column_dates(table, 0).times()[:, None] + hours).ravel()
    series = stamped(
        document.station, "rain", times, depths_mm, table.lines.repeat(_HOURS), None, 60
    )
    builder.add_series(document, regular(document, series, official=True))


def _rows(document: Document) -> tuple[list[list[str]], list[int]]:
    """A row that stops early has its last hours missing."""
    rows: list[list[str]] = []
    lines = []
    for line, text in enumerate(document.text.split("\n"), document.lines_before + 1):
        cells = text.split()
        if _DAY.match(text) and len(cells) <= 2 + _HOURS:
            rows.append(cells + [""] * (2 + _HOURS - len(cells)))
            lines.append(line)
        elif _DAY.match(text) or (rows and any(map(str.isdigit, text))):
            raise foreign_row(document, line, text)
    return rows, lines
