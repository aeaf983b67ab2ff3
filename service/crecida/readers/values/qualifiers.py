"""The words and codes that qualify a value."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import Document, shown
from crecida.readers.tables.locate import compact
from crecida.readers.tables.table import SEPARATOR, Table
from crecida.readers.tables.vocabulary import TRUTHS
from crecida.readers.values.accumulated import says_total
from crecida.records import NO_FLAGS, Flag
from crecida.settings.names import fold
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import Message

_LONGEST_NOTE = 60
_MOST_NAMED = 20
_TELLING = re.compile(r"hist[oó]ric|incomplet", re.IGNORECASE)
_OTHER_WORDS = {
    Flag.ESTIMATED: "e est estimate estimado estimada",
    Flag.PROVISIONAL: "p preliminar preliminary enrevision",
    Flag.REGULATED: "regulado regulada regularizada unknownregulation",
    Flag.HISTORIC: "historical historico historica",
    Flag.LESS_THAN: "menorque",
    Flag.GREATER_THAN: "mayorque maiorque",
    Flag.DAILY_MEAN: "maxdailymean mediodiario",
    Flag.INCOMPLETE: "incompleto incompleta",
    Flag.EXCLUDED: "excluido excluida",
    NO_FLAGS: "a ok approved aprobado definitivo revised event systematic sistematico real "
    "consistido",
}
WORDS = {compact(str(flag.name)): flag for flag in Flag} | {
    word: flag for flag, words in _OTHER_WORDS.items() for word in words.split()
}
USGS_PEAK_CODES = {
    "1": Flag.DAILY_MEAN,
    "2": Flag.ESTIMATED,
    "3": Flag.DAM_FAILURE,
    "4": Flag.LESS_THAN,
    "5": Flag.REGULATED,
    "6": Flag.REGULATED,
    "7": Flag.HISTORIC,
    "8": Flag.GREATER_THAN,
    "c": Flag.URBAN,
    "o": Flag.OPPORTUNISTIC,
} | dict.fromkeys(("9", "a", "b", "bd", "bm", "d", "e", "f", "r"), NO_FLAGS)


@lru_cache(maxsize=1024)
def parse_flags(cell: str, usgs_peaks: bool = False) -> tuple[Flag, bool]:
    """The flags in a cell, and whether all of it was understood."""
    if is_missing(cell):
        return NO_FLAGS, True
    known = WORDS | USGS_PEAK_CODES if usgs_peaks else WORDS
    if compact(cell) in known:
        return known[compact(cell)], True
    words = [compact(word) for word in re.split(r"[;,|:\s]+", cell) if word]
    flags = NO_FLAGS
    for word in words:
        flags |= known.get(word, NO_FLAGS)
    return flags, all(word in known for word in words)


def column_flags(table: Table, position: int, *, of_rain: bool = False) -> NDArray[np.uint16]:
    """From a column of qualifiers, or from one such as `historic` that says yes or no."""
    cells, codes = table.columns[position].labels(table.document.name)
    heading = compact(table.headings[position])
    parsed = [
        (WORDS[heading] if TRUTHS[fold(cell)] else NO_FLAGS, True)
        if heading in WORDS and fold(cell) in TRUTHS
        else parse_flags(cell, usgs_peaks=heading == "peakcd")
        for cell in cells
    ]
    unknown = [
        place
        for place, (_, understood) in enumerate(parsed)
        if not (understood or (of_rain and says_total(cells[place])))
    ]
    note_unknown_qualifiers(table, cells, codes, unknown)
    return np.array([flags for flags, _ in parsed], np.uint16)[codes]


def note_unknown_qualifiers(
    table: Table, cells: list[str], codes: Ints, unknown: list[int]
) -> None:
    """`unknown` are places among a column's distinct `cells`."""
    if unknown:
        line = table.lines[(codes == unknown[0]).argmax()]
        name_unknown_qualifiers(table.document, int(line), [cells[place] for place in unknown])


def name_unknown_qualifiers(document: Document, line: int, words: list[str]) -> None:
    cause = Message(
        "qualifiers that are not known were left out: {qualifiers}.",
        qualifiers=", ".join(map(shown, words[:_MOST_NAMED])) + "…" * (len(words) > _MOST_NAMED),
    )
    document.note("warning", "unknown_qualifier", line, cause)


def note_flags(table: Table, position: int) -> NDArray[np.uint16]:
    """In free text, only a note that is nothing but qualifiers counts."""
    blocks: list[NDArray[np.uint16]] = []
    telling: tuple[int, str] | None = None
    for block in table.columns[position].blocks:
        notes = block.split(SEPARATOR)
        said = {note: parse_flags(note) for note in set(notes) if 2 < len(note) < _LONGEST_NOTE}
        known = {note: flags for note, (flags, understood) in said.items() if understood}
        if telling is None and _TELLING.search(block):
            rows = enumerate(notes, sum(map(len, blocks)))
            telling = next(((r, n) for r, n in rows if n not in known and _TELLING.search(n)), None)
        blocks.append(np.array([known.get(note, 0) for note in notes], np.uint16))
    if telling:
        cause = Message(
            "the note “{text}” has no effect. If the value is historic or its year incomplete, "
            "write only that word, or put it in a `flags` column.",
            text=shown(telling[1]),
        )
        table.document.note("warning", "note_not_used", table.lines[telling[0]], cause)
    flags = np.concatenate(blocks)
    if telling or flags.any():
        table.mark_read([position])
    return flags
