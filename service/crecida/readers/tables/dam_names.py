"""The words of a table's headings, and the column and cells that say which dam a row is about."""

import re
from collections.abc import Sequence
from functools import lru_cache

from crecida.readers.cells.numbers import is_missing
from crecida.readers.tables.headings import CAMEL, repaired
from crecida.readers.tables.named_rows import as_text
from crecida.readers.tables.units import flattened
from crecida.readers.tables.vocabulary import FILLERS

LONGEST_ID = 120
SHEET_ERROR = re.compile(r"#[A-Z/0¡¿]{3,8}[!?]|#{3,}|Err:\d{3}")

_FILLERS = FILLERS | {"al", "a", "to", "for", "para"}
_DOTTED = re.compile(r"\b(?:[a-z]\.){3,}[a-z]?\b")  # N.A.M.O.
# A spreadsheet makes a date of 3-12, and rounds a long code to 1.23457E+11.
_REWRITTEN = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+|\d{4}-\d\d-\d\d(?: [\d:]+)?|\d\d?/\d\d?/\d{4}")
_ID_HEADINGS = (
    "dam id|dam code|dam number|id presa|clave presa|codigo presa",
    "dam",
    "presa|represa",
    "clave|codigo|code|id|identificador|identifier",
    "nombre presa|dam name|nombre oficial|nombre|name|embalse|reservoir",
)


def flat_heading(heading: str) -> str:
    flat = flattened(CAMEL.sub(" ", repaired(heading)))
    return _DOTTED.sub(lambda letters: letters[0].replace(".", ""), flat)


def words_of(flat: str) -> frozenset[str]:
    """In no order, so that `Longitud del vertedor` is `Vertedor: longitud`."""
    return frozenset(re.findall(r"[a-z0-9]+", flat)) - _FILLERS


_RANKS = {
    words_of(heading): rank
    for rank, headings in enumerate(_ID_HEADINGS)
    for heading in headings.split("|")
}


@lru_cache(maxsize=4096)
def id_rank(heading: str) -> int | None:
    """Lower is better; None for a heading that names no dam."""
    if heading == "dam":
        return -1
    return None if heading == "NAME" else _RANKS.get(words_of(flat_heading(heading)))


def id_position(headings: Sequence[str]) -> int | None:
    ranked = [(rank, p) for p, each in enumerate(headings) if (rank := id_rank(each)) is not None]
    return min(ranked)[1] if ranked else None


def name_in(cell: str) -> str:
    """A code as it was typed: 12, which a program may write 12.0 or '12."""
    return re.sub(r"^'?(\d+)(?:\.0)?$", r"\1", as_text(cell))


def dam_id(cell: str) -> str | None:
    """None if the cell is blank, or is what a program has made of an id."""
    name = name_in(cell)
    is_damaged = SHEET_ERROR.fullmatch(name) or _REWRITTEN.fullmatch(name) or "\ufffd" in name
    is_text = name.isprintable() and len(name) <= LONGEST_ID and any(map(str.isalnum, name))
    return name if is_text and not is_damaged and not is_missing(name) else None
