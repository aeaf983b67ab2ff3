"""Latitudes and longitudes, however they are written."""

import re

from crecida.readers.cells.numbers import MISSING_NUMBERS, parse_number
from crecida.readers.files.document import shown
from crecida_analysis.messages import Message

_MISSING_DEGREES = MISSING_NUMBERS[1:5]  # -99 and -99.9 are longitudes in Mexico
_SEXAGESIMAL = re.compile(
    r"""(?P<sign>-)?(?P<degrees>\d{1,3})[°º: ] ?(?P<minutes>\d\d?(?:[.,]\d+)?)['′’´: ]? ?"""
    r"""(?:(?P<seconds>\d\d?(?:[.,]\d+)?)(?:["″”]|'')?)?"""
)


def degrees(text: str, limit: float) -> float | None:
    """`-107.555`, `107,555 W` or `107°33'18" O`; None if it is none of these, or out of range."""
    text = text.strip()
    sign = -1 if text[-1:].upper() in ("S", "W", "O") else 1
    text = text.rstrip("NSEWOnsewo ").rstrip("°º ")
    number = parse_number(text.replace(",", "."), ".")
    if parts := _SEXAGESIMAL.fullmatch(text):
        minutes, seconds = (
            float((parts[p] or "0").replace(",", ".")) for p in ("minutes", "seconds")
        )
        if minutes >= 60 or seconds > 60:  # registers round 59.96 seconds to 60
            return None
        number = (int(parts["degrees"]) + minutes / 60 + seconds / 3600) * (
            -1 if parts["sign"] else 1
        )
    if number is None or abs(number) > limit:
        return None
    return -abs(number) if sign < 0 else number


def marks_no_degrees(cell: str) -> bool:
    return parse_number(cell, ".") in _MISSING_DEGREES


def not_degrees(cell: str) -> Message:
    return Message(
        "“{cell}” is not a latitude or longitude in degrees, such as -107.555.", cell=shown(cell)
    )
