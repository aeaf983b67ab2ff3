import re
from dataclasses import replace

from crecida.reports.content import DamLine, SummaryContent
from crecida.reports.render import render_index, render_report
from tests.service.reports import examples
from tests.service.reports.reading import pages, pdf


def test_the_pdf_lists_every_dam_under_repeated_heads_with_links():
    content = examples.network(dam_count=45, finding_count=30)
    rendered = render_report(content, examples.ENGLISH)
    text = pages(rendered)
    failing = sum(dam.verdict in ("exceeds_name", "overtops_crest") for dam in content.dams)
    assert f"Dams that do not pass: {failing} of 45." in text[0]
    assert all("Over NAME" in page for page in text[1:3])
    for dam in content.dams:
        if dam.design_level_m is not None:
            assert re.search(rf"{dam.title} [^.]+ {dam.design_level_m:,.2f}", " ".join(text))
    notes = [note.get_object() for page in pdf(rendered).pages for note in page.get("/Annots", [])]
    links = {note["/A"]["/URI"] for note in notes if "/A" in note}
    assert {dam.report_path for dam in content.dams} <= links


def test_the_page_stays_small_for_a_national_network():
    page = render_index(examples.network(200, 50_000), examples.SPANISH).data.decode()
    assert len(page) < 500_000
    assert page.count('<a href="dam-') >= 200
    assert re.search(r"Estos son los 40 más urgentes de \d{1,2},\d{3}", page)
    assert not re.search(r"<script |<link|https?:", page)


def test_an_empty_network_says_so():
    page = render_index(SummaryContent(examples.issue("s")), examples.ENGLISH).data.decode()
    for words in ("No dam is registered.", "no open findings", "Every result is up to date."):
        assert words in page


def test_a_path_cannot_become_a_script_or_another_site():
    paths = ["javascript:alert(1)", "//example.invalid/x", 'a" onclick="x']
    dams = tuple(replace(DamLine("d", "d", "undetermined"), report_path=path) for path in paths)
    page = render_index(SummaryContent(examples.issue("s"), dams), examples.ENGLISH).data.decode()
    links = re.findall(r'<a href="([^#"][^"]*)"', page)
    assert links == ["javascript%3Aalert%281%29", "example.invalid/x", "a%22%20onclick%3D%22x"]
