"""The names that only the index's template has."""

import base64
import hashlib
from collections import defaultdict
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from markupsafe import Markup

from crecida.reports.content import SummaryContent
from crecida.reports.document import Cell, Document, Table, text_cell
from crecida.reports.finding_codes import action_of, title_of
from crecida.reports.index.content import IndexContent, station_reports, station_warnings
from crecida.reports.index.map import network_map
from crecida.reports.index.tables import dam_listing, plain_rows, station_listing
from crecida.reports.sections.findings import notice_text
from crecida.reports.sections.network import EXAMPLES_OF_A_KIND, finding_groups
from crecida.reports.sections.ranking import LONGEST_NAME, link
from crecida.reports.translation import Wording, abridged
from crecida.settings.names import fold

MOST_STATIONS = 10_000  # some 4 MB of rows, which a browser still sorts at once
_ACKNOWLEDGED_SHOWN = 200


def page_context(
    words: Wording, summary: SummaryContent, index: IndexContent, in_si: Document
) -> dict[str, Any]:
    """`in_si` is the summary's document, before any change of units."""
    by_class = [x for x in in_si.blocks() if isinstance(x, Table) and x.name == "dams"]
    places = [index.dam_places.get(dam.dam_id) for dam in summary.dams]
    latest = sorted(summary.acknowledged, key=lambda each: each.at, reverse=True)
    script, script_hash = _script()
    every_station, index = index.stations, _listed(summary, index)

    def advice(code: str) -> str:
        return words.message(action) if (action := action_of(code)) else ""

    return {
        "groups": finding_groups(summary, words, EXAMPLES_OF_A_KIND),
        "finding_title": lambda code: words.message(title_of(code)),
        "finding_action": advice,
        "acknowledged": [
            (each, notice_text(words, each.finding.notice)) for each in latest[:_ACKNOWLEDGED_SHOWN]
        ],
        "map": network_map(words, summary.dams, index),
        "unplaced_dams": places.count(None),
        "unplaced_stations": sum(line.place is None for line in every_station),
        "dams_at_stations": sum(place.of_station for place in places if place),
        "dams": dam_listing(words, summary.dams, by_class) if by_class else None,
        "stations": station_listing(words, summary, index.stations) if index.stations else None,
        "stations_left_out": _left_out(words, len(index.stations), len(every_station)),
        "stations_follow": "dams" if by_class else in_si.sections[0].name,
        "rows_of": plain_rows,
        "other_reports": _other_reports(words, summary, index),
        "updated_at": index.updated_at,
        "script": script,
        "script_hash": script_hash,
    }


def _listed(summary: SummaryContent, index: IndexContent) -> IndexContent:
    stations = index.stations
    if len(stations) <= MOST_STATIONS:
        return index
    warnings = station_warnings(summary, stations)
    first = sorted(range(len(stations)), key=lambda at: (-warnings[at], -stations[at].years))
    return replace(index, stations=[stations[at] for at in sorted(first[:MOST_STATIONS])])


def _left_out(words: Wording, shown: int, total: int) -> str:
    if shown == total:
        return ""
    return words.say(
        "The map and the table show {shown:,} of the {total:,} stations: those with the most open"
        " warnings, then those with the longest records. The file stations.geojson has them all.",
        shown=shown,
        total=total,
    )


def _other_reports(
    words: Wording, summary: SummaryContent, index: IndexContent
) -> dict[str, list[Cell]]:
    """Those to which the table of stations has no link, by kind."""
    linked = set(station_reports(summary, index.stations))
    others = [report for report in summary.reports if report.path not in linked]
    reports = defaultdict(list)
    for report in sorted(others, key=lambda report: fold(report.subject)):
        cell = text_cell(abridged(report.subject, LONGEST_NAME), link=link(report.path))
        reports[report.kind].append(cell)
    return {words.title("report", kind): links for kind, links in reports.items()}


@cache
def _script() -> tuple[Markup, str]:
    """With the hash by which the page's Content-Security-Policy allows it, and no other."""
    text = (files("crecida.templates") / "index.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
    return Markup(text), f"sha256-{digest}"
