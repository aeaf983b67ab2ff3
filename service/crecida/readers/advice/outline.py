"""A look at the table that was refused: its headings, and what its first cells are like."""

import re
from dataclasses import dataclass, replace

from crecida.readers.files.document import Document, shown
from crecida.readers.formats import plain_table
from crecida.readers.tables.headings import Heading, table_headings
from crecida.readers.tables.locate import headless_table
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import Table
from crecida.settings.names import fold
from crecida_analysis.messages import InputError

_LOOKED_AT_CHARACTERS = 1 << 16


@dataclass(frozen=True)
class Column:
    key: str  # what the settings call it: its heading, or its position from 1
    label: str  # what messages call it
    heading: Heading
    sample: list[str]

    @property
    def is_unknown(self) -> bool:
        return not (self.heading.role or self.heading.quantity or self.heading.month)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.sample))

    def is_all(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.sample) and all(map(pattern.fullmatch, self.sample))


@dataclass(frozen=True)
class Outline:
    columns: tuple[Column, ...] = ()
    unknown_headings: tuple[str, ...] = ()


def head_of(document: Document, characters: int) -> Document:
    """Its first whole lines, with nothing noted yet."""
    text = document.text
    if len(text) > characters:
        text = text[: text.rfind("\n", 0, characters) + 1]
    return replace(document, text=text, notices=[], heeded=set())


def outline_of(document: Document) -> Outline:
    """Empty if no table can be made out."""
    try:
        if (table := _table(head_of(document, _LOOKED_AT_CHARACTERS))) is None:
            return Outline()
        headings = table_headings(table)
    except InputError:
        return Outline()
    columns = tuple(
        Column(_key(table, place), table.label(place), heading, table.columns[place].sample())
        for place, heading in enumerate(headings)
    )
    if not any(table.headings):
        return Outline(columns, tuple(map(shown, table.titles[-1:])))
    unknown = (c for c in columns if c.is_unknown and c.heading.rest and c.sample)
    return Outline(columns, tuple(c.label for c in unknown if not c.label.isdigit()))


def _table(document: Document) -> Table | None:
    try:
        return plain_table.table_in(document)
    except InputError:
        return headless_table(document)


def _key(table: Table, place: int) -> str:
    text = table.headings[place]
    is_alone = sum(fold(other) == fold(text) for other in table.headings) == 1
    return text if text and is_alone and shown(text) == text else str(place + 1)
