"""The column that gives the area of each station's basin."""

import math
import re

import numpy as np

from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import shown
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.split import station_rows
from crecida.readers.tables.headings import column_heading
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.units import flattened
from crecida.readers.tables.vocabulary import FILLERS
from crecida.settings.idle import listed
from crecida.settings.units import LARGEST_BASIN_KM2, MILE_KM
from crecida_analysis.messages import InputError, Message

_OF_A_BASIN = (
    "(?:drainage|drain|drained|basin|catchment|watershed|upstream|cuenca|drenaje|drenada"
    "|captacion|aportacion|aporte|aportante|aferente|tributaria|hidrografica)"
)
# A heading with its words run together, and without its fillers and its unit.
_AREA = re.compile(
    rf"(?:gross|total)?{_OF_A_BASIN}*(?:area|superficie|sup|size){_OF_A_BASIN}*(?:gross|total|va)?"
)
_SQUARE_MILE_KM2 = MILE_KM**2
_UNITS_KM2 = (
    (r"sqkm|kmsq|squarekilomet(?:er|re)s|kilometroscuadrados|km2", 1.0),
    (r"sqmi(?:les)?|squaremiles|millascuadradas|mi(?:les)?2", _SQUARE_MILE_KM2),
    (r"hectare(?:as|s)|has?", 0.01),
    (r"acres", _SQUARE_MILE_KM2 / 640),
    (r"m2", 1e-6),
)
_USGS_HEADING = "drainareava"  # in square miles
_HYDAT_HEADING = "drainageareagross"  # in km²


def area_column(keys: Keys, has_values: bool) -> int | None:
    """Beside levels or storages, an area with no word of a basin is a lake's."""
    is_lake = has_values and any(h.quantity in ("level", "storage") for h in keys.headings)
    found = [
        position
        for position, heading in enumerate(keys.headings)
        if heading.role is None
        and _names_an_area(*_words_and_unit(keys, position), is_lake)
        and any(map(is_number, keys.table.columns[position].sample()))
    ]
    return min(found, key=lambda position: _km2(keys, position) is None, default=None)


def _names_an_area(words: str, unit_km2: float | None, is_lake: bool) -> bool:
    if _AREA.fullmatch(words):
        return bool(re.search(_OF_A_BASIN, words)) or not is_lake
    return bool(unit_km2 and re.fullmatch(f"{_OF_A_BASIN}+", words))  # Cuenca (km²)


def basin_areas_km2(keys: Keys, position: int) -> dict[str, float]:
    """By station. An area that cannot be used costs the file nothing but a warning."""
    table, document = keys.table, keys.table.document
    table.mark_read([position])
    try:
        if (factor := _km2(keys, position)) is None:
            cause = Message(
                "column “{column}” has no unit of area. Put one in its heading, as in “area_km2”.",
                column=table.label(position),
            )
            raise table.heading_error("no_unit", cause)
        areas_km2 = column_numbers(table, position, unreadable=math.inf) * factor
    except InputError as error:
        cause = Message("the areas of the basins were left out. {cause}", cause=error.message)
        document.note("warning", "area_left_out", None, cause)
        return {}
    found, refused = {}, []
    for station, rows in station_rows(keys, slice(None)):
        given = np.unique(areas_km2[rows][~np.isnan(areas_km2[rows])])
        if len(given) == 1 and 0 < given[0] <= LARGEST_BASIN_KM2:
            found[station] = float(given[0])
        elif len(given):
            refused.append(shown(station))
    if refused:
        cause = Message(
            "the area of {stations} was left out. Give each station one area, over 0 and up to"
            " {limit:,} km².",
            stations=listed(refused),
            limit=LARGEST_BASIN_KM2,
        )
        document.note("warning", "area_left_out", None, cause)
    return found


def _words_and_unit(keys: Keys, position: int) -> tuple[str, float | None]:
    table = keys.table
    flat = flattened(column_heading(table.document, position, table.headings[position]))
    words = "".join(word for word in re.findall(r"[a-z0-9]+", flat) if word not in FILLERS)
    for spelling, factor in _UNITS_KM2:
        if unit := re.search(rf"(?:{spelling})$", words):
            return words[: unit.start()], factor
    return words, {_USGS_HEADING: _SQUARE_MILE_KM2, _HYDAT_HEADING: 1.0}.get(words)


def _km2(keys: Keys, position: int) -> float | None:
    """In one unit of the column. The setting `units` comes before the heading."""
    unit = keys.headings[position].unit
    if unit and unit.dimension == "area":
        return unit.factor / 100
    return _words_and_unit(keys, position)[1]
