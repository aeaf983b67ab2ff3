"""Columns of dates and times, in whatever spelling, with the unknown parts left unknown."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.date_spellings import FIELDS, spelling_of
from crecida.readers.files.document import Document, shown
from crecida.readers.tables.table import SEPARATOR, Table
from crecida_analysis.arrays import Bools, Ints, Times
from crecida_analysis.messages import InputError, Message

Fields: TypeAlias = NDArray[np.int32]
Selection: TypeAlias = Ints | Bools | slice

DAY_S = 86_400
FIRST_YEAR = 1000
NO_WHOLE_DATE = Message("the value needs a whole date: year, month and day.")
NO_YEAR = Message("the value needs a year of four digits.")
_MONTH_DAYS = np.array([31, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], np.int32)
_TO_SHAPE = bytes.maketrans(
    b"012345678ABCDEFGHIJKLMNOPQRSTUVWXYZ\xa0\xe1\xe9\xe7\xc7",
    b"9" * 9 + b"abcdefghijklmnopqrstuvwxyz aecc",
)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+)(?:e\d)?)?")
_SHORT_SERIAL = re.compile(r"([1-9]\d{2,4})(?:[.,](\d+)(?:e0)?)?")
_NO_ZONE = 1 << 20


@dataclass(frozen=True, eq=False)
class Dates:
    """A date for each row, 0 standing for a year, month or day that is not known."""

    document: Document
    lines: Ints
    year: Fields
    month: Fields
    day: Fields
    second: Fields  # of the day

    def __getitem__(self, rows: Selection) -> "Dates":
        parts = (self.year[rows], self.month[rows], self.day[rows], self.second[rows])
        return Dates(self.document, self.lines[rows], *parts)

    def complete(self) -> Bools:
        return (self.year > 0) & (self.month > 0) & (self.day > 0)

    def impossible(self) -> Bools:
        year, month = self.year, self.month
        wrong: Bools = (month > 12) | (self.day > _MONTH_DAYS[np.minimum(month, 12)])
        wrong |= (year > 0) & (year < FIRST_YEAR)
        leap_days = np.flatnonzero((month == 2) & (self.day == 29))
        years = year[leap_days]
        wrong[leap_days] |= (years % 4 != 0) | ((years % 100 == 0) & (years % 400 != 0))
        return wrong

    def check(self) -> None:
        if (wrong := self.impossible()).any():
            row = int(wrong.argmax())
            cause = Message(
                "there is no day {day} of month {month} of year {year}. Correct the date, or the "
                "setting `date_order` (--date-order).",
                day=int(self.day[row]),
                month=int(self.month[row]),
                year=int(self.year[row]),
            )
            raise self.document.error("bad_date", self.lines[row], cause)

    def times(self) -> Times:
        """Refuses a date that is incomplete or does not exist."""
        if not (complete := self.complete()).all():
            raise self.document.error("bad_date", self.lines[complete.argmin()], NO_WHOLE_DATE)
        self.check()
        months = ((self.year - 1970) * 12 + self.month - 1).astype("datetime64[M]")
        seconds = months.astype("datetime64[D]").view(np.int64)
        seconds += self.day - 1
        seconds *= DAY_S
        if not (self.second == DAY_S).all():  # a daily value stamped 24:00 is of the day named
            seconds += self.second
        return seconds.view("datetime64[s]")

    def texts(self) -> list[str | None]:
        """ISO dates, cut to what is known."""
        parts = zip(self.year.tolist(), self.month.tolist(), self.day.tolist(), strict=True)
        return [iso_date(year, month, day) for year, month, day in parts]


def months_and_days(years: Fields | Ints, numbers: Fields | Ints) -> tuple[Fields, Fields]:
    """Of the days of the year that have these `numbers`, from 1. The day is 0 if there is none."""
    starts = (years - 1970).astype("datetime64[Y]")
    days = starts.astype("datetime64[D]") + (numbers - 1)
    months = days.astype("datetime64[M]")
    day = np.where(days.astype("datetime64[Y]") == starts, (days - months).astype(int) + 1, 0)
    return (months.astype(int) % 12 + 1).astype(np.int32), day.astype(np.int32)


def iso_date(year: int, month: int, day: int) -> str | None:
    if not year:
        return None
    if not month:
        return f"{year}"
    return f"{year}-{month:02}-{day:02}" if day else f"{year}-{month:02}"


@dataclass(frozen=True, eq=False)
class WrittenDates:
    """Dates before the order of day and month, and the century, have been settled."""

    dates: Dates
    unordered: Bools
    short_year: Bools


def column_dates(
    table: Table, position: int, years: Fields | None = None, usual_order: str | None = None
) -> Dates:
    """`years`, from a year column, gives their century to years of two digits. `usual_order` is
    a format's own."""
    written = written_dates(table, position)
    if written.unordered.any():
        written = _ordered(table, position, written, usual_order)
    return with_centuries(written, years)


def written_dates(table: Table, position: int) -> WrittenDates:
    table.mark_read([position])
    blocks = table.columns[position].blocks
    ends = (blocks[0].partition(SEPARATOR)[0], blocks[-1].rpartition(SEPARATOR)[2])
    day_zero = table.document.facts.day_zero
    has_serials = any(map(_SERIAL.fullmatch, ends))
    parts, done = [], 0
    for block in blocks:
        fields = _block_fields(_serials_spelled(block, day_zero) if has_serials else block)
        if isinstance(fields, int):
            fields = _block_fields(_serials_spelled(block, day_zero, _SERIAL))
        if isinstance(fields, int):
            cause = Message(
                "“{cell}” in column “{column}” is not a date or time. Write it as 1990-03-25 or "
                "1990-03-25 18:30.",
                cell=shown(table.columns[position][done + fields]),
                column=table.label(position),
            )
            raise table.error("bad_date", done + fields, cause)
        parts.append(fields)
        done += len(fields[0])
    year, month, day, second, zone, unordered, short_year = map(
        np.concatenate, zip(*parts, strict=True)
    )
    is_daily = not np.ptp(second)  # then its dates are local days, whatever their offsets
    if not is_daily and (zoned := zone != _NO_ZONE).any():
        # Summer time goes back to standard time, so that no hour is lost or comes twice.
        # An offset with seconds is the local mean time of the years before there was a standard.
        offsets = zone[zoned]
        standard = offsets[offsets % 60 == 0]
        second[zoned] -= offsets - (standard if len(standard) else offsets).min()
    dates = Dates(table.document, table.lines, year, month, day, second)
    return WrittenDates(dates, unordered, short_year)


def _serials_spelled(
    block: str, day_zero: datetime, pattern: re.Pattern[str] = _SHORT_SERIAL
) -> str:
    """A spreadsheet's day numbers as ISO dates."""

    def spelled(cell: str) -> str:
        if not (serial := pattern.fullmatch(cell)):
            return cell
        seconds = round(float(f"0.{serial[2] or 0}") * 1440) * 60
        return (day_zero + timedelta(int(serial[1]), seconds)).isoformat()

    return SEPARATOR.join(map(spelled, block.split(SEPARATOR)))


def _block_fields(block: str) -> tuple[NDArray[np.generic], ...] | int:
    """The fields of a block's dates, or the place of the first cell that is no date."""
    raw = (block + SEPARATOR).encode("latin-1", "replace")
    shaped = raw.translate(_TO_SHAPE)
    width = shaped.index(0) + 1
    count = shaped.count(0)
    characters: NDArray[np.uint8] = np.frombuffer(raw, np.uint8)
    if shaped == shaped[:width] * count:
        shapes, codes = [shaped[: width - 1]], np.zeros(1, np.int64)
        starts, characters = None, characters.reshape(count, width)
    else:
        cells = shaped.split(b"\0")[:-1]
        places = {shape: place for place, shape in enumerate(dict.fromkeys(cells))}
        shapes, codes = list(places), np.fromiter(map(places.__getitem__, cells), np.int64, count)
        starts = np.concatenate(([0], np.flatnonzero(characters == 0)[:-1] + 1))
    spellings = []
    for place, shape in enumerate(shapes):
        if len(shape) > 80 or (spelling := spelling_of(shape.decode("latin-1"))) is None:
            return int((codes == place).argmax())
        spellings.append(spelling)
    spans = np.array([spelling.spans for spelling in spellings])[codes]
    traits = np.array([spelling[1:] for spelling in spellings], np.int32)[codes]
    named_month, unordered, half_day, zone_sign = traits.T
    year, month, day, hour, minute, second, zone_hour, zone_minute, zone_second = (
        _digits(characters, starts, spans[:, field]) for field in range(len(FIELDS))
    )
    if half_day.any():
        hour = np.where((half_day > 0) & (hour <= 12), hour % 12 + 12 * (half_day == 2), hour)
    clock = (hour * 60 + minute) * 60 + second
    if (wrong := (clock > DAY_S) | (minute > 59) | (second > 60)).any():
        return int(wrong.argmax())
    offset = (zone_hour * 60 + zone_minute) * 60 + zone_second
    zone = np.where(zone_sign, zone_sign * offset, _NO_ZONE)
    every = np.ones(count, np.bool_)
    year_digits = spans[:, 0, 1] - spans[:, 0, 0]
    short_year = every & (year_digits > 0) & (year_digits < 4)
    clock = clock.astype(np.int32)
    return year, month + named_month, day, clock, zone, every & (unordered > 0), short_year


def _digits(characters: NDArray[np.uint8], starts: Ints | None, spans: Ints) -> Fields:
    """With no `starts`, the cells have one shape, and each is a row of `characters`."""
    if starts is None:
        number = np.zeros(len(characters), np.int32)
        for place in range(*spans[0]):
            number *= 10
            number += characters[:, place] - ord("0")
        return number
    widths = spans[:, 1] - spans[:, 0]
    number = np.zeros(len(starts), np.int32)
    ends = starts + spans[:, 1]
    for back in range(int(widths.max())):
        digit = characters.take(ends - (back + 1), mode="clip").astype(np.int32) - ord("0")
        number += digit * ((widths > back) * 10**back).astype(np.int32)
    return number


def _ordered(table: Table, position: int, written: WrittenDates, usual: str | None) -> WrittenDates:
    dates, unordered = written.dates, written.unordered
    first, second, third = dates.month, dates.day, dates.year
    order = table.document.options.date_order or usual or _evident_order(table, position, written)
    table.document.heeded.add("date_order")
    _refuse_half_converted(table, written)
    if order == "dmy":
        month, day = np.where(unordered, second, first), np.where(unordered, first, second)
        return replace(written, dates=replace(dates, month=month, day=day))
    if order == "ymd":
        if (year_last := unordered & ~written.short_year & (third > 0)).any():
            raise _ambiguous(table, position, int(year_last.argmax()))
        turned = unordered & written.short_year
        year, month = np.where(turned, first, third), np.where(turned, second, first)
        day = np.where(turned, third, second)
        return replace(written, dates=replace(dates, year=year, month=month, day=day))
    return written


def _evident_order(table: Table, position: int, written: WrittenDates) -> str:
    dates, unordered, cells = written.dates, written.unordered, table.columns[position]
    first, second = dates.month, dates.day
    day_first, day_second = unordered & (first > 12), unordered & (second > 12)
    if written.short_year.all() and _may_start_with_year(dates):
        raise _ambiguous(table, position, 0)
    fewer, more = sorted((int(day_first.sum()), int(day_second.sum())))
    if 100 * fewer <= more > 0:  # a slip or two, which then are dates that do not exist
        return "dmy" if day_first.sum() == more else "mdy"
    if fewer:
        earlier, later = sorted((int(day_first.argmax()), int(day_second.argmax())))
        cause = Message(
            "“{cell}” and “{other}” (line {other_line}) cannot both be dates with day and month "
            "in the same order. Correct one.",
            cell=shown(cells[later]),
            other=shown(cells[earlier]),
            other_line=int(table.lines[earlier]),
        )
        raise table.error("bad_date", later, cause)
    if (differ := unordered & (first != second)).any():
        raise _ambiguous(table, position, int(differ.argmax()))
    return "dmy"


def _refuse_half_converted(table: Table, written: WrittenDates) -> None:
    dates, unordered = written.dates, written.unordered
    converted = ~unordered & dates.complete()
    only_high_days_left = ((dates.month > 12) | (dates.day > 12))[unordered].all()
    if converted.sum() > 3 and only_high_days_left and (dates.day[converted] <= 12).all():
        cause = Message(
            "a spreadsheet seems to have converted only the dates with a day up to 12, swapping "
            "their day and month. Go back to the original dates."
        )
        raise table.error("swapped_dates", int(converted.argmax()), cause)


def _may_start_with_year(dates: Dates) -> bool:
    """Whether dates such as 05/03/21 are in sequence only if the year comes first."""
    first, second, third = dates.month, dates.day, dates.year
    if (third > 31).any() or (third == 0).any() or (second > 12).any():
        return False
    by_first = np.diff((first * 13 + second) * 32 + third)
    by_last = np.diff((third * 13 + second) * 32 + first)
    is_sorted = [bool((steps >= 0).all() or (steps <= 0).all()) for steps in (by_first, by_last)]
    return bool((first > 31).any()) or is_sorted[0] or not is_sorted[1]


def _ambiguous(table: Table, position: int, row: int) -> InputError:
    cause = Message(
        "the order of day, month and year in “{cell}” is ambiguous, and no other date settles it. "
        'Give "dmy", "mdy" or "ymd" in the setting `date_order` (--date-order).',
        cell=shown(table.columns[position][row]),
    )
    return table.error("ambiguous_date", row, cause)


def with_centuries(written: WrittenDates, years: Fields | None = None) -> Dates:
    dates, short = written.dates, written.short_year
    if not short.any():
        return dates
    if years is not None:
        nearest = years + (dates.year - years + 50) % 100 - 50
        return replace(dates, year=np.where(short, nearest, dates.year))
    # The record ends where its widest gap begins, at the latest such year that has come.
    present = np.unique(dates.year[short])
    last = int(present[np.diff(present, append=present[0] + 100).argmax()])
    this_year = date.today().year
    end = this_year - (this_year - last) % 100
    full = np.where(short, end - (last - dates.year) % 100, dates.year)
    cause = Message(
        "the years have two digits and were read as {first} to {last}. If that is wrong, write "
        "them with four.",
        first=int(full[short].min()),
        last=end,
    )
    dates.document.note("warning", "century_assumed", dates.lines[short.argmax()], cause)
    return replace(dates, year=full)
