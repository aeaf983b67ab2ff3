"""The columns that say whose a row is, and of when."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import Dates, Fields, column_dates, months_and_days
from crecida.readers.cells.key_cells import (
    SPLIT_YEAR,
    filled_down,
    parse_month,
    parse_whole,
    parse_year,
    station_id,
)
from crecida.readers.cells.numbers import column_numbers, is_missing
from crecida.readers.files.document import shown
from crecida.readers.tables.headings import (
    Heading,
    column_heading,
    may_head_dates,
    no_unit,
    parse_heading,
    table_headings,
)
from crecida.readers.tables.locate import DATE_LIKE, compact
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import Cells, Table
from crecida.readers.tables.vocabulary import ALSO_NAMES, MEASURED, TIME_ROLES, TRUTHS
from crecida.readers.values.accumulated import days_in_totals, noted_hours, noted_totals
from crecida.readers.values.qualifiers import column_flags, note_flags, parse_flags
from crecida.settings.names import fold
from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.messages import InputError, Message

_DAY_NUMBER = re.compile(r"[1-5]\d{4}|(?:18|19|20)\d\d[01]\d[0-3]\d")
_CLOCK_LIKE = re.compile(r"\d\d?:\d\d.{0,12}|\d{1,4}")
_INTERVAL = re.compile(r"(\d+):(\d\d)")  # a query's, as hours and minutes
_ROWS_OF_A_SERIES = {"day_of_year": 2, "day": 32}  # at least, to a year
_LATER_STATION_WORDS = re.compile(r"estacao|posto|nome|^cod(?:de)?estacion")
_HOURS_OF_READING = 4  # from so many times of day, a gauge is not a daily one
_DITTOS = ('"', "''", "”", "〃", "idem")
_REPEATABLE = (
    *("flags", "notes", "ignore", "index", "code", "name", "time", "elapsed", "storm"),
    "day_of_year",
)


@dataclass
class Keys:
    table: Table
    headings: list[Heading] = field(default_factory=list)  # by default, as the table has them
    positions: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.headings = self.headings or table_headings(self.table)
        for position, heading in enumerate(self.headings):
            if heading.role in ("basin", "ignore") and self._is_a_gauge(position):
                self.headings[position] = Heading(rest=self.table.headings[position])
                continue
            role = self._role_by_cells(position, heading)
            if role != heading.role:
                self.headings[position] = Heading(role=role, rest="" if role else "code")
            if role in self.positions and role not in _REPEATABLE:
                raise repeated_column(self.table, self.positions[role], position)
            if role:
                self.positions.setdefault(role, position)
        if "water_year" in self.positions:
            if "year" in self.positions:
                self.positions["calendar_year"] = self.positions["year"]
            self.positions["year"] = self.positions["water_year"]
        self._settle_station_column()
        self._settle_date_columns()

    def _settle_station_column(self) -> None:
        """A heading that release 1.0.0 did not know comes last, and only tells stations apart.

        Values already stored under a file's name, or under a code, must stay with that station.
        """
        later = [role for role in ("station", "name") if self._is_known_since_release_1(role)]
        for role in sorted(("station", "code", "name"), key=later.__contains__):
            if role not in self or not (role == "station" or self._names_stations(role)):
                continue
            name = self.table.document.name
            if role not in later or sum(map(bool, self.cells(role).labels(name)[0])) > 1:
                self.positions["station"] = self.positions[role]
                return
        self.positions.pop("station", None)

    def _is_known_since_release_1(self, role: str) -> bool:
        if role not in self or not self._has_time():
            return False
        document, position = self.table.document, self.positions[role]
        text = column_heading(document, position, self.table.headings[position])
        return bool(_LATER_STATION_WORDS.search(compact(text)))

    def _role_by_cells(self, position: int, heading: Heading) -> str | None:
        """Where the heading alone does not settle it."""
        role = heading.role
        if role in (None, "duration") and self._counts_days(position):
            return "days_in_total"
        if role is None and self._holds_the_dates(position, heading):
            return "time"
        if role in ("station", "month") and self._is_a_count(position):
            return "ignore"
        if role == "station" and role in self and self._is_alias(position):
            return "code" if "name" in self or self.cells(role)[0][:1].isalpha() else "name"
        if role not in ("day", "month", "hour", "time", "code") and self.table.headings[position]:
            return role
        sample = self.table.columns[position].sample()
        if not sample:
            return role if role == "time" else "ignore"
        if role == "code":
            return self._role_of_codes(position)
        if role in (None, "day", "month", "hour") and DATE_LIKE.match(sample[0]):
            return "time"
        if role == "month" and re.search(r"\d{4}", sample[0]):
            return "time"
        if role == "time" and ":" in sample[0] and _CLOCK_LIKE.fullmatch(sample[0]):
            return "hour"
        if role is None and sample[:3] in (["0", "1", "2"], ["1", "2", "3"]):
            return "index"  # as pandas and R write
        return role

    def _holds_the_dates(self, position: int, heading: Heading) -> bool:
        """Under `Data`, or in a first column with a heading of no known meaning."""
        text = self.table.headings[position]
        is_data = heading == parse_heading(text) and may_head_dates(text)
        if not is_data and (position or not heading.rest or self._has_time()):
            return False
        first = "".join(self.table.columns[position].sample(1))
        if not is_data:
            return bool(DATE_LIKE.match(first))
        if is_number(first) and not DATE_LIKE.match(first):  # a spreadsheet's day, or a value
            others = sum(not other.role for other in self.headings) - 1
            return others > 0 and bool(_DAY_NUMBER.fullmatch(first))
        return any(map(str.isdigit, first))

    def _is_alias(self, position: int) -> bool:
        """A second column of stations that tells the same ones apart: their codes or names."""
        table, first = self.table, self.positions["station"]
        between = self.headings[first:position]
        if any(h.quantity or h.role in ("year", "time") for h in between):
            return False  # it starts another table
        one, other = (table.columns[p].labels(table.document.name)[1] for p in (first, position))
        return np.array_equal(one, other)

    def _is_a_gauge(self, position: int) -> bool:
        """Over numbers, `Bacia` or `Fonte` is the name of a station that has its own column."""
        table = self.table
        word = fold(column_heading(table.document, position, table.headings[position]))
        if word not in ALSO_NAMES or any(h.role == "station" for h in self.headings):
            return False
        is_stated = any(heading.quantity in MEASURED for heading in self.headings)
        return not is_stated and any(map(is_number, table.columns[position].sample()))

    def _is_a_count(self, position: int) -> bool:
        """`Posto` is also a rank, and `Meses` how many months of a year were observed."""
        word, cells = fold(self.table.headings[position]), self.table.columns[position]
        if word == "meses":
            return 2 * cells.sample().count("12") > len(cells.sample())
        count = len(self.table.lines)
        if word != "posto" or not 2 < count < 1000 or not self._has_time():
            return False
        return set(cells) == {str(rank + 1) for rank in range(count)}

    def _counts_days(self, position: int) -> bool:
        """The days in each reading of a daily series of rain."""
        is_daily = any(heading.role in ("time", "day") for heading in self.headings)
        heading, cells = self.table.headings[position], self.table.columns[position]
        has_rain = any(h.quantity == "rain" for p, h in enumerate(self.headings) if p != position)
        return is_daily and has_rain and days_in_totals(heading, cells) is not None

    def _role_of_codes(self, position: int) -> str | None:
        """An `id` or a `code` may be that of a station, of the row, or of a qualifier."""
        cells = list(self.table.columns[position])
        if not self._has_time() and not any(
            heading.quantity == "flow" for heading in self.headings
        ):
            return "code"
        if all(map(str.isdigit, cells)) and len(set(cells)) == len(cells) > 1:
            return "index"
        if self._are_stray_nulls(cells.count("")) and not any(
            parse_flags(cell)[1] for cell in set(cells) if cell
        ):
            cells = list(filter(None, cells))
        is_id = fold(self.table.headings[position]) == "id"
        return "code" if is_id or all(len(cell) > 3 for cell in cells) else None

    def _names_stations(self, role: str) -> bool:
        """Beside years or dates, a `name` may be a hurricane's, and a `code` a qualifier."""
        if not self._has_time():
            return True
        labels, codes = self.cells(role).labels(self.table.document.name)
        if "" in labels:
            if not self._are_stray_nulls(int((codes == labels.index("")).sum())):
                return False
            labels.remove("")
        if role == "name":
            return 2 * len(labels) <= max(2, len(codes))
        return not any(parse_flags(label)[1] for label in labels)

    def _are_stray_nulls(self, count: int) -> bool:
        """A few NULLs must not hide a query's column of stations, which would merge them all."""
        return self.table.document.is_query and 0 < 2 * count < len(self.table.lines)

    def _has_time(self) -> bool:
        return any(heading.role in TIME_ROLES for heading in self.headings)

    def _settle_date_columns(self) -> None:
        dated = [p for p, heading in enumerate(self.headings) if heading.role == "time"]
        if len(dated) == 2 and not self.table.headings[dated[0]]:  # R's names of the rows
            self.headings[dated.pop(0)] = Heading(role="ignore")
            self.positions["time"] = dated[0]
        if len(dated) > 1 and "year" not in self.positions:
            raise repeated_column(self.table, *dated[:2])
        if len(dated) > 1:
            del self.positions["time"]
            cause = Message("there are several columns of dates, so only the years were read.")
            self.table.document.note("info", "dates_left_out", self.table.heading_line, cause)

    def __contains__(self, role: str) -> bool:
        return role in self.positions

    def cells(self, role: str) -> Cells:
        return self.table.columns[self.positions[role]]

    def _mapped(self, role: str, parse: Callable[[str], int | None], what: Message) -> Fields:
        labels, codes = self.cells(role).labels(self.table.document.name)
        parsed = [
            0 if (number := parse(label)) is None and is_missing(label) else number
            for label in labels
        ]
        if None in parsed:
            place = parsed.index(None)
            cause = Message(
                "“{cell}” in column “{column}” is not {expected}.",
                cell=shown(labels[place]),
                column=self.table.label(self.positions[role]),
                expected=what,
            )
            raise self.table.error("bad_cell", int((codes == place).argmax()), cause)
        return np.array(parsed, np.int32)[codes]

    def whole_numbers(self, role: str) -> Fields:
        return self._mapped(role, parse_whole, Message("a whole number"))

    @cached_property
    def years(self) -> Fields | None:
        """0 where a row has none. `1941-42` is 1942."""
        if "year" not in self:
            return None
        years = self._mapped("year", parse_year, Message("a year"))
        has_runs = any(role in self for role in ("month", "day", "duration"))
        if has_runs and not years.all() and not self.table.document.is_query:
            years = filled_down(years)
        return years

    @cached_property
    def has_water_years(self) -> bool:
        """Whether the year of a row's month may not be the one that its `year` names."""
        if "year" not in self or "calendar_year" in self:
            return False
        return "water_year" in self or all(map(SPLIT_YEAR.fullmatch, self.cells("year").sample()))

    def no_year_start(self) -> InputError:
        cause = Message(
            "the years are hydrological, so the dates need the month in which they start. Give the "
            "setting `year_start_month` (--year-start-month)."
        )
        return self.table.heading_error("no_year_start", cause)

    @cached_property
    def months(self) -> Fields:
        return self._mapped("month", parse_month, Message("a month"))

    @cached_property
    def dates(self) -> Dates | None:
        """From a column of dates, or from columns of years, months and days."""
        table, years = self.table, self.years
        nothing = np.zeros(len(table.lines), np.int32)
        if "time" in self:
            dates = column_dates(table, self.positions["time"], years)
        elif "month" in self and years is not None:
            days = self.whole_numbers("day") if "day" in self else nothing
            if "calendar_year" in self:
                years = self.whole_numbers("calendar_year")
            known = not self.has_water_years
            dates = Dates(table.document, table.lines, years * known, self.months, days, nothing)
        elif years is not None and (numbers := self._days_of_the_year(years)) is not None:
            parts = months_and_days(years, numbers)
            dates = Dates(table.document, table.lines, years, *parts, nothing)
        else:
            return None
        if "hour" in self:
            dates = replace(dates, second=self._seconds())
        return dates if years is None else self._with_years(dates, years)

    def _days_of_the_year(self, years: Fields) -> Fields | None:
        """Of a series. A plain `day` is one if the table has no months and it goes past 31."""
        role = "day_of_year" if "day_of_year" in self else "day"
        if role not in self or self.has_water_years or "calendar_year" in self:
            return None
        if len(years) < _ROWS_OF_A_SERIES[role] * len(np.unique(years)):
            return None
        numbers = self.whole_numbers(role)
        return numbers if role == "day_of_year" or numbers.max() > 31 else None

    def _with_years(self, dates: Dates, years: Fields) -> Dates:
        """`12-dic` takes its year from the year column."""
        yearless = (dates.year == 0) & (dates.month > 0) & (years > 0)
        if not yearless.any():
            return dates
        document = self.table.document
        labels, codes = self.stations
        start = np.array([document.year_start(label) for label in labels])[codes]
        if ("water_year" in self or self.has_water_years) and (start == 1).any():
            return dates  # a water year that starts nobody says when
        calendar = years - ((start > 1) & (dates.month >= start)).astype(np.int32)
        return replace(dates, year=np.where(yearless, calendar, dates.year))

    def _seconds(self) -> Fields:
        if any(":" in cell for cell in self.cells("hour").sample()):
            return column_dates(self.table, self.positions["hour"]).second
        hours = self._mapped(
            "hour", lambda cell: parse_whole(cell.removesuffix(" UTC")), Message("a whole number")
        )
        minutes = self.whole_numbers("minute") if "minute" in self else 0
        if hours.max() >= 100:
            hours, minutes = np.divmod(hours, 100)  # 1830
        seconds: Fields = (hours * 60 + minutes) * 60
        if (wrong := (seconds > 86_400) | (minutes > 59)).any():
            cause = Message("the hour is not between 0 and 24.")
            raise self.table.error("bad_date", int(wrong.argmax()), cause)
        return seconds

    @cached_property
    def stations(self) -> tuple[list[str], Ints]:
        """The ids, and each row's place among them.

        A station named only on the first of its rows, as in merged cells or above ditto marks,
        is carried down. A query's NULL is not.
        """
        document = self.table.document
        if "station" not in self:
            return [document.station], np.zeros(len(self.table.lines), np.int64)
        labels, codes = self.cells("station").labels(document.name)
        labels = ["" if fold(label) in _DITTOS else label for label in labels]
        if "" in labels[1:] and not document.is_query:
            is_blank = np.array([not label for label in labels])[codes]
            filled = filled_down(np.where(is_blank, 0, codes + 1).astype(np.int32))
            codes = np.where(filled > 0, filled - 1, codes).astype(np.int64)
        return [station_id(label) for label in labels], codes

    @cached_property
    def durations_min(self) -> Floats:
        """NaN where a row has none. A cell may have its own unit: `24 h`."""
        position = self.positions["duration"]
        labels, codes = self.cells("duration").labels(self.table.document.name)
        said = map(parse_heading, labels)
        own = np.array([np.nan if h.rest else h.duration_min or np.nan for h in said])
        for place, label in enumerate(labels):
            if self.table.document.is_query and (interval := _INTERVAL.fullmatch(label)):
                own[place] = 60 * int(interval[1]) + int(interval[2])
        spelled = {
            fold(label).rstrip("."): np.nan
            for label, minutes in zip(labels, own, strict=True)
            if minutes > 0
        }
        numbers = column_numbers(self.table, position, words=spelled)
        factor = self.headings[position].minutes
        if factor is None and not np.isnan(numbers).all():
            raise no_unit(self.table, position, "duration_min")
        return np.where(np.isnan(numbers), own[codes], numbers * (factor or 1.0))

    def is_unknown_text(self, position: int) -> bool:
        heading = self.headings[position]
        if heading.role or heading.quantity or heading.unit:
            return False
        return not any(map(is_number, self.table.columns[position].sample()))

    @cached_property
    def flags(self) -> NDArray[np.uint16]:
        flags = np.zeros(len(self.table.lines), np.uint16)
        for position, heading in enumerate(self.headings):
            if heading.role == "flags":
                of_rain = not any(h.quantity in ("flow", "volume", "level") for h in self.headings)
                flags |= column_flags(self.table, position, of_rain=of_rain)
            elif heading.role == "notes" or self.is_unknown_text(position):
                flags |= note_flags(self.table, position)
        return flags

    @cached_property
    def days_in_totals(self) -> Floats | None:
        """Of each row's rain; infinite for a total of days that are not counted."""
        table, days = self.table, None
        if "days_in_total" in self:
            table.mark_read([position := self.positions["days_in_total"]])
            days = days_in_totals(table.headings[position], table.columns[position])
        for position, heading in enumerate(self.headings):
            is_text = heading.role in ("flags", "notes") or self.is_unknown_text(position)
            if is_text and (noted := noted_totals(table.columns[position])) is not None:
                if self.dates is None or len(np.unique(self.dates.second)) < _HOURS_OF_READING:
                    noted &= ~noted_hours(table.columns[position])
                table.mark_read([position])
                days = np.ones(len(noted)) if days is None else days
                days[noted & (days <= 1)] = np.inf
        return days

    @cached_property
    def usable(self) -> Bools:
        if "usable" not in self:
            return np.ones(len(self.table.lines), np.bool_)
        what = Message("true or false")
        return self._mapped("usable", lambda cell: TRUTHS.get(fold(cell) or "true"), what) > 0


def repeated_column(table: Table, first: int, second: int) -> InputError:
    if table.headings[first] == table.headings[second] and second > first + 1:
        cause = Message(
            "“{heading}” heads columns {left} and {right}, so there seem to be "
            "tables side by side, and their headings differ. Give each a sheet or file of its own.",
            heading=table.label(first),
            left=first + 1,
            right=second + 1,
        )
        if parse_heading(table.headings[first]).role or may_head_dates(table.headings[first]):
            return table.heading_error("repeated_column", cause)
    cause = Message(
        "columns {first_position} (“{first}”) and {second_position} (“{second}”) are of the same "
        "thing. If they are of two stations, put the names in the headings. Only if one is not "
        'needed, set it to "ignore" in the setting `columns` (--column).',
        first=shown(table.headings[first]),
        first_position=first + 1,
        second=shown(table.headings[second]),
        second_position=second + 1,
    )
    return table.heading_error("repeated_column", cause)
