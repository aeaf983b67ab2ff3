"""CONAGUA's Sistema de Información Hidrológica: a daily CSV a gauge, dam or weather station."""

import re
from dataclasses import replace

from crecida.readers.cells.key_cells import station_id
from crecida.readers.files.document import Document
from crecida.readers.formats.conagua import header_fields
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.series_or_maxima import series_variable
from crecida.readers.layouts.split import split_table
from crecida.readers.tables.headings import Heading
from crecida.readers.tables.locate import named_table
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, StationInfo
from crecida.settings.names import fold

_KEY_LINE = re.compile(r'^"?clave ?:', re.MULTILINE)
_HEADINGS = re.compile(r'^"?(estaci.n"?[,;\t] ?"?)?fecha"? ?[,;\t]', re.MULTILINE)


def recognises(document: Document) -> bool:
    opening = document.opening
    is_conagua = "nacional del agua" in opening
    return is_conagua and bool(_KEY_LINE.search(opening) and _HEADINGS.search(opening))


def read(document: Document, builder: ReadingBuilder) -> None:
    fields = header_fields(document.text)
    own = station_id(fields.get("clave", document.station))
    builder.add_station(StationInfo(own, fields.get("estacion")))
    keys = Keys(named_table(document, "fecha", ("estacion",))[0])
    keys.headings = list(map(_understood, keys.headings))
    for part in split_table(keys):
        variable, present = series_variable(part.measure), part.present()
        if variable is None:
            keys.table.mark_read([part.measure.position], is_read=False)
        if variable is None or keys.dates is None or not present.any():
            continue
        dates = keys.dates[part.rows][present]
        station = part.station if "station" in keys else own
        values = part.values[present]
        series = dated(station, variable, dates, values, None, DAY_MIN)
        builder.add_series(document, regular(document, series, official=True))
    note_unread_columns(keys.table, numbers_only=True)


def _understood(heading: Heading) -> Heading:
    """`Gasto en Rio` is the river's flow, and `Gasto Obra de Toma` a release from a dam."""
    words = set(fold(heading.rest).split())
    if words == {"rio"}:
        return replace(heading, rest="")
    if words & {"obra", "toma"} or heading.rest.lower().startswith("temp"):
        return Heading(quantity="other")
    return heading
