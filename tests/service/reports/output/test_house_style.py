"""An agency's settings, logo and templates, and what happens when they or Pango fail."""

import os
import subprocess
import sys
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from PIL import Image
from pydantic import ValidationError

from crecida.reports.content import DamContent, HouseStyle
from crecida.reports.output.house_style import load_house_style
from crecida.reports.render import render_report
from crecida.settings.sections.agency import AgencySettings, ReportSettings
from crecida_analysis.messages import CrecidaError, InputError
from tests.service.reports import examples
from tests.service.reports.reading import pages, pdf

BARE = DamContent(examples.issue("x"), "x", "Presa X")


def load(root, **agency):
    return load_house_style(root, AgencySettings(**agency), ReportSettings())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"timezone": "Mexico/Nowhere"}, "is not a time zone"),
        ({"timezone": "../etc"}, "is not a time zone"),
        ({"locale": "xx_YY"}, "is not a locale"),
        ({"locale": "es_CO"}, "does not belong to the language"),
        ({"logo": "logo.gif"}, "PNG, JPEG or SVG"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        AgencySettings(**settings)


def test_a_large_logo_is_reduced_and_printed(tmp_path):
    Image.effect_noise((3000, 2000), 60).convert("RGB").save(tmp_path / "logo.jpg")
    rendered = render_report(BARE, load(tmp_path, logo="logo.jpg"))
    assert pdf(rendered).pages[0].images[0].image.size == (336, 224)
    assert len(rendered.data) < 400_000


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        ("absent.png", None, "logo_missing"),
        ("logo.png", b"not a picture", "logo_unreadable"),
        ("logo.svg", b"<html/>", "logo_unreadable"),
        ("logo.svg", b"<svg", "logo_unreadable"),
    ],
)
def test_a_bad_logo_is_refused(tmp_path, name, data, code):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=name) as refusal:
        load(tmp_path, logo=name)
    assert refusal.value.code == code


def test_a_workspace_replaces_and_extends_templates(tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates/signature.html").write_text("<p>Vo. Bo. {{ document.title }}</p>")
    (tmp_path / "templates/agency.css").write_text('h1::after { content: " (draft)" }')
    (tmp_path / "templates/dam.html").write_text(
        '{% extends "builtin/dam.html" %}{% block front %}Internal use{{ super() }}{% endblock %}'
    )
    whole = " ".join(pages(render_report(BARE, load(tmp_path))))
    for words in ("Presa X (draft)", "Internal use", "No verdict", "Vo. Bo. Presa X"):
        assert words in whole
    assert "Reviewed by" not in whole


def test_a_template_that_does_not_compile_is_refused_on_loading(tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates/limits.html").write_text("<p>\n{% if %}")
    with pytest.raises(InputError, match=r"templates/limits\.html, line 2"):
        load(tmp_path)


@pytest.mark.parametrize(
    "expression",
    [
        "{{ nothing }}",
        "{{ 1 / 0 }}",
        "{{ words.__class__.__mro__ }}",
        "{{ draw.__globals__ }}",
        "{{ front.clear() }}",
        '{% include "../secret.txt" %}',
    ],
)
def test_a_template_is_confined_and_blamed_by_line(expression):
    style = HouseStyle(overrides={"signature.html": f"<p>\n\n{expression}"})
    with pytest.raises(InputError, match=r"templates/signature\.html, line 3") as refusal:
        render_report(BARE, style)
    assert refusal.value.code == "template_error"


def test_nothing_is_fetched(tmp_path):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    secret = tmp_path / "secret.css"
    secret.write_text('h1::after { content: "leaked" }')
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/x"
        markup = (
            f'<img src="{url}"><link rel="stylesheet" href="{secret.as_uri()}">'
            f'<link rel="attachment" href="{secret.as_uri()}">'
        )
        logo = f'<svg xmlns="http://www.w3.org/2000/svg"><image href="{url}"/></svg>'.encode()
        rendered = render_report(BARE, HouseStyle(logo=logo, overrides={"signature.html": markup}))
        server.shutdown()
    assert requests == []
    assert "leaked" not in pages(rendered)[0]
    assert not pdf(rendered).attachments
    assert [notice.code for notice in rendered.notices] == ["template_url"]


def test_a_failed_render_is_an_error_that_names_the_report():
    with pytest.raises(CrecidaError, match=BARE.issue.report_id) as failure:
        render_report(replace(BARE, series=(None,)), HouseStyle())
    assert failure.value.notice().code == "report_failed"


def test_without_pango_the_report_is_html_and_names_the_package(tmp_path):
    # What WeasyPrint does on import where the library is absent.
    (tmp_path / "weasyprint.py").write_text("print('advice'); raise OSError('libpango-1.0-0')")
    script = (
        "from crecida.reports.output.pdf import to_pdf; r = to_pdf('<p>ñ'); "
        "print(r.suffix, r.data == '<p>ñ'.encode(), r.notices[0].message)"
    )
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.startswith(".html True Reports are written as HTML")
    assert "apt install libpango-1.0-0" in output


def test_a_forked_worker_writes_the_same_pdf_and_leaves_no_files(tmp_path):
    script = """
import multiprocessing, sys
from crecida.reports.output.pdf import to_pdf

def page():
    return to_pdf("<p style='font-family: Fira Sans Text'>Presa").data

first = page()
worker = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(page() != first))
worker.start()
worker.join()
to_pdf("<b style='font-family: Fira Sans Tables'>1234")
print(worker.exitcode, page() == first)
"""
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.split() == ["0", "True"]
    assert list(tmp_path.iterdir()) == []
