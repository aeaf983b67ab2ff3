"""Where the fields of a date lie in its text.

Cells are reduced to their shape (`31/01/2024` to `99/99/9999`), so that a column of a million dates
needs only a handful of spellings worked out.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from crecida.readers.cells.numbers import is_missing

MONTHS = {
    name: month
    for month, names in enumerate(
        (
            "enero january janeiro",
            "febrero february fevereiro",
            "marzo march marco",
            "abril april",
            "mayo maio",
            "junio june junho",
            "julio july julho",
            "agosto august",
            "septiembre setiembre september setembro",
            "octubre october outubro",
            "noviembre november novembro",
            "diciembre december dezembro",
        ),
        start=1,
    )
    for full in names.split()
    for name in (full[:length] for length in range(3, len(full) + 1))
}
_FILLERS = frozenset(
    [
        "de",
        "del",
        "of",
        "st",
        "nd",
        "rd",
        "th",
        "lunes",
        "martes",
        "miercoles",
        "jueves",
        "viernes",
        "sabado",
        "domingo",
        "monday",
        "tuesday",
        "wednesday",
        "thursday",
        "friday",
        "saturday",
        "sunday",
        "mon",
        "tue",
        "wed",
        "thu",
        "fri",
        "sat",
        "sun",
    ]
)
_CLOCK = re.compile(
    r"(?:^|[ t,_]+)(?P<hour>99?):(?P<minute>99)(?::(?P<second>99)(?:[.,]9+)?)?"
    r"(?:[ ?]*(?P<half>[ap])\.?[ ?]?m\.?| ?h(?:rs?)?\.?)?"
    r" ?(?:z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>99):?(?:(?P<zone_minute>99)(?::(?P<zone_second>99))?)?)?$"
)
_WORD = re.compile(r"9+|[a-z]+")
_STRAY = re.compile(r"[^9a-z /.,'-]")
_PACKED = {6: (4, 2), 8: (4, 2, 2), 10: (4, 2, 2, 2), 12: (4, 2, 2, 2, 2), 14: (4, 2, 2, 2, 2, 2)}

Span = tuple[int, int]
FIELDS = (
    *("year", "month", "day", "hour", "minute", "second"),
    *("zone_hour", "zone_minute", "zone_second"),
)


class Spelling(NamedTuple):
    spans: tuple[Span, ...]  # of each of FIELDS; empty where the spelling has no such field
    named_month: int = 0
    unordered: bool = False  # the month and the day are as written, and may be the other way round
    half_day: int = 0  # 1 for a.m., 2 for p.m.
    zone_sign: int = 0


@lru_cache(maxsize=4096)
def spelling_of(shape: str) -> Spelling | None:
    """None if the shape is that of no date. A missing date has no fields."""
    if is_missing(shape):
        return Spelling(((0, 0),) * len(FIELDS))
    spans: dict[str, Span] = {}
    half_day = zone_sign = 0
    if clock := _CLOCK.search(shape):
        spans = {name: clock.span(name) for name in FIELDS[3:] if clock[name]}
        half_day = {"a": 1, "p": 2}.get(clock["half"], 0)
        zone_sign = {"+": 1, "-": -1}.get(clock["sign"], 0)
        shape = shape[: clock.start()]
    words = [word for word in _WORD.finditer(shape) if word[0] not in _FILLERS]
    numbers = [word.span() for word in words if word[0][0] == "9"]
    names = [word for word in words if word[0][0] != "9"]
    if _STRAY.search(shape) or len(names) > 1 or (names and names[0][0] not in MONTHS):
        return None
    if len(numbers) == 1 and not names and (widths := _PACKED.get(numbers[0][1] - numbers[0][0])):
        ends = [numbers[0][0] + sum(widths[: count + 1]) for count in range(len(widths))]
        numbers = [(end - width, end) for end, width in zip(ends, widths, strict=True)]
        order: tuple[str, ...] | None = FIELDS[: len(widths)]
        pattern = ""
    else:
        pattern = "".join(_kind(word[0]) for word in words)
        order = _ORDERS.get(pattern)
        if pattern == "Mn" and "-" in shape:
            order = ("year",)  # a spreadsheet's "dic-41"
    if order is None:
        return None
    spans |= zip(order, numbers, strict=True)
    return Spelling(
        tuple(spans.get(name, (0, 0)) for name in FIELDS),
        MONTHS[names[0][0]] if names else 0,
        pattern in ("nn", "nnn", "nnY"),
        half_day,
        zone_sign,
    )


def _kind(word: str) -> str:
    return "M" if word[0] != "9" else {1: "n", 2: "n", 4: "Y"}.get(len(word), "?")


# Y: four digits; n: one or two; M: a month's name.
_ORDERS: dict[str, tuple[str, ...]] = {
    "": (),
    "Y": ("year",),
    "Yn": ("year", "month"),
    "nY": ("month", "year"),
    "Ynn": ("year", "month", "day"),
    "nn": ("month", "day"),
    "nnY": ("month", "day", "year"),
    "nnn": ("month", "day", "year"),
    "M": (),
    "nM": ("day",),
    "Mn": ("day",),
    "MY": ("year",),
    "YM": ("year",),
    "nMY": ("day", "year"),
    "MnY": ("day", "year"),
    "YMn": ("year", "day"),
    "nMn": ("day", "year"),
    "Mnn": ("day", "year"),
}
