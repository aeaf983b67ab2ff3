"""A PDF has everything that its HTML asked for, or it is not issued."""

import logging

import pytest

from crecida.reports.document import data_uri
from crecida.reports.output import pdf as writer
from crecida.reports.output.pdf import load_weasyprint, to_pdf
from crecida_analysis.messages import CrecidaError
from tests.service.reports.reading import pdf

LINE = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="{}" stroke="red"/></svg>'
TEXT = "<p style='font-family: Fira Sans Text'>Presa"


def figure(outline="M0 0L9 9"):
    return f'<img src="{data_uri(LINE.format(outline).encode(), "image/svg+xml")}">'


def font(address):
    return f"<style>@font-face {{ font-family: Own; src: url({address}) }}</style>"


def test_a_figure_is_drawn_and_nothing_is_logged(caplog):
    rendered = to_pdf(TEXT + figure() + '<a href="#nowhere">A dead link loses nothing.</a>')
    assert b"S" in [operator for _, operator in pdf(rendered).pages[0].get_contents().operations]
    assert rendered.notices == ()
    assert [r.getMessage() for r in caplog.records if r.levelno < logging.WARNING] == []


def test_a_weasyprint_that_drops_embedded_figures_fails_the_report(monkeypatch):
    def fetch(self, url, headers=None):  # as 68.0 does
        raise ValueError(f"URI uses disallowed protocol: {url}")

    to_pdf(TEXT)
    monkeypatch.setattr(load_weasyprint().URLFetcher, "fetch", fetch)
    with pytest.raises(CrecidaError, match="disallowed protocol") as failure:
        to_pdf(figure())
    assert "PHN2Zy" not in str(failure.value)  # the figure's own data would crowd out the cause


@pytest.mark.parametrize(
    "html",
    [
        pytest.param(f'<img src="{data_uri(b"cut short", "image/png")}">', id="picture"),
        pytest.param(figure("M0 0A1 1 x 0 0 9 9"), id="drawing"),
        pytest.param('<img src="seal.png">', id="relative picture"),
        pytest.param('<p style="background: url(seal.png)">x', id="relative background"),
        pytest.param('<link rel="stylesheet" href="data:image/png,x">', id="style"),
        pytest.param(font(data_uri(b"no font", "font/ttf")), id="font"),
        pytest.param(
            '<img src="file:///absent.png">' + figure("M0 0A1 1 x 0 0 9 9"), id="after a refusal"
        ),
    ],
)
def test_whatever_does_not_load_fails_the_report_each_time(html, caplog):
    caplog.set_level(logging.CRITICAL, "weasyprint")  # however quiet the logs are
    for _ in range(2):
        with pytest.raises(CrecidaError, match="did not load") as failure:
            to_pdf(html)
        assert failure.value.code == "report_failed"
    assert to_pdf(TEXT).notices == ()


def test_a_missing_typeface_fails_the_report(monkeypatch):
    monkeypatch.setattr(writer, "_configurations", {})
    monkeypatch.setattr(writer, "_FONT_FACES", writer._FONT_FACES.replace(".ttf", ".absent"))
    with pytest.raises(CrecidaError, match="Fira Sans"):
        to_pdf(TEXT)


def test_every_outside_address_is_left_out_and_named(tmp_path):
    seal, face = (tmp_path / "seal.png").as_uri(), (tmp_path / "face.ttf").as_uri()
    (notice,) = to_pdf(f'{font(face)}<img src="{seal}"><img src="{seal}">').notices
    assert seal in str(notice.message) and face in str(notice.message)


def test_weasyprint_still_embeds_the_font_that_it_is_handed(monkeypatch):
    """`_EmbeddedFonts` relies on its private `fonts`, `family` and `file_content`."""
    semibold = writer.fonts.SEMIBOLD.read_bytes()
    load_weasyprint()
    # Where HarfBuzz's subsetter is installed it reads the face itself, and needs no such help.
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)

    def embedded_font():
        (used,) = pdf(to_pdf(TEXT)).pages[0]["/Resources"]["/Font"].values()
        return used["/DescendantFonts"][0]["/FontDescriptor"]["/FontFile2"].get_data()

    regular = embedded_font()
    monkeypatch.setattr(writer, "_without_layout_tables", lambda _: semibold)
    assert embedded_font() != regular


def test_the_first_version_whose_first_page_fits_is_written_in_full():
    def version(name, height_pt):
        first = f'<div style="break-after: page">{name}' + f'<p style="height: {height_pt}pt">x' * 2
        return f'{first}</div><div id="after-first-page"></div><p>The rest'

    tighter = version("second", 600), version("third", 100), version("fourth", 50)
    first, rest = (x.extract_text() for x in pdf(to_pdf(version("first", 700), tighter)).pages)
    assert first.startswith("third") and rest == "The rest"


def test_a_picture_in_a_comment_does_not_take_the_place_of_another():
    hidden, shown = (figure(outline).replace(">", " >") for outline in ("M0 9L9 0", "M0 0L9 9"))
    assert to_pdf(f"<!-- {hidden} -->{shown}").data == to_pdf(shown).data == to_pdf(figure()).data
