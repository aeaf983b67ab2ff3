"""A network too large to list says so, and its GeoJSON leaves nothing out."""

import json
import re

from crecida.records import Finding
from crecida.reports.content import SummaryContent
from crecida.reports.index import page
from crecida.reports.index.content import IndexContent, Place, StationLine
from crecida.reports.index.geojson import geojson_files
from crecida.reports.render import render_index, render_report
from crecida.reports.sections import ranking
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples
from tests.service.reports.reading import pdf


def test_warnings_and_then_long_records_choose_the_stations_that_are_listed(monkeypatch):
    warned = Finding("s0", Notice("warning", "trial", Message("Words.")))
    summary = SummaryContent(examples.issue("network"), findings=(warned,))
    index = IndexContent([StationLine(f"s{n}", place=Place(20, n), years=n) for n in range(5)])
    assert (
        "stations.geojson has" not in render_index(summary, examples.ENGLISH, index).data.decode()
    )
    monkeypatch.setattr(page, "MOST_STATIONS", 3)
    html = render_index(summary, examples.ENGLISH, index).data.decode()
    assert re.findall(r'<tr id="station-(\w+)"', html) == ["s0", "s3", "s4"]
    assert 'data-rows="station-s0 station-s3 station-s4"' in html
    assert "show 3 of the 5 stations" in html
    assert len(json.loads(geojson_files(summary, index)["stations.geojson"])["features"]) == 5


def test_a_long_ranking_is_cut_in_print_and_whole_in_the_index(monkeypatch):
    monkeypatch.setattr(ranking, "ALL_PRINTED_UP_TO", 11)
    monkeypatch.setattr(ranking, "PRINTED_OF_A_CLASS", 1)
    summary = examples.network(dam_count=12, finding_count=0)
    printed = " ".join(
        x.extract_text() for x in pdf(render_report(summary, examples.ENGLISH)).pages
    )
    assert "The web page index.html lists every dam." in " ".join(printed.split())
    assert render_index(summary, examples.ENGLISH).data.count(b'<tr id="dam-') == 12
