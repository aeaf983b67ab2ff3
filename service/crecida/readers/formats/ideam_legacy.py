"""IDEAM's old printed reports: a page for each station, year and variable, months across.

Pages of monthly maxima have a row a year instead, and fill in what the daily pages lack.
A blank is a missing value, so the cells are cut by position and never split on spaces.
"""

import calendar
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from crecida.readers.cells.dates import iso_date
from crecida.readers.files.document import Document, shown
from crecida.readers.formats.ideam import Parameter, parameter_of, stored_factor
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_monthly_maxima
from crecida.readers.values.series import regular, stamped
from crecida.readers.values.stray_rows import named_row, named_rows
from crecida.records import DAY_MIN, AnnualValue, Flag, StationInfo, Variable
from crecida_analysis.messages import InputError, Message, Notice

_PAGE = re.compile(r"I D E A M")
_TITLE = re.compile(r"^ *(\S.*?)(?: {3,}NACIONAL AMBIENTAL)", re.MULTILINE)
_DAILY_TITLE = re.compile(
    r"VALORES (?P<statistic>MEDIOS|TOTALES|MAXIMOS) +DIARIOS +DE +(?P<name>\w+) *\((?P<unit>.*?)\)"
)
_MONTHLY_TITLE = re.compile(r"VALORES MAXIMOS +MENSUALES +DE +(?P<name>\w+) *\((?P<unit>.*?)\)")
_OF_A_DAY = re.compile(r"\b24 +H")
_YEAR_ROW = re.compile(r" *([12]\d{3})\b")
_YEAR = re.compile(r"\bA[NÑ#]O +([12]\d{3})\b")
_STATION = re.compile(r"ESTACION *: *(\d+) *(.*)")
_ANGLE = re.compile(r"(?:LATITUD|LONGITUD) +(\d{2,3})(\d\d) +([NSEW])")
_MONTHS = re.compile(r"^ *DIA +(?=ENERO .{3}FEBRE .*DICIE)", re.MULTILINE)
_MONTHS_OF_YEARS = re.compile(r"^ *A[NÑ#]O .{,20}?(?=ENERO .{3}FEBRE .*DICIE)", re.MULTILINE)
_NUMBER = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_MONTH_WIDTH = 9  # seven characters of value, a space and a flag
_NAME_OFFSET = 2  # a month's name starts this far into its cell
_ORIGINS = dict.fromkeys("456789", Flag.ESTIMATED.value) | {"3": Flag.INCOMPLETE.value}
_EPOCH = date(1970, 1, 1).toordinal()


class _Day(NamedTuple):
    number: int  # days since 1970
    value: float
    flags: int
    line: int


@dataclass
class _Record:
    days: list[_Day] = field(default_factory=list)
    peaks: list[AnnualValue] = field(default_factory=list)  # one a month
    on_no_date: list[tuple[float, str, int]] = field(default_factory=list)  # value, date, line


def recognises(document: Document) -> bool:
    return "i d e a m" in document.opening and "estacion" in document.opening


def read(document: Document, builder: ReadingBuilder) -> None:
    records: dict[tuple[str, Parameter], _Record] = defaultdict(_Record)
    monthly: dict[tuple[str, Variable], list[AnnualValue]] = defaultdict(list)
    skipped: dict[str, None] = {}
    starts = [document.text.rfind("\n", 0, m.start()) + 1 for m in _PAGE.finditer(document.text)]
    for page in document.parts(starts):
        daily, station = _DAILY_TITLE.search(page.text), _STATION.search(page.text)
        if not daily and station and (maxima := _monthly_maxima(page, station[1])):
            builder.add_station(_station(page, station[1], station[2]))
            monthly[station[1], maxima[0].variable] += maxima
            continue
        parameter = daily and parameter_of("", f"{daily['name']} {daily['statistic']} diarios")
        if not (daily and parameter) and (title := _TITLE.search(page.text)):
            skipped[" ".join(title[1].split())] = None
            continue
        if not (daily and parameter and station):
            raise _damaged(page, page.lines_before + 1)
        builder.add_station(_station(page, station[1], station[2]))
        factor = stored_factor(page, parameter, daily["unit"].lower().replace("mms", "mm"), None)
        _read_page(page, station[1], parameter, factor, records[station[1], parameter])
    if skipped:
        cause = Message("pages that are not used: {titles}.", titles="; ".join(map(shown, skipped)))
        document.note("info", "unused_pages", None, cause)
    for (code, parameter), record in records.items():
        variable = "peak" if parameter.variable == "mean_flow" else parameter.variable
        _fill_in(record, parameter, monthly.pop((code, variable), []))
        _add_record(document, builder, code, parameter, record)
    for maxima in monthly.values():
        add_monthly_maxima(document, builder, maxima)


def _monthly_maxima(page: Document, station: str) -> list[AnnualValue]:
    """Empty for a page of anything else."""
    title, heading = _MONTHLY_TITLE.search(page.text), _MONTHS_OF_YEARS.search(page.text)
    if not (title and heading):
        return []
    above = page.text[title.end() : heading.start()].partition("FECHA DE PROCESO")[0]
    said = "en 24 horas" if _OF_A_DAY.search(above) else "medios" if "MEDI" in above else ""
    if not (parameter := parameter_of("", f"{title['name']} maximos mensuales {said}")):
        return []
    factor = stored_factor(page, parameter, title["unit"].lower().replace("mms", "mm"), None)
    status = Flag.PROVISIONAL.value if "DATOS PRELIMINARES" in page.text else 0
    variable, left = parameter.variable, len(heading[0]) - _NAME_OFFSET
    duration_min = DAY_MIN if variable in ("rain", "mean_flow") else None
    try:
        return [
            AnnualValue(
                station,
                variable,
                duration_min,
                int(year[1]),
                value * factor,
                iso_date(int(year[1]), month, 0),
                Flag(flags | status),
                line=line,
            )
            for line, text in enumerate(page.text.split("\n"), page.lines_before + 1)
            if (year := _YEAR_ROW.match(text))
            for month, value, flags in _cells(page, text, line, left)
        ]
    except InputError as error:  # the daily pages beside it still stand
        left_out = Message("Left out. {reason}", reason=error.message)
        page.notices.append(Notice("warning", "part_left_out", left_out))
        return []


def _fill_in(record: _Record, parameter: Parameter, monthly: list[AnnualValue]) -> None:
    """Adds the months with no peak; or, of rain and levels, the years with no day."""
    if parameter.variable == "mean_flow":
        known = {peak.observed_on for peak in record.peaks}
        record.peaks += (value for value in monthly if value.observed_on not in known)
    elif monthly:
        years = {date.fromordinal(day.number + _EPOCH).year for day in record.days}
        record.peaks += (value for value in monthly if value.year not in years)


def _damaged(page: Document, line: int) -> InputError:
    cause = Message("this page of the report is cut short or out of line. Get a new copy of it.")
    return page.error("bad_row", line, cause)


def _station(page: Document, code: str, name: str) -> StationInfo:
    angles = [
        (int(degrees) + int(minutes) / 60) * (-1 if side in "SW" else 1)
        for degrees, minutes, side in _ANGLE.findall(page.text[:2000])
    ]
    latitude, longitude = angles if len(angles) == 2 else (None, None)
    return StationInfo(code, name.strip() or None, latitude, longitude)


def _cells(page: Document, text: str, line: int, left: int) -> Iterator[tuple[int, float, int]]:
    """The month, value and flags of each cell that has a value."""
    for month in range(12):
        cell = text[left + month * _MONTH_WIDTH :][:_MONTH_WIDTH]
        written = cell[:7].lstrip()
        if not written.strip(" *+"):
            continue
        if len(cell) < 7 or cell[7:8].strip() or not _NUMBER.fullmatch(written):
            raise _damaged(page, line)
        yield month + 1, float(written), _ORIGINS.get(cell[8:], 0)


def _read_page(
    page: Document, station: str, parameter: Parameter, factor: float, record: _Record
) -> None:
    named, heading = _YEAR.search(page.text), _MONTHS.search(page.text)
    if named is None or heading is None:
        raise _damaged(page, page.lines_before + 1)
    year, left = int(named[1]), len(heading[0]) - _NAME_OFFSET
    status = Flag.PROVISIONAL.value if "DATOS PRELIMINARES" in page.text else 0
    firsts = [date(year, month, 1).toordinal() - _EPOCH for month in range(1, 13)]
    lengths = [calendar.monthrange(year, month)[1] for month in range(1, 13)]
    months: dict[int, list[_Day]] = defaultdict(list)
    absolute, rows = {}, 0
    first_line = page.lines_before + page.text.count("\n", 0, heading.start()) + 1
    for line, text in enumerate(page.text[heading.start() :].split("\n"), first_line):
        label = text[:left].strip()
        if label.isascii() and label.isdigit():
            rows += 1
            if int(label) != rows or rows > 31:
                raise _damaged(page, line)
            for month, value, flags in _cells(page, text, line, left):
                if rows > lengths[month - 1]:
                    if value:
                        record.on_no_date.append(
                            (value * factor, f"{year}-{month:02}-{rows}", line)
                        )
                    continue
                day = _Day(firsts[month - 1] + rows - 1, value * factor, flags | status, line)
                months[month].append(day)
        elif label == "MAXIMA ABSOLUTA" and parameter.variable == "mean_flow":
            for month, value, flags in _cells(page, text, line, left):
                absolute[month] = _Day(0, value * factor, flags | status, line)
    if rows < 31:
        raise _damaged(page, page.lines_before + page.text.count("\n") + 1)
    record.days += (day for month in sorted(months) for day in months[month])
    for month in range(1, 13) if absolute else ():
        if peak := _peak(absolute.get(month), months[month], lengths[month - 1]):
            when, flags = iso_date(year, month, 0), peak.flags
            record.peaks.append(
                AnnualValue(
                    station, "peak", None, year, peak.value, when, Flag(flags), line=peak.line
                )
            )


def _peak(absolute: _Day | None, days: list[_Day], length: int) -> _Day | None:
    """A month's peak is at least its largest daily mean, whatever the report prints."""
    largest = max(days, key=lambda day: day.value, default=None)
    if largest is None or (absolute is not None and absolute.value >= largest.value):
        return absolute
    flags = largest.flags | Flag.DAILY_MEAN.value
    if len(days) < length if absolute is None else absolute.flags & Flag.INCOMPLETE.value:
        flags |= Flag.INCOMPLETE.value
    return largest._replace(flags=flags)


def _add_record(
    document: Document, builder: ReadingBuilder, station: str, parameter: Parameter, record: _Record
) -> None:
    if record.days:
        numbers, values, flags, lines = map(np.array, zip(*record.days, strict=True))
        times = (numbers * 86_400).astype("datetime64[s]")
        flags = (flags & ~Flag.INCOMPLETE.value).astype(np.uint16)
        series = stamped(station, parameter.variable, times, values, lines, flags, DAY_MIN)
        builder.add_series(document, regular(document, series, official=True))
    if lost := sorted(record.on_no_date, reverse=True):
        cause = Message(
            "values on dates that do not exist were left out ({count:,}): {rows}.",
            count=len(lost),
            rows=named_rows(named_row(parameter.variable, *row) for row in lost),
        )
        document.note("warning", "impossible_dates", lost[0][2], cause)
    before = len(builder.maxima)
    add_monthly_maxima(document, builder, record.peaks)
    added = list(builder.maxima.values())[before:]
    if raised := [value for value in added if Flag.DAILY_MEAN in value.flags]:
        cause = Message(
            "years in which a daily mean of {station} is above the printed absolute maximum, and "
            "was taken as the peak: {years}.",
            station=station,
            years=", ".join(str(value.year) for value in raised),
        )
        document.note("warning", "peak_below_daily_mean", raised[0].line, cause)
