"""The cells that say whose a row is, and of when: a station's id, a year, a month."""

import re
from functools import lru_cache

import numpy as np

from crecida.readers.cells.date_spellings import MONTHS
from crecida.readers.cells.dates import Fields
from crecida.readers.cells.numbers import parse_number
from crecida.readers.files.document import TYPED_SUFFIX
from crecida.settings.names import fold

YEAR = re.compile(r"(1[6-9]|20)\d\d(?: ?[-–/] ?(?:\d\d){1,2})?")
DATE = re.compile(r"\d{1,4}([-/.])\w{1,4}\1\d{1,4}(?:[ T].*)?|(?:19|20)\d\d[01]\d[0-3]\d")
_WHOLE = re.compile(r"(\d{1,2}[., ]?\d{3}|\d{1,3})(?:[.,]0{1,2})?")
SPLIT_YEAR = re.compile(r"(\d{4}) ?[-–/] ?(\d{2}|\d{4})")


def station_id(cell: str) -> str:
    """Without what a spreadsheet adds to a code: separators, decimals, a guarding apostrophe."""
    if re.fullmatch(r"\d{1,3}(?:(?:[,\s]\d{3})+|(?:\.\d{3}){2,})", cell):
        return re.sub(r"\D", "", cell)
    if number := re.fullmatch(rf"(\d+)\.0|(\d+\.\d+){TYPED_SUFFIX}", cell):
        return number[1] or number[2]
    return re.sub(r"^'(?=[-+=@\d])", "", cell)


def parse_whole(cell: str) -> int | None:
    if cell.isascii() and cell.isdigit() and len(cell) < 10:
        return int(cell)
    if match := _WHOLE.fullmatch(fold(cell)):
        return int(re.sub(r"\D", "", match[1]))
    number = parse_number(cell, ".")
    return int(number) if number and 0 < number < 1e9 and number.is_integer() else None


@lru_cache(maxsize=1024)  # the files of a network share their years
def parse_year(cell: str) -> int | None:
    if split := SPLIT_YEAR.fullmatch(cell):
        end = int(split[1]) + 1
        return end if str(end).endswith(split[2]) else None
    return parse_whole(cell)


def parse_month(cell: str) -> int | None:
    month = MONTHS.get(fold(cell).rstrip(".")) or parse_whole(cell)
    return month if month is not None and month <= 12 else None


def filled_down(numbers: Fields) -> Fields:
    """Each 0 takes the number above it, if no number is written twice."""
    written = numbers[numbers > 0]
    if len(np.unique(written)) < len(written):
        return numbers
    return numbers[np.maximum.accumulate(np.where(numbers > 0, np.arange(len(numbers)), 0))]
