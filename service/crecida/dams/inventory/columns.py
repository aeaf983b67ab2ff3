"""Which key each column of an inventory gives, and what is said of the columns that give none."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from crecida.dams.inventory.keys import KEY_TYPES, LISTS, KeyType, Measure, measure_in
from crecida.dams.inventory.vocabulary import (
    KEYS_BY_WORDS,
    KEYS_IN_TABLES,
    OTHER_WORDS,
    TABLES,
    TWO_MEANINGS,
)
from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import shown
from crecida.readers.tables.dam_names import flat_heading, id_position, words_of
from crecida.readers.tables.named_rows import NamedRows
from crecida.readers.tables.rows import is_number
from crecida.readers.unused import numbers_the_rows
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida_analysis.messages import Message

_ONLY_PRINTED = (
    *("title", "owner", "type", "purpose", "spillway", "datum", "survey_date"),
    *("original_design_flood_m3s", "river", "basin", "hydrologic_region", "state"),
    *("municipality", "description", "norm"),
)
# Registers give these in several units, so a heading must say which.
_NO_USUAL_UNIT = ("volume", "area", "time", "speed")
_IN_M_OR_KM = ("catchment.channel_length_m", "wind.fetch_km")
_WEST_OR_SOUTH = frozenset(("w", "o", "oeste", "west", "s", "sur", "south"))
# A register lists a dam's slope or its river's length without asking for waves or runoff.
_INCIDENTAL = {
    "wind": ("wind.speed_kmh", "wind.speed_mph", "wind.fetch_km", "wind.fetch_mi"),
    "catchment": ("catchment.rain", "catchment.curve_number"),
}
_HAZARD = frozenset(("hazard", "risk", "riesgo", "peligro", "peligrosidad"))
_OF_HAZARD = frozenset(
    (
        *("potential", "class", "classification", "category", "level", "rating", "downstream"),
        *("potencial", "clase", "clasificacion", "categoria", "nivel", "grado"),
    )
)
_ALIKE = 0.82
_BY_KEY_WORDS = {words_of(flat_heading(key)): key for key in KEY_TYPES if "*" not in key}
_PHRASES = {" ".join(sorted(words)): keys for words, keys in KEYS_BY_WORDS.items()}


@dataclass(frozen=True)
class Column:
    """`path` is its key, with a scenario's id in place of `*`; `measure` is that of its cells.

    A column with no key may `resemble` some. A dam that has a value in it, and none of those keys,
    is refused rather than judged on a default.
    """

    position: int
    label: str
    key: str | None = None
    path: tuple[str, ...] = ()
    measure: Measure | None = None
    words: frozenset[str] = frozenset()
    resembles: tuple[str, ...] = ()
    is_by_part: bool = False  # the heading of its group was not understood

    @property
    def type(self) -> KeyType:
        return KEY_TYPES[self.key or ""]

    @property
    def is_hazard_class(self) -> bool:
        """Of another scheme than the norm's. "Seismic hazard" is none."""
        is_named = bool(self.words & _HAZARD) and self.words <= _HAZARD | _OF_HAZARD
        return self.key is None and is_named

    @property
    def is_west_or_south(self) -> bool:
        return bool(self.words & _WEST_OR_SOUTH)


def score(headings: list[str]) -> int:
    """How much a row looks like an inventory's headings."""
    if (position := id_position(headings)) is None:
        return 0
    others = (heading for p, heading in enumerate(headings) if p != position and heading)
    return 1 + sum(bool(_exact(each) or _plain(each)[0]) for each in others)


@lru_cache(maxsize=4096)
def _exact(heading: str) -> tuple[str, tuple[str, ...]] | None:
    """A key as a dam file writes it, in any case and with any separators."""
    table, *rest = (part.strip() for part in heading.split("."))
    if fold(table) in LISTS:
        for cut in range(1, len(rest)):
            name, tail = ".".join(rest[:cut]), ["_".join(fold(part).split()) for part in rest[cut:]]
            if name and (key := ".".join((fold(table), "*", *tail))) in KEY_TYPES:
                return key, (fold(table), name, *tail)
    found = _BY_KEY_WORDS.get(words_of(flat_heading(heading)))
    return (found, tuple(found.split("."))) if found else None


@lru_cache(maxsize=4096)
def _plain(heading: str) -> tuple[list[str], frozenset[str], Measure | None]:
    """The keys that its words and its unit allow."""
    measure, rest = measure_in(flat_heading(heading))
    again, without = measure_in(rest)  # a row of units may repeat it
    words = words_of(without if again == measure else rest)
    keys = KEYS_BY_WORDS.get(words) or _without_unit().get(words) or _in_table(heading, words)
    return [key for key in keys if _suits(key, measure)], words, measure


def _in_table(heading: str, words: frozenset[str]) -> list[str]:
    """A table's name and a key's plain words, in either language: `cuenca.numero_de_curva`."""
    name = fold(heading).partition(".")[0].strip()
    if "." not in heading or name not in TABLES:
        return []
    rest = words - {name}
    keys = (*KEYS_BY_WORDS.get(rest, ()), *KEYS_IN_TABLES.get(rest, ()))
    return [key for key in keys if key.startswith(f"{TABLES[name]}.")]


@lru_cache(maxsize=1)
def _without_unit() -> dict[frozenset[str], list[str]]:
    """So that any key takes any unit: `storage_acft`, or `weir.length (ft)`."""
    return {
        words_of(flat_heading(key.rpartition("_")[0])): [key]
        for key, held in KEY_TYPES.items()
        if held.measure and not held.measure.is_us and "*" not in key
    }


def _suits(key: str, measure: Measure | None) -> bool:
    own = KEY_TYPES[key].measure
    return measure is None or (own is not None and own.dimension == measure.dimension)


def read_columns(table: NamedRows) -> tuple[int, list[Column]]:
    """The position of the ids, and the other columns that hold anything."""
    document, columns = table.document, []
    declared = {fold(key): standard for key, standard in document.options.columns.items()}
    pairs = [
        (declared.get(fold(whole)) or declared.get(str(position + 1)) or whole, own)
        for position, (whole, own) in enumerate(
            zip(table.headings, table.own_headings, strict=True)
        )
    ]
    ids = id_position([whole for whole, _ in pairs])
    ids = id_position(table.own_headings) or 0 if ids is None else ids
    for position, (whole, own) in enumerate(pairs):
        cells = [row.cells[position] for row in table.rows if not row.fault]
        filled = [cell for cell in cells if cell and (fold(cell) == "none" or not is_missing(cell))]
        label = shown(table.headings[position] or str(position + 1))
        is_ignored = whole.startswith("#") or fold(whole) == "ignore"
        if position == ids or not any(cells) or is_ignored:
            continue
        column = _column(Column(position, label), whole, own, filled)
        if column.key or (filled and not numbers_the_rows(filled)):
            columns.append(column)
    columns = _in_context(columns)
    _refuse_repeats(table, columns)
    columns = list(_with_usual_units(table, columns))
    _note_unused(table, columns)
    return ids, columns


def _column(column: Column, whole: str, own: str, cells: Sequence[str]) -> Column:
    """By its whole heading, or else without the heading of its group, such as "Niveles (m)"."""
    group_measure = _plain(whole)[2]
    for heading in dict.fromkeys((whole, own)):
        keys, words, measure = _plain(heading)
        column = replace(column, is_by_part=heading != whole)
        if exact := _exact(heading):
            held = KEY_TYPES[exact[0]]
            if exact[0] not in ("spillway", "basin") or not _are_numbers(cells):
                return replace(column, key=exact[0], path=exact[1], measure=held.measure)
        if key := _chosen(heading, keys, measure, cells):
            measure = measure or (group_measure if _suits(key, group_measure) else None)
            if key == "area_km2" and words == {"area"} and measure and measure.factor < 100:
                return replace(column, resembles=(key,))  # in hectares, it may be the water's
            return replace(
                column, key=key, path=tuple(key.split(".")), measure=measure, words=words
            )
    words = _plain(own)[1]
    resembles = _resembled(whole, cells) or _resembled(own, cells)
    return replace(column, words=words, measure=group_measure, resembles=resembles)


def _are_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(is_number(measure_in(fold(cell))[1].strip()) for cell in cells) > len(cells)


def _chosen(
    heading: str, keys: list[str], measure: Measure | None, cells: Sequence[str]
) -> str | None:
    """`name` is a title or the NAME, and `Cuenca` an area or the basin's name."""
    has_words = 2 * sum(len(re.findall(r"[^\W\d]", cell)) > 2 for cell in cells) > len(cells)
    if "title" in keys and "name_level_m" in keys:
        is_level = not has_words and (heading.isupper() or _are_numbers(cells))
        return "name_level_m" if is_level else "title"
    if measure is None and words_of(flat_heading(heading)) in ({"cuenca"}, {"area"}):
        if _are_numbers(cells):
            return keys[0]
        return "basin" if has_words and words_of(flat_heading(heading)) == {"cuenca"} else None
    if keys in (["spillway"], ["basin"]) and _are_numbers(cells):
        return None
    lengths = [key for key in keys if key.endswith("level_m")]
    return next(iter(lengths or keys), None)


def _resembled(heading: str, cells: Sequence[str]) -> tuple[str, ...]:
    """The keys that an unknown heading may be meant for."""
    _, words, measure = _plain(heading)
    if words in TWO_MEANINGS:
        return TWO_MEANINGS[words]
    table, dot, rest = fold(heading).partition(".")
    if dot and difflib.get_close_matches(table, LISTS, cutoff=_ALIKE):
        generic = f"{table}.*.{rest.partition('.')[2] or rest}"
        return tuple(difflib.get_close_matches(generic, KEY_TYPES, n=1, cutoff=0))
    table = TABLES.get(table, table) if dot and rest[:1].isalpha() else table
    is_in_table = bool(dot) and any(key.startswith(f"{table}.") for key in KEY_TYPES)
    as_key = re.sub(r"[^\w.]+", "_", table + dot + rest).strip("_")
    if near := difflib.get_close_matches(
        as_key, KEY_TYPES, n=1, cutoff=0 if is_in_table else _ALIKE
    ):
        return tuple(near)
    if homes := [key for key in KEY_TYPES if key.endswith(f".{as_key}") and "_" in as_key]:
        return tuple(homes)
    has_numbers = _are_numbers(cells)
    if words in KEYS_BY_WORDS and has_numbers:  # with a unit that does not suit it
        is_figure = KEYS_BY_WORDS[words] == ["spillway"]
        keys = ["weir.length_m", "spillway_capacity_m3s"] if is_figure else KEYS_BY_WORDS[words]
        return tuple(keys)
    if not words or words & OTHER_WORDS:
        return ()
    phrases = difflib.get_close_matches(" ".join(sorted(words)), _PHRASES, n=1, cutoff=_ALIKE)
    mistyped = [key for phrase in phrases for key in _PHRASES[phrase]]
    within = [
        key
        for known, keys in KEYS_BY_WORDS.items()
        if _is_within(known, words)
        for key in keys
        if key not in _ONLY_PRINTED
    ]
    return tuple(
        key
        for key in dict.fromkeys(mistyped or within)
        if _suits(key, measure)
        and (KEY_TYPES[key].kind != "number" or has_numbers)
        and (KEY_TYPES[key].kind != "text" or mistyped)
    )


def _is_within(known: frozenset[str], words: frozenset[str]) -> bool:
    """Each of its words is there, or one that is mistyped, and it is no common word alone."""
    if len(known) == 1 and not known & {"namo", "name", "corona", "huracanes", "hurricanes"}:
        return False
    lacking = known - words
    return len(lacking) < 2 and all(
        len(word) > 3 and any(_is_mistyped(word, other) for other in words - known)
        for word in lacking
    )


@lru_cache(maxsize=1 << 14)
def _is_mistyped(word: str, other: str) -> bool:
    return sorted(word) == sorted(other) or bool(difflib.get_close_matches(word, [other], 1, 0.8))


def _in_context(columns: list[Column]) -> list[Column]:
    """What the other columns settle: `Longitud` beside no latitude is a length of something."""
    keys = {column.key for column in columns}
    surely = {column.key for column in columns if not column.is_by_part}
    settled: list[Column] = []
    for column in columns:
        unknown = replace(column, key=None, path=())
        left = _meanings_left(column, columns)
        needs = _INCIDENTAL.get(column.path[0], ()) if column.key and column.words else ()
        is_outranked = column.is_by_part and column.key in surely - {None}
        is_second = column.key in _ONLY_PRINTED and any(c.key == column.key for c in settled)
        if column.key == "longitude_deg" and column.words and "latitude_deg" not in keys:
            settled.append(replace(unknown, resembles=("weir.length_m", "longitude_deg")))
        elif is_second or is_outranked or (needs and not keys.intersection(needs)):
            settled.append(unknown)
        elif column.key is None and len(left) == 1 and _suits(left[0], column.measure):
            path = tuple(left[0].split("."))
            settled.append(replace(column, key=left[0], path=path, resembles=()))
        else:
            settled.append(column)
    return settled


def _meanings_left(column: Column, columns: list[Column]) -> list[str]:
    """Who writes `corona` for the dam means the spillway by `cresta`."""
    if column.words not in TWO_MEANINGS:
        return []
    of_dam, of_weir = TWO_MEANINGS[column.words]
    keys = {each.key for each in columns}
    if any("corona" in each.words for each in columns):
        return [of_weir] * (of_weir not in keys)
    return [of_dam] * (of_weir in keys and of_dam not in keys)


def _refuse_repeats(table: NamedRows, columns: list[Column]) -> None:
    seen: dict[tuple[str, ...], Column] = {}
    for column in filter(lambda column: column.key, columns):
        first = seen.setdefault(tuple(map(fold, column.path)), column)
        if first is not column:
            cause = Message(
                "the columns “{first}” and “{second}” both give {key}. Remove one, or start its"
                " heading with #.",
                first=first.label,
                second=column.label,
                key=".".join(column.path),
            )
            raise table.document.error("repeated_column", table.heading_line, cause)


def _with_usual_units(table: NamedRows, columns: list[Column]) -> Iterator[Column]:
    """Levels with no unit are in metres and flows in m³/s, unless the table has US units."""
    has_us_units = any(column.measure and column.measure.is_us for column in columns)
    assumed = []
    for column in columns:
        own = column.type.measure if column.key else None
        if own is None or column.measure:
            yield column
        elif own.dimension in ("years", "angle"):
            yield replace(column, measure=own)
        elif has_us_units or own.dimension in _NO_USUAL_UNIT or column.key in _IN_M_OR_KM:
            yield column
        else:
            assumed.append(column.label)
            yield replace(column, measure=own)
    if assumed:
        cause = Message(
            "these columns state no unit, and were read in SI units: {columns}.",
            columns=listed(assumed),
        )
        table.document.note("info", "unit_assumed", None, cause)


def _note_unused(table: NamedRows, columns: list[Column]) -> None:
    keys, plain = {column.key for column in columns}, []
    for column in (column for column in columns if column.key is None):
        if column.resembles and not keys.issuperset(column.resembles):
            cause = Message("column “{column}”: {cause}", column=column.label, cause=doubt(column))
            table.document.note("warning", "unknown_column", None, cause)
        else:
            plain.append(column.label)
    for start in range(0, len(plain), 12):
        cause = Message("columns that are not used: {columns}.", columns=listed(plain[start:][:12]))
        table.document.note("info", "unused_columns", None, cause)


def doubt(column: Column) -> Message:
    return Message(
        "this heading is not known, and may be meant for {keys}. Use that heading or, if the column"
        " is something else, start its heading with #.",
        keys=" / ".join(key.replace("*", "ID") for key in column.resembles),
    )


def blocks(column: Column, given: set[str]) -> bool:
    """Whether a value in this unknown column may be one that the dam needs and lacks."""
    keys = [key for key in column.resembles if key not in _ONLY_PRINTED]
    return bool(keys) and (any("*" in key for key in keys) or not given.intersection(keys))
