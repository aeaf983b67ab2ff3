"""What a table says of its stations: names, coordinates, basins and areas."""

from collections.abc import Iterable
from itertools import islice

from crecida.readers.cells.degrees import degrees, marks_no_degrees, not_degrees
from crecida.readers.cells.numbers import is_missing
from crecida.readers.layouts.columns.basin_areas import basin_areas_km2
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.split import station_rows
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import StationInfo
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida_analysis.messages import Message

DETAILS = ("name", "latitude", "longitude", "basin")


def add_stations(keys: Keys, builder: ReadingBuilder, area_column: int | None) -> None:
    areas_km2 = {} if area_column is None else basin_areas_km2(keys, area_column)
    columns = {role: list(keys.cells(role)) for role in DETAILS if role in keys}
    keys.table.mark_read(keys.positions[role] for role in columns)
    passed_over: list[int] = []
    for station, rows in station_rows(keys, slice(None)):
        if is_missing(station):
            continue
        row = int(rows[0])
        passed_over += _first_other_details(columns.values(), rows.tolist())
        cells = {role: cells[row] for role, cells in columns.items() if not is_missing(cells[row])}
        latitude, longitude = (
            _coordinate(keys, row, cells.get(role), limit)
            for role, limit in (("latitude", 90), ("longitude", 180))
        )
        described = (cells.get("name"), latitude, longitude, cells.get("basin"))
        builder.add_station(StationInfo(station, *described, area_km2=areas_km2.get(station)))
    if passed_over:
        cause = Message(
            "a station's name, place and basin are taken from its first row. Other ones were left "
            "out, on lines {lines}.",
            lines=listed(list(map(str, sorted(keys.table.lines[passed_over].tolist())))),
        )
        keys.table.document.note("info", "rows_left_out", None, cause)


def _first_other_details(columns: Iterable[list[str]], rows: list[int]) -> list[int]:
    """The first of a station's rows that says something else than its first row, if any does."""
    others = (
        row
        for cells in columns
        for row in rows
        if cells[row] != cells[rows[0]]
        and not is_missing(cells[row])
        and fold(cells[row]) != fold(cells[rows[0]])
    )
    return list(islice(others, 1))


def _coordinate(keys: Keys, row: int, cell: str | None, limit: float) -> float | None:
    if cell is None or marks_no_degrees(cell):
        return None
    if (angle := degrees(cell, limit)) is None:
        raise keys.table.error("bad_coordinate", row, not_degrees(cell))
    return angle
