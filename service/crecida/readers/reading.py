"""Reading a file, a reply or the rows of a query: whole, or not at all."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from crecida.readers.files.containers import AnyPath, Unpacker, as_path, file_bytes, stem_of
from crecida.readers.files.document import Document, located
from crecida.readers.files.workbook import rows_text
from crecida.readers.formats.registry import FORMATS, format_of
from crecida.readers.unused import heeded_in, unread_parts
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import Reading, YearStart
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError, Message, Notice

DEFAULT_OPTIONS = ReadOptions()
_NO_TABLE = ("unknown_format", "no_data", "no_time_column", "web_page")
_NOT_A_STATION = re.compile(
    r"(hoja|sheet|table|tabla|datos|data)? ?\d{0,2}|(19|20)\d\d([-_ ]+\d+)?"
)
_MOST_LOOKALIKES = 20
_DIGIT = re.compile(r"\d")


def in_january(station: str) -> int:
    return 1


def read_file(
    path: AnyPath, options: ReadOptions | None = None, year_start: YearStart | None = None
) -> Reading:
    """The maxima, series and stations in the file at `path`, in m³/s, hm³, m and mm.

    The format is recognised by content, and `options` declare what the file does not say.
    `year_start` gives a station's first month (1 to 12, by default 1) from its id, for maxima that
    have dates and no year column. A year is named after the calendar year in which it ends.

    Raises `InputError`, which names the file, the line and the cause. Its commonest codes are:
    - `unreadable_file`, `damaged_file`, `bad_encoding`, `too_large`: the file cannot be opened;
    - `unknown_format`, `no_time_column`, `no_data`: it holds no table of values;
    - `no_unit`, `ambiguous_date`, `ambiguous_decimal`: an option must settle how to read it;
    - `bad_row`, `bad_number`, `bad_date`, `negative_value`, `contradictory_values`: a wrong row.
    """
    path = as_path(path)
    return read_bytes(file_bytes(path), str(path), options, year_start)


def read_bytes(
    data: bytes, name: str, options: ReadOptions | None = None, year_start: YearStart | None = None
) -> Reading:
    """As `read_file`, with its `options`, `year_start` and errors, for a file's content, `data`.

    `name` is what messages call the file. Its stem is the station of values that name none.
    """
    unpacker = Unpacker(options or DEFAULT_OPTIONS, year_start or in_january)
    return _reading(name, unpacker.files(data, name), unpacker.passed_over)


def read_rows(
    names: Sequence[str],
    rows: Iterable[Sequence[object]],
    name: str,
    options: ReadOptions | None = None,
    year_start: YearStart | None = None,
) -> Reading:
    """As `read_bytes`, with its `name`, `options`, `year_start` and errors, for a query's result.

    `names` are the headings, and `rows` hold text, numbers, dates, or None for a missing value.
    A line in a message is the number of a row, from 1.
    """
    text = rows_text(chain([names], rows), name)
    options, year_start = options or DEFAULT_OPTIONS, year_start or in_january
    document = Document(
        name, stem_of(name), text, options, year_start, None, "\t", -1, is_query=True
    )
    return _reading(name, [[document]], [])


@dataclass
class _Part:
    """What one document gave."""

    document: Document
    format: str = ""
    builder: ReadingBuilder = field(default_factory=ReadingBuilder)
    refusal: InputError | None = None  # why it seems to hold no table at all


def _read_part(document: Document) -> _Part:
    part = _Part(document)
    try:
        part.format = format_of(document)
        FORMATS[part.format].read(document, part.builder)
        has_values = part.builder.maxima or part.builder.series
        if not has_values and (part.format != "table" or not part.builder.stations):
            raise _no_values(document.name, document.notices)
    except InputError as error:
        if error.code not in _NO_TABLE:
            raise
        part.refusal = error
    return part


def _no_values(name: str, notices: Sequence[Notice]) -> InputError:
    notices = [notice for notice in notices if notice.code != "rows_left_out"]
    if not notices:
        return InputError("no_data", located(name, None, Message("there are no values in it.")))
    reason = next((n for n in notices if n.severity == "warning"), notices[0]).message
    return InputError("no_data", Message("Nothing could be read. {reason}", reason=reason))


def _reading(name: str, files: Iterable[list[Document]], passed_over: list[str]) -> Reading:
    """`passed_over` grows as the files are unpacked."""
    heeded: set[str] = set()
    builder, formats = ReadingBuilder(), []
    notices: list[Notice] = []
    refusals = []
    for documents in files:
        for part in _with_sheets_as_stations([_read_part(document) for document in documents]):
            if part.refusal is None:
                formats.append(part.format)
                notices += part.document.notices
                heeded |= _heeded(part)
                if len(formats) == 1:
                    builder = part.builder
                else:
                    builder.absorb(part.document, part.builder)
            else:
                refusals.append(part.refusal)
                if part.document.sheet is None or _DIGIT.search(part.document.text):
                    skipped = Message("Left out. {reason}", reason=part.refusal.message)
                    notices.append(Notice("warning", "part_left_out", skipped))
                elif part.document.text.strip():
                    passed_over.append(part.document.name)
    if not formats:
        raise refusals[0] if refusals else _no_values(name, ())
    for cause in builder.lookalikes()[:_MOST_LOOKALIKES]:
        notices.append(Notice("warning", "similar_stations", located(name, None, cause)))
    notices += unread_parts(name, passed_over)
    return builder.reading("+".join(dict.fromkeys(formats)), notices, heeded)


def _heeded(part: _Part) -> set[str]:
    """An option that the values agree with either acted or did no harm."""
    options, kinds = part.document.options, [*part.builder.maxima, *part.builder.series]
    agrees = {
        "format": True,
        "station": options.station and any(fold(k[0]) == fold(options.station) for k in kinds),
        "variable": options.variable and any(kind[1] == options.variable for kind in kinds),
        "duration_min": options.duration_min and any(k[2] == options.duration_min for k in kinds),
    }
    return heeded_in(part.document) | {option for option, does in agrees.items() if does}


def _with_sheets_as_stations(parts: list[_Part]) -> list[_Part]:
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
            renamed[place] = _read_part(document)
    return renamed
