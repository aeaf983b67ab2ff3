"""Reading a file, a reply or the rows of a query: whole, or not at all."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from crecida.readers.advice.needs import Need, UnsettledError, one_a_line, refuse_placeholders
from crecida.readers.advice.trials import explained
from crecida.readers.files.containers import AnyPath, Unpacker, as_path, file_bytes, stem_of
from crecida.readers.files.document import Document
from crecida.readers.files.workbook import rows_text
from crecida.readers.parts.gathering import PartError, gathered
from crecida.records import Reading, YearStart
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError

DEFAULT_OPTIONS = ReadOptions()


def in_january(station: str) -> int:
    return 1


def read_file(
    path: AnyPath, options: ReadOptions | None = None, year_start: YearStart | None = None
) -> Reading:
    """The maxima, series and stations in the file at `path`, in m³/s, hm³, m and mm.

    The format is recognised by content, and `options` declare what the file does not say.
    `year_start` gives a station's first month (1 to 12, by default 1) from its id, for maxima that
    have dates and no year column. A year is named after the calendar year in which it ends.

    Raises `InputError`, which names the file, the line and the cause, and then whatever else the
    file is found to lack. The code is that of the first cause. The commonest are:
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
    refuse_placeholders(name, unpacker.options)
    try:
        files = list(unpacker.files(data, name))
    except InputError as refusal:
        if refusal.code != "bad_encoding" or unpacker.options.encoding:
            raise
        raise _undecoded(data, name, unpacker, refusal) from None
    return _reading(name, files, unpacker.passed_over)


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
    refuse_placeholders(name, options)
    document = Document(
        name, stem_of(name), text, options, year_start, None, "\t", -1, is_query=True
    )
    return _reading(name, [[document]], [])


def _reading(name: str, files: Sequence[Sequence[Document]], passed_over: list[str]) -> Reading:
    try:
        return gathered(name, files, passed_over)
    except PartError as refusal:
        raise explained(name, files, refusal) from None


def _undecoded(data: bytes, name: str, unpacker: Unpacker, refusal: InputError) -> InputError:
    """With what else the file needs, as far as a stand-in encoding shows."""
    options = unpacker.options.model_copy(update={"encoding": "latin-1"})
    said, needs = [refusal.message], [Need("encoding", choices=("name of the encoding",))]
    try:
        read_bytes(data, name, options, unpacker.year_start)
    except UnsettledError as later:
        # The name of a column would be misspelt.
        if later.needs and all(need.key.isascii() for need in later.needs):
            said, needs = [*said, later.message], [*needs, *later.needs]
    except InputError:
        return refusal  # a byte-order mark overrules the setting
    return UnsettledError(refusal.code, one_a_line(said), needs)


def documents_of(path: Path, options: ReadOptions | None, name: str) -> list[Document]:
    """The sheets or members of a file that holds no maxima. `name` is what messages call it."""
    unpacker = Unpacker(options or DEFAULT_OPTIONS, in_january)
    return [each for file in unpacker.files(file_bytes(path), name) for each in file]
