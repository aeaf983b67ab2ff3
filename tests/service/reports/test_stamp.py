"""The words on every page, and the agency's norm, as they reach the files."""

import io
from dataclasses import replace

import openpyxl
import pytest

from crecida.reports.content import HouseStyle
from crecida.reports.render import export_tables, render_index, render_report
from crecida.reports.translation import translate
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import Message
from tests.service.reports import examples
from tests.service.reports.reading import csv_tables, pages

EXAMPLE = HouseStyle(AgencySettings(language="es", stamp="example", norm="NMX-1"))
SAID = "Ejemplo: no es una revisión oficial"


@pytest.mark.parametrize("kind", ["undetermined_dam", "station", "daily_gauge", "pair", "network"])
def test_every_page_of_every_report(kind):
    texts = pages(render_report(getattr(examples, kind)(), EXAMPLE))
    assert len(texts) > 1 and all(SAID in text for text in texts)
    assert kind != "undetermined_dam" or "«NMX-1»" in texts[0]


def test_an_agency_s_own_words_stay_text_under_its_own_templates():
    frame = "<p>One<p style='break-before: page'>Two"
    style = HouseStyle(AgencySettings(stamp="<b>Draft</b> & co"), overrides={"dam.html": frame})
    texts = pages(render_report(examples.undetermined_dam(), style))
    assert ["<b>Draft</b> & co" in text for text in texts] == [True, True]


def test_the_index_and_the_exported_tables():
    assert SAID in render_index(examples.network(), EXAMPLE).data.decode()
    contents = csv_tables(export_tables(examples.station(), EXAMPLE, "csv").data)["contents"]
    assert SAID in contents[1].values()
    style = replace(EXAMPLE, agency=AgencySettings(stamp="=1+1"))
    book = openpyxl.load_workbook(io.BytesIO(export_tables(examples.station(), style, "xlsx").data))
    assert (book["contents"]["B3"].value, book["contents"]["B3"].data_type) == ("=1+1", "s")
    assert {sheet.oddHeader.center.text for sheet in book} == {"=1+1"}


def test_no_stamp_unless_it_is_asked_for():
    texts = pages(render_report(examples.undetermined_dam(), examples.ENGLISH))
    assert "official review" not in " ".join(texts)


def test_a_remedy_in_cfs_has_three_digits_on_its_safe_side():
    remedy = Message(
        "Multiply the outflow at every level by {factor:.3f}: at the NAME, from {now:,.6g} to"
        " {needed:,.12g} m³/s.",
        factor=1.03,
        now=22_445.0,
        needed=23_200.0,  # 819,300 cfs
    )
    assert "820,000 cfs" in translate(remedy, "en", units="us")
