"""HYDAT, the archive of the Water Survey of Canada, as it is exported.

The exports are those of the Water Office, the Data Explorer (ECDE), GeoMet and the R package
tidyhydat, and the tables of the database itself. Each is known by its headings.
"""

import re
from collections.abc import Callable
from typing import TypeAlias

from crecida.readers.cells.degrees import degrees
from crecida.readers.files.document import Document
from crecida.readers.formats import agency, hydat_annual, hydat_daily
from crecida.readers.formats.hydat_table import PARAMETER, STATION, SurveyTable
from crecida.readers.tables.locate import compact, named_table
from crecida.readers.tables.table import no_rows, rows_by_cells
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import StationInfo

_Layout: TypeAlias = Callable[[SurveyTable, ReadingBuilder], None]

_STATION_NUMBER = re.compile(r"\b[01]\d[a-z]{2}[a-z\d]\d\d\b")  # such as 05AA008
_HEADINGS = re.compile(r"^.*\b(?:station_number|id\W{1,5}(?:param|date))\b.*$", re.MULTILINE)
_DELIMITER = re.compile(r"[,;\t|]")
_DISCLAIMER = re.compile(r'\n"?(?:DISCLAIMER|Disclaimer|AVERTISSEMENT)')
_FOOT_CHARACTERS = 4096


def _monthly_means(survey: SurveyTable, builder: ReadingBuilder) -> None:
    raise agency.monthly_means(survey.table.document)


# The first whose headings are all there.
_LAYOUTS: tuple[tuple[str, _Layout], ...] = (
    ("id param year max", hydat_annual.read),
    ("id param year dd jan", hydat_daily.read_month_columns),
    ("id param year dd", hydat_daily.read_days),
    ("id param date", hydat_daily.read_days),
    ("id param year jan", _monthly_means),
    ("id param mmyyyy", _monthly_means),
    ("id date parameterparametre valuevaleur", hydat_daily.read_days),
    ("stationnumber year month flow1", hydat_daily.read_day_columns),
    ("stationnumber year month level1", hydat_daily.read_day_columns),
    ("stationnumber datatype year peakcode peak", hydat_annual.read),
    ("stationnumber datatype year maxmonth max", hydat_annual.read),
    ("stationnumber datatypeen peakcodeen peak", hydat_annual.read),
    ("stationnumber datatypeen maxvalue", hydat_annual.read),
    ("stationnumber date discharge dischargesymbolen", hydat_daily.read_flow_beside_level),
    ("stationnumber date level levelsymbolen", hydat_daily.read_flow_beside_level),
    ("stationnumber monthlymeandischarge", _monthly_means),
    ("stationnumber parameter peakcode value", hydat_annual.read),
    ("stationnumber parameter year sumstat value", hydat_annual.read),
    ("stationnumber date parameter value symbol", hydat_daily.read_days),
)
_OF_REAL_TIME = {"grade", "gradeclassification", "approvalapprobation", "qualifierqualificatif"}


def _headings(document: Document) -> list[str]:
    opening = document.opening
    if "param" not in opening and "station_number" not in opening:
        return []
    line = _HEADINGS.search(opening)
    return [compact(cell) for cell in _DELIMITER.split(line[0])] if line else []


def _layout(names: list[str]) -> _Layout | None:
    return next((read for needed, read in _LAYOUTS if {*needed.split()} <= {*names}), None)


def recognises(document: Document) -> bool:
    names = _headings(document)
    return (
        _layout(names) is not None
        and _OF_REAL_TIME.isdisjoint(names)
        and _STATION_NUMBER.search(document.opening) is not None
        and not agency.is_declared_plain(document, names)
    )


def read(document: Document, builder: ReadingBuilder) -> None:
    names = _headings(document)
    text = document.text
    if foot := _DISCLAIMER.search(text, max(0, len(text) - _FOOT_CHARACTERS)):
        document = next(document.parts([0, foot.start() + 1]))
    key = next(name for name in STATION if name in names)
    survey = SurveyTable(*named_table(document, key, (*PARAMETER, "year", "date")))
    if (layout := _layout(survey.names)) is None:
        raise no_rows(document)
    layout(survey, builder)
    if "stationname" in survey.names:
        _describe_stations(survey, builder)


def _describe_stations(survey: SurveyTable, builder: ReadingBuilder) -> None:
    """GeoMet repeats a station's name and place in every row."""
    positions = [survey.need(*STATION), survey.need("stationname")]
    if {"x", "y"} <= {*survey.names}:
        positions += [survey.need("y"), survey.need("x")]
    for (station, name, *place), _ in rows_by_cells(survey.table, positions):
        latitude, longitude = map(degrees, place or ("", ""), (90, 180))
        if station:
            builder.add_station(StationInfo(station, name or None, latitude, longitude))
