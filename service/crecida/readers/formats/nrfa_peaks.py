"""The peak flow files of the United Kingdom's National River Flow Archive, as WINFAP reads them.

Each has sections from `[NAME]` to `[END]`. `.AM` holds annual peaks in m³/s, `.CD3` describes the
station, and `.PT` holds peaks over a threshold. The archive names a water year after the year in
which it starts, and starts it at 09:00 (see `known_Oct1` in the R package winfapReader).
"""

import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from crecida.readers.cells.date_spellings import MONTHS
from crecida.readers.cells.dates import Dates, column_dates
from crecida.readers.files import limits
from crecida.readers.files.document import Document
from crecida.readers.formats import agency
from crecida.readers.tables.headings import heed_unit
from crecida.readers.tables.table import foreign_row, no_rows, table_of
from crecida.readers.tables.units import CUBIC_METRE_PER_S
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_floods
from crecida.records import NO_FLAGS, AnnualValue, Flag, StationInfo, year_list
from crecida_analysis.messages import Message

_Rows: TypeAlias = list[tuple[int, list[str]]]  # each row's line and cells

_STATION_SECTION = re.compile(r"^ *\[station number\]", re.MULTILINE | re.IGNORECASE)
_SECTION = re.compile(r" *\[([\w ]{1,40})\][ ,;\t]*")
_YEAR = re.compile(r"[12][0-9]{3}")
_WATER_YEAR_START_MONTH = 10
_WATER_DAY_START_S = 9 * 3600


def recognises(document: Document) -> bool:
    opening = document.opening
    return "[station number]" in opening and bool(_STATION_SECTION.search(opening))


def read(document: Document, builder: ReadingBuilder) -> None:
    """Several files may have been joined end to end."""
    # Every cell is held at once, and a peak has three.
    cells = sum(map(document.text.count, ",;\t\n"))
    limits.check_annual_values(document.name, cells // 3)
    starts = [match.start() for match in _STATION_SECTION.finditer(document.text)]
    for part in document.parts(starts):
        _read_station(part, builder)


def _read_station(document: Document, builder: ReadingBuilder) -> None:
    sections = _sections(document)
    number = next((cells[0] for _, cells in sections.get("station number", ())), "")
    station = number.lstrip("0") or document.station
    if "am values" in sections:
        _add_peaks(document, builder, station, sections)
    elif "cds details" in sections or "descriptors" in sections:
        builder.add_station(_described(station, sections))
    elif "pot values" in sections or "pot details" in sections:
        builder.add_station(StationInfo(station))
        cause = Message(
            "peaks over a threshold are not used. The station's .AM file has its annual peaks."
        )
        document.note("info", "unused_peaks", None, cause)
    else:
        raise no_rows(document)


def _sections(document: Document) -> dict[str, _Rows]:
    sections: dict[str, _Rows] = {}
    name, line = None, 0
    for line, text in enumerate(document.text.rstrip().split("\n"), document.lines_before + 1):
        if heading := _SECTION.fullmatch(text):
            name = None if heading[1].lower() == "end" else heading[1].lower()
            if name:
                sections.setdefault(name, [])
        elif text.strip(" ,;\t"):
            if name is None and any(map(str.isdigit, text)):
                raise foreign_row(document, line, text)
            delimiter = next((mark for mark in "\t;" if mark in text), ",")
            cells = text.rstrip(" ,;\t").split(delimiter)
            if name not in (None, "comments", "pot values"):
                sections[name or ""].append((line, [cell.strip(' "') for cell in cells]))
    if name == "am values":
        cause = Message("the file ends before its last [END]. Get a complete copy of it.")
        raise document.error("truncated_file", line, cause)
    return sections


def _described(station: str, sections: dict[str, _Rows]) -> StationInfo:
    """Its place is on a national grid, which is not converted."""
    rows = (*sections.get("cds details", ()), *sections.get("descriptors", ()))
    said = {cells[0].lower(): ", ".join(cells[1:]) for _, cells in rows}
    name = ", ".join(filter(None, (said.get("name"), said.get("location"))))
    nominal, mapped = (agency.area_km2(said.get(key, "")) for key in ("nominal area", "dtm area"))
    return StationInfo(station, name or None, area_km2=nominal or mapped)


def _add_peaks(
    document: Document, builder: ReadingBuilder, station: str, sections: dict[str, _Rows]
) -> None:
    rows = sections["am values"]
    for line, cells in rows:
        if any(cells[3:]):
            raise foreign_row(document, line, ",".join(cells))
    pairs, lines = [[*cells, ""][:2] for _, cells in rows], [line for line, _ in rows]
    table = table_of(document, ("Date", "Flow"), pairs, lines)
    flows = agency.point_numbers(table, 1)
    heed_unit(document, CUBIC_METRE_PER_S)
    if not (present := flows >= 0).all():  # -9.999 and -9999 mark a year with no flow
        agency.note_no_flow(document, int(table.lines[present.argmin()]), int((~present).sum()))
    dates = column_dates(table, 0, usual_order="dmy")[present]
    dates.times()  # refuses a date that is not whole
    start_month = _start_month(document, sections.get("am details", []))
    years = _years(dates, start_month)
    rejected = {year + (start_month > 1) for year in _rejected(document, sections)} & set(years)
    floods = [
        AnnualValue(
            station,
            "peak",
            None,
            year,
            flow,
            day,
            Flag.EXCLUDED if year in rejected else NO_FLAGS,
            line=line,
        )
        for year, flow, day, line in zip(
            years, flows[present].tolist(), dates.texts(), dates.lines.tolist(), strict=True
        )
    ]
    if not floods:
        raise no_rows(document)
    builder.add_station(StationInfo(station, year_start_month=start_month))
    add_floods(document, builder, floods, 1)
    if rejected:
        cause = Message(
            "the archive rejects the peaks of {years}, so they are excluded. A year is named here "
            "after the year in which it ends.",
            years=year_list(rejected),
        )
        document.note("info", "years_rejected", sections["am rejected"][0][0], cause)


def _start_month(document: Document, details: _Rows) -> int:
    for line, cells in details:
        words = [cell.lower() for cell in cells]
        if words[0] == "year type":
            if words[-1] in MONTHS:
                return MONTHS[words[-1]]
            if words[-1] == "calendar year":
                return 1
            if words[-1] != "water year":
                raise foreign_row(document, line, ",".join(cells))
    return _WATER_YEAR_START_MONTH


def _years(dates: Dates, start_month: int) -> list[int]:
    """A peak on a year's first day may be of the year before. Older files give no hour, and there
    it shows by the other peaks, since each year has one."""
    years: list[int] = (dates.year + ((start_month > 1) & (dates.month >= start_month))).tolist()
    on_first_day = (dates.month == start_month) & (dates.day == 1)
    taken = {year for year, is_open in zip(years, on_first_day, strict=True) if not is_open}
    for row in np.flatnonzero(on_first_day)[::-1]:
        is_early = start_month > 1 and 0 < dates.second[row] < _WATER_DAY_START_S
        likely, other = years[row] - int(is_early), years[row] - int(not is_early)
        years[row] = other if likely in taken and other not in taken else likely
        taken.add(years[row])
    return years


def _rejected(document: Document, sections: dict[str, _Rows]) -> Iterator[int]:
    """As the archive names them. A row has the first and last years of one period or several."""
    periods = set()
    for line, cells in sections.get("am rejected", ()):
        ends = cells * 2 if len(cells) == 1 else cells
        are_years = len(ends) % 2 == 0 and all(map(_YEAR.fullmatch, ends))
        pairs = list(zip(ends[::2], ends[1::2], strict=False))
        if not are_years or any(first > last for first, last in pairs):
            raise foreign_row(document, line, ",".join(cells))
        periods.update(pairs)
    reached = 0
    for first, last in sorted(periods):
        yield from range(max(int(first), reached), int(last) + 1)
        reached = max(reached, int(last) + 1)
