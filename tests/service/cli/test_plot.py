import io
import json
import os
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from crecida.pipeline.ingest import pull
from crecida.records import StationInfo
from crecida.reports.figures import image
from crecida.reports.figures.sheet import paint
from crecida.reports.plot import figure_captions, render_plot
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida.store.database import create_engine
from tests.service.reports import examples
from tests.service.workbench import THESIS_MODEL, Workbench, command_line, published_file

PAIRS = """
[[pair]]
id = "p"
stations = ["huites", "other"]
[[group]]
id = "g"
stations = ["huites", "other", "third"]
"""


def lettering(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(each.text for each in texts)


@pytest.fixture(scope="module")
def network(tmp_path_factory, new_database):
    url = new_database()
    engine = create_engine(url)
    bench = Workbench(tmp_path_factory.mktemp("plots"), engine)
    bench.add_huites()
    random = np.random.default_rng(1)
    for name, years in ("other", 30), ("third", 30), ("short", 4):
        rows = (f"{1950 + at},{x:.1f}\n" for at, x in enumerate(random.gumbel(500, 100, years)))
        bench.write(f"data/{name}.csv", "year,peak_m3s\n" + "".join(rows))
    bench.write("data/tapachula.csv", published_file("tapachula_rain_maxima.csv"))
    bench.settle(THESIS_MODEL + PAIRS)
    bench.run()
    yield bench, url
    engine.dispose()


@pytest.fixture
def crecida(network, monkeypatch, capsys):
    bench, url = network
    monkeypatch.setenv("CRECIDA_DATABASE_URL", url)
    return lambda *arguments: command_line(capsys, "--workspace", bench.root, *arguments)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (["huites"], ["The dam does not pass", "290.75 m"]),
        (["HUITES", "--kind", "station", "--units", "us"], ["Gumbel paper", "(cfs)", "(acre-ft)"]),
        (["huites", "--variable", "volume"], ["Gumbel paper", "(hm³)"]),
        (["huites", "--figure", "level-frequency"], ["Return period (years)", "NAME"]),
        (["tapachula"], ["Intensity (mm/h)"]),
        (["p"], ["Peak flow: joint analysis", "other (m³/s)", "Kendall"]),
        (["g"], ["Empirical joint probability"]),
    ],
)
def test_each_kind_of_subject_is_drawn_and_no_report_is_issued(
    crecida, network, tmp_path, asked, words
):
    assert crecida("plot", *asked, "--output", tmp_path / "a.SVG").code == 0
    text = lettering((tmp_path / "a.SVG").read_bytes())
    assert [each for each in words if each not in text] == []
    assert "Stale" not in text
    assert network[0].rows("reports") == []


@pytest.mark.parametrize(
    ("asked", "file", "words"),
    [
        (["huits"], "a.png", 'Did you mean "huites"'),
        (["short"], "a.png", "no result to draw"),
        (["other", "--kind", "dam"], "a.png", "Leave out --kind"),
        (["huites", "--figure", "nothing"], "a.png", "one of: section, capacity"),
        (["huites", "--variable", "rain"], "a.png", "--variable peak; --variable volume"),
        (["other"], "a.pdf", ".png or .svg"),
        (["other"], "absent/a.png", "could not be written"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_file(crecida, tmp_path, asked, file, words):
    refused = crecida("plot", *asked, "--output", tmp_path / file)
    assert (refused.code, words in refused.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_full_disk_keeps_the_file_that_was_there(crecida, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.svg").write_text("mine")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in crecida("plot", "other", "--output", tmp_path / "a.svg").err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("cause", ["a broken file", "values that await a cycle"])
def test_a_stale_result_is_drawn_and_says_so(bench, database_url, monkeypatch, capsys, cause):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    bench.add_huites(dam=False)
    bench.settle(THESIS_MODEL)
    bench.run()
    if cause == "a broken file":
        bench.write("data/huites.csv", "\0")
        bench.run()
    else:
        bench.edit("data/huites.csv", "\n1941,", "\n1940,")
        pull(bench.engine, bench.workspace, bench.workspace.load_settings())
    file = bench.root / "a.svg"
    done = command_line(capsys, "--workspace", bench.root, "plot", "huites", "--output", file)
    assert (done.code, "stale" in done.err) == (0, True)
    assert "Stale: these are the last good results" in lettering(file.read_bytes())


def test_users_text_stays_text_in_the_agencys_language():
    name = r"$\frac{a$ <script>&amp; ]]>" + "\x01 水"
    content = replace(examples.station(), station=StationInfo("a", name))
    agency = AgencySettings(language="es", locale="es_CO", stamp="example")
    text = lettering(render_plot(content, agency, "svg").data)
    for words in (r"$\frac{a$ <script>&amp; ]]> 水", "no es una revisión oficial", " 10.000 "):
        assert words in text
    assert render_plot(content, agency, "png").lacking == "水"


def test_a_dams_figures_are_drawn_as_png():
    content, agency = examples.failing_dam(), AgencySettings()
    names = {"section", "joint-curves"}
    assert names <= figure_captions(content, agency).keys()
    for name in names:
        png = Image.open(io.BytesIO(render_plot(content, agency, "png", name).data))
        assert 0.01 < np.mean(np.asarray(png.convert("L")) < 160) < 0.2


def test_no_pango_is_needed():
    modules = "crecida.cli.app, crecida.reports.plot, crecida.pipeline.on_demand.stored_content"
    code = f"import sys; sys.modules['weasyprint'] = None; import {modules}"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_png_has_lines_where_they_were_drawn_and_clips_them():
    def painter(sheet):
        axes = sheet.canvas(100)
        axes.fill([72, 144, 144, 72], [28, 28, 64, 64], color="#ff0000", linewidth=0)
        inset = sheet.figure.add_axes((0.5, 0, 0.2, 0.5), xlim=(0, 1), ylim=(0, 1))
        inset.set_axis_off()
        inset.plot([-1, 2], [0.5, 0.5], color="#0000ff", linewidth=6)

    data = image.picture(paint(painter, Wording("en_US")), [], [], "png").data
    pixels = np.asarray(Image.open(io.BytesIO(data)))
    for colour, size_pt in ((255, 0, 0), (36, 72)), ((0, 0, 255), (6, 100)):
        places = np.argwhere(np.all(pixels == colour, axis=2))
        assert np.ptp(places, axis=0) * 72 / image.PNG_DPI == pytest.approx(size_pt, abs=0.6)


def test_joint_gives_the_thesiss_volume_at_its_peak(crecida):
    # Ramírez Salazar (2019), table 7.28c.
    asked = "joint", "huites", "--return-period-yr", "10000"
    pairs = json.loads(crecida(*asked, "--peak", "32832", "--json").out)["pairs"]
    either, kendall, _ = pairs
    assert kendall["values"]["volume_hm3"] == pytest.approx(6024.65, abs=0.5)
    assert (either["values"], "stays above" in either["reason"]) == (None, True)

    in_us = crecida(
        *asked, "--kind", "kendall", "--volume", 6024.65 / 1233.48184e-6, "--units", "us"
    )
    assert float(in_us.out.splitlines()[3].split()[2]) * 0.3048**3 == pytest.approx(32832, abs=10)
    beyond = crecida(*asked, "--kind", "and", "--peak", "90000")
    assert (beyond.code, "does not reach" in beyond.out) == (1, True)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (["huites"], "give the values"),
        (["huites", "--peak", "1"], "give the values"),
        (["huites", "1", "2", "--return-period-yr", "5", "--x", "1"], "give the values"),
        (["huites", "--return-period-yr", "5", "--peak", "nan"], "zero or more"),
        (["huites", "--return-period-yr", "1", "--peak", "9"], "longer than one year"),
        (["p", "--return-period-yr", "5", "--peak", "9"], "give --x"),
        (["g", "--return-period-yr", "5", "--x", "9"], "no joint curves"),
    ],
)
def test_joint_refuses_half_a_question(crecida, asked, words):
    refused = crecida("joint", *asked)
    assert (refused.code, words in refused.err) == (2, True)


def test_the_views_hold_the_probabilities_and_the_corrected_rain(network):
    bench = network[0]
    # Table 7.21 of the thesis: the flood of 1943 has an OR period of 9.6204 years.
    row = bench.one("joint_probabilities", subject="huites", year=1943)
    assert row.fitted == pytest.approx(1 - 1 / 9.6204, abs=1e-4)
    assert row.empirical == pytest.approx((row.years_no_larger - 0.44) / 52.12)
    assert len(bench.rows("joint_probabilities", subject="g")) == 30

    cell = {"method": "gumbel_bell", "duration_min": 60, "return_period_yr": 2}
    corrected, annual = (
        bench.one(view, **cell) for view in ("idf_annual_exceedance", "idf_curves")
    )
    assert corrected.annual_maximum_period_yr == pytest.approx(2.5415, abs=1e-4)
    bell = (0.35 * np.log(2.5415) + 0.76) / (0.35 * np.log(2) + 0.76)
    assert corrected.depth_mm / annual.depth_mm == pytest.approx(bell, abs=1e-4)
    assert bench.rows("idf_annual_exceedance", method="pooled") != []
