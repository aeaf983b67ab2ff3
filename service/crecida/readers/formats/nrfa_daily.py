"""Gauged daily flows of the United Kingdom's National River Flow Archive, in m³/s.

Rows such as `station,id,39001` come first. Then a row has a date, a flow and perhaps a flag.
"""

import re
from dataclasses import replace

from crecida.readers.cells.dates import column_dates
from crecida.readers.files.document import Document, shown
from crecida.readers.formats import agency
from crecida.readers.tables.headings import heed_unit
from crecida.readers.tables.locate import named_table
from crecida.readers.tables.table import no_rows
from crecida.readers.tables.units import CUBIC_METRE_PER_S
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.qualifiers import column_flags
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, StationInfo
from crecida_analysis.messages import Message

_FIELD = re.compile(r"^(station|dataType),(\w+),(.*)$", re.MULTILINE)
_FIRST_ROW = re.compile(r"^\d[\d/-]{5,9}[,T ]", re.MULTILINE)
_UNFLAGGED = re.compile(r"^([^,\n]*,[^,\n]*)$", re.MULTILINE)
_MARKED_MISSING = re.compile(r",[^,\n]*, ?M *$", re.MULTILINE)
_HEADER_CHARACTERS = 1 << 16


def recognises(document: Document) -> bool:
    return "\nstation,id," in document.opening and "\ndatabase," in document.opening


def read(document: Document, builder: ReadingBuilder) -> None:
    fields = _FIELD.findall(document.text[:_HEADER_CHARACTERS])
    header = {f"{group} {key}": text.strip(' ",') for group, key, text in fields}
    if (header.get("dataType id"), header.get("dataType units")) != ("gdf", "m3/s"):
        cause = Message(
            "this NRFA file holds “{content}”. Download the station's gauged daily flows, or its "
            ".AM file of annual peaks.",
            content=shown(header.get("dataType name", "")),
        )
        raise document.error("no_data", None, cause)
    if not (first := _FIRST_ROW.search(document.text)):
        raise no_rows(document)
    (body,) = document.parts([first.start()])
    text = _UNFLAGGED.sub(r"\1,", _MARKED_MISSING.sub(",,", body.text))
    body = replace(
        body, text=f"date,flow,flag\n{text}", delimiter=",", lines_before=body.lines_before - 1
    )
    table, _ = named_table(body, "date", ("flow", "flag"))
    flows, flags = agency.point_numbers(table, 1), column_flags(table, 2)
    dates = column_dates(table, 0, usual_order="dmy")
    station = header.get("station id", "").lstrip("0") or document.station
    builder.add_station(StationInfo(station, header.get("station name") or None))
    heed_unit(document, CUBIC_METRE_PER_S)
    series = dated(station, "mean_flow", dates, flows, flags, DAY_MIN)
    builder.add_series(document, regular(document, series, official=True))
