"""A name stays a name in the PDF, the page, figures and spreadsheets."""

import csv
import io
import zipfile
from dataclasses import replace
from functools import partial

import pytest
from markupsafe import escape
from openpyxl import load_workbook

from crecida.records import StationInfo
from crecida.reports.content import DamLine, Finding, HouseStyle, StationContent, SummaryContent
from crecida.reports.figures.records import records
from crecida.reports.figures.sheet import paint
from crecida.reports.render import export_tables, render_index, render_report
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples
from tests.service.reports.reading import pages

NAMES = ["<b>A & B</b>", "../x", "$x^$", "=1+1", "{{ 7*7 }}", '"}</style>', "@SUM(A1)", "_x"]


def network(name):
    finding = Finding(name, Notice("error", "x", Message("{name}", name=name)))
    return SummaryContent(examples.issue("s"), (DamLine(name, name, "undetermined"),), (finding,))


def test_in_the_pdf():
    name = " ".join(NAMES)
    finding = Notice("error", "x", Message("{name}", name=name))
    content = StationContent(examples.issue("s"), StationInfo(name), findings=(finding,))
    (page,) = pages(render_report(content, HouseStyle(AgencySettings(name=name))))
    assert page.count(name) == 4  # the agency, the title, the reason and the finding


@pytest.mark.parametrize("name", NAMES)
def test_on_the_page(name):
    page = render_index(network(name), HouseStyle(AgencySettings(name=name))).data.decode()
    # The agency, the dam, and the finding's subject and message.
    assert page.count(f">{escape(name)}<") == 4
    assert "<b>A" not in page
    assert page.count("</style>") == 1


@pytest.mark.parametrize("name", [*NAMES[:4], "坝\n\x00" + "x" * 500])
def test_in_a_figure(name):
    series = replace(examples.station().series[0], station=name)
    drawing = paint(partial(records, all_series=[series]), Wording("en_US"))
    assert any(label.text.startswith(name.split("\n")[0]) for label in drawing.labels)


@pytest.mark.parametrize("name", NAMES)
def test_in_a_workbook(name):
    book = load_workbook(io.BytesIO(export_tables(network(name), examples.ENGLISH, "xlsx").data))
    assert book["dams"]["A2"].value == name
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {
        "s",
        "n",
        "inlineStr",
    }


def test_a_control_character_does_not_spoil_a_workbook():
    book = load_workbook(io.BytesIO(export_tables(network("a\x01"), examples.ENGLISH, "xlsx").data))
    assert book["dams"]["A2"].value == "a\N{REPLACEMENT CHARACTER}"


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " =1"])
def test_in_csv_files(name):
    archive = zipfile.ZipFile(
        io.BytesIO(export_tables(network(name), examples.ENGLISH, "csv").data)
    )
    rows = list(csv.reader(io.StringIO(archive.read("dams.csv").decode("utf-8-sig"))))
    assert rows[1][0] == f"'{name}"
