"""A report as blocks of text, tables and figures: what templates print and spreadsheets export."""

import base64
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias

if TYPE_CHECKING:
    from crecida.reports.figures.sheet import Sheet

Datum: TypeAlias = str | float | None
OF_ROW = "row"


@dataclass(frozen=True)
class Cell:
    """`text` is printed; `data` is exported unrounded, as two values in a band's column."""

    text: str
    data: tuple[Datum, ...]
    style: str = ""
    link: str | None = None


@dataclass(frozen=True)
class Column:
    """A heading ends with its SI unit in brackets. If the caption or the note names it instead,
    `unit` is that unit; if a cell of each row does, it is `OF_ROW`."""

    heading: str
    kind: Literal["text", "number", "band"] = "number"
    weight: float = 1.0  # its share of the table's width
    unit: str = ""


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    chosen: bool = False


@dataclass(frozen=True)
class Table:
    """`name` is the table's sheet or file name in an export.

    A long, narrow table is printed as `folds` runs of rows side by side. Rows past `longest`,
    and a table that is not `printed`, are exported only. The style `design-first` shades the
    first column of values, where a table also holds alternatives.
    """

    kind: ClassVar[str] = "table"
    name: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""
    folds: int = 1
    longest: int | None = None
    printed: bool = True
    style: str = ""


@dataclass(frozen=True)
class Figure:
    kind: ClassVar[str] = "figure"
    caption: str
    painter: Callable[["Sheet"], None]


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    style: Literal["", "alert", "caution", "formula"] = ""
    lead: str = ""  # words in bold that open it


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: str


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    items: Sequence[str]


@dataclass(frozen=True)
class Passage:
    """Standing text, kept in a template of its own so that an agency can replace it."""

    kind: ClassVar[str] = "passage"
    template: str


Block: TypeAlias = Table | Figure | Paragraph | Heading | Bullets | Passage


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """`front` is what the template prints before the sections; `topics` selects standing text.
    Every page bears the `stamp`."""

    template: str
    kind: str
    title: str
    subtitle: str
    sections: Sequence[Section]
    front: Mapping[str, Any] = field(default_factory=dict)
    topics: frozenset[str] = frozenset()
    stamp: str = ""

    def blocks(self) -> Iterator[Block]:
        yield from (value for value in self.front.values() if isinstance(value, Table | Figure))
        for part in self.sections:
            yield from part.blocks


@dataclass(frozen=True)
class Label:
    """A figure's lettering, placed by the left end of its baseline from the top left corner."""

    text: str
    x_pt: float
    y_pt: float
    size_pt: float
    colour: str
    bold: bool


@dataclass(frozen=True)
class Drawing:
    lines_uri: str
    width_pt: float
    height_pt: float
    labels: tuple[Label, ...]


def sections(*parts: tuple[str, str, Iterable[Block]]) -> list[Section]:
    """Sections from (name, title, blocks), without those that have nothing to print."""
    kept = []
    for name, title, blocks in parts:
        filled = [block for block in blocks if not isinstance(block, Table) or block.rows]
        if filled:
            kept.append(Section(name, title, filled))
    return kept


def text_cell(text: str, style: str = "", link: str | None = None) -> Cell:
    return Cell(text, (text,), style, link)


def data_uri(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
