"""What one document gave: values, or a refusal."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from crecida.readers.files.document import Document, located
from crecida.readers.formats.registry import DESCRIBING, FORMATS, format_of
from crecida.readers.values.builder import ReadingBuilder
from crecida.settings.names import fold
from crecida_analysis.messages import InputError, Message, Notice

_NO_TABLE = ("unknown_format", "no_data", "no_time_column", "web_page")
_NOT_A_STATION = re.compile(
    r"(hoja|sheet|table|tabla|datos|data)? ?\d{0,2}|(19|20)\d\d([-_ ]+\d+)?"
)


@dataclass(eq=False)
class Part:
    document: Document
    format: str = ""
    builder: ReadingBuilder = field(default_factory=ReadingBuilder)
    refusal: InputError | None = None

    @property
    def is_faulty(self) -> bool:
        """It holds a table, which cannot be read."""
        return self.refusal is not None and self.refusal.code not in _NO_TABLE

    @cached_property
    def counts(self) -> Counter[tuple[str, int | None]]:
        """Of its values, by variable and duration or step."""
        counts = Counter((key[1], key[2]) for key in self.builder.maxima)
        for key, pieces in self.builder.series.items():
            counts[key[1], key[2]] += sum(len(piece.times) for _, piece in pieces)
        return counts

    @cached_property
    def stations(self) -> set[str]:
        """The folded ids of those that have values."""
        return {fold(key[0]) for key in (*self.builder.maxima, *self.builder.series)}


def part_name(document: Document, file: str) -> str:
    """That of a sheet, or of a member within the archive `file`."""
    return document.sheet or document.name.removeprefix(file).lstrip("/")


def read_part(document: Document) -> Part:
    part = Part(document)
    try:
        part.format = format_of(document)
        FORMATS[part.format].read(document, part.builder)
        has_values = part.builder.maxima or part.builder.series
        if not has_values and not (part.format in DESCRIBING and part.builder.stations):
            raise no_values(document.name, document.notices)
    except InputError as error:
        if error.code == "too_large":
            raise
        # A traceback would keep the whole table in memory.
        part.builder, part.refusal = ReadingBuilder(), InputError(error.code, error.message)
    return part


def no_values(name: str, notices: Sequence[Notice] = ()) -> InputError:
    notices = [
        notice for notice in notices if notice.code not in ("rows_left_out", "column_assumed")
    ]
    if not notices:
        return InputError("no_data", located(name, None, Message("there are no values in it.")))
    reason = next((n for n in notices if n.severity == "warning"), notices[0]).message
    return InputError("no_data", Message("Nothing could be read. {reason}", reason=reason))


def with_sheets_as_stations(parts: list[Part]) -> list[Part]:
    """Sheets that would give the file's one station the same variable are a station each."""
    if len(parts) < 2:
        return parts
    own = fold(parts[0].document.station)
    kinds = [
        {key[1:3] for key in (*part.builder.maxima, *part.builder.series) if fold(key[0]) == own}
        for part in parts
    ]
    counts = Counter(chain.from_iterable(kinds))
    renamed = list(parts)
    for place, part in enumerate(parts):
        sheet = part.document.sheet or ""
        is_shared = any(counts[kind] > 1 for kind in kinds[place])
        if (
            is_shared
            and not part.document.options.station
            and not _NOT_A_STATION.fullmatch(fold(sheet))
        ):
            document = replace(part.document, stem=sheet, notices=[])
            cause = Message("the sheet's name was taken as its station.")
            document.note("info", "sheet_is_station", None, cause)
            renamed[place] = read_part(document)
    return renamed
