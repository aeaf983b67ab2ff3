"""Downloads from IDEAM's DHIME portal, in the layout of 21 columns and in that of 8."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.degrees import degrees
from crecida.readers.cells.key_cells import station_id
from crecida.readers.cells.numbers import column_numbers, is_missing
from crecida.readers.files.document import Document
from crecida.readers.formats.ideam import (
    Parameter,
    add_parameter,
    not_used,
    parameter_of,
    stored_factor,
)
from crecida.readers.layouts.split import no_station
from crecida.readers.tables.locate import compact, named_table, require_columns
from crecida.readers.tables.table import Table, rows_by_cells
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.accumulated import SAID, flags_of_maxima, noted_totals, says_total
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.qualifiers import note_unknown_qualifiers
from crecida.readers.values.series import rival
from crecida.records import NO_FLAGS, Flag, StationInfo
from crecida_analysis.arrays import Ints

_SERIES = ("codigoestacion", "etiqueta", "descripcionserie", "parametro", "frecuencia", "unidad")
_DETAILS = ("nombreestacion", "latitud", "longitud")
_CATALOGUE = ("altitud", "fechainstalacion", "fechasuspension", "grado")  # in every download
_NOT_FINAL = ("900", "1100", "preliminar", "enrevision")
_SIGNATURES = [
    re.compile(words)
    for words in ("c.digo.?estaci.n", "valor", "fecha", "nivel.?aprobaci.n|nombre.?estaci.n")
]


def recognises(document: Document) -> bool:
    opening = document.opening
    names_series = "etiqueta" in opening or "parametro" in opening or "parámetro" in opening
    return names_series and all(signature.search(opening) for signature in _SIGNATURES)


def read(document: Document, builder: ReadingBuilder) -> None:
    table, names = named_table(document, "fecha", (*_SERIES, *_DETAILS, "valor"))
    _, when, value = require_columns(table, names, ("codigoestacion", "fecha", "valor"))
    dates, values = column_dates(table, when), column_numbers(table, value)
    flags = _flags(table, names, "nivelaprobacion", _approval)
    flags |= _flags(table, names, "calificador", _qualifier)
    totals = None
    if "calificador" in names:
        _note_other_qualifiers(table, names.index("calificador"))
        totals = noted_totals(table.columns[names.index("calificador")])
    described = [name for name in _SERIES if name in names]
    found: list[tuple[Parameter, dict[str, str], Ints]] = []
    for cells, rows in rows_by_cells(table, [names.index(name) for name in described]):
        said = dict.fromkeys(_SERIES, "") | dict(zip(described, cells, strict=True))
        if not said["codigoestacion"]:
            raise table.error("no_station", int(rows[0]), no_station())
        description = said["descripcionserie"] or said["parametro"]
        if parameter := parameter_of(said["etiqueta"], f"{description} {said['frecuencia']}"):
            found.append((parameter, said, rows))
        else:
            document.note("warning", "not_maxima", None, not_used(description or said["etiqueta"]))
    for parameter, said, rows in _without_rivals(document, found):
        station = station_id(said["codigoestacion"])
        factor = stored_factor(document, parameter, said["unidad"], int(table.lines[rows[0]]))
        builder.add_station(_station(table, names, station, int(rows[0])))
        if totals is not None and parameter.variable == "rain":
            if parameter.is_maximum:
                flags[rows] |= flags_of_maxima(document, totals[rows], table.lines[rows])
            else:
                flags[rows] |= totals[rows] * SAID
        add_parameter(builder, station, parameter, dates[rows], values[rows] * factor, flags[rows])
    table.mark_read(p for p, name in enumerate(names) if name in (*_DETAILS, *_CATALOGUE))
    note_unread_columns(table, numbers_only=True)


def _without_rivals(
    document: Document, found: list[tuple[Parameter, dict[str, str], Ints]]
) -> list[tuple[Parameter, dict[str, str], Ints]]:
    """Of two series for one purpose (rain gauge and recorder), the maxima, or else the longer."""
    chosen: dict[tuple[str, str, str], str] = {}
    kept = []
    for parameter, said, rows in sorted(
        found, key=lambda one: (one[0].period == "year", not one[0].is_maximum, -len(one[2]))
    ):
        period = "month" if parameter.period == "year" else parameter.period
        key = (said["codigoestacion"], parameter.variable, period)
        if chosen.setdefault(key, parameter.name) == parameter.name:
            kept.append((parameter, said, rows))
        else:
            document.note("info", "rival_series", None, rival(parameter.name, chosen[key]))
    return sorted(kept, key=lambda one: one[2][0])


def _approval(cell: str) -> Flag:
    level = compact(cell.removesuffix(".0").removesuffix(",0"))
    return Flag.PROVISIONAL if level in _NOT_FINAL else NO_FLAGS


def _qualifier(cell: str) -> Flag:
    if compact(cell).startswith("incomplet"):
        return Flag.INCOMPLETE
    is_estimate = compact(cell).startswith(("est", "generado", "dudoso", "interpol"))
    return Flag.ESTIMATED if is_estimate else NO_FLAGS


def _note_other_qualifiers(table: Table, position: int) -> None:
    cells, codes = table.columns[position].labels(table.document.name)
    unknown = [
        p
        for p, cell in enumerate(cells)
        if not (_qualifier(cell) or is_missing(cell) or says_total(cell))
    ]
    note_unknown_qualifiers(table, cells, codes, unknown)


def _flags(
    table: Table, names: list[str], name: str, flag_of: Callable[[str], Flag]
) -> NDArray[np.uint16]:
    if name not in names:
        return np.zeros(len(table.lines), np.uint16)
    cells, codes = table.columns[names.index(name)].labels(table.document.name)
    return np.array([flag_of(cell) for cell in cells], np.uint16)[codes]


def _station(table: Table, names: list[str], station: str, row: int) -> StationInfo:
    name, latitude, longitude = (
        table.columns[names.index(detail)][row] if detail in names else "" for detail in _DETAILS
    )
    name = " ".join(name.removesuffix(f"[{station}]").split())
    return StationInfo(station, name or None, degrees(latitude, 90), degrees(longitude, 180))
