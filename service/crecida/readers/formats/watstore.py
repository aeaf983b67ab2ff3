"""Annual peaks on the WATSTORE cards that PeakFQ reads: cubic feet a second, by water year.

A card's first character is its type, and its fields have fixed columns with nothing between them:
`  250007` is 25,000 ft³/s with code 7. The columns are those of PeakFQ's routine PKFRD4.
"""

import io
import re
from collections import defaultdict
from datetime import date

from crecida.readers.cells.dates import iso_date
from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida.readers.formats import agency, usgs
from crecida.readers.tables.table import foreign_row
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_floods
from crecida.readers.values.qualifiers import USGS_PEAK_CODES, name_unknown_qualifiers
from crecida.records import NO_FLAGS, AnnualValue, StationInfo
from crecida.settings.units import CUBIC_FOOT_M3, MILE_KM
from crecida_analysis.messages import InputError, Message

_STATION = slice(1, 16)
_AGENCY = slice(32, 37)  # Z card
_NAME = slice(16, 64)  # N card
_PLACE, _STATE, _AREA = slice(16, 29), slice(31, 33), slice(48, 55)  # H card
_DATE, _FLOW, _CODES, _HIGHEST_SINCE = slice(16, 24), slice(24, 31), slice(31, 43), slice(55, 59)

_SEARCHED_CHARACTERS = 1 << 16
_FIRST_CARD = re.compile(r"^[zhn][ \w-]{15}", re.MULTILINE)
_PEAK_CARD = re.compile(r"^3([ \w-]{15})[12]\d{3}[ \d]{4}[ \d.]{0,6}\d", re.MULTILINE)
_DATE_FIELDS = re.compile(r"([12][0-9]{3})([ 0-9][0-9]|  )([ 0-9][0-9]|  )")
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_YEAR = re.compile(r"[12][0-9]{3}")
_CODE = re.compile(r"b[dm]|[^ ,]")
_SEXAGESIMAL = re.compile(r"([0-8]\d)([0-5]\d)([0-5]\d)([ 01]\d\d)([0-5]\d)([0-5]\d)", re.ASCII)
# A card gives no hemisphere. These are the FIPS codes of the islands that are not north and west.
_PACIFIC_ISLANDS = ("60", "64", "66", "68", "69", "70")


def recognises(document: Document) -> bool:
    """As for PeakFQ, a Z, H or N card must come before the peaks."""
    if not (document.opening.startswith("*") or _FIRST_CARD.search(document.opening)):
        return False
    if not (peak := _PEAK_CARD.search(document.text, 0, _SEARCHED_CHARACTERS)):
        return False
    return any(
        (card[0] in "ZHN" and card[_STATION].strip() == peak[1].strip() != "")
        or (card[0] == "Z" and card[_AGENCY].strip() == "USGS")
        for card in document.text[: peak.start()].split("\n")
        if card
    )


def read(document: Document, builder: ReadingBuilder) -> None:
    floods: dict[str, list[AnnualValue]] = defaultdict(list)
    first_lines: dict[str, int] = {}  # of each type of card
    unknown: dict[str, int] = {}
    without_flow: list[int] = []
    station, count = document.station, 0
    for line, text in enumerate(io.StringIO(document.text), document.lines_before + 1):
        kind, card = text[0], text.rstrip().ljust(80)
        if kind not in "ZHNYI234":
            if kind != "*" and floods and any(map(str.isdigit, text)):
                raise foreign_row(document, line, text.rstrip())
            if kind == " " and _PEAK_CARD.match(text.lstrip()):
                raise _out_of_its_columns(document, line, card)
            continue
        first_lines.setdefault(kind, line)
        if kind in "ZHN3":
            station = usgs.site_id(card[_STATION].strip()) or station
        if kind == "H":
            builder.add_station(_described(station, card))
        elif kind == "N":
            builder.add_station(StationInfo(station, card[_NAME].strip() or None))
        elif kind == "3":
            limits.check_annual_values(document.name, count := count + 1)
            if flood := _flood(document, line, station, card, unknown):
                floods[station].append(flood)
            else:
                without_flow.append(line)
        limits.check_groups(document.name, max(len(floods), len(builder.stations)))
    for station, peaks in floods.items():
        builder.add_station(StationInfo(station, year_start_month=usgs.WATER_YEAR_START_MONTH))
        add_floods(document, builder, peaks, usgs.WATER_YEAR_START_MONTH)
    if without_flow:
        usgs.note_stage_only(document, without_flow[0], len(without_flow))
    if unknown:
        name_unknown_qualifiers(document, min(unknown.values()), list(unknown))
    _note_unused_cards(document, first_lines)


def _described(station: str, card: str) -> StationInfo:
    latitude = longitude = None
    place = _SEXAGESIMAL.fullmatch(card[_PLACE])
    if place and card[_STATE] not in _PACIFIC_ISLANDS:
        north, west = (
            int(whole) + int(minutes) / 60 + int(seconds) / 3600
            for whole, minutes, seconds in (place.groups()[:3], place.groups()[3:])
        )
        if 0 < west <= 180:
            latitude, longitude = north, -west
    area_km2 = agency.area_km2(card[_AREA], MILE_KM**2)
    return StationInfo(station, None, latitude, longitude, area_km2=area_km2)


def _flood(
    document: Document, line: int, station: str, card: str, unknown: dict[str, int]
) -> AnnualValue | None:
    """None if the card has no flow. Codes that are not known are added to `unknown`."""
    when, flow = _DATE_FIELDS.fullmatch(card[_DATE]), card[_FLOW].strip()
    codes = _CODE.findall(card[_CODES].lower())
    has_spilled = not {"0", ".", "\t"}.isdisjoint(codes) or len(set(codes)) < len(codes)
    if not when or has_spilled or (flow and not _NUMBER.fullmatch(flow)):
        raise _out_of_its_columns(document, line, card)
    year, month, day = (int(field.strip() or 0) for field in when.groups())
    try:
        date(year, month or 1, day or 1)
    except ValueError:
        raise _out_of_its_columns(document, line, card) from None
    if not flow:
        return None
    flags = NO_FLAGS
    for code in codes:
        flags |= USGS_PEAK_CODES.get(code, NO_FLAGS)
        if code not in USGS_PEAK_CODES:
            unknown.setdefault(code.upper(), line)
    observed_on = iso_date(year, month, day)
    if _YEAR.fullmatch(since := card[_HIGHEST_SINCE]) and int(since) <= year:
        usgs.note_highest_since(document, line, observed_on or "", int(since))
    flow_m3s = float(flow) * CUBIC_FOOT_M3
    return AnnualValue(station, "peak", None, year, flow_m3s, observed_on, flags, line=line)


def _out_of_its_columns(document: Document, line: int, card: str) -> InputError:
    cause = Message(
        "“{text}” is not a WATSTORE peak. Put a real date in columns 17 to 24, the flow in 25 to "
        "31 and its codes in 32 to 43, with spaces and no tabs.",
        text=shown(card.rstrip()),
    )
    return document.error("bad_row", line, cause)


def _note_unused_cards(document: Document, first_lines: dict[str, int]) -> None:
    if "I" in first_lines:
        cause = Message(
            "PeakFQ's options on I cards (skew, historic period, thresholds, years) are not used. "
            "Give those that you need in the station's settings."
        )
        document.note("info", "unused_cards", first_lines["I"], cause)
    if "4" in first_lines:
        cause = Message("the lesser peaks of each year, on 4 cards, are not used.")
        document.note("info", "unused_cards", first_lines["4"], cause)
