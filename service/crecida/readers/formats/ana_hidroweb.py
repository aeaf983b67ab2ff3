"""Exports of HidroWeb, of Brazil's ANA: a row a month, with a value and a status for each day.

Rain is in millimetres, flows in m³/s and levels in centimetres. A month may come raw and checked
(`NivelConsistencia` 1 and 2), and as daily means and as the readings of 07:00 and 17:00.
"""

import re
from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.key_cells import station_id
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files import limits
from crecida.readers.files.document import Document
from crecida.readers.formats import plain_table
from crecida.readers.formats.ana_months import Months, add_months
from crecida.readers.layouts.split import no_station
from crecida.readers.tables.headings import heed_unit
from crecida.readers.tables.locate import named_table, require_columns
from crecida.readers.tables.table import Cells, Table, rows_by_cells
from crecida.readers.tables.units import CENTIMETRE, CUBIC_METRE_PER_S, MILLIMETRE
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import Variable
from crecida.settings.names import fold
from crecida_analysis.arrays import Floats, Times
from crecida_analysis.messages import InputError, Message

_VARIABLES: dict[str, Variable] = {"chuva": "rain", "vazao": "mean_flow", "cota": "level"}
_UNITS = {"chuva": MILLIMETRE, "vazao": CUBIC_METRE_PER_S, "cota": CENTIMETRE}
_FIRST_DAY = re.compile(r"\b(chuva|vazao|cota)01\b", re.IGNORECASE)
# Columns of the gaugings, sediment, sections and rating curves that come in the same archive.
_OTHER_TABLE = re.compile(r"\b(nummedicao|areamolhada|numlevantamento|periodovalidade)")
_HEADINGS = re.compile("estacaocodigo.*", re.IGNORECASE)
_OWN_COLUMN = re.compile(r"\b(?:estacaocodigo|(?:chuva|vazao|cota)\d\d(?:status)?)\b")
_CODE_DIGITS = 8
_DECIMALS = 4  # some exports print single precision in full: 41,7000007629395


def recognises(document: Document) -> bool:
    opening = document.opening
    is_hidroweb = "estacaocodigo" in opening and "nivelconsistencia" in opening
    return is_hidroweb and bool(_FIRST_DAY.search(opening) or _OTHER_TABLE.search(opening))


def read(document: Document, builder: ReadingBuilder) -> None:
    """Several exports may have been joined end to end."""
    if document.options.columns:
        _read_as_described(document, builder)
        return
    text = document.text
    starts = [text.rfind("\n", 0, match.start()) + 1 for match in _HEADINGS.finditer(text)]
    for part in document.parts(starts):
        _read_export(part, builder)


def _read_as_described(document: Document, builder: ReadingBuilder) -> None:
    """The setting `columns` makes it a plain table, as it was before this format was known."""
    if not _FIRST_DAY.search(document.opening):
        plain_table.read(document, builder)
        return
    advice = Message(
        "This is an export of HidroWeb. Without the setting `columns` (--column) it is read whole, "
        "with its station's code, its statuses and its checked months."
    )
    # Such settings were written when these headings meant nothing, and the file named the station.
    columns = dict(document.options.columns)
    named = set(map(fold, columns))
    if not any(map(str.isdecimal, named)):
        columns |= {n: "ignore" for n in _OWN_COLUMN.findall(document.opening) if n not in named}
    options = document.options.model_copy(update={"columns": columns})
    try:
        plain_table.read(replace(document, options=options), builder)
    except InputError as error:
        message = Message("{refusal} {advice}", refusal=error.message, advice=advice)
        raise InputError(error.code, message) from None
    document.note("warning", "read_as_table", None, advice)


def _read_export(document: Document, builder: ReadingBuilder) -> None:
    headings = document.opening.partition("\n")[0]
    if not (first_day := _FIRST_DAY.search(headings)):
        cause = Message(
            "this table of HidroWeb has no daily rain, flows or levels. Gaugings, sections and "
            "rating curves give no maxima: use the files of chuvas, vazoes or cotas."
        )
        raise document.error("no_data", None, cause)
    prefix, when = first_day[1], "datahora" if "datahora" in headings else "data"
    days = [f"{prefix}{day:02}" for day in range(1, 32)]
    table, names = named_table(document, when, ("estacaocodigo", "nivelconsistencia", *days))
    limits.check_shape(document.name, 31 * len(table.lines))
    code, *_ = require_columns(table, names, ("estacaocodigo", "nivelconsistencia", *days))

    def numbers(*wanted: str) -> Floats:
        return _numbers(table, names, wanted)

    amounts = numbers(*days, "maxima", "minima").round(_DECIMALS)
    _refuse_lost_decimals(table, amounts[:, :31], amounts[:, 32])
    amounts /= 100 if prefix == "cota" else 1
    heed_unit(document, _UNITS[prefix])
    months = Months(
        _first_days(table, names.index(when)),
        table.lines,
        numbers("nivelconsistencia")[:, 0] == 2,
        numbers("mediadiaria")[:, 0] == 0,
        amounts[:, :31],
        numbers(*(f"{day}status" for day in days)),
        amounts[:, 31],
        *numbers("diamaxima", "maximastatus").T,
    )
    for (cell,), rows in rows_by_cells(table, [code]):
        if not (station := station_id(cell)):
            raise table.error("no_station", int(rows[0]), no_station())
        # The rows drop the leading zeros that the header and the file's name have.
        station = station.zfill(_CODE_DIGITS) if station.isdigit() else station
        add_months(document, builder, station, _VARIABLES[prefix], months[rows])


def _numbers(table: Table, names: list[str], wanted: tuple[str, ...]) -> Floats:
    """A column for each name, empty if it is absent. Read as one, they share a decimal mark."""
    numbers = np.full((len(table.lines), len(wanted)), np.nan)
    if present := [place for place, name in enumerate(wanted) if name in names]:
        positions = [names.index(wanted[place]) for place in present]
        cells = Cells([block for p in positions for block in table.columns[p].blocks])
        heading = table.headings[positions[0]] + "…" * (len(positions) > 1)
        lines = np.tile(table.lines, len(positions))
        stacked = replace(table, headings=[heading], columns=[cells], lines=lines)
        numbers[:, present] = column_numbers(stacked, 0).reshape(len(positions), -1).T
    return numbers


def _first_days(table: Table, position: int) -> Times:
    dates = column_dates(table, position, usual_order="dmy")
    if (dates.month == 1).all() and dates.day.max() <= 12:
        dates = replace(dates, month=dates.day)  # a spreadsheet took 01/05 for 5 January
    dates = replace(dates, day=np.ones_like(dates.day), second=np.zeros_like(dates.second))
    return dates.times().astype("datetime64[D]")


def _refuse_lost_decimals(table: Table, days: Floats, minima: Floats) -> None:
    """A spreadsheet with the other decimal mark makes 248501 of 248,501, and leaves 42,38 alone.

    A month's printed minimum is then far above some of its days.
    """
    smallest = np.fmin.reduce(days, axis=1)
    is_above = (smallest > 0) & (minima >= 1000) & (minima > 100 * smallest)
    if 4 * is_above.sum() > np.count_nonzero(minima > 0):
        cause = Message(
            "a spreadsheet seems to have taken decimal marks for thousands separators, since the "
            "month's minimum is far above some of its days. Go back to the original export."
        )
        raise table.error("mixed_decimal", int(is_above.argmax()), cause)
