"""GeoJSON pages from the `peaks` and `daily` collections of the USGS Water Data OGC API.

Features come in no order, so a "line" is here the number of a feature.
"""

import math
import re
from collections import defaultdict
from datetime import date
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field, JsonValue, ValidationError

from crecida.readers.cells.dates import NO_WHOLE_DATE, iso_date
from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida.readers.formats import agency, usgs
from crecida.readers.tables.headings import unknown_unit
from crecida.readers.tables.units import parse_unit
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_floods
from crecida.readers.values.qualifiers import name_unknown_qualifiers, parse_flags
from crecida.readers.values.series import regular, rival, stamped
from crecida.records import DAY_MIN, NO_FLAGS, AnnualValue, Flag, StationInfo, Variable
from crecida_analysis.messages import Message

_OPENING_YEAR = re.compile(r"[12]\d{3}(?!\d)")
_Year = Annotated[int, Field(ge=1000, le=9999)]
_Number = Annotated[float, Field(allow_inf_nan=False, gt=-1e15, lt=1e15)]


class _Properties(BaseModel):
    monitoring_location_id: str = Field(min_length=1)
    parameter_code: str
    unit_of_measure: str
    value: _Number | Annotated[str, Field(pattern=r"^[A-Za-z ]*$")] | None
    time: str | None = None
    time_series_id: str | None = None
    statistic_id: str | None = None
    approval_status: str | None = None
    qualifier: list[str] | str | None = None
    water_year: _Year | None = None
    year: _Year | None = None
    month: Annotated[int, Field(ge=0, le=12)] | None = None
    day: Annotated[int, Field(ge=0, le=31)] | None = None
    peak_since: JsonValue = None


class _Point(BaseModel):
    coordinates: list[_Number] = []


class _Feature(BaseModel):
    properties: _Properties
    geometry: _Point | None = None


class _Link(BaseModel):
    rel: str = ""


class _Page(BaseModel):
    features: list[_Feature]
    links: list[_Link] = []
    returned: int | None = Field(default=None, alias="numberReturned")


_Numbered = list[tuple[int, _Properties]]


def recognises(document: Document) -> bool:
    opening = document.opening
    return opening.lstrip().startswith(("{", "[{")) or '"features":' in opening


def read(document: Document, builder: ReadingBuilder) -> None:
    page = _parsed(document)
    groups: dict[tuple[str, str, str | None], _Numbered] = defaultdict(list)
    places: dict[str, list[float]] = {}
    empty: list[int] = []
    for number, feature in enumerate(page.features, 1):
        said = feature.properties
        station = usgs.site_id(said.monitoring_location_id)
        places.setdefault(station, feature.geometry.coordinates if feature.geometry else [])
        statistic = None if said.water_year else said.statistic_id or "?"
        if isinstance(said.value, float):
            groups[station, said.parameter_code, statistic].append((number, said))
        elif statistic is None and said.parameter_code == usgs.DISCHARGE:
            empty.append(number)
    if empty:
        agency.note_no_flow(document, empty[0], len(empty))
    longest_first = sorted(groups.items(), key=lambda group: -len(group[1]))
    for (station, parameter, statistic), features in longest_first:
        variable, _ = usgs.SERIES.get((parameter, statistic or "?"), (None, None))
        if statistic is None and parameter == usgs.DISCHARGE:
            _add_peaks(document, builder, station, features)
        elif variable is None:
            _note_unused(document, parameter)
        elif (station, variable, DAY_MIN) in builder.series:
            # Daily maximum and mean stage both came: the longer record is already in.
            _note_unused(document, f"{parameter}/{statistic}")
        else:
            _add_days(document, builder, station, variable, features)
    for station, place in places.items():
        longitude, latitude = place[:2] if len(place) > 1 else (None, None)
        builder.add_station(StationInfo(station, None, latitude, longitude))
    if page.features and any(link.rel == "next" for link in page.links):
        cause = Message(
            "this is one page of a longer reply, so the record may be incomplete. A `usgs` source "
            "fetches every page."
        )
        document.note("warning", "more_pages", None, cause)


def _parsed(document: Document) -> _Page:
    if '"geometry"' in document.opening and "monitoring_location_id" not in document.text:
        # Such as the outlines of basins that come with a download from the GRDC.
        cause = Message(
            "this is a map, or GeoJSON with no USGS values. If it holds flows, download them as "
            "CSV."
        )
        raise document.error("unknown_format", None, cause)
    limits.check_bytes(document.name, len(document.text), limits.MAX_JSON_BYTES)
    try:
        page = _Page.model_validate_json(document.text)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        cause = Message(
            "this is not a whole page of USGS peaks or daily values ({place}: {detail}).",
            place=shown(".".join(map(str, fault["loc"][:4]))) or "JSON",
            detail=fault["msg"],
        )
        raise document.error("bad_json", None, cause) from None
    if page.returned not in (None, len(page.features)):
        cause = Message(
            "the page announces {expected:,} features and has {found:,}.",
            expected=page.returned or 0,
            found=len(page.features),
        )
        raise document.error("truncated_file", None, cause)
    return page


def _note_unused(document: Document, code: str) -> None:
    cause = Message("values of USGS parameter {code} are not used.", code=shown(code))
    document.note("info", "unused_parameter", None, cause)


def _stored(document: Document, line: int, said: _Properties, variable: Variable) -> float:
    unit = parse_unit(said.unit_of_measure)
    is_flow = variable in ("peak", "mean_flow")
    if unit is None or unit.dimension != ("flow" if is_flow else "length"):
        raise document.error("unknown_unit", line, unknown_unit(said.unit_of_measure))
    factor = unit.factor / 1000 if variable == "level" else unit.factor
    return said.value * factor if isinstance(said.value, float) else math.nan


def _flags(document: Document, features: _Numbered) -> list[Flag]:
    """Of each feature. The qualifiers that mean nothing here are named."""
    unknown: dict[str, int] = {}
    flags = [NO_FLAGS] * len(features)
    for place, (line, said) in enumerate(features):
        qualifiers = [said.qualifier] if isinstance(said.qualifier, str) else said.qualifier or []
        for word in (*qualifiers, said.approval_status or ""):
            known, is_understood = parse_flags(word)
            flags[place] |= known
            if not is_understood:
                unknown.setdefault(word, line)
    if unknown:
        name_unknown_qualifiers(document, min(unknown.values()), list(unknown))
    return flags


def _add_peaks(
    document: Document, builder: ReadingBuilder, station: str, features: _Numbered
) -> None:
    """`time` has 1 January for an unknown date, so only the year, month and day are believed."""
    builder.add_station(StationInfo(station, year_start_month=usgs.WATER_YEAR_START_MONTH))
    floods = {
        (said.water_year, said.month, said.day, said.value): AnnualValue(
            station,
            "peak",
            None,
            said.water_year or 0,
            _stored(document, line, said, "peak"),
            iso_date(said.year or 0, said.month or 0, said.day or 0),
            flags,
            line=line,
        )
        for (line, said), flags in zip(features, _flags(document, features), strict=True)
    }
    add_floods(document, builder, sorted(floods.values(), key=lambda flood: flood.year), 1)
    for line, said in features:
        if since := _OPENING_YEAR.match(str(said.peak_since)):
            when = iso_date(said.year or 0, said.month or 0, said.day or 0) or str(said.water_year)
            usgs.note_highest_since(document, line, when, int(since[0]))
        elif said.peak_since:
            name_unknown_qualifiers(document, line, [f"peak_since = {said.peak_since}"])


def _add_days(
    document: Document,
    builder: ReadingBuilder,
    station: str,
    variable: Variable,
    features: _Numbered,
) -> None:
    gauges: dict[str, _Numbered] = defaultdict(list)
    for line, said in features:
        gauges[said.time_series_id or ""].append((line, said))
    (chosen, features), *others = sorted(gauges.items(), key=lambda one: (-len(one[1]), one[0]))
    for name, _ in others:
        document.note("warning", "rival_series", None, rival(name, chosen))
    times = np.array([_day(document, line, said) for line, said in features], "datetime64[s]")
    values = np.array([_stored(document, line, said, variable) for line, said in features])
    flags = np.array(_flags(document, features), np.uint16)
    lines = np.array([line for line, _ in features])
    series = stamped(station, variable, times, values, lines, flags, DAY_MIN)
    builder.add_series(document, regular(document, series, official=True))


def _day(document: Document, line: int, said: _Properties) -> str:
    try:
        return date.fromisoformat((said.time or "")[:10]).isoformat()
    except ValueError:
        raise document.error("bad_date", line, NO_WHOLE_DATE) from None
