"""The spellings of units, and their factors to the stored ones."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, TypeAlias

from crecida.settings.units import ACRE_FOOT_HM3, CUBIC_FOOT_M3, FOOT_M, INCH_MM

Dimension: TypeAlias = Literal["flow", "volume", "length", "intensity", "area"]


@dataclass(frozen=True)
class Unit:
    """`factor` gives m³/s, hm³, mm, mm/h or ha."""

    dimension: Dimension
    factor: float
    per_day: bool = field(default=False, compare=False)  # a depth only where the step is a day

    def convertible(self, dimension: Dimension) -> "Unit | None":
        if self is _CMS and dimension == "length":
            return CENTIMETRE  # IDEAM writes centimetres as "Cms"
        return self if self.dimension == dimension else None


CUBIC_METRE_PER_S = Unit("flow", 1.0)
CENTIMETRE = Unit("length", 10.0)
MILLIMETRE = Unit("length", 1.0)
METRE = Unit("length", 1000.0)
_CMS = Unit("flow", 1.0)

_M3 = r"(?:m(?:ts?)? ?\^?[3?]|metros cubicos|cubic met(?:er|re)s)"
_FT3 = r"(?:(?:ft|pies?) ?\^?3|pies cubicos|cubic feet)"
_PER = r" ?(?:/|per |por )? ?"
_PER_SECOND = rf"(?:[ .·]?s\^?-1|{_PER}s(?:e[gc](?:undo|ond)?)?)"
_PER_HOUR = rf"(?:[ .·]?hr?\^?-1|{_PER}h(?:rs?|ora|our)?)"
_PER_DAY = r"(?:[ .·]?d(?:ay|ia)?\^?-1| ?(?:/|per |por ) ?d(?:ay|ia)?)"
_INCHES = r"(?:in|inch(?:es)?|pulg(?:adas)?)"
_ACRE_FEET = r"(?:ac(?:res?)?[-. ]?(?:ft|feet|foot|pies?)|af)"
_THOUSAND = (
    r"(?:(?:miles|milhares)(?: de)?|mil|thousands?(?: of)?|[x*]? ?(?:10 ?\^?3|1[,.]?000|1e3))"
)
_MILLION = r"(?:(?:mill(?:ones|\.)?|milhoes)(?: de)?|millions?(?: of)?|[x*]? ?(?:10 ?\^?6|1e6))"

# The first spelling that matches wins, so the longer ones come first.
_SPELLINGS = (
    (rf"{_M3}{_PER_SECOND}|mcs|cumecs?", CUBIC_METRE_PER_S),
    ("cms", _CMS),
    (rf"cfs|{_FT3}{_PER_SECOND}|cusecs?", Unit("flow", CUBIC_FOOT_M3)),
    ("kcfs", Unit("flow", 1000 * CUBIC_FOOT_M3)),
    (
        r"(?:l|lts?|litros|lit(?:er|re)s) ?(?:/|per |por | )s(?:e[gc](?:undo|ond)?)?|lps|l ?s-1",
        Unit("flow", 1e-3),
    ),
    (rf"mm{_PER_HOUR}", Unit("intensity", 1.0)),
    (rf"mm{_PER}min", Unit("intensity", 60.0)),
    (rf"cm{_PER_HOUR}", Unit("intensity", 10.0)),
    (rf"{_INCHES}{_PER_HOUR}", Unit("intensity", INCH_MM)),
    (rf"[hm]{_M3}|mcm|{_MILLION} ?{_M3}|hectometros cubicos", Unit("volume", 1.0)),
    (rf"{_THOUSAND} ?{_M3}|{_M3} ?{_THOUSAND}|da{_M3}", Unit("volume", 1e-3)),
    (rf"{_M3} ?{_MILLION}", Unit("volume", 1.0)),
    (rf"k{_M3}", Unit("volume", 1e3)),
    (_M3, Unit("volume", 1e-6)),
    (rf"{_THOUSAND} ?{_ACRE_FEET}|[kt]af", Unit("volume", 1000 * ACRE_FOOT_HM3)),
    (_ACRE_FEET, Unit("volume", ACRE_FOOT_HM3)),
    (_FT3, Unit("volume", CUBIC_FOOT_M3 * 1e-6)),
    (r"km\^?2", Unit("area", 100.0)),
    (r"m\^?2", Unit("area", 1e-4)),
    (r"ha|hectare(?:as|s)", Unit("area", 1.0)),
    (r"acres?|ac", Unit("area", 0.40468564224)),
    (rf"(?:mm|milimetros|millimet(?:er|re)s)(?:{_PER_DAY}| ?dia| ?day)", Unit("length", 1.0, True)),
    (rf"{_INCHES}{_PER_DAY}", Unit("length", INCH_MM, True)),
    (r"mm|milimetros|millimet(?:er|re)s", MILLIMETRE),
    (r"cm|centimetros|centimet(?:er|re)s", CENTIMETRE),
    (r"ft|feet|pies", Unit("length", 1000 * FOOT_M)),
    (r"inch(?:es)?|pulg(?:adas)?|in(?=\W*$)", Unit("length", INCH_MM)),
    (
        r"m\.? ?s\.? ?n\.? ?m\.?m?|m\.? ?a\.? ?s\.? ?l\.?|metros|met(?:er|re)s|mts|(?<!\d )m",
        METRE,
    ),
)
# A unit followed by a slash is part of another, such as m3/day, that is not known here.
_PATTERNS = [
    (re.compile(rf"(?<![a-z0-9/])(?:{spelling})(?![a-z0-9]| ?/)"), unit)
    for spelling, unit in _SPELLINGS
]

MINUTES = {
    word: minutes
    for words, minutes in (
        ("s sec seg seconds segundos", 1 / 60),
        ("min mins minute minutes minuto minutos", 1.0),
        ("h hr hrs hs hour hours hora horas", 60.0),
        ("d day days dia dias", 1440.0),
    )
    for word in words.split()
}


@lru_cache(maxsize=4096)
def _flat_character(character: str) -> str:
    plain = {"_": " ", "−": "-", "⁻": "-", "×": "x", "\ufffd": "?"}.get(character)
    return plain or (" " if character.isspace() else unicodedata.normalize("NFKD", character))


def flattened(text: str) -> str:
    """In lower case and without accents, each character staying at its place."""
    if text.isascii() and text.isprintable():
        return text.lower().replace("_", " ")
    return "".join(_flat_character(character)[0].lower()[0] for character in text)


def find_unit(flat: str) -> tuple[Unit, re.Match[str]] | None:
    """The unit named in a flattened text, and where."""
    for pattern, unit in _PATTERNS:
        if match := pattern.search(flat):
            return unit, match
    return None


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The unit that is the whole of `text`."""
    flat = flattened(text).strip("()[] ")
    found = find_unit(flat)
    return found[0] if found and found[1][0] == flat else None


def is_unit(text: str) -> bool:
    return parse_unit(text) is not None or flattened(text).strip("()[] ") in MINUTES
