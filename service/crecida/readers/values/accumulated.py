"""Rain that was left in the gauge for days and read as one total, however the file says so.

The total stays in its series, flagged `ACCUMULATED`, and the days that it covers are a gap.
"""

import re
from dataclasses import replace
from functools import lru_cache
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import Document
from crecida.readers.tables.table import SEPARATOR, Cells
from crecida.readers.tables.vocabulary import TRUTHS
from crecida.readers.values.stray_rows import named_values
from crecida.records import ACCUMULATED, Flag, TimeSeries
from crecida.settings.names import fold
from crecida_analysis.arrays import Bools, Floats, Ints, Times
from crecida_analysis.messages import Message

SAID = np.uint16(ACCUMULATED)
# A `*` has other meanings too. No series keeps this flag: `settled` decides what it meant.
STARRED = np.uint16(Flag.INTERVAL | Flag.UNDATED)

_STEM = r"ac+um(?:ul[a-z]*)?|englob[a-z]*"
_SEVERAL_DAYS = (
    r"(?:[2-9]|[1-3]\d|two|three|four|five|several|dos|dois|tres|cuatro|quatro|cinco|varios)"
    r"[ -]?(?:days?|dias)"
)
_TOTAL = re.compile(
    rf"(?<![a-z])(?:{_STEM}|multi[ -]?day|{_SEVERAL_DAYS}'? (?:total|sum|rain[a-z]*)"
    rf"|(?:total|suma?|soma|lluvia|chuva|rain|lectura|leitura) (?:of|for|over|de|en|em)"
    rf" (?:(?:the|los|os) )?{_SEVERAL_DAYS}"
    r"|inclu(?:ded|id[oa]) (?:in|en|n[oa])\b.*(?:next|following|siguiente|seguinte))(?![a-z])"
)
_NOT_OF_DAYS = re.compile(
    r"\b(?:no|not|non|nao|sin|sem)[ -](?:ac+um|englob)|\b(?:24|1) ?h"
    r"|\b(?:1|un|um|one)[ -](?:dia|day)\b"
    r"|\b(?:month|mensual|mensal|mes\b|an+ual|year|ano\b)"
    r"|(?:hail|snow|ice|silt|sediment) ac+um|um[a-z]* (?:de|of) (?:granizo|nieve|neve|hail|snow)"
    r"|(?:granizo|nieve|neve|azolve|basura) acum"
    r"|\b(?:storm|tormenta|event|evento|temporada|season)\b\D*\d[\d.,]* ?mm"  # another amount
)
_WITHIN_A_DAY = re.compile(r"\b(?:en|em|in|over|de) (?:(?:1?\d|2[0-4]) ?h|\d+ ?min)")
_HINT = re.compile(r"cum|englob|day|d[ií]as|inclu")
_YES_OR_NO = re.compile(rf"\W*(?:is.|es.)?(?:{_STEM})\W*")
_DAYS_HEADING = re.compile(
    r"period over which|(?:ac+um|englob).*(?<![a-z])(?:days|dias|period)"
    r"|(?<![a-z])n?(?:days|dias|periodo?)(?![a-z]).*(?:ac+um|englob)|^periodo?\W+(?:days|dias)\W*$"
)
_MARKED_CELL = re.compile(r"(\*+)? ?(\d[\d.,]*)? ?\(?(\*+|[^\W\d][^\d()]*)?\)?")
_STARS_THAT_END_WET = 0.8
_LEAST_WET_DAYS = 10
_LONGEST_DAYS = 62


@lru_cache(maxsize=1024)
def says_total(text: str) -> bool:
    folded = fold(text)
    return bool(_TOTAL.search(folded)) and not _NOT_OF_DAYS.search(folded)


def noted_totals(cells: Cells) -> Bools | None:
    """The rows whose note or qualifier says so; None if there is none."""
    if not any(_HINT.search(normalize("NFKC", block).lower()) for block in cells.blocks):
        return None
    rows = np.fromiter(map(says_total, cells), np.bool_)
    return rows if rows.any() else None


def noted_hours(cells: Cells) -> Bools:
    """The rows whose note is as `acumulado en 6 horas`, which is no more than a day's rain."""
    return np.fromiter((bool(_WITHIN_A_DAY.search(cell.lower())) for cell in cells), np.bool_)


def days_in_totals(heading: str, cells: Cells) -> Floats | None:
    """Of a column that counts the days in each reading, or says which are totals; else None.

    A total of an unknown number of days has infinity.
    """
    is_count = _DAYS_HEADING.search(fold(heading))
    if not (is_count or _YES_OR_NO.fullmatch(fold(heading))):
        return None
    days = {}
    for cell in {cell for block in cells.blocks for cell in block.split(SEPARATOR)}:
        if is_count and (whole := re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", cell)):
            days[cell] = float(whole[1])
        elif cell == "*" or TRUTHS.get(fold(cell)) or says_total(cell):
            days[cell] = np.inf
        elif fold(cell) in TRUTHS or is_missing(cell):
            days[cell] = 1.0
        else:
            return None
    counts = np.fromiter(map(days.__getitem__, cells), np.float64)
    # In a table of maxima by duration, most rows are of several days.
    return counts if 2 * np.count_nonzero(counts > 1) <= len(counts) else None


def flags_of_readings(times: Times, values: Floats, days: Floats) -> NDArray[np.uint16]:
    """For the totals, and for the blanks and zeros within those whose `days` are counted."""
    totals = np.flatnonzero((days > 1) & (days <= _LONGEST_DAYS) & (values > 0))
    before = [times[row] - np.arange(1, int(days[row])).astype("timedelta64[D]") for row in totals]
    is_within = np.isin(times, np.concatenate([times[:0], *before])) & ~(values > 0)
    flags: NDArray[np.uint16] = (np.isinf(days) | ((days > 1) & (values > 0)) | is_within) * SAID
    return flags


def cell_mark(cell: str) -> tuple[str, np.uint16] | None:
    """The number, if any, and the flags of a cell such as `*`, `*210`, `210 A` or `acum.`."""
    if not (match := _MARKED_CELL.fullmatch(cell)):
        return None
    before, number, after = match.groups("")
    if says_total(after):
        return number, SAID
    if not number and len(before) > 1:
        return None  # `***` is how a program prints what it lacks
    is_starred = after.startswith("*") or (before and not after)
    return (number, STARRED) if is_starred or (number and after.lower() in ("a", "ac")) else None


def settled(document: Document, series: TimeSeries) -> TimeSeries:
    """With the flag on the totals alone, and NaN in the days that they cover.

    `series` is in order, and has its blank rows still. A mark on a blank or on a zero says that
    the rain is in the next reading.
    """
    if not (series.flags & np.uint16(Flag.INTERVAL)).any():
        return series
    said, starred = series.flags & SAID == SAID, series.flags & STARRED == STARRED
    flags = np.where(said | starred, series.flags & ~(SAID | STARRED), series.flags)
    values, step = series.values.copy(), np.timedelta64(series.step_min, "m")
    after_gap = np.append(True, np.isnan(values[:-1]) | (np.diff(series.times) > step))
    wet = said[(values > 0) & ~after_gap]
    if len(wet) >= _LEAST_WET_DAYS and wet.mean() > 0.9:
        return replace(series, flags=flags)  # "accumulated" is what every day's rain is called
    if (unexplained := starred & (values > 0) & ~after_gap).any():
        cause = Message(
            "the value has a mark, and follows no day without a reading. If it is the rain of "
            "several days, write “accumulated” instead of the mark; if not, remove the mark."
        )
        raise document.error("bad_number", series.lines[unexplained.argmax()], cause)
    values[said & (values == 0) & ~after_gap] = np.nan
    blank = np.isnan(values)
    totals = (said | starred) & (values > 0)
    totals[_next_readings(series.times, blank, said & blank, step)] = True
    ends = _next_readings(series.times, blank, starred & blank, step)
    if len(ends) and np.mean(values[ends] > 0) >= _STARS_THAT_END_WET:
        totals[ends] = True
    totals &= values > 0
    series = replace(series, values=values, flags=np.where(totals, flags | SAID, flags))
    if totals.any():
        cause = Message(
            "values marked as accumulated over several readings were not taken as the rain of one "
            "({count:,}): {rows}.",
            count=totals.sum(),
            rows=named_values(series, np.flatnonzero(totals)),
        )
        document.note("info", "accumulated_rain", series.lines[totals.argmax()], cause)
    return series


def _next_readings(times: Times, blank: Bools, marked: Bools, step: np.timedelta64) -> Ints:
    """The readings that come straight after marked blanks."""
    follows = marked[:-1] & ~blank[1:] & (np.diff(times) == step)
    return np.flatnonzero(follows) + 1


def flags_of_maxima(document: Document, marked: Bools, lines: Ints) -> NDArray[np.uint16]:
    """In a table of one-day maxima, a total only bounds the year's maximum."""
    if marked.all() or not marked.any():
        return np.zeros(len(marked), np.uint16)
    cause = Message(
        "maxima marked as accumulated over several days: {count:,}, from this line on. The day's "
        "rain was less, so they are not usable. Put each day's own rain there, if it is known.",
        count=marked.sum(),
    )
    document.note("warning", "accumulated_rain", lines[int(marked.argmax())], cause)
    return marked * SAID
