"""WeasyPrint's own code is the reference: with the short cuts, a PDF keeps every byte."""

from contextlib import nullcontext
from dataclasses import replace

import pytest

from crecida.reports.output import pdf as writer
from crecida.reports.output.short_cuts import KNOWN_VERSION
from crecida.reports.render import render_report
from tests.service.reports import examples

RULES = [
    "",
    "text-align: center; font-size: 12pt",
    "margin-inline-start: calc(1em + 9%); --ink: red; color: var(--ink)",
    "text-indent: 9pt",
    "line-height: calc(2pt + 150%)",
    "line-height: calc(9pt + 150%)",
    "direction: rtl",
    "text-decoration: underline; letter-spacing: 1pt",
    "height: 30pt; vertical-align: middle; border: 1pt solid; background: pink",
    "white-space: nowrap; overflow: hidden; text-overflow: ellipsis",
    "position: relative; left: 3pt",
    "text-align: justify; text-align-last: right",
    "visibility: hidden",
]
CELLS = "<td>1,234<td>Año<td>Río 水<td>A text that is far too long for one line of its cell<td>"


@pytest.fixture(autouse=True)
def known_version():
    if writer.load_weasyprint().__version__ != KNOWN_VERSION:
        pytest.skip("this WeasyPrint is left as it is")


def assert_same(monkeypatch, render):
    first, again = render().data, render().data
    monkeypatch.setattr(writer, "short_cuts", lambda *_: nullcontext())
    assert first == again == render().data


def test_a_report_with_figures_and_an_agencys_rules(monkeypatch):
    css = ".drawing span { font-size: 8pt } td.number { text-align: center }"
    style = replace(examples.SPANISH, overrides={"agency.css": css})
    assert_same(monkeypatch, lambda: render_report(examples.undetermined_dam(), style))


@pytest.mark.parametrize("borders", ["separate", "collapse"])
def test_cells_under_rules_that_are_not_plain(monkeypatch, borders):
    css = "".join(f".r{at} td {{ {rule} }}" for at, rule in enumerate(RULES))
    rows = "".join(f'<tr class="r{at}">{CELLS}' * 2 for at in range(len(RULES)))
    html = (
        f"<style>{css} .r0 td::first-line {{ background: gold }} @page {{ size: A5 }}"
        'html { font: 9pt "Fira Sans Text" } i { float: footnote }</style><p>See<i>this</i>'
        f'<table style="width: 100%; table-layout: fixed; border-collapse: {borders}">{rows}'
    )
    assert_same(monkeypatch, lambda: writer.to_pdf(html))
