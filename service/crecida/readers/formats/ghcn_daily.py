"""Daily rain of NOAA's GHCN-Daily `.dly` files: a line for each station, month and element.

After the 21 characters that name those come 31 days of 8: a value of 5, then its measurement,
quality and source flags.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from crecida.readers.cells.dates import Dates
from crecida.readers.files import limits
from crecida.readers.files.document import Document
from crecida.readers.tables.table import foreign_row
from crecida.readers.values.accumulated import flags_of_readings
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import dated, regular
from crecida.readers.values.stray_rows import named_row, named_rows
from crecida.records import DAY_MIN, Flag
from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.messages import Message

_DAYS, _HEAD, _FIELD = 31, 21, 8
_WIDTH = _HEAD + _DAYS * _FIELD
_KEY = r"[A-Z]{2}[-\w]{9}[12]\d{3}(?:0[1-9]|1[0-2])[A-Z][A-Z\d]{3}"
_START = re.compile(rf"\s*{_KEY}(?:[ \d-]{{4}}\d...){{2}}", re.ASCII)
_LINE = re.compile(rf"{_KEY}(?:[ \d-]{{4}}\d[ -~]{{3}}){{{_DAYS}}}", re.ASCII)
_MISSING = -9999
_TENTHS = 10

_Months = dict[tuple[int, int], tuple[int, str]]  # by year and month: the line, and its text


@dataclass(frozen=True)
class _Element:
    """A value for each of the 31 days of each month."""

    values: Floats
    lines: Ints
    is_presumed: Bools  # measurement flag P: missing, and presumed to be zero
    has_failed: Bools  # any quality flag


def recognises(document: Document) -> bool:
    return _START.match(document.text) is not None


def read(document: Document, builder: ReadingBuilder) -> None:
    stations: dict[str, dict[str, _Months]] = defaultdict(lambda: defaultdict(dict))
    limits.check_shape(document.name, document.text.count("\n"), _DAYS)
    for line, text in enumerate(document.text.split("\n"), document.lines_before + 1):
        if not (text := text.rstrip()):
            continue
        if not _LINE.fullmatch(text := text.ljust(_WIDTH)):
            raise foreign_row(document, line, text)
        if text[17:_HEAD] in ("PRCP", "MDPR", "DAPR"):
            months = stations[text[:11]][text[17:_HEAD]]
            if months.setdefault((int(text[11:15]), int(text[15:17])), (line, text))[1] != text:
                cause = Message("the month comes twice, with different values. Get a new copy.")
                raise document.error("contradictory_values", line, cause)
    limits.check_groups(document.name, len(stations))
    if not stations:
        cause = Message("the file has no line of daily rain (PRCP). Use another station's.")
        raise document.error("no_data", None, cause)
    for station, elements in stations.items():
        _add_rain(document, builder, station, elements)


def _element(document: Document, written: _Months, months: list[tuple[int, int]]) -> _Element:
    values = np.full((len(months), _DAYS), np.nan)
    lines = np.zeros(values.shape, np.int64)
    is_presumed, has_failed = np.zeros((2, *values.shape), np.bool_)
    for row, month in enumerate(months):
        if month in written:
            line, text = written[month]
            try:
                values[row] = [int(text[at : at + 5]) for at in range(_HEAD, _WIDTH, _FIELD)]
            except ValueError:
                raise foreign_row(document, line, text) from None
            lines[row] = line
            is_presumed[row] = [flag == "P" for flag in text[_HEAD + 5 :: _FIELD]]
            has_failed[row] = [flag != " " for flag in text[_HEAD + 6 :: _FIELD]]
    values[values == _MISSING] = np.nan
    return _Element(values.ravel(), lines.ravel(), is_presumed.ravel(), has_failed.ravel())


def _add_rain(
    document: Document, builder: ReadingBuilder, station: str, elements: dict[str, _Months]
) -> None:
    months = sorted({month for written in elements.values() for month in written})
    rain, total, count = (_element(document, elements[e], months) for e in ("PRCP", "MDPR", "DAPR"))
    values = np.where(rain.has_failed, np.nan, rain.values)
    is_total = ~np.isnan(total.values) & ~total.has_failed & ~(values > 0)
    values = np.where(is_total, total.values, values) / _TENTHS
    lines = np.where(is_total, total.lines, rain.lines)

    year, month = np.array(months, np.int32).repeat(_DAYS, axis=0).T
    day = np.tile(np.arange(1, _DAYS + 1, dtype=np.int32), len(months))
    dates = Dates(document, lines, year, month, day, np.zeros_like(day))
    _note_left_out(dates, [(rain, rain.has_failed), (total, ~is_total)])

    days = np.where((count.values >= 1) & ~count.has_failed, count.values, np.inf)
    days[~is_total | (values == 0)] = 1
    flags = (rain.is_presumed & ~is_total) * np.uint16(Flag.ESTIMATED)
    real = ~dates.impossible()
    flags[real] |= flags_of_readings(dates[real].times(), values[real], days[real])
    series = dated(station, "rain", dates, values, flags, DAY_MIN)
    builder.add_series(document, regular(document, series, official=True))


def _note_left_out(dates: Dates, unused: list[tuple[_Element, Bools]]) -> None:
    """A check may fail on a true storm, so the largest are named."""
    rows = [
        (float(element.values[place]) / _TENTHS, int(place), int(element.lines[place]))
        for element, is_unused in unused
        for place in np.flatnonzero(is_unused & ~np.isnan(element.values))
    ]
    if not rows:
        return
    rows.sort(reverse=True)
    cause = Message(
        "values that failed NOAA's quality checks, or totals on a day with rain of its own, were "
        "left out ({count:,}): {rows}. If one was a true storm, give it in a table of maxima.",
        count=len(rows),
        rows=named_rows(
            named_row("rain", depth_mm, dates[place : place + 1].texts()[0] or "", line)
            for depth_mm, place, line in rows
        ),
    )
    dates.document.note("warning", "failed_checks", rows[0][2], cause)
