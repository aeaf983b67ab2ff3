"""What a heading says, in English, Spanish or Portuguese: `Qmáx` is a maximum of flow."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from crecida.readers.cells.date_spellings import MONTHS
from crecida.readers.files.document import Document, shown
from crecida.readers.tables.table import Table
from crecida.readers.tables.units import MINUTES, Unit, find_unit, flattened, parse_unit
from crecida.readers.tables.vocabulary import (
    ALSO_NAMES,
    ARTICLES,
    FILLERS,
    FIRST_WORD_ROLES,
    MEANINGS,
    QUANTITIES,
    ROLES,
    SYMBOLS,
)
from crecida.settings.idle import item_name
from crecida.settings.names import fold
from crecida_analysis.messages import InputError, Message

_LONGEST = 200
_TIME_WORDS = "|".join(sorted(MINUTES, key=len, reverse=True))
_DURATION = re.compile(rf"(?<![\d.,])(\d{{1,5}}(?:[.,]\d+)?)[ -]?({_TIME_WORDS}|m|')(?![a-z0-9])")
_HOURS = r"(?:horas?|hours?|hrs?|h)"
_HOURS_AND_PART = re.compile(  # 1 h 30 min, 1/2 h, 1 1/2 h
    rf"(?<![\d.,/])(?:(?P<hours>\d\d?) ?{_HOURS} ?(?P<minutes>[0-5]\d) ?min(?:utos|utes)?"
    rf"|(?:(?P<whole>\d) )?(?P<above>[13])/(?P<below>[24]) ?{_HOURS})(?![a-z0-9])"
)
_WORD = re.compile(r"[a-z]{1,2}-\d+|[a-z?]+|\d+|#")  # P-35 is the name of a gauge
_GLUED_UNIT = re.compile(r"(?<=[a-z]{3})(?=(?:m3|hm3|cfs|acft|mm$))|(?<=\dh)(?=mm$)")
_MULTIPLE = re.compile(
    r"\b(?:miles|millones|cientos|decimas|centesimas|thousands|millions|hundreds|tenths|hundredths"
    r"|milhares|milhoes|decimos|0[.,]0*1|1 ?/ ?10+)\b|(?<![a-z])[x*] ?10"
)
_DIRECT = re.compile(r"\bdirec?t[oa]?\b")
_NAME_WORD = "|".join(sorted(ALSO_NAMES))
_PLACE_NAME = re.compile(  # El Aporte, Río Cheia, Yield Creek; but not `Caudal de los aportes`
    rf"(?<!\bde )(?<!\ben )\b(?:el|la|las|los|san|santa|rio|arroyo|quebrada) ({_NAME_WORD})\b"
    rf"|\b({_NAME_WORD}) (?:creek|river|brook|fork)\b"
)
_DATA = re.compile(r"^data")
CAMEL = re.compile(r"(?<=[a-záéíóúñ]{2})(?=[A-Z])")


@dataclass(frozen=True)
class Heading:
    role: str | None = None  # of a column that says which or when, such as "year" or "station"
    quantity: str | None = None  # of a column of values: "flow", "volume", "level", "rain"...
    qualities: frozenset[str] = frozenset()  # "max", "mean", "daily", "cumulative"...
    unit: Unit | None = None
    duration_min: float | None = None
    minutes: float | None = None  # in one unit of a column of times
    month: int | None = None
    rest: str = ""  # the words that are not known, which may name a station


def repaired(text: str) -> str:
    """The start of a heading, with its accents as they were typed."""
    text = text[:_LONGEST]
    if "Ã" in text or "Â" in text:
        with suppress(UnicodeError):  # UTF-8 that was once opened as Windows-1252
            text = text.encode("cp1252").decode()
    return text


@lru_cache(maxsize=8192)
def parse_heading(text: str) -> Heading:
    text = repaired(text)
    heading = _parse(text)
    if heading.rest and not _word_of_a_name(text, flattened(text)):
        spaced = _parse(_GLUED_UNIT.sub(" ", CAMEL.sub(" ", text).lower()))
        if not spaced.rest:
            return spaced
    return heading


def _blanked(text: str, match: re.Match[str]) -> str:
    return text[: match.start()] + " " * len(match[0]) + text[match.end() :]


def _parse(text: str) -> Heading:
    flat = flattened(text)
    words, in_name = _WORD.findall(flat), _word_of_a_name(text, flat)
    if not in_name and (role := ROLES.get("".join(w for w in words if w not in FILLERS))):
        return Heading(role=role)
    unit = duration = None
    if found := find_unit(flat):
        unit, flat, text = found[0], _blanked(flat, found[1]), _blanked(text, found[1])
    if span := _HOURS_AND_PART.search(flat):
        parts = {name: int(digits) for name, digits in span.groupdict("0").items()}
        hours = parts["hours"] + parts["whole"] + parts["above"] / (parts["below"] or 1)
        duration, flat = 60 * hours + parts["minutes"], _blanked(flat, span)
    elif span := _DURATION.search(flat):
        duration = float(span[1].replace(",", ".")) * MINUTES.get(span[2], 1.0)
        flat = _blanked(flat, span)
    spans = list(_WORD.finditer(flat))
    words = [word[0] for word in spans if word[0] not in FILLERS]
    if words and unit is None and (timed := _time_heading(words, duration)):
        return timed
    known = [w[0] != in_name and _is_known(w[0], place, unit) for place, w in enumerate(spans)]
    meanings = {
        meaning
        for word, is_known in zip(spans, known, strict=True)
        for meaning in MEANINGS.get(word[0], ())
        if is_known
    }
    if unit and unit.dimension == "volume" and _names_a_water_volume(meanings):
        meanings = meanings - {"outflow"} | {"volume"}
    if meanings & {"runoff", "annual", "monthly"} == {"runoff"} and _DIRECT.search(flat):
        meanings.add("flood")  # direct runoff is what a flood adds to the base flow
    if "flow" in meanings and "volume" in meanings and unit:
        meanings.discard("flow" if unit.dimension == "volume" else "volume")  # "flow volume"
    quantity = next((name for name in QUANTITIES if name in meanings), None)
    is_name = quantity is None and "max" not in meanings
    if is_name and not words:
        known = [False] * len(spans)  # a station called E
    rest = _unknown_words(text, spans, known, is_whole=is_name)
    if is_name and rest and not any(word[0] in MEANINGS for word in (spans[0], spans[-1])):
        meanings.clear()  # La Media Luna
    if rest == "24" and quantity == "rain" and duration is None:
        rest, duration = "", 1440.0  # P24
    if unit and _MULTIPLE.search(flat):
        meanings |= {"derived", "multiple"}
    month = MONTHS.get(fold(rest))
    return Heading(None, quantity, frozenset(meanings), unit, duration, month=month, rest=rest)


def _word_of_a_name(text: str, flat: str) -> str:
    """A known word that here is part of a place's name; or nothing."""
    if not (name := _PLACE_NAME.search(flat)):
        return ""
    group = name.lastindex or 0
    following = _WORD.search(flat, name.end())
    said = MEANINGS.get(following[0], ()) if following else ()
    is_qualified = {"annual", "monthly", "mean", "total"}.intersection(said)  # LOS APORTES ANUALES
    return name[group] if text[name.start(group)].isupper() and not is_qualified else ""


def _names_a_water_volume(meanings: set[str]) -> bool:
    """`Aportación (hm3)`. A `derrame` is a dam's spill in Mexico, a year's runoff in Argentina."""
    if "outflow" in meanings:
        return {"runoff", "annual"} <= meanings
    return bool(meanings & {"runoff", "inflow"})


def may_head_dates(text: str) -> bool:
    """`Data` is a date in Portuguese, and any value in English."""
    spanish, count = _DATA.subn("fecha ", flattened(text[:_LONGEST]))
    return bool(count) and parse_heading(spanish).role == "time"


def _is_known(word: str, place: int, unit: Unit | None) -> bool:
    """A lone letter is a symbol only with a unit that suits it: `Carranza I` is no intensity."""
    if word in SYMBOLS:
        return unit.dimension in SYMBOLS[word] if unit else place == 0
    return word in MEANINGS or word in FILLERS


def _time_heading(words: list[str], duration: float | None) -> Heading | None:
    """`time_h`, `duración (min)`, `fecha del pico`."""
    others = words[1:]
    minutes = MINUTES.get(others[-1]) if others else None
    role = FIRST_WORD_ROLES.get(words[0])
    if role in ("duration", "elapsed", "time") and minutes and duration is None:
        return Heading(role="duration" if role == "duration" else "elapsed", minutes=minutes)
    if role in ("year", "time", "flags") and all(word in MEANINGS for word in others):
        return Heading(role=role) if duration is None else None
    if words[-1] in ("date", "dt") and all(word in MEANINGS for word in words[:-1]):
        return Heading(role="time")
    return None


def _unknown_words(
    text: str, words: list[re.Match[str]], known: list[bool], *, is_whole: bool
) -> str:
    """From the first unknown word to the last, as written, with an article that goes before."""
    unknown = [place for place, is_known in enumerate(known) if not is_known]
    if not unknown:
        return ""
    first, last = (0, len(words) - 1) if is_whole else (unknown[0], unknown[-1])
    if first and words[first - 1][0] in ARTICLES:
        first -= 1
    rest = text[words[first].start() : words[last].end()]
    return rest + ")" * (rest.count("(") > rest.count(")"))


def declared_heading(document: Document, cell: str) -> str:
    """The standard heading that the settings give a column, or else its own."""
    for heading, standard in document.options.columns.items():
        if fold(heading) == fold(cell):
            return standard
    return cell


def column_heading(document: Document, position: int, cell: str) -> str:
    """As `declared_heading`, for a column that the settings may also name by its position."""
    return document.options.columns.get(str(position + 1)) or declared_heading(document, cell)


def heed_unit(document: Document, unit: Unit) -> None:
    """The setting `unit` is not idle if it gave the values this unit, or agrees with it."""
    declared = parse_unit(document.options.unit or "")
    if declared and declared.convertible(unit.dimension) == unit:
        document.heeded.add("unit")


def declared_unit(document: Document, text: str) -> Unit:
    if (unit := parse_unit(text)) is None:
        raise document.error("unknown_unit", None, unknown_unit(text))
    return unit


def source_unit(document: Document) -> Unit | None:
    """That of the setting `unit`."""
    return declared_unit(document, document.options.unit) if document.options.unit else None


def unknown_unit(text: str) -> Message:
    return Message(
        "“{unit}” is not a known unit. Use m3/s, cfs, hm3, miles de m3, acre-ft, m, ft, mm, in "
        "or mm/h.",
        unit=shown(text),
    )


def table_headings(table: Table) -> list[Heading]:
    """The meaning of each column, with what the settings declare of it."""
    document = table.document
    columns = {fold(key): standard for key, standard in document.options.columns.items()}
    units = {fold(key): unit for key, unit in document.options.units.items()}
    found = {*map(fold, table.headings), *(str(n + 1) for n in range(len(table.headings)))}
    for option in ("columns", "units"):
        given = getattr(document.options, option)
        document.heeded.update(item_name(option, key) for key in given if fold(key) in found)
    headings = []
    for position, text in enumerate(table.headings):
        keys = (fold(text), str(position + 1))
        standard = next((columns[key] for key in keys if key in columns), None)
        heading = parse_heading(standard or text)
        if standard and not (heading.role or heading.quantity or heading.unit or heading.month):
            cause = Message(
                "“{heading}”, in the setting `columns` (--column), is not a standard heading. Use "
                "one such as station, year, date, peak_m3s, volume_hm3, flow_m3s, level_m, rain_mm "
                "or ignore.",
                heading=shown(standard),
            )
            raise document.error("bad_option", None, cause)
        if standard and heading.quantity:
            heading = _with_own_unit(table, position, heading, standard)
        if unit := next((units[key] for key in keys if key in units), None):
            if heading.role in ("duration", "elapsed", "time") and fold(unit) in MINUTES:
                role = "duration" if heading.role == "duration" else "elapsed"
                heading = Heading(role=role, minutes=MINUTES[fold(unit)])
            else:
                heading = replace(heading, unit=declared_unit(document, unit))
        headings.append(heading)
    return headings


def _with_own_unit(table: Table, position: int, declared: Heading, standard: str) -> Heading:
    """Messages give “peak_m3s” as a model, and users copy it over a heading in cfs."""
    own = parse_heading(table.headings[position]).unit
    if own is None or own == declared.unit:
        return replace(declared, unit=own) if own and own.per_day else declared
    if declared.unit is None:
        return declared if table.document.options.unit else replace(declared, unit=own)
    cause = Message(
        "column “{column}” was read in the unit of “{standard}”, and not in that of its own "
        "heading. If the heading is right, leave the unit out of the setting `columns` (--column).",
        column=table.label(position),
        standard=shown(standard),
    )
    table.document.note("warning", "unit_overruled", table.heading_line, cause)
    return declared


def no_unit(table: Table, position: int, example: str) -> InputError:
    cause = Message(
        "column “{column}” has no unit that suits it. Put one in its heading, as in “{example}”, "
        "or give it in the setting `unit` (--unit) or `units` (--column-unit).",
        column=table.label(position),
        example=example,
    )
    return table.heading_error("no_unit", cause)
