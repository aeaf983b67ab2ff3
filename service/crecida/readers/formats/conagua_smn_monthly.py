"""Monthly statistics of Mexico's SMN: a section for each variable, with a row a year.

Only the largest rain in 24 hours, in millimetres, is a maximum. The new layout parts its cells
with tabs, and the old one gives each month seven characters. In both a blank is a missing month.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import iso_date
from crecida.readers.cells.degrees import degrees
from crecida.readers.cells.numbers import TRACES, column_numbers
from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida.readers.formats.conagua import header_fields, unescaped
from crecida.readers.tables.table import foreign_row, table_of
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.fillers import without_fillers
from crecida.readers.values.periods import add_monthly_maxima
from crecida.records import DAY_MIN, AnnualValue, StationInfo
from crecida.settings.idle import listed
from crecida_analysis.messages import InputError, Message

_MAXIMA = r"lluvia m\S{1,2}x(?:ima|\.)? (?:en )?24 ?h(?:oras|rs?)?\b\.?"
_OTHERS = r"lluvia total men|evaporaci\S{1,2}n men|temp(?:eratura|\.)? m\S{3,6} (?:prom|ext|men)"
_TITLE = re.compile(rf'^[ \t\d";,]*((?P<maxima>{_MAXIMA})|(?:{_OTHERS})[a-z]*\.?)', re.I | re.M)
_HEADINGS = re.compile(r"\bdic\W+acum\W+prom\W+meses\b", re.IGNORECASE)
_STATISTIC = re.compile(r"\W*(m\S{1,2}[nx]im[ao]|media|desv)", re.IGNORECASE)
_STATION = re.compile(
    r'^[ "]*(?:estaci\S{1,2}n|clave) *:[ \t";,]*0{0,7}(\d{1,9})\b(.*)', re.I | re.M
)
_ANGLES = re.compile(r"LATITUD *:(.{,30}?[NS])\.? +LONGITUD *:(.{,30}?[WO])")
_YEAR = re.compile(r'[ \t";,]*([12]\d{3})(?![\d.])')
_AGENCY = re.compile(r"servicio meteorol\S+ nacional|base de datos climatol|cna-smn")
_SUMMARY = re.compile(
    r"^\W*(?:(?P<normals>normal(?:es)? climatol\S+)|(?:valores )?(?:medi[oa]s y )?extrem[oa]s\b)",
    re.MULTILINE,
)
_FIRST_WORDS = ("lluvia", "evaporaci", "temp", "normal", "extrem")  # quicker to seek than a title
_MONTH_WIDTH = 7
_CELLS = 15  # after the year: twelve months, their sum, their mean and their count
_SEARCHED_CHARACTERS = 1 << 16


def recognises(document: Document) -> bool:
    if not any(word in document.opening for word in _FIRST_WORDS):
        return False
    opening = unescaped(document.opening).lower()
    if not _TITLE.search(opening):
        return _summary(opening) is not None
    if document.options.columns:
        return False  # described as a plain table
    if _HEADINGS.search(opening) or "stica mensual" in opening:
        return True
    titles = _TITLE.findall(unescaped(document.text[:_SEARCHED_CHARACTERS]))
    return len(set(titles)) > 1 and bool(_STATION.search(opening) or _AGENCY.search(opening))


def _summary(opening: str) -> Message | None:
    """What the SMN's other statistics are. They look like maxima, and have no row a year."""
    title = _AGENCY.search(opening) and _SUMMARY.search(opening)
    if not title:
        return None
    if title["normals"]:
        return Message("climate normals") if "con datos" in opening else None
    is_the_agencys = "base de datos climatol" in opening or "cna-smn" in opening
    return Message("extreme values") if is_the_agencys else None


def read(document: Document, builder: ReadingBuilder) -> None:
    """Several stations' files may have been joined end to end."""
    document = replace(document, text=unescaped(document.text))
    if not _TITLE.search(document.opening) and (kind := _summary(document.opening)):
        cause = Message(
            "these are the SMN's {kind}, which sum up many years and give no annual maxima. Use "
            "the station's daily record or its monthly statistics.",
            kind=kind,
        )
        raise document.error("no_data", None, cause)
    starts = [match.start() for match in _STATION.finditer(document.text)]
    unused: dict[str, None] = {}
    for part in document.parts([0, *starts[1:]]):
        _read_station(part, builder, unused)
    if unused:
        cause = Message(
            "sections that are not used, since only “LLUVIA MÁXIMA 24 H.” holds maxima of rain: "
            "{titles}.",
            titles=listed(list(unused)),
        )
        document.note("info", "unused_parts", None, cause)


def _station(document: Document) -> StationInfo:
    fields, named = header_fields(document.text), _STATION.search(document.text)
    station = document.options.station or (named[1] if named else document.station)
    # The old layout has the name and the place on the line of the code.
    beside = named[2].partition("LATITUD")[0].strip(' \t";,') if named else ""
    angles = _ANGLES.search(named[2][:200]) if named else None
    latitude, longitude = angles.groups() if angles else map(fields.get, ("latitud", "longitud"))
    name = fields.get("nombre") or beside or None
    return StationInfo(station, name, degrees(latitude or "", 90), degrees(longitude or "", 180))


def _read_station(document: Document, builder: ReadingBuilder, unused: dict[str, None]) -> None:
    cells: list[list[str]] = []
    years, lines = [], []
    for line, year, months in _rows(document, unused):
        years.append(year)
        cells += ([cell] for cell in months)
        lines += [line] * 12
        limits.check_annual_values(document.name, len(cells))
    if not years:
        return
    info = _station(document)
    builder.add_station(info)
    table = table_of(document, ["LLUVIA MÁXIMA 24 H."], cells, lines)
    rain_mm = without_fillers(document, column_numbers(table, 0, words=TRACES), table.lines)
    maxima = []
    for place in np.flatnonzero(~np.isnan(rain_mm)).tolist():
        year, depth_mm = years[place // 12], float(rain_mm[place])
        when = iso_date(year, place % 12 + 1, 0)
        maxima.append(
            AnnualValue(info.station, "rain", DAY_MIN, year, depth_mm, when, line=lines[place])
        )
    add_monthly_maxima(document, builder, maxima)


def _rows(document: Document, unused: dict[str, None]) -> Iterator[tuple[int, int, list[str]]]:
    """The line, year and twelve cells of each row of maxima."""
    is_counted = _HEADINGS.search(document.text) is not None
    in_maxima = has_rows = False
    stray: InputError | None = None  # text that ends the section, unless its rows go on
    for line, text in enumerate(document.text.split("\n"), document.lines_before + 1):
        if title := _TITLE.match(text):
            in_maxima, has_rows, stray = bool(title["maxima"]), False, None
            text = text[title.end() :]
            if not in_maxima:
                unused[shown(title[1])] = None
        if not in_maxima or not any(map(str.isalnum, text)):
            continue
        if year := _YEAR.match(text):
            if stray:
                raise stray
            has_rows = True
            yield line, int(year[1]), _months(document, line, text[year.end() :], is_counted)
        elif _STATISTIC.match(text):
            in_maxima = not has_rows
        elif text.lstrip(' \t";,')[:1].isdigit():
            raise foreign_row(document, line, text)
        elif has_rows:
            stray = stray or foreign_row(document, line, text)


def _months(document: Document, line: int, text: str, is_counted: bool) -> list[str]:
    """`text` follows the year. A row that has slipped would give the year's sum to a month."""
    cells = _cells(text[: limits.MAX_LINE_CHARACTERS])
    months, count = cells[:12], cells[_CELLS - 1 : _CELLS]
    has_slipped = is_counted and any(months) and not (count and count[0].isdigit())
    if not cells or has_slipped:
        cause = Message(
            "this row is cut short or has lost its blank cells, so its months cannot be told. Get "
            "a new copy of the file."
        )
        raise document.error("bad_row", line, cause)
    return months


def _cells(text: str) -> list[str]:
    """Twelve cells or more; or none, if the row is out of line."""
    text = text.removeprefix('"')
    if (delimiter := text.lstrip(" ")[:1]) in ("\t", ";", ","):
        cells = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))[1:]]
        return cells + [""] * (12 - len(cells))
    text = text.rstrip(' \t";,')
    if len(cells := text.split()) == _CELLS:
        return cells
    width = 12 * _MONTH_WIDTH
    cells = [text[start : start + _MONTH_WIDTH] for start in range(0, width, _MONTH_WIDTH)]
    is_aligned = all(not cell.strip() or re.fullmatch(r"(?=.{7}) +\S+", cell) for cell in cells)
    return [cell.strip() for cell in cells] + text[width:].split() if is_aligned else []
