"""The index as a person uses it, in headless Chromium."""

from dataclasses import replace

import pytest

from crecida.reports.content import DamLine, Finding, HouseStyle
from crecida.reports.index.content import IndexContent, Place, StationLine
from crecida.reports.render import render_index
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples
from tests.service.reports.index.networks import chromium, chromium_path, nation

pytestmark = pytest.mark.skipif(chromium_path() is None, reason="chromium is not on the PATH")

# Colombia writes 1.200 and 9,50, which sort the wrong way round as text or as English numbers.
COLOMBIA = HouseStyle(AgencySettings(language="es", locale="es_CO"))
DESKTOP, PHONE = {"width": 1366, "height": 900}, {"width": 360, "height": 740}
SUMMARY, INDEX = nation(60, 90, 40)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser, tmp_path):
    """Every page must also ask for nothing but itself, and raise no error."""
    file, requests, errors, pages = tmp_path / "index.html", [], [], []

    def open_page(summary=SUMMARY, index=INDEX, style=examples.ENGLISH, size=DESKTOP, **options):
        file.write_bytes(render_index(summary, style, index).data)
        page = browser.new_page(viewport=size, **options)
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: errors.append(message.text))
        page.goto(file.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert (set(requests), errors) == ({file.as_uri()}, [])


def shown(page, table):
    rows = page.locator(f".of-{table} tbody tr:visible")
    return rows.evaluate_all("rows => rows.map(row => row.id.replace(/^[a-z]+-/, ''))")


def test_figures_sort_by_value_in_any_locale_and_absent_ones_come_last(open_page):
    values = {"a": 1200.0, "b": None, "c": 9.5, "d": 85.0}
    names = {"a": "Zapote", "b": "Ébano", "c": "Río 10", "d": "Río 9"}
    stations = [StationLine(s, names[s], variable="peak", value=x) for s, x in values.items()]
    page = open_page(index=IndexContent(stations), style=COLOMBIA)
    assert "1.200" in page.inner_text("#station-a")
    page.click(".of-stations th:has-text('100')")
    assert shown(page, "stations") == ["c", "d", "a", "b"]
    page.keyboard.press("Enter")
    assert shown(page, "stations") == ["a", "d", "c", "b"]
    assert "100" in page.inner_text(".of-stations [aria-sort=descending]")
    page.click(".of-stations th:first-child")
    assert shown(page, "stations") == ["b", "d", "c", "a"]


def test_a_level_over_the_crest_sorts_as_the_highest(open_page):
    def dam(name, level_m):
        levels = {"name_level_m": 290.0, "highest_credible_level_m": 293.0}
        return DamLine(name, "", "exceeds_name", design_level_m=level_m, **levels)

    dams = (dam("low", 290.5), dam("none", None), dam("over", 378.0), dam("high", 292.0))
    page = open_page(replace(SUMMARY, dams=dams))
    for heading in ("Design level", "Over NAME"):
        page.click(f".of-dams th:has-text('{heading}')")
        assert shown(page, "dams") == ["low", "high", "over", "none"]


def test_filters_ignore_accents_and_combine(open_page):
    page = open_page()
    page.fill(".of-stations input", "PANUCO estacion")
    assert shown(page, "stations") == [s.station for s in INDEX.stations if s.basin == "Pánuco"]
    page.fill(".of-stations input", "nowhere")
    assert page.inner_text(".of-stations output") == "No row matches."

    page.select_option("select[name=verdict]", "exceeds_name")
    page.select_option("select[name=review]", "approved")
    wanted = {
        dam.dam_id
        for dam in SUMMARY.dams
        if (dam.verdict, dam.review.state) == ("exceeds_name", "approved")
    }
    assert wanted and set(shown(page, "dams")) == wanted
    assert page.locator(".sheet a:not(.faded)").count() == len(wanted & INDEX.dam_places.keys())


def test_the_pages_hold_every_row_once(open_page):
    page, seen = open_page(), []
    for _ in range(3):
        seen += shown(page, "dams")
        page.locator(".of-dams button:has-text('Next page')").press("Enter")
    assert sorted(seen) == sorted(dam.dam_id for dam in SUMMARY.dams)
    assert page.inner_text(".of-dams output") == "Rows 41 to 60 of 60"
    page.click(".of-dams button:has-text('All rows')")
    assert shown(page, "dams") == seen


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_a_dam_is_followed_from_the_map_to_its_row_and_report(open_page, size):
    places = {"dam-4": Place(20, -100), "dam-0": Place(24, -104)}
    page = open_page(index=IndexContent(dam_places=places), size=size)
    assert "dam-4" not in shown(page, "dams")
    page.click(".sheet a[href='#dam-dam-4'] use")
    page.wait_for_selector("#dam-dam-4.found:focus")
    assert 0 < page.locator("#dam-dam-4").bounding_box()["y"] < size["height"]
    page.keyboard.press("Tab")
    assert page.get_attribute(":focus", "href") == "dam-4.pdf"


def test_the_map_zooms_and_pans_and_its_marks_keep_their_size(open_page):
    station = StationLine("here", place=Place(22, -102))
    places = {"dam-4": Place(21.5, -102), "dam-0": Place(24, -104), "dam-1": Place(20, -100)}
    page = open_page(index=IndexContent([station], places))
    mark, sheet = page.locator("a[href='#dam-dam-4'] use"), page.locator(".sheet > svg")
    sheet.scroll_into_view_if_needed()
    before = mark.bounding_box()
    page.click("[aria-label='Zoom in']")
    assert sheet.get_attribute("viewBox") == "250 160 500 320"
    assert mark.bounding_box()["width"] == pytest.approx(before["width"], abs=0.5)
    page.keyboard.press("ArrowRight")
    assert float(sheet.get_attribute("viewBox").split()[0]) > 250
    page.keyboard.press("0")
    sheet.click()  # its middle
    page.wait_for_selector("#station-here.found")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_without_javascript_every_row_reads_and_no_control_shows(open_page, size):
    page = open_page(size=size, java_script_enabled=False)
    assert page.locator(".listing tbody tr:visible").count() == 60 + 90
    assert page.locator(":is(button, input, select):visible").count() == 0
    assert page.locator(".sheet use:visible").count() == len(INDEX.dam_places)


def test_a_phone_sorts_and_never_scrolls_sideways(open_page):
    name = "</script><img src=x>" + "W" * 80
    finding = Finding(name, Notice("error", "x" * 90, Message("{name}", name=name)))
    summary = replace(SUMMARY, dams=(*SUMMARY.dams, DamLine(name, name, "undetermined")))
    stations = [StationLine(name, name, name, Place(23, -102), years=200), *INDEX.stations]
    index = replace(INDEX, stations=stations[::-1], dam_places={name: Place(23, 102)})
    page = open_page(replace(summary, findings=(finding,)), index, COLOMBIA, PHONE)
    page.select_option(".of-stations select.order", label="Años ↓")
    assert page.inner_text(".of-stations tbody td").startswith("</script><img src=x>")
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
