"""Typed cells, from a workbook or a query, as tab-separated text that every format can read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import MAXYEAR, date, datetime, time, timedelta
from decimal import Decimal

from crecida.readers.files import limits
from crecida.readers.files.document import TYPED_SUFFIX, located
from crecida.settings.names import fold
from crecida_analysis.messages import InputError, Message

_BREAKS = re.compile(r"[\t\r\n\0]")
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3}\d+)"(?![^>]{0,80}t="str")[^>]{0,80}>'
    rb"<f[^>]{0,200}(?:/>|>[^<]{0,8192}</f>)(?:<v ?/>|<v></v>)?</c>"
)


def rows_text(rows: Iterable[Sequence[object]], name: str, most_rows: int = limits.MAX_ROWS) -> str:
    """One line a row, so that line numbers are row numbers."""
    lines: list[str] = []
    width = size = 0
    for row in rows:
        line = "\t".join(map(_cell_text, row))
        width = max(width, line.rstrip("\t").count("\t") + 1)
        size += len(line)
        limits.check_shape(name, len(lines) + 1, width, most_rows)
        limits.check_unpacked(name, size)
        lines.append(line.rstrip("\t"))
    return "".join(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Decimal) and cell.is_finite() and cell == cell.to_integral_value():
        return str(int(cell))  # a float would round a long station code
    if isinstance(cell, float | Decimal):
        text = repr(float(cell)).removesuffix(".0")
        return text + TYPED_SUFFIX if "." in text and "e" not in text else text
    if isinstance(cell, datetime):
        # A workbook's times are binary fractions, a hair short of the second.
        rounded = cell + timedelta(milliseconds=500) if cell.year < MAXYEAR else cell
        return rounded.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        hours, minutes = divmod(round(cell.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    if isinstance(cell, bytes | bytearray | memoryview):
        cell = _binary_text(bytes(cell))
    elif isinstance(cell, list | tuple | set | frozenset):  # an array, or MySQL's SET
        cell = ";".join(sorted(str(member) for member in cell if member is not None))
    text = _BREAKS.sub(" ", str(cell))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _binary_text(cell: bytes) -> str:
    """MySQL's BIT as 0 or 1, text in a binary column as that text, and the rest in hexadecimal."""
    if cell and int.from_bytes(cell) <= 1:
        return str(cell[-1])
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            if (text := cell.rstrip(b"\0").decode(encoding)).isprintable():
                return text
    return f"0x{cell.hex()}"


def sheet_texts(
    data: bytes, name: str, wanted: str | None
) -> tuple[list[tuple[str, str]], list[str]]:
    """The name and text of the wanted sheet, or of every visible one; and the others' names."""
    import openpyxl  # a tenth of a second that a text file need not wait for

    try:
        _refuse_uncalculated(data, name)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            texts, others = [], []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record them wrongly
                if fold(sheet.title) == fold(wanted) if wanted else sheet.sheet_state == "visible":
                    rows = sheet.iter_rows(values_only=True)
                    texts.append((sheet.title, rows_text(rows, name, limits.MAX_SHEET_ROWS)))
                    limits.check_unpacked(name, sum(len(text) for _, text in texts))
                elif not _is_blank(sheet.iter_rows(max_row=100, max_col=50, values_only=True)):
                    others.append(sheet.title)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever damaged XML makes it raise
        cause = Message("the workbook is damaged. Open it and save it again, or save it as CSV.")
        raise InputError("damaged_file", located(name, None, cause)) from None
    if wanted and not texts:
        cause = Message(
            "there is no sheet “{sheet}”. The setting `sheet` (--sheet) can be one of: {sheets}.",
            sheet=wanted,
            sheets=", ".join(book.sheetnames),
        )
        raise InputError("bad_option", located(name, None, cause))
    return texts, others


def _is_blank(corner: Iterable[Sequence[object]]) -> bool:
    try:
        return not any(map(any, corner))
    except Exception:  # damage to a sheet that is not read refuses nothing
        return False


def _refuse_uncalculated(data: bytes, name: str) -> None:
    """A formula saved without its result would pass for an empty cell."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    for member in archive.infolist():
        if not member.filename.startswith("xl/worksheets/"):
            continue
        with archive.open(member) as stream:
            formula = _UNCALCULATED.search(stream.read(member.file_size + 1))
        if formula:
            cause = Message(
                "the formula in cell {cell} was saved without its result. Open the workbook in a "
                "spreadsheet program and save it again.",
                cell=formula[1].decode(),
            )
            raise InputError("uncalculated_formula", located(name, None, cause))
