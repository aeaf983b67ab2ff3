"""Tables side by side or one under another: one table continued, or a station or year each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida.readers.layouts.section_titles import (
    are_of_one_table,
    labels_in,
    opens_with_a_label,
    station_names,
    subjects,
    tells_of_values,
    titled_year,
    titles_of_panels,
)
from crecida.readers.tables.headings import may_head_dates, parse_heading, table_headings
from crecida.readers.tables.locate import CueOf, Located, locate_table, table_at
from crecida.readers.tables.panels import panels_of, stacked
from crecida.readers.tables.rows import SPACES, Rows, has_key, is_number
from crecida.readers.tables.table import SEPARATOR, Cells, Table
from crecida.settings.idle import item_name, listed
from crecida_analysis.messages import Message

_MOST_TITLES = 30
_MOST_BLOCKS = 5000
_YEAR = re.compile(r"(?:18|19|20)\d\d")


def sections(found: Located, cue_of: CueOf) -> Iterator[Table]:
    """The table, or one for each station, year or variable that its titles tell apart."""
    for block, inherited in _one_under_another(found, cue_of):
        for table in map(_with_titled_year, _side_by_side(block)):
            yield replace(table, titles=[*inherited, *table.titles])


def _with_titled_year(table: Table) -> Table:
    """A form of days and months has its year in a title, or as the name of its sheet."""
    sheet = table.document.sheet or ""
    year = titled_year(table.titles) or (sheet if _YEAR.fullmatch(sheet) else "")
    if not year or not _lacks_years(table.document, table.headings):
        return table
    cause = Message("the table has no years, so that of its title or sheet was taken.")
    table.document.note("info", "year_from_title", None, cause)
    sizes = (block.count(SEPARATOR) + 1 for block in table.columns[0].blocks)
    years = Cells([SEPARATOR.join([year] * size) for size in sizes])
    return replace(table, headings=[*table.headings, "year"], columns=[*table.columns, years])


def _lacks_years(document: Document, headings: Sequence[str]) -> bool:
    bare = Table(document, headings, [], np.zeros(0, np.int64))
    roles = {heading.role for heading in table_headings(bare)}
    is_dated = roles & {"year", "water_year", "time"} or any(map(may_head_dates, headings))
    return bool(roles & {"day", "month"}) and not is_dated


def _of_station(document: Document, station: str) -> Document:
    if not station:
        return document
    return replace(document, options=document.options.model_copy(update={"station": station}))


def _note_stations(document: Document, names: list[str], is_labelled: bool, how: Message) -> None:
    cause = Message(
        "the tables {how} were read as a station each, going by their titles: {names}. If they "
        "are of one station, give them the same title.",
        how=how,
        names=listed([shown(name or document.station) for name in dict.fromkeys(names)]),
    )
    document.note("info" if is_labelled else "warning", "tables_are_stations", None, cause)


def _text(cells: Sequence[str]) -> str:
    return " ".join(filter(None, cells))


def _side_by_side(found: Located) -> Iterator[Table]:
    table = table_at(found)
    own, panels, rows = _panels(found, table)
    if not panels:
        yield table
        return
    edges = [0, *(panel[-1] + 1 for panel in panels[:-1]), limits.MAX_COLUMNS]
    titles = [[_text(row[start:end]) for row in rows] for start, end in pairwise(edges)]
    names, is_labelled = station_names(titles)
    kinds = [titles_of_panels(texts, _text(row)) for row, *texts in zip(rows, *titles, strict=True)]
    groups: dict[tuple[str, ...], list[list[int]]] = {}
    for place, panel in enumerate(panels):
        key = (names[place] if names else "", *(row[place] for row in kinds))
        groups.setdefault(key, []).append(panel)
    if len(groups) < 2:
        is_continued = own is table or are_of_one_table([texts[-1] for texts in titles if texts])
        yield stacked(own, panels) if is_continued else table
        return
    if names:
        _note_stations(table.document, names, is_labelled, Message("side by side"))
    for (name, *texts), members in groups.items():
        document = _of_panel(_of_station(own.document, name), members[0])
        yield replace(stacked(own, members), document=document, titles=texts)


def _of_panel(document: Document, panel: Sequence[int]) -> Document:
    """The settings count columns across the whole sheet, and a panel from its own first."""
    moved = {}
    for option in ("columns", "units"):
        given: dict[str, str] = getattr(document.options, option)
        own = {str(place): str(p + 1) for place, p in enumerate(panel, 1) if str(p + 1) in given}
        document.heeded.update(item_name(option, key) for key in own.values())
        by_heading = {key: to for key, to in given.items() if not key.isdigit()}
        moved[option] = by_heading | {place: given[key] for place, key in own.items()}
    return replace(document, options=document.options.model_copy(update=moved))


def _panels(found: Located, table: Table) -> tuple[Table, list[list[int]], list[list[str]]]:
    """The table under the headings that repeat, its panels, and the rows of cells above them.

    The stations may be named in the upper row of the headings, or within them.
    """
    rows = found.title_rows[-_MOST_TITLES:]
    if panels := panels_of(table):
        return table, panels, rows
    lower = found.headings(with_upper_row=False)[0]
    if panels := panels_of(own := replace(table, headings=lower)):
        return own, panels, rows
    names = [parse_heading(text).rest for text in lower]
    common = [
        text.replace(name, "").strip() or "value" if name else text
        for text, name in zip(lower, names, strict=True)
    ]
    own = replace(table, headings=common)
    if (panels := panels_of(own)) and sum(p in found.keys for p, *_ in panels) > 1:
        firsts = {next((p for p in panel if names[p]), -1) for panel in panels}
        if -1 not in firsts:
            return own, panels, [*rows, [n * (p in firsts) for p, n in enumerate(names)]]
    return table, [], []


def _one_under_another(found: Located, cue_of: CueOf) -> Iterator[tuple[Located, list[str]]]:
    """Each block with titles of its own, and those that it takes from the top of the file."""
    document, first = found.source.document, [_text(row) for row in found.title_rows]
    blocks = _later_blocks(found) if found.keys and not document.is_query else {}
    if not blocks:
        yield found, []
        return
    every = [first or [f"Station: {document.station}"], *(own for own, _ in blocks.values())]
    count = min(max(map(len, every)), _MOST_TITLES)
    names, is_labelled = station_names([([""] * count + own)[-count:] for own in every])
    by_year = _lacks_years(document, found.headings()[0])
    kinds = [
        (names[place] if names else "", titled_year(own) if by_year else "", subject)
        for place, (own, subject) in enumerate(zip(every, subjects(every), strict=True))
    ]
    starts = {0: kinds[0][0]} | {
        start: kind[0]
        for start, (last, kind) in zip(blocks, pairwise(kinds), strict=True)
        if kind != last
    }
    if len(starts) < 2:
        yield found, []
        return
    if names:
        _note_stations(document, names, is_labelled, Message("one under another"))
    headings = "".join(f"{line}\n" for line in found.heading_lines)
    for (start, name), whole in zip(starts.items(), document.parts(list(starts)), strict=True):
        own, lead = blocks.get(start, (first, 0))
        part = _of_station(replace(whole, delimiter=found.source.delimiter), name)
        block = locate_table(part, cue_of)
        if block is None or not block.keys or titled_year([_text(block.rows[block.header])]):
            text = part.text[:lead] + headings + part.text[lead:]  # it leans on the first's
            before = part.lines_before - len(found.heading_lines)
            block = locate_table(replace(part, text=text, lines_before=before), cue_of)
        if not start or any(map(tells_of_values, own)):
            first, inherited = own, []
        else:
            inherited = first
        if block is not None:
            yield block, inherited


def _later_blocks(found: Located) -> dict[int, tuple[list[str], int]]:
    """Where the headings, or a label of the titles, come again below some values.

    By the offset at which each block starts: its titles, and the characters before its values.
    """
    document, blocks = found.source.document, {}
    text, top = document.text, 0
    marks = {f"\n{found.heading_lines[0].rstrip()}"}.union(
        *(labels_in(_text(row)) for row in found.title_rows)
    )
    first_line = int(found.lines[min(found.first, len(found.lines) - 1)]) - document.lines_before
    for _ in range(first_line):
        top += len(_line(text, top))
    for mark in sorted(marks):
        at = text.find(mark, top - 1)
        while at >= 0:
            start = end = text.rfind("\n", 0, at + 1) + 1
            while end < len(text) and not _holds_values(found, _line(text, end)):
                end += len(_line(text, end))
            if end == start:
                break  # the word is in the rows themselves
            while start > top and not _holds_values(found, above := _line_above(text, start)):
                start -= len(above)
            if end < len(text) and not text.count('"', start, end) % 2:  # not within a cell
                blocks[start] = (_block_titles(found, text[start:end]), end - start)
            if len(blocks) > _MOST_BLOCKS:
                raise limits.too_large(
                    document.name, Message("{count:,} tables", count=_MOST_BLOCKS)
                )
            at = text.find(mark, end)
    return dict(sorted(blocks.items()))


def _line(text: str, start: int) -> str:
    return text[start : text.find("\n", start) + 1 or len(text)]


def _line_above(text: str, start: int) -> str:
    return text[text.rfind("\n", 0, start - 1) + 1 : start]


def _split(found: Located, text: str) -> list[list[str]]:
    source = Rows(replace(found.source.document, text=text), found.source.delimiter)
    return [[cell.strip() for cell in row] for row in source.take(text.count("\n") + 1)[0]]


def _holds_values(found: Located, line: str) -> bool:
    """Or totals. `Estación` and its code, in two cells, are a title."""
    row = next(iter(_split(found, line)), []) if line.strip() else []
    headings = map(_text, found.rows[found.header : found.first])
    if not any(row) or _text(row) in headings:
        return False
    is_label = opens_with_a_label(_text(row)) and 0 in found.keys
    if has_key(row, found.keys):
        return not is_label
    has_number = any(map(is_number, row)) and found.source.delimiter != SPACES
    return has_number and not is_label and not any(cell.endswith(":") for cell in row)


def _block_titles(found: Located, lead: str) -> list[str]:
    """The rows above the headings. A table with no values may come before them."""
    titles = [_text(row) for row in _split(found, lead) if any(row)]
    heading = _text(found.rows[found.header])
    ends = [place for place, title in enumerate(titles) if title == heading]
    return titles[ends[-2] + 1 if ends[1:] else 0 : ends[-1]] if ends else titles
