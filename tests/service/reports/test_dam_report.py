"""The dam report's PDF against the results that it was drawn from."""

import re
from dataclasses import replace

import pytest

from crecida import __version__
from crecida.reports.content import DamContent, DataChange, HouseStyle
from crecida.reports.outlines import outline
from crecida.reports.render import render_report
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import GivenFloodResult
from tests.service.reports import examples
from tests.service.reports.reading import pages, pdf


@pytest.fixture(scope="module")
def content():
    return examples.failing_dam()


@pytest.fixture(scope="module")
def rendered(content):
    return render_report(content, examples.ENGLISH)


@pytest.fixture(scope="module")
def text(rendered):
    return pages(rendered)


def front(content, **changes):
    """The first page's words, with the base scenario altered."""
    base = replace(content.assessment.base, **changes)
    assessment = replace(content.assessment, scenarios=(base, *content.assessment.scenarios[1:]))
    return outline(replace(content, assessment=assessment), Wording("en_US")).front


def three_digits(value):
    return f"{float(f'{value:.3g}'):,.0f}"


def test_page_one_stands_alone(content, text):
    base = content.assessment.base
    assert f"raises the reservoir to {base.design_level_m:.2f} m" in text[0]
    assert f"{base.design_level_low_m:.1f} to {base.design_level_high_m:.1f} m" in text[0]
    assert f"passes in {base.passing_share:.0%} of" in text[0]
    for mark in base.marks:
        assert f"about {float(f'{mark.return_period_yr:.2g}'):,.0f}" in text[0]
        assert f"{mark.level_m:.2f} m" in text[0]
    for words in ("NAMO 270.00 m", "The design level rose 1.75 m", "Data (1 change): +0.42 m"):
        assert words in text[0]
    assert base.remedies
    assert all(str(remedy.message) in text[0] for remedy in base.remedies)


def test_tables_hold_the_results(content, text):
    whole, base = " ".join(text), content.assessment.base
    for entry in base.level_frequency:
        assert f"{entry.return_period_yr:,.0f} {entry.level_m:.2f}" in whole
    for flood in base.design_floods:
        if flood.return_period_yr == 10_000:
            figures = (flood.peak_m3s, flood.volume_hm3, flood.max_outflow_m3s)
            row = f"{' '.join(map(three_digits, figures))} {flood.max_level_m:.2f}"
            assert row + ("†" if flood.extrapolated else " ") in whole
    for quantile in content.series[0].frequency.quantiles:
        assert f"{quantile.return_period_yr:,.0f} {three_digits(quantile.value)}" in whole
    for other in content.assessment.sensitivities:
        assert f"{other.design_level_m:.2f}" in whole
    for value in content.series[0].values:
        assert f"{value.year} {value.value:,.3f}" in whole
    assert "NAME 290.00" in whole
    assert "22,445" in whole  # the dam's own table is printed as it was given


def test_every_page_names_the_report_and_the_version(content, text):
    for number, page in enumerate(text, start=1):
        assert f"{content.issue.report_id} · Crecida {__version__}" in page
        assert f"{number} / {len(text)}" in page


def test_figures_and_tables_are_numbered_in_order(text):
    for word in ("Figure", "Table"):
        numbers = sorted(int(n) for n in re.findall(rf"{word} (\d+)\.", " ".join(text)))
        assert numbers == list(range(1, len(numbers) + 1))
        assert len(numbers) >= 8


def test_contents_and_bookmarks_point_at_the_sections(rendered, text):
    reader = pdf(rendered)
    _, bookmarks = reader.outline
    assert len(bookmarks) == 15
    for bookmark in bookmarks[1:]:
        page = reader.get_destination_page_number(bookmark)
        title = bookmark.title.partition(" ")[2]
        assert title in text[page]
        assert re.search(rf"{title}[ .]+{page + 1}(?!\d)", text[1])


def test_it_is_small_and_carries_its_own_typeface(rendered):
    fonts = {
        str(font.get_object()["/BaseFont"]).partition("+")[2]
        for page in pdf(rendered).pages
        for font in page["/Resources"]["/Font"].values()
    }
    assert all(name.startswith("Fira-Sans") for name in fonts), fonts
    assert len(rendered.data) < 2_000_000
    assert rendered.notices == ()


@pytest.mark.parametrize(
    ("level_m", "verdict", "words"),
    [
        (
            288.0,
            "within_name",
            "passes. The 10,000-year flood raises the reservoir to 288.00 m, 2.00 m below",
        ),
        (290.5, "exceeds_name", "0.50 m above NAME, though 0.25 m below the crest"),
        (290.002, "exceeds_name", "less than 0.01 m above NAME"),
        (292.19, "overtops_crest", "2.19 m above NAME and 1.44 m above the crest"),
    ],
)
def test_the_verdict_is_a_plain_sentence(content, level_m, verdict, words):
    assert words in front(content, design_level_m=level_m, verdict=verdict)["sentence"]


@pytest.mark.parametrize(
    ("low_m", "high_m", "words"),
    [
        (285.0, 289.9, "is within NAME"),
        (285.0, 292.0, "cannot settle"),
        (290.1, 292.0, "is above NAME"),
        (290.1, 320.0, "Above 293 m, where the reservoir's table ends, the band is extrapolated"),
        (None, None, "the doubt in this level is unknown"),
    ],
)
def test_it_says_how_sure_it_is(content, low_m, high_m, words):
    assert (
        words in front(content, design_level_low_m=low_m, design_level_high_m=high_m)["certainty"]
    )


def test_an_extrapolated_level_is_not_offered_as_a_prediction(content):
    assert "not where the water would stand" in front(content, extrapolated=True)["certainty"]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("peak_from_daily_mean", "can understate"),
        ("volume_from_daily_flows", "rule and window"),
        ("peak_only", "No volumes"),
        ("trend_pinned", "trend model"),
    ],
)
def test_derived_floods_are_declared_on_page_one(content, code, words):
    derived = replace(content, findings=(Notice("info", code, Message("none")),))
    assert words in " ".join(front(derived)["cautions"])
    assert words not in " ".join(front(content)["cautions"])


def test_a_move_that_no_change_explains_is_not_hidden(content):
    changed = replace(content, changes=replace(content.changes, model_effect_m=1.0))
    assert front(changed)["changes"][-1] == "Not attributed: +0.50 m"


def test_a_crowded_first_page_stays_one_page_in_colombian_spanish(content):
    base = replace(content.assessment.base, design_level_m=1296.4, extrapolated=True)
    crowded = replace(
        content,
        title="Presa Licenciado Adolfo López Mateos, El Humaya o El Varejonal, en Badiraguato",
        assessment=replace(
            content.assessment, scenarios=(replace(base, verdict="overtops_crest"),)
        ),
        changes=replace(content.changes, data=(DataChange("peak", None, 1950, 1.5, None),) * 30),
        series=(),
        joint=None,
        pins=("x",),
        stale=True,
    )
    agency = AgencySettings(name="Organismo de Cuenca " * 5, language="es", locale="es_CO")
    text = pages(render_report(crowded, HouseStyle(agency)))
    assert "La avenida de 10.000 años eleva el embalse a 1.296,40 msnm" in text[0]
    for words in ("Desactualizado", "Bordo libre", "Cómo corregirlo", "Tenga presente"):
        assert words in text[0]
    assert "Solo se muestran las primeras 20 de 32 filas" in " ".join(text)


def test_an_undetermined_dam_gives_its_reason_and_no_level():
    content = examples.undetermined_dam()
    page = outline(content, Wording("en_US")).front
    assert page["certainty"] == str(content.assessment.base.reason)
    assert page["marks"] is None
    assert "do not take it as safe" in page["remedies"][0]


def test_a_dam_with_nothing_but_an_error_is_reported_the_same_way_twice():
    error = Notice("error", "bad_dam", Message("Station {name}", name="lost"))
    content = DamContent(examples.issue("x"), "x", "Presa X", findings=(error,))
    rendered = render_report(content, HouseStyle(paper="a4"))
    assert "No verdict can be given for this dam. Why. Station lost" in pages(rendered)[0]
    assert round(pdf(rendered).pages[0].mediabox.width) == 595
    assert render_report(content, HouseStyle(paper="a4")).data == rendered.data


@pytest.mark.parametrize(
    ("low_m", "high_m", "words"),
    [
        (285.0, 290.04, "285.00 to 290.04 m, lies on both sides"),
        (290.03, 292.0, "290.03 to 292.00 m, is above"),
        (288.21, 288.24, "288.21 to 288.24 m"),
    ],
)
def test_rounding_does_not_hide_what_a_band_says(content, low_m, high_m, words):
    page = front(content, design_level_low_m=low_m, design_level_high_m=high_m)
    assert words in page["certainty"]


def test_the_risk_has_its_band_and_the_remedies_their_limit(content):
    mark = replace(content.assessment.base.marks[0], life_risk_low=1e-5, life_risk_high=0.25)
    page = front(content, marks=(mark,))
    assert " ".join(page["marks"].rows[0].cells[-1].text.split()) == "< 0.1% – 25%"
    assert "no margin" in page["remedies"][-1]


def test_page_one_counts_the_alternatives_that_overtop(content):
    other = content.assessment.sensitivities[0]
    others = tuple(replace(other, verdict=v) for v in ("exceeds_name", *["overtops_crest"] * 2))
    content = replace(content, assessment=replace(content.assessment, sensitivities=others))
    assert "overtopped with 2 of the 3" in front(content, verdict="exceeds_name")["certainty"]


@pytest.mark.parametrize(("high_m", "words"), [(289.0, "No remedy"), (291.0, "not rule one out")])
def test_a_pass_within_the_doubt_is_not_called_the_end_of_the_matter(content, high_m, words):
    page = front(content, verdict="within_name", design_level_high_m=high_m)
    assert words in page["remedies"][0]
    assert page["unsettled"] == (high_m > 290)


@pytest.mark.parametrize("verdict", ["within_name", "exceeds_name", "undetermined"])
def test_a_given_flood_that_overtops_is_on_page_one(content, verdict):
    routed = content.dam.pool().route(60_000, 9_000)
    given = (GivenFloodResult("pmf", "", "overtops_crest", routed),)
    page = front(content, verdict=verdict, given_floods=given)
    assert "The given flood “pmf” overtops the crest." in page["cautions"]
    assert "No remedy is needed" not in page["remedies"][0]


def test_no_failing_scenario_is_dropped_in_silence(content):
    base = replace(content.assessment.base, verdict="within_name")
    failing = [
        replace(base, id=name, verdict="overtops_crest", design_level_m=291.0 + rank)
        for rank, name in enumerate("abcde")
    ]
    scenarios = (base, *failing, replace(base, id="winter", verdict="undetermined"))
    page = front(replace(content, assessment=replace(content.assessment, scenarios=scenarios)))
    assert page["remedies"][1:] == [
        *(f"It does not pass in the scenario “{name}”." for name in "edc"),
        "Other scenarios in which it does not pass: 2.",
        "Scenarios without a verdict: 1.",
    ]
    assert "In the scenario “e” the crest is overtopped." in page["cautions"]


def test_few_volumes_do_not_pass_for_a_long_record(content):
    peak, volume = content.series
    short = replace(content, series=(peak, replace(volume, values=volume.values[-14:])))
    assert "14 to 52 years of record" in outline(short, Wording("en_US")).subtitle
    assert "· 52 years of record, 1941–1992" in outline(content, Wording("en_US")).subtitle
