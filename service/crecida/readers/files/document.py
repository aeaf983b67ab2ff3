"""One text to be read (a file, a member of an archive, a sheet), and how to speak of its lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, SupportsInt

from crecida.readers.files import limits
from crecida.records import YearStart
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError, Message, Notice, Severity

# Ends a fraction that came typed from a workbook or a query: its point is known to be decimal.
TYPED_SUFFIX = "e0"
DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's day numbers, unless it counts from 1904
_OPENING_CHARACTERS = 4096
_SHOWN_CHARACTERS = 60


def shown(text: str) -> str:
    """A user's cell, short enough for a message."""
    if text.endswith(TYPED_SUFFIX) and text[-3:-2].isdigit():
        text = text.removesuffix(TYPED_SUFFIX)
    text = "".join(c if c.isprintable() else " " for c in text[: _SHOWN_CHARACTERS + 1])
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def located(name: str, line: SupportsInt | None, cause: Message) -> Message:
    if line is None:
        return Message("{file}: {cause}", file=name, cause=cause)
    return Message("{file}, line {line}: {cause}", file=name, line=int(line), cause=cause)


class Cell(NamedTuple):
    line: int  # from 1
    column: int  # from 0


class Merge(NamedTuple):
    line: int
    column: int
    last_line: int
    last_column: int


def cell_name(cell: Cell) -> str:
    """As a spreadsheet calls it: `B3`."""
    letters, rest = "", cell.column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell.line}"


@dataclass(frozen=True)
class SheetFacts:
    """What the text of a sheet does not show."""

    day_zero: datetime = DAY_ZERO
    merges: Sequence[Merge] = ()
    doubtful_zeros: Sequence[Cell] = ()  # of formulas that may never have been calculated
    has_results: bool = False  # other formulas of the workbook were calculated


@dataclass(frozen=True)
class Document:
    name: str
    stem: str
    text: str
    options: ReadOptions
    year_start: YearStart
    sheet: str | None = None
    delimiter: str | None = None  # where it is known without looking
    lines_before: int = 0
    notices: list[Notice] = field(default_factory=list)
    heeded: set[str] = field(default_factory=set)  # the options that acted: see settings.idle
    is_query: bool = False  # its rows stand alone: none is a comment or leans on the row above
    facts: SheetFacts = SheetFacts()

    @property
    def station(self) -> str:
        """The station of values that name none."""
        return (self.options.station or self.stem).strip()

    @cached_property
    def opening(self) -> str:
        """The start of the text in lower case, by which its format is recognised."""
        return self.text[:_OPENING_CHARACTERS].lower()

    def parts(self, starts: Sequence[int]) -> Iterator["Document"]:
        """The text from each offset to the next, keeping its line numbers."""
        limits.check_groups(self.name, len(starts))
        before, counted = self.lines_before, 0
        for start, end in pairwise([*starts, len(self.text)]):
            before, counted = before + self.text.count("\n", counted, start), start
            yield replace(self, text=self.text[start:end], lines_before=before)

    def error(self, code: str, line: SupportsInt | None, cause: Message) -> InputError:
        return InputError(code, located(self.name, line, cause))

    def note(self, severity: Severity, code: str, line: SupportsInt | None, cause: Message) -> None:
        self.notices.append(Notice(severity, code, located(self.name, line, cause)))
