"""Station files of the Global Runoff Data Centre: daily mean flows, in m³/s.

Today's files have one `Value`. Older ones have `Original`, `Calculated` (as the Centre corrected
it) and a `Flag`, which each file's header explains.
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.degrees import degrees
from crecida.readers.files.document import Document, shown
from crecida.readers.formats import agency
from crecida.readers.tables.headings import heed_unit
from crecida.readers.tables.locate import compact, named_table, require_columns
from crecida.readers.tables.table import Table
from crecida.readers.tables.units import CUBIC_METRE_PER_S
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, Flag, StationInfo
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message

_NUMBER_LINE = re.compile(r'^"?# *grdc-no\.? *:', re.MULTILINE | re.IGNORECASE)
_FIELD = re.compile(r'^"?# {0,3}([A-Za-z][^:\n]{2,40}):(.*)$', re.MULTILINE)
_COMMENT = re.compile(r'^"?#.*$', re.MULTILINE)
_HEADINGS = re.compile(r"^\W?yyyy-mm-dd\W.*$", re.MULTILINE)
_OTHER_HEADINGS = re.compile(r'^"?[a-z]', re.MULTILINE)
_CUBIC_METRES = re.compile(r"m.{0,4}s")  # few copies keep the ³ whole
_HEADER_CHARACTERS = 8192
_CORRECTED, _NOT_RECOMMENDED, _FROM_LEVEL = 1, 99, 900


def recognises(document: Document) -> bool:
    if "grdc-no" not in document.opening or not _NUMBER_LINE.search(document.opening):
        return False
    headings = _HEADINGS.search(document.opening)
    if headings is None:
        is_plain = document.options.columns or _OTHER_HEADINGS.search(document.opening)
        return "grdc station data file" in document.opening and not is_plain
    names = [compact(name) for name in re.split(r"[;,\t]", headings[0])]
    return not agency.is_declared_plain(document, names)


def read(document: Document, builder: ReadingBuilder) -> None:
    """Several stations' files may have been joined end to end."""
    starts = [match.start() for match in _NUMBER_LINE.finditer(document.text)]
    for part in document.parts(starts):
        _read_station(part, builder)


def _read_station(document: Document, builder: ReadingBuilder) -> None:
    header: dict[str, str] = {}
    for name, text in _FIELD.findall(document.text[:_HEADER_CHARACTERS]):
        header.setdefault(compact(name.partition("(")[0]), " ".join(text.split()).strip(' ";,'))
    _refuse_other_content(document, header)
    document = replace(document, text=_COMMENT.sub("", document.text))  # some hold a lone quote
    table, names = named_table(document, "yyyymmdd", ("hhmm", "value", "original", "calculated"))
    flows, flags = _flows(table, names)
    dates = column_dates(table, names.index("yyyymmdd"))
    if len(dates.day) > 2 and dates.day.max() <= 1:
        raise agency.monthly_means(document)
    _check_length(table, header.get("datalines", ""))
    station = header.get("grdcno") or document.station
    name = ", ".join(filter(None, (header.get("river"), header.get("station"))))
    builder.add_station(
        StationInfo(
            station,
            name or None,
            degrees(header.get("latitude", ""), 90),
            degrees(header.get("longitude", ""), 180),
            area_km2=agency.area_km2(header.get("catchmentarea", "")),
        )
    )
    heed_unit(document, CUBIC_METRE_PER_S)
    series = dated(station, "mean_flow", dates, flows, flags, DAY_MIN)
    builder.add_series(document, regular(document, series, official=True))


def _refuse_other_content(document: Document, header: dict[str, str]) -> None:
    content = header.get("datasetcontent", "mean daily discharge")
    unit = header.get("unitofmeasure") or header.get("unit") or "m3/s"
    if content.lower().startswith("mean monthly"):
        raise agency.monthly_means(document)
    if not content.lower().startswith("mean daily discharge") or not _CUBIC_METRES.fullmatch(unit):
        cause = Message(
            "this GRDC file holds “{content}”, in {unit}. Download the station's daily flows, "
            "whose name ends in _Q_Day.Cmd.txt.",
            content=shown(content),
            unit=shown(unit),
        )
        raise document.error("no_data", None, cause)


def _flows(table: Table, names: list[str]) -> tuple[Floats, NDArray[np.uint16]]:
    if "original" not in names:
        flows = agency.point_numbers(table, *require_columns(table, names, ("value",)))
        return flows, np.zeros(len(flows), np.uint16)
    positions = require_columns(table, names, ("original", "calculated", "flag"))
    original, calculated, codes = (agency.point_numbers(table, position) for position in positions)
    flows = np.where(np.isnan(calculated), original, calculated)
    if (doubted := (codes == _NOT_RECOMMENDED) & ~np.isnan(flows)).any():
        cause = Message(
            "flows that their provider advises against (flag 99) were left out: {count:,}, from "
            "this line on. The largest is {largest_m3s:,g} m³/s.",
            count=doubted.sum(),
            largest_m3s=flows[doubted].max(),
        )
        table.document.note(
            "warning", "flows_not_recommended", table.lines[doubted.argmax()], cause
        )
        flows[doubted] = np.nan
    is_estimate = np.isin(codes, (_CORRECTED, _FROM_LEVEL))
    return flows, np.where(is_estimate, Flag.ESTIMATED.value, 0).astype(np.uint16)


def _check_length(table: Table, announced: str) -> None:
    """Only a warning, since people cut the years that they do not want."""
    if re.fullmatch(r"[0-9]{1,9}", announced) and len(table.lines) < int(announced):
        cause = Message(
            "the header announces {expected:,} rows and the file has {found:,}. Unless rows were "
            "removed on purpose, get a complete copy of it.",
            expected=int(announced),
            found=len(table.lines),
        )
        table.document.note("warning", "fewer_rows", table.lines[-1], cause)
