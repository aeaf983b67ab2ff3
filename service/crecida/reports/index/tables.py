"""The tables that sort and filter. Their rows are written here, since a sandboxed template takes
seconds over a nation's cells."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import markupsafe
from markupsafe import Markup

from crecida.reports import cells
from crecida.reports.content import DamLine, SummaryContent
from crecida.reports.document import Cell, Column, Table
from crecida.reports.index.content import (
    DESIGN_PERIOD_YR,
    StationLine,
    station_reports,
    station_warnings,
)
from crecida.reports.naming import unit, variable_name
from crecida.reports.review_words import state_words
from crecida.reports.sections.ranking import LONGEST_NAME, link, ranked, standing_of
from crecida.reports.sections.record_age import OLD_AFTER_YR, age_yr
from crecida.reports.sections.review import review_cell
from crecida.reports.translation import ABSENT, NO_BREAK, Wording, abridged, capital
from crecida.reports.us_tables import us_table
from crecida.store.results.overview.standings import STANDINGS
from crecida.store.reviews import STATES
from crecida.units.conversion import UNITS, Written

_NOT_PLAIN = re.compile(r"[^A-Za-z0-9-]")
_EMPTY = f'<td class="absent">{ABSENT}'


@dataclass(frozen=True)
class Filter:
    """Keeps the rows whose `data-<name>` is the chosen value. A choice is (value, words)."""

    name: str
    label: str
    choices: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Listing:
    name: str
    columns: Sequence[Column]
    rows: Markup
    filters: Sequence[Filter]
    notes: Sequence[str]

    @property
    def headings_css(self) -> str:
        """On a phone each cell repeats its heading, which is stated once as a CSS string."""
        escaped = (_NOT_PLAIN.sub(lambda c: f"\\{ord(c[0]):06x}", x.heading) for x in self.columns)
        return ";".join(f"--h{at}:'{text}'" for at, text in enumerate(escaped, start=1))


def row_id(kind: str, subject: str) -> str:
    """Safe in an attribute and in an address, and the same from one issue to the next."""
    return f"{kind}-{_NOT_PLAIN.sub(lambda c: f'_{ord(c[0]):x}_', subject)}"


def escape(text: str) -> str:
    """A plain string, since `Markup` would escape the tags that are then added to it."""
    return str(markupsafe.escape(text))


def _td(html: str, style: str = "", key: float | None = None) -> str:
    """`key` is what the cell sorts by, if not by its text."""
    attributes = f' class="{style}"' if style else ""
    if key is not None:
        attributes += f' data-key="{"Infinity" if key == math.inf else f"{key:.9g}"}"'
    return f"<td{attributes}>{html}"


def _linked(text: str, address: str | None, remark: str = "") -> str:
    html = f'<a href="{escape(address)}">{escape(text)}</a>' if address else escape(text)
    return html + _small(remark)


def _small(text: str) -> str:
    return f" <small>{escape(text)}</small>" if text and text != ABSENT else ""


def _filter(name: str, label: str, counts: Counter[str], titles: Mapping[str, str]) -> Filter:
    return Filter(name, label, [(key, text) for key, text in titles.items() if counts[key]])


def plain_rows(table: Table) -> Markup:
    """Those of a table that neither sorts nor filters."""
    rows = (
        "".join(
            f'<td class="{column.kind}{" absent" * (cell.data[0] is None)}"'
            f' data-heading="{escape(column.heading)}">'
            f'<span class="{cell.style}">{_linked(cell.text, cell.link)}</span></td>'
            for column, cell in zip(table.columns, row.cells, strict=True)
        )
        for row in table.rows[: table.longest]
    )
    return Markup("\n".join(f"<tr>{row}</tr>" for row in rows))


def dam_listing(words: Wording, dams: Sequence[DamLine], by_class: Sequence[Table]) -> Listing:
    """The summary's tables of each hazard class, in SI, as one table that keeps their order."""
    fullest = max(by_class, key=lambda table: sum(len(x.heading) for x in table.columns))
    table = replace(fullest, rows=[row for each in by_class for row in each.rows])
    table = us_table(table) if words.units == "us" else table
    dams = ranked(dams)
    classes = {
        name: words.title("hazard", name) if name else words.say("Not classed")
        for name in dict.fromkeys(dam.loss_of_life or "" for dam in dams)
    }
    review = Column(words.say("State of review"), "text", 2.1)
    shown = [
        (at, column) for at, column in enumerate(table.columns) if at and column.kind != "band"
    ]
    bands = {at - 1 for at, column in enumerate(table.columns) if column.kind == "band"}
    rows = []
    for place, (dam, row) in enumerate(zip(dams, table.rows, strict=True), start=1):
        name, hazard, state = row.cells[0], dam.loss_of_life or "", _review_state(dam)
        is_over = False
        parts = [
            f'<tr id="{row_id("dam", dam.dam_id)}" data-id="{escape(dam.dam_id)}"'
            f' data-verdict="{standing_of(dam)}" data-hazard="{hazard or "unclassed"}"'
            f' data-review="{state}">',
            _td(_linked(name.text, name.link)),
            _td(str(place), "number", place),
            _td(escape(classes[hazard]), key=list(classes).index(hazard)),
        ]
        for at, column in shown:
            band = row.cells[at + 1].text if at in bands else ""
            # A level too far over the crest to print is still the highest, and so is its margin.
            is_over = row.cells[at].style == "over" or (is_over and row.cells[at].text == ABSENT)
            parts.append(_dam_cell(dam, row.cells[at], column, band, is_over))
        cell = review_cell(words, dam)
        key = STATES.index(dam.review.state) if dam.review else len(STATES)
        said, _, change = cell.text.partition(": ")
        parts.append(_td(escape(said) + _small(change), cell.style, key))
        rows.append("".join(parts))
    columns = [
        table.columns[0],
        Column(words.say("Rank"), weight=0.7),
        Column(words.say("Hazard class"), "text", 1.75),
        *(replace(x, weight=x.weight + (0.45 if at in bands else 0.1)) for at, x in shown),
        review,
    ]
    verdicts = {each: words.title("verdict", each) for each in STANDINGS}
    reviews: dict[str, str] = {each: capital(words.message(state_words(each))) for each in STATES}
    hazards = [(name or "unclassed", title) for name, title in classes.items()]
    filters = [
        _filter("verdict", words.say("Verdict"), Counter(map(standing_of, dams)), verdicts),
        Filter("hazard", words.say("Hazard class"), hazards),
        _filter("review", review.heading, Counter(map(_review_state, dams)), reviews),
    ]
    # Each class's note explains its own marks, so many sentences are in several.
    sentences = (each for table in by_class for each in re.split(r"(?<=\.) ", table.note))
    notes = [words.say("Under each chance is its band."), *filter(None, dict.fromkeys(sentences))]
    return Listing("dams", columns, Markup("\n".join(rows)), filters, notes)


def _review_state(dam: DamLine) -> str:
    return dam.review.state if dam.review else ""


def _dam_cell(dam: DamLine, cell: Cell, column: Column, band: str, is_over: bool) -> str:
    if cell.text == ABSENT:
        if column.kind == "number":
            return _td(ABSENT, "number absent", math.inf if is_over else None)
        return _EMPTY
    if cell.style.startswith("verdict"):
        standing = standing_of(dam)
        mark = f'<svg class="mark" aria-hidden="true"><use href="#mark-{standing}"/></svg>'
        verdict, bracket, rest = cell.text.partition("(")
        html = mark + escape(verdict.rstrip()) + _small(bracket + rest)
        return _td(html, cell.style, STANDINGS.index(standing))
    if column.kind == "text":
        return _td(escape(cell.text), cell.style)
    key = cell.data[0]
    if not isinstance(key, int | float):
        key = math.inf if is_over else None
    return _td(escape(cell.text) + _small(band), f"number {cell.style}".strip(), key)


def station_listing(
    words: Wording, summary: SummaryContent, stations: Sequence[StationLine]
) -> Listing:
    @cache
    def variables(names: tuple[str, ...]) -> str:
        return escape(capital(", ".join(words.word("variable", name) for name in names)))

    @cache
    def series(variable: str, duration_min: int | None) -> str:
        return escape(variable_name(words, variable, duration_min))

    stale, rows = words.say("stale"), []
    warnings, paths = station_warnings(summary, stations), station_reports(summary, stations)
    for line, count, path in zip(stations, warnings, paths, strict=True):
        name = abridged(line.name or line.station, LONGEST_NAME)
        known_as = abridged(line.station, LONGEST_NAME)
        others = tuple(each for each in line.variables if each != line.variable)
        parts = [
            f'<tr id="{row_id("station", line.station)}" data-variable="{line.variable or ""}">',
            _td(_linked(name, link(path), "" if known_as == name else known_as)),
            _td(escape(abridged(line.basin, LONGEST_NAME))) if line.basin else _EMPTY,
            _td(
                series(line.variable, line.duration_min)
                + (f" <small>{variables(others)}</small>" if others else "")
            )
            if line.variable
            else _EMPTY,
            _td(str(line.years), "number", line.years),
            _last_year(summary, line.last_year),
            _design_value(words, line, stale),
            _td(str(count), "number" if count else "number muted", count),
        ]
        rows.append("".join(parts))
    columns = [
        Column(words.say("Station"), "text", 2.4),
        Column(words.say("Basin"), "text", 1.6),
        Column(words.say("Variables"), "text", 1.8),
        Column(words.say("Years"), weight=0.7),
        Column(words.say("Record ends"), weight=0.9),
        Column(words.say("{years}-year design value", years=DESIGN_PERIOD_YR), weight=1.7),
        Column(words.say("Open warnings"), weight=1.1),
    ]
    counts = Counter(line.variable or "" for line in stations)
    titles = {name: words.title("variable", name) for name in counts if name}
    notes = [
        words.say(
            "The years and the design value are those of the first variable, and under the value"
            " is its band. Warnings include errors."
        )
    ]
    if any(line.extrapolated for line in stations):
        notes.append(words.say("† The period is over twice the years of information."))
    if any(line.regional for line in stations):
        notes.append(words.say("‡ The record is short, so its neighbours give its size."))
    if any(line.value is None for line in stations):
        notes.append(
            words.say(
                "A station has no value if its record was not fitted, or if {years} is not among"
                " its return periods.",
                years=DESIGN_PERIOD_YR,
            )
        )
    filters = [_filter("variable", words.say("First variable"), counts, titles)]
    return Listing("stations", columns, Markup("\n".join(rows)), filters, notes)


def _last_year(summary: SummaryContent, year: int | None) -> str:
    if year is None:
        return _td(ABSENT, "number absent")
    is_old = age_yr(summary.issue, year) > OLD_AFTER_YR
    return _td(str(year), "number old" if is_old else "number", year)


def _design_value(words: Wording, line: StationLine, stale: str) -> str:
    if (variable := line.variable) is None or line.value is None:
        return _td(ABSENT, "number absent")
    symbol, key = unit(variable), line.value
    value = cells.quantile(words, variable, line.value).text
    band = cells.band(
        line.band_low, line.band_high, lambda x: cells.quantile(words, variable, x).text
    ).text
    if isinstance(value, Written):
        us = UNITS[symbol]
        symbol, key, value = us.us, us.to_us(key), value.rewritten(us)
        band = band.rewritten(us) if isinstance(band, Written) else ABSENT
    signs = cells.EXTRAPOLATED * line.extrapolated + "‡" * line.regional
    text = escape(f"{value}{NO_BREAK}{symbol}{signs}")
    if line.stale:
        text += f' <b class="alert">({escape(stale)})</b>'
    return _td(text + _small(band), "number", key)
