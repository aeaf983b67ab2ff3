"""Columns that describe a station or the whole table, and hold none of its values."""

import re
from dataclasses import replace

from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.tables.headings import Heading, parse_heading, table_headings
from crecida.readers.tables.table import SEPARATOR, Table
from crecida.readers.tables.vocabulary import MEASURED
from crecida.settings.names import fold
from crecida_analysis.messages import Message

_DESCRIPTOR = Heading(role="ignore")
_COORDINATE = re.compile(r"(?i)[xyz]|.*\b(?:utm|coord\w*|este|norte|easting|northing)\b.*")
_ROWS_TO_A_MOVE = 10


def described_keys(table: Table) -> Keys:
    """The keys of a table, with its descriptors set aside."""
    headings, titles = table_headings(table), list(table.titles)
    stated = {heading.quantity for heading in headings if not heading.role}
    if stated & {*MEASURED, "depth"} and "value" not in stated:
        for position in (p for p, heading in enumerate(headings) if heading.role == "variable"):
            labels = list(filter(None, table.columns[position].labels(table.document.name)[0]))
            labels = list({fold(label): label for label in labels}.values())
            if len(labels) == 1:
                titles += labels  # what is said of every row is a title
            if len(labels) < 2 or not any(_tells_apart(label, stated) for label in labels):
                headings[position] = _DESCRIPTOR
    keys = Keys(replace(table, titles=titles), headings)
    is_alone = sum(not heading.role for heading in headings) < 2  # a reservoir may hold its level
    if ("year" in keys or "time" in keys) and not (is_alone and "station" not in keys):
        for position, heading in enumerate(headings):
            if _may_describe(keys, heading) and _goes_with_the_station(keys, position):
                keys.headings[position] = _DESCRIPTOR
                if heading.quantity == "level" and stated & {"flow", "volume"}:
                    _note_altitude(table, position)
    return keys


def _note_altitude(table: Table, position: int) -> None:
    """Beside a river's flows it might be the level of the water."""
    cause = Message(
        "column “{column}” does not change at a station, so it was taken as the station's altitude "
        'and left out. In the setting `columns` (--column), set it to "ignore" if that is right, '
        'or to "level_m" if it holds water levels.',
        column=table.label(position),
    )
    table.document.note("warning", "column_assumed", table.heading_line, cause)


def _tells_apart(label: str, quantities: set[str | None]) -> bool:
    """Whether the label of a row bears on the columns of `quantities`."""
    said = parse_heading(label)
    is_other = said.quantity is not None and said.quantity not in quantities
    return not is_other or not quantities & {"flow", "volume"}  # a length may be anything


def _may_describe(keys: Keys, heading: Heading) -> bool:
    is_metric = heading.unit is None or (
        heading.unit.dimension == "length" and heading.unit.factor > 100
    )
    if heading.role or not is_metric or heading.qualities & {"max", "peak"}:
        return False
    if "height" in heading.qualities or _COORDINATE.fullmatch(heading.rest):
        return True
    is_unknown = bool(heading.rest) and heading.quantity in (None, "level")
    return is_unknown and heading.unit is not None and "station" in keys


def _goes_with_the_station(keys: Keys, position: int) -> bool:
    """Whether a station keeps its number from row to row, as no river keeps its level."""
    columns = keys.table.columns
    places = [keys.positions[role] for role in ("station", "latitude") if role in keys]
    is_placed = "latitude" in keys and "station" in keys
    pairs: set[tuple[str, ...]] = set()
    stations: set[tuple[str, ...]] = set()
    filled = 0
    for blocks in zip(*(columns[p].blocks for p in (position, *places)), strict=True):
        cells, *where = (block.split(SEPARATOR) for block in blocks)
        filled += len(cells) - cells.count("")
        pairs |= {pair for pair in set(zip(cells, *where, strict=True)) if pair[0]}
        stations = {pair[1:] for pair in pairs}
        if len(pairs) > 2 * len(stations):
            return False
    if len(pairs) > len(stations):  # one was moved, or surveyed again
        return bool(places) and filled >= _ROWS_TO_A_MOVE * len(pairs)
    return filled > len(pairs) or is_placed or 1 < len(pairs) <= len(keys.table.lines) / 2
