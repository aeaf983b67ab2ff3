"""Tells the sheets of fits, ranks and quantiles from the sheets of data beside them.

Words alone never decide, since a station may be called El Retorno and its sheet may rank its
floods. A part is left out only if it also has no years, or only repeats another part's values.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, starmap, zip_longest
from operator import ge, le
from typing import TypeAlias

from crecida.readers.cells.key_cells import DATE, YEAR
from crecida.readers.cells.numbers import parse_number
from crecida.readers.files.document import shown
from crecida.readers.parts.part import Part
from crecida.readers.tables.locate import delimiters
from crecida.records import Flag
from crecida.settings.names import fold
from crecida.settings.units import ACRE_FOOT_HM3, CUBIC_FOOT_M3, FOOT_M, INCH_MM
from crecida_analysis.messages import Message, Notice

_FITS = (
    r"gumbel|log ?-?(?:normal|pearson)\w*|pearson ?(?:iii|3)|lp ?(?:iii|3)|g(?:ev|ve)|weibull"
    r"|lebediev|kolmogorov|smirnov|(?:cu|qu)antil\w*|ordenad[oa]s?|ranked|ranking|sorted"
    r"|distribu(?:cion|tion|icao)\w*|periodos? de retorno|return periods?"
)
_NAME_OF_FITS = re.compile(
    rf".*\b(?:{_FITS})\b.*|(?:ajustes?|fit(?:s|ted)?|normal|gamma|pearson|nash|exponen[ct]ial|tr)"
    r" ?\d*"
)
_NAME_OF_WORK = re.compile(
    r"\b(?:ajust\w+|fit\w*|anal[iy]s[ie]s?|calc\w*|result\w+|resum\w+|summary|graf\w+|charts?"
    r"|plots?|fre[cq]uenc\w+|estadistic\w+|statistics|prueba\w*|tests?|idf|diseno|design|not[ae]s"
    r"|h[iy]e?(?:to|dro)gra\w+)\b"
)
_HEADING_OF_FITS = re.compile(
    rf"\b(?:{_FITS}|t ?r|probab\w+|prob|exced\w+|exceedance|aep|orden|rank|diseno|design|fitted"
    r"|variable reducida|reduced variate|log|ln)\b|^(?:m$|t ?\((?:anos|y)|[fp] ?\(x)"
)
_HEADING_OF_TIMES = re.compile(r"\b(?:a[nñ]i?o|year|fecha|date)\b", re.IGNORECASE)
_LOOKED_AT_CHARACTERS = 1 << 18
_FEWEST = 3  # values that are equal by more than chance
_FACTORS = (1.0, 1e-6, 1e-3, 1e-2, CUBIC_FOOT_M3, ACRE_FOOT_HM3, FOOT_M, INCH_MM)

_Index: TypeAlias = dict[float, list[tuple["Look", set[float]]]]


@dataclass(eq=False)
class Look:
    """The signs of calculation in a part. Each is worked out only when it is asked for."""

    part: Part
    name: str

    @cached_property
    def _words(self) -> str:
        name = self.name if self.part.document.sheet else self.part.document.stem
        return fold(name).replace("_", " ")

    @cached_property
    def is_named_for_fits(self) -> bool:
        return bool(_NAME_OF_FITS.fullmatch(self._words))

    def _rows(self, characters: int) -> Iterator[list[str]]:
        document = self.part.document
        text, delimiter = document.text[:characters], delimiters(document)[0]
        return ([cell.strip(' "') for cell in line.split(delimiter)] for line in text.split("\n"))

    @cached_property
    def _columns(self) -> list[list[str]]:
        """The cells that start with a digit."""
        rows = islice(self._rows(_LOOKED_AT_CHARACTERS), 2000)
        return [[c for c in cells if c[:1].isdigit()] for cells in zip_longest(*rows, fillvalue="")]

    @cached_property
    def is_headed_for_fits(self) -> bool:
        """Above its first year or date, if it has any."""
        for row in self._rows(4096):
            if sum(map(bool, row)) > 1 and any(map(_is_a_time, row)):
                break
            if any(_HEADING_OF_FITS.search(fold(cell)) for cell in row if cell[:1] > "9"):
                return True
        return False

    @cached_property
    def signs(self) -> tuple[bool, ...]:
        """The strongest first, so that the greater of two is the likelier calculation."""
        if self.part.format not in ("", "table"):
            return ()
        is_named_for_work = bool(_NAME_OF_WORK.search(self._words))
        named = self.is_named_for_fits, not self.has_years, is_named_for_work
        return *named, self.is_headed_for_fits, self.is_ranked

    @property
    def has_words_of_work(self) -> bool:
        is_named = self.is_named_for_fits or _NAME_OF_WORK.search(self._words)
        return bool(is_named) or self.is_headed_for_fits

    @cached_property
    def has_years(self) -> bool:
        """A column, or a row, that is mostly years or dates."""
        if self.part.refusal is None:
            values = self.part.builder.maxima.values()
            return not values or any(Flag.UNDATED not in value.flags for value in values)
        if self.part.is_faulty and _HEADING_OF_TIMES.search(self.part.document.opening):
            return True  # however they are written
        across = ([c for c in row if c[:1].isdigit()] for row in self._rows(4096))
        return any(map(_are_times, self._columns)) or any(
            len(row) > _FEWEST and _are_times(row) for row in across
        )

    @cached_property
    def records(self) -> list[list[float]]:
        """The annual values of each station and variable, in the order of the rows."""
        records = defaultdict(list)
        for key, value in self.part.builder.maxima.items():
            records[key[:3]].append(value.value or 0.0)
        return list(records.values())

    @cached_property
    def is_ranked(self) -> bool:
        return bool(self.records) and all(map(_is_ranked, self.records))

    @cached_property
    def numbers(self) -> list[set[float]]:
        """Of each column that is not of years or ranks."""
        columns = []
        for cells in self._columns:
            parsed = (parse_number(cell, ".") or parse_number(cell, ",") for cell in cells)
            numbers = {number for number in parsed if number is not None}
            is_a_count = numbers <= set(range(len(cells) + 1))
            if len(numbers) >= _FEWEST and not is_a_count and not _are_times(cells):
                columns.append(numbers)
        return columns


def _rounded(amount: float) -> float:
    return float(f"{amount:.9g}")


def _is_a_time(cell: str) -> bool:
    return bool(YEAR.fullmatch(cell) or DATE.fullmatch(cell))


def _are_times(cells: Sequence[str]) -> bool:
    count = sum(map(_is_a_time, cells))
    return count > 0 and (count == len(cells) or (count > 1 and 3 * count >= len(cells)))


def _is_ranked(values: Sequence[float]) -> bool:
    is_in_order = any(all(starmap(order, pairwise(values))) for order in (le, ge))
    return len(values) >= _FEWEST and is_in_order and values[0] != values[-1]


class Originals:
    """The records that were read, among which a calculation finds the one that it repeats."""

    def __init__(self, looks: Sequence[Look]) -> None:
        self.looks = [look for look in looks if look.part.counts]
        self.has_years = any(look.has_years for look in self.looks)
        self.may_have_years = any(look.has_years for look in looks)  # once they can be read

    @cached_property
    def _annual(self) -> _Index:
        index: _Index = defaultdict(list)
        for look in self.looks:
            for amounts in (set(map(_rounded, record)) for record in look.records):
                for amount in amounts:
                    index[amount].append((look, amounts))
        return index

    @cached_property
    def _series(self) -> _Index:
        """By its largest value alone, since a long series holds most small numbers by chance."""
        index: _Index = defaultdict(list)
        for look in self.looks:
            for pieces in look.part.builder.series.values():
                values = {value for _, piece in pieces for value in piece.values.tolist()}
                amounts = set(map(_rounded, values))
                index[max(amounts, default=0.0)].append((look, amounts))
        return index

    def repeated_by(self, look: Look, left_out: Container[Part] = ()) -> Look | None:
        """All its records are another part's or, if it could not be read, a whole column is."""
        if look.part.refusal:
            columns = ([n * factor for n in each] for each in look.numbers for factor in _FACTORS)
            return next(filter(None, (self._holder(look, c, left_out) for c in columns)), None)
        if look.part.builder.series or not look.records:
            return None
        holders = [self._holder(look, record, left_out) for record in look.records]
        return holders[0] if all(holders) else None

    def _holder(
        self, look: Look, values: Sequence[float], left_out: Container[Part]
    ) -> Look | None:
        amounts = set(map(_rounded, values))
        if len(amounts) < _FEWEST:
            return None
        records = self._annual.get(max(amounts), [])
        if look.is_named_for_fits or look.part.refusal:
            records = records + self._series.get(max(amounts), [])
        for other, held in records:
            is_plainer = look.is_named_for_fits or look.signs > other.signs
            if other is not look and other.part not in left_out and is_plainer and amounts <= held:
                return other
        return None


def calculations(looks: Sequence[Look]) -> dict[Part, Notice]:
    """The parts that clearly hold no data of their own, each with the notice that says why."""
    originals = Originals(looks)
    found: dict[Part, Notice] = {}
    for look in sorted(looks, key=lambda look: look.signs, reverse=True):
        if any(look.signs) and (notice := _why_left_out(look, originals, found)):
            found[look.part] = notice
    return found


def _why_left_out(look: Look, originals: Originals, left_out: Container[Part]) -> Notice | None:
    name = look.part.document.name
    if look.part.refusal and not look.has_years:
        # A list of floods with no years and one bad cell differs only in its words.
        is_of_fits = look.is_named_for_fits or (
            look.is_headed_for_fits and originals.may_have_years
        )
        if not look.has_words_of_work or (look.part.is_faulty and not is_of_fits):
            return None
        message = Message(
            "{part} was left out: it has calculations or notes, and no years.", part=name
        )
        return Notice("info", "calculations_left_out", message)
    if look.part.is_faulty and not look.is_headed_for_fits:
        return None  # a table that is headed as data, of which the end was not reached
    if other := originals.repeated_by(look, left_out):
        message = Message(
            "{part} was left out: it ranks or fits the values of “{other}”.",
            part=name,
            other=shown(other.name),
        )
        return Notice("info", "calculations_left_out", message)
    is_of_fits = look.is_named_for_fits or (look.is_headed_for_fits and look.is_ranked)
    if originals.has_years and is_of_fits and not look.has_years:
        message = Message(
            "{part} was left out: it has no years, and seems to hold ranked or fitted values. If "
            "they were observed, give them their years or a file of their own.",
            part=name,
        )
        return Notice("warning", "calculations_left_out", message)
    return None
