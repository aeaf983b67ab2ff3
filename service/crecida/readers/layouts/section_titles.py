"""What the titles of several tables in one file say of their stations, years and variables."""

import re
from collections.abc import Sequence
from dataclasses import replace

from crecida.readers.cells.key_cells import station_id
from crecida.readers.layouts.titles import is_about_values
from crecida.readers.tables.headings import parse_heading
from crecida.readers.tables.units import flattened
from crecida.settings.names import fold

# Labels of the place that a table is of, the most exact first.
_STATION_LABELS = (
    "estacion|est|station|estacao|posto|sitio|site|gauge|gage|pluviometro",
    "nombre|name|nome",
    "codigo|clave|code",
)
_PLACE_LABELS = (
    "presa|embalse|represa|barragem|dam|reservoir|localidad|lugar|punto|location",
    "rio|river|arroyo|quebrada",
    "municipio|cuenca|bacia|basin",
)
_LABELS = [
    re.compile(rf"\b({words})\b(?:[a-z .]{{0,24}}([:=])|(?: \w+(?:metric|logic)[ao])?)[ .]*")
    for words in (*_STATION_LABELS, *_PLACE_LABELS)
]
_YEAR_LABEL = re.compile(r"\b(ano|year)[ :=]+((?:18|19|20)\d\d)(?![\d.,]| ?(?:[-/–]|al? |to )\d)")
_KINDS = {"max", "min", "mean", "total", "daily", "monthly"}
_NOTE = re.compile(r"\W*(?:not[ae]s?|obs\w*|fuentes?|fontes?|sources?)\b")
_AFTER_A_NAME = re.compile(
    r"(?i) +\w+ ?[:=].*|[,;].*|[-( ]*\b(?:cont(?:inu\w+)?|\d{4} ?- ?\d{4})\b.*"
    r"|[-( ]+(?:18|19|20)\d\d ?(?:[-–/]|al?|to) ?\d{2,4}\b.*"
)
_CONTINUATION = re.compile(
    r"(?i)\b(?:cont(?:inu\w+)?|(?:p[aá]g\w*|page|hoja|parte?|tabl[ae]|cuadro)\W*\d+(?: \w\w \d+)?"
    r"|per[ií]odo?|a[nñ]os?|years?|d[eé]cada|(?:18|19|20)\d\d(?:\D{1,4}\d{2,4})?)\b"
)


def station_names(titles: Sequence[Sequence[str]]) -> tuple[list[str], bool]:
    """The station of each table, or none; and whether a label said that they are stations.

    The tables' titles correspond row by row. A table with no name continues the one before.
    """
    for label in _LABELS:
        names = [next(filter(None, (_labelled(label, t) for t in own)), "") for own in titles]
        if _differ(names):
            return carried(names), True
    for row in reversed(list(zip(*titles, strict=True))):
        is_labelled = any(_labelled(_LABELS[0], text) for text in row)
        names = [
            _labelled(_LABELS[0], text) if is_labelled and labels_in(text) else _bare_name(text)
            for text in row
        ]
        if names[0] and _differ(names):
            return carried(names), False
    return [], False


def _labelled(label: re.Pattern[str], title: str) -> str:
    """`Estación: El Vado` and `Estación El Vado` name one, and `Estación reubicada` does not."""
    flat = flattened(title)
    if not (match := label.search(flat)) or _NOTE.match(flat):
        return ""
    name = _AFTER_A_NAME.sub("", title[match.end() :]).strip(' .-"')
    if not match[2] and (not name or name[0].islower()):
        return ""
    is_part_of_name = not match[2] and label in _LABELS[len(_STATION_LABELS) :]  # Río Verde
    return title[match.start() : match.end()] + name if is_part_of_name else station_id(name)


def _bare_name(title: str) -> str:
    flat = flattened(title)
    if ":" in title or _NOTE.match(flat) or any(_labelled(label, title) for label in _LABELS):
        return ""
    return parse_heading(_CONTINUATION.sub("", title)).rest.strip()


def are_of_one_table(titles: Sequence[str]) -> bool:
    """`Estación: Huites, 1950-1970` and `Estación: Huites (continuación)` are."""
    return not _differ([re.sub(r"\W", "", _CONTINUATION.sub("", title)) for title in titles])


def _differ(texts: Sequence[str]) -> bool:
    return len({fold(text) for text in texts if text}) > 1


def carried(texts: Sequence[str]) -> list[str]:
    """An empty text repeats the one before."""
    filled: list[str] = []
    for text in texts:
        filled.append(text or "".join(filled[-1:]))
    return filled


def labels_in(title: str) -> set[str]:
    """The words, as written, by which a title gives a place or a year."""
    matches = (label.search(flattened(title)) for label in (*_LABELS, _YEAR_LABEL))
    return {title[match.start(1) : match.end(1)] for match in matches if match}


def opens_with_a_label(title: str) -> bool:
    flat = flattened(title).lstrip("# ")
    return any(label.match(flat) for label in (*_LABELS[: len(_STATION_LABELS)], _YEAR_LABEL))


def titled_year(titles: Sequence[str]) -> str:
    """The one year that the titles give, as in `Año: 1990`; or nothing."""
    years = {match[2] for title in titles for match in _YEAR_LABEL.finditer(flattened(title))}
    return years.pop() if len(years) == 1 else ""


def titles_of_panels(texts: Sequence[str], whole: str) -> list[str]:
    """A row's text for each panel: its own, if the panels' say different things of the values."""
    said = map(parse_heading, texts)
    own = {replace(h, rest="") for h in said if is_about_values(h) or h.unit or h.duration_min}
    is_parallel = len(own) > 1 and len({(not h.quantity, not h.duration_min) for h in own}) == 1
    are_years = _differ([titled_year([text]) for text in texts])
    return carried(texts) if is_parallel or are_years else [whole] * len(texts)


def subjects(titles: Sequence[Sequence[str]]) -> list[str]:
    """What the values of each table are, as a key: by its titles, or else as those above."""
    said = ["".join(map(_subject, own)) for own in titles]
    return carried(said) if said[0] else [""] * len(said)


def _subject(title: str) -> str:
    said = parse_heading(title)
    kind = (said.duration_min, said.unit, sorted(said.qualities & _KINDS))
    is_telling = said.quantity or said.qualities & {"min", "max"}  # unlike a row called `Total`
    return f"{said.quantity} {kind}" if tells_of_values(title) and is_telling and any(kind) else ""


def tells_of_values(title: str) -> bool:
    return is_about_values(parse_heading(title)) and not _NOTE.match(flattened(title))
