"""Cells into numbers: decimal marks, thousands separators and marks of missing values."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import numpy as np

from crecida.readers.files.document import TYPED_SUFFIX, shown
from crecida.readers.tables.table import SEPARATOR, Cells, Table
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message

MISSING_MARKS = frozenset(
    [
        "nulo",
        "null",
        "none",
        "nan",
        "nat",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nd",
        "n/d",
        "n.d.",
        "n.d",
        "sd",
        "s/d",
        "s.d.",
        "s.d",
        "s/i",
        "s/r",
        "sin dato",
        "sin datos",
        "sin registro",
        "no data",
        "no disponible",
        "missing",
        "falta",
        "faltante",
        "#n/a",
        "#n/d",
        "\\n",
    ]
)
MISSING_NUMBERS = (-99.0, -999.0, -9999.0, -99999.0, -999999.0, -99.9, -99.99, -999.9, -999.99)
TRACES = dict.fromkeys(("t", "tr", "trace", "traza", "trazas", "inap", "inapreciable", "ip"), 0.0)

_LARGEST = 1e15
_MANY = 8
_SEVERAL = 3
_ONLY_DASHES = re.compile(r"[-–—_.*?/ ]*")
_PLAIN_BYTES = f"0123456789.{SEPARATOR}".encode()
_ODD_CELL = {
    mark: re.compile(
        rf"{SEPARATOR}(?![0-9]++(?:[{mark}][0-9]*+)?+(?![^{SEPARATOR}]))([^{SEPARATOR}]*)"
    )
    for mark in ".,"
}
_TYPED = re.compile(rf"-?\d+\.\d+{TYPED_SUFFIX}")


def _whole_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^{SEPARATOR}])(?!-99)[-+<>]? ?(?:{pattern})(?![^{SEPARATOR}])")


def _proof(mark: str, other: str) -> re.Pattern[str]:
    """A cell that can only be read with `mark` as its decimal mark."""
    return _whole_cell(
        rf"\d*[{mark}](?:\d\d?|\d{{4,}}|\d+[eE][-+]\d+)|(?:0?|\d{{4,}})[{mark}]\d{{3}}"
        rf"|\d{{1,3}}(?:[{other}\s']\d{{3}})+[{mark}]\d+|\d{{1,3}}(?:[{other}]\d{{3}}){{2,}}"
    )


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_PROOFS = {".": _proof(".", ","), ",": _proof(",", ".")}
_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_GROUPING = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_AMBIGUOUS = _whole_cell(r"[1-9]\d{0,2}[.,]\d{3}")
_TWO_POINTS = re.compile(r"\.\d{3}\.")
_BARE_HUNDREDS = _whole_cell(r"[1-9]\d{1,2}")


def is_missing(cell: str, declared: tuple[str, ...] = ()) -> bool:
    if _ONLY_DASHES.fullmatch(cell):
        return True
    folded = fold(cell)
    return folded in MISSING_MARKS or any(folded == fold(mark) for mark in declared)


def parse_number(cell: str, mark: str) -> float | None:
    """The number in a cell whose decimal mark is known, or None."""
    if not cell.isascii():
        if any(c.isdigit() and not c.isdecimal() for c in cell):
            return None  # a raised footnote number is no digit
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if _TYPED.fullmatch(cell):
        return float(cell)
    return float(cell.translate(_GROUPING[mark])) if _SPELLINGS[mark].fullmatch(cell) else None


def column_numbers(
    table: Table,
    position: int,
    *,
    words: Mapping[str, float] | None = None,
    any_word_is_missing: bool = False,
    with_signs: bool = False,
    unreadable: float | None = None,
) -> Floats:
    """A column's numbers, NaN where missing. `with_signs` lets a leading < or > through. A cell
    that is no number is an error, unless it is to be given as `unreadable`."""
    mark = _decimal_mark(table, position)
    declared = table.document.options.missing
    table.mark_read([position])
    table.document.heeded.update(("decimal", "missing"))

    def value_of(cell: str) -> float:
        number = parse_number(cell.lstrip("<>≤≥= ") if with_signs else cell, mark)
        if number is not None:
            return number
        if is_missing(cell, declared) or parse_number(cell, ".") in MISSING_NUMBERS:
            return math.nan
        if any_word_is_missing and not any(map(str.isdigit, cell)):
            return math.nan
        return (words or {}).get(fold(cell).rstrip("."), math.inf)

    blocks = table.columns[position].blocks
    values = np.concatenate([_block_numbers(block, mark, value_of) for block in blocks])
    for text in declared:
        values[values == parse_number(text, "," if "," in text else ".")] = np.nan
    is_unreadable = np.abs(values) > _LARGEST
    if unreadable is not None:
        values[is_unreadable] = unreadable
    elif is_unreadable.any():
        row = int(is_unreadable.argmax())
        cause = _not_a_number(table.columns[position][row], table.label(position))
        raise table.error("bad_number", row, cause)
    if (values < 0).any():
        values[np.isin(values, MISSING_NUMBERS)] = np.nan
    return values


def _not_a_number(cell: str, column: str) -> Message:
    """`1200*` is a value, which the setting `missing` would lose."""
    if any(map(str.isdigit, cell)) and not cell.startswith("#"):
        return Message(
            "“{cell}” in column “{column}” is not a number that can be read. Leave only the number "
            "in the cell, and put a qualifier such as “estimated” in a column `flags`.",
            cell=shown(cell),
            column=column,
        )
    return Message(
        "“{cell}” in column “{column}” is not a number that can be read. If it stands for a "
        "value, write the value. Only if nothing was measured, add it to the setting "
        "`missing` (--missing).",
        cell=shown(cell),
        column=column,
    )


def _block_numbers(block: str, mark: str, value_of: Callable[[str], float]) -> Floats:
    """Only the cells that are more than digits and a decimal mark go through `value_of`."""
    if mark == "." and block.isascii() and not block.encode().translate(None, _PLAIN_BYTES):
        with suppress(ValueError):  # a blank, or two points in a cell
            return np.array(block.split(SEPARATOR), np.float64)
    odd = set(_ODD_CELL[mark].findall(SEPARATOR + block))
    if mark == "," and not odd:
        block = block.replace(",", ".")
    cells = block.split(SEPARATOR)
    if not odd:
        return np.array(cells, np.float64)
    known = {cell: value_of(cell) for cell in odd}
    return np.array([known[c] if c in known else float(c.replace(",", ".")) for c in cells])


def _search(pattern: re.Pattern[str], cells: Cells) -> tuple[int, str] | None:
    """The row and text of the first cell that matches."""
    for place, block in enumerate(cells.blocks):
        if ("." in block or "," in block) and (match := pattern.search(block)):
            before = sum(earlier.count(SEPARATOR) + 1 for earlier in cells.blocks[:place])
            return before + block.count(SEPARATOR, 0, match.start()), match[0]
    return None


def _proofs(cells: Cells) -> dict[str, tuple[int, str]]:
    # With no comma anywhere, only two points in one number could prove a decimal comma.
    has_comma = any("," in block or _TWO_POINTS.search(block) for block in cells.blocks)
    found = {mark: _search(_PROOFS[mark], cells) for mark in (".," if has_comma else ".")}
    return {mark: proof for mark, proof in found.items() if proof}


def _decimal_mark(table: Table, position: int) -> str:
    """Declared; else proved by the column; else by the rest of the table; else asked for."""
    if declared := table.document.options.decimal:
        return declared
    cells = table.columns[position]
    proofs = _proofs(cells)
    if len(proofs) == 2:
        (earlier_row, earlier), (row, later) = sorted(proofs.values())
        cause = Message(
            "“{cell}” and “{other}” (line {other_line}) have different decimal marks. Write the "
            "column with one.",
            cell=shown(later),
            other=shown(earlier),
            other_line=int(table.lines[earlier_row]),
        )
        raise table.error("mixed_decimal", row, cause)
    if proofs:
        return next(iter(proofs))
    doubtful = _search(_AMBIGUOUS, cells)
    if doubtful is None:
        return "."
    elsewhere = {mark for column in table.columns for mark in _proofs(column)}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    has_comma = any("," in block for block in cells.blocks)
    if table.point_is_usual and not has_comma and not _looks_grouped(cells):
        return "."
    row, cell = doubtful
    cause = Message(
        "“{cell}” may have a decimal mark or a thousands separator, and no other number settles "
        'it. Give the decimal mark, "." or ",", in the setting `decimal` (--decimal).',
        cell=shown(cell),
    )
    raise table.error("ambiguous_decimal", row, cause)


def _looks_grouped(cells: Cells) -> bool:
    """Numbers such as 2.085 beside others such as 458, and never two decimals or one."""
    pointed = bare = 0
    for block in cells.blocks:
        pointed += len(_AMBIGUOUS.findall(block))
        bare += len(_BARE_HUNDREDS.findall(block))
    return bare >= (1 if pointed >= _MANY else _SEVERAL)


class CellNumbers:
    """Reads cells one at a time, for tables in which one bad cell must not refuse the others.

    A number such as 1,250 takes the decimal mark that `cells`, all the table's numbers, agree on.
    """

    def __init__(self, cells: Iterable[str], options: ReadOptions, point_is_usual: bool) -> None:
        joined = Cells([SEPARATOR.join(cells)])
        proved = list(_proofs(joined))
        self._declared, self._missing = options.decimal, options.missing
        self._mark = proved[0] if len(proved) == 1 else None
        self._point_is_usual = point_is_usual and not proved

    def number(self, cell: str) -> float | Message | None:
        """None if it is missing, and a message if it cannot be read."""
        if is_missing(cell, self._missing):
            return None
        marks = self._declared or ".,"
        numbers = {n for mark in marks if (n := parse_number(cell, mark)) is not None}
        if numbers.intersection(MISSING_NUMBERS):
            return None
        if len(numbers) > 1:
            mark = self._mark or ("." if self._point_is_usual and "," not in cell else None)
            if mark is None:
                return Message(
                    "“{cell}” may have a decimal mark or a thousands separator. Write it with no"
                    " separator, or with two or four decimals.",
                    cell=shown(cell),
                )
            return parse_number(cell, mark)
        if not numbers or abs(number := numbers.pop()) > _LARGEST:
            return Message(
                "“{cell}” is not a number. Correct it, or leave the cell empty.", cell=shown(cell)
            )
        return number
