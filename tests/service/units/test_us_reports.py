"""A report in US units, against the same report in SI."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from functools import partial

import pytest

from crecida.reports import cells
from crecida.reports.content import HouseStyle
from crecida.reports.document import Bullets, Cell, Column, Figure, Paragraph, Row, Table
from crecida.reports.figures.sheet import paint
from crecida.reports.outlines import outline
from crecida.reports.render import export_tables, render_report
from crecida.reports.translation import Wording
from crecida.reports.us_tables import in_us_units, us_table
from crecida.settings.sections.agency import AgencySettings
from crecida.store.findings import about_series
from tests.service.reports import examples, pooled_examples, ungauged_examples
from tests.service.reports.reading import pages
from tests.service.reports.sections import test_design_flood, test_history, test_over_crest
from tests.service.units.factors import FACTORS, FOOT, SI_UNIT, compare_texts, number, same_amount

SI, US = Wording("en_US"), Wording("en_US", units="us")
CONTENTS = {
    "failing dam": examples.failing_dam,
    "passing dam": examples.passing_dam,
    "pooled dam": partial(pooled_examples.dam, "pooled"),
    "overflow and waves": test_design_flood.overflowing,
    "waves within the NAME": test_design_flood.within_name,
    "history": partial(test_history.dam, "fitted", with_levels=True),
    "over the crest": test_over_crest.overtopped,
    "scaled gauge": partial(ungauged_examples.dam, "gauge"),
    "rain": partial(ungauged_examples.dam, "rain", needs_probable_maximum_flood=True),
    "short record": ungauged_examples.short_station,
    "historical station": partial(pooled_examples.historical_station, "pooled"),
    "trending station": examples.trending_station,
    "gauge": examples.recording_gauge,
    "pair": examples.pair,
    "group": examples.group,
    "network": examples.network,
}
# Parameters and formulas stay in SI, and say so.
KEPT_IN_SI = re.compile(r"; for values in [^\s)]+|with i in mm/h")
# The columns of pure numbers in tables whose rows or caption name a unit.
PURE_COLUMN = re.compile(
    r"(?i)\((years|min|days|%|h)\)|^years?\b|years$|^other values|^aicc|^bic|^log-lik|^weight"
    r"|^l-(cv|skewness|kurtosis)$"
)
FIGURE = re.compile(r"[−+]?\d(?:[\d,]*\d)?(?:\.\d+)?")


def us_units_in(text):
    return [unit for unit in re.findall(r"\(([^()]+)\)", str(text)) if unit in FACTORS]


def compare_words(si, us):
    si, us = (KEPT_IN_SI.sub("", text) for text in (si, us))
    assert not SI_UNIT.search(us) and "(SI)" not in us, us
    return compare_texts(si, us)


def compare_tables(si, us):
    """Every number is the same, or differs by the factor of a unit that is named for it."""
    count = compare_words(f"{si.caption} {si.note}", f"{us.caption} {us.note}")
    has_own_units = any(us_units_in(column.heading) for column in us.columns)
    for at, column in enumerate(us.columns):
        compare_words(si.columns[at].heading, column.heading)
        for before, after in zip(si.rows, us.rows, strict=True):
            old, new = before.cells[at], after.cells[at]
            if all(isinstance(x, str | None) for x in old.data) and not us_units_in(column.heading):
                if old.style != "muted":
                    count += compare_words(old.text, new.text)
                continue
            named = us_units_in(column.heading)
            is_pure = PURE_COLUMN.search(column.heading) and not re.match(r"\d", column.heading)
            if not named and not has_own_units and (not is_pure or column.unit):
                named = us_units_in(" ".join([us.caption, us.note]))
                named += [unit for cell in after.cells for unit in us_units_in(cell.data[0])]
            if len(named) > 1 and column.heading.endswith((": x", ": y")):
                named = [named["xy".index(column.heading[-1])]]
            factor = FACTORS[named[0]] if named else 1
            for a, b in zip(old.data, new.data, strict=True):
                if not isinstance(a, str | None):
                    expected = pytest.approx(a / factor, rel=1e-11, nan_ok=True)
                    assert b == expected, (us.name, column.heading)
            printed = FIGURE.findall(old.text), FIGURE.findall(new.text)
            if len(printed[0]) == len(printed[1]):  # a narrow band's ends may round to one
                assert all(map(partial(same_amount, factor=factor), *printed)), (old, new)
            count += factor != 1
    return count


def texts(block):
    if isinstance(block, Paragraph):
        return [block.text]
    if isinstance(block, Figure):
        return [block.caption]
    items = block.items if isinstance(block, Bullets) else block
    items = items if isinstance(items, list | tuple) else [items]
    nested = (texts(item) if isinstance(item, list | tuple) else [item] for item in items)
    return [text for part in nested for text in part if isinstance(text, str)]


def as_issued(content):
    """The examples' findings do not name their series, as those of a workspace do."""

    def named(notice):
        return about_series(notice, "peak", None)

    findings = (
        replace(each, notice=named(each.notice)) if hasattr(each, "notice") else named(each)
        for each in content.findings
    )
    return replace(content, findings=tuple(findings))


def compare_reports(content):
    si, us = outline(content, SI, True), in_us_units(outline(content, US, True))
    blocks = ([*d.front.values(), *(b for s in d.sections for b in s.blocks)] for d in (si, us))
    count = 0
    for before, after in zip(*blocks, strict=True):
        if isinstance(after, Table):
            count += compare_tables(before, after)
        else:
            count += sum(map(compare_words, texts(before), texts(after)))
        if isinstance(after, Figure):
            for label in paint(after.painter, US).labels:
                assert not SI_UNIT.search(label.text), (after.caption, label.text)
    return count


@pytest.mark.parametrize("name", CONTENTS)
def test_every_figure_differs_by_its_factor_and_no_si_unit_is_left(name):
    assert compare_reports(as_issued(CONTENTS[name]())) > 10


@pytest.mark.parametrize("logarithmic", [False, True])
def test_an_axis_has_round_us_figures_at_their_true_places(logarithmic):
    def painter(sheet):
        axes = sheet.panel("Time (h)", "Level (m)")
        axes.set(xlim=(0, 1), ylim=(20, 200), yscale="log" if logarithmic else "linear")
        if logarithmic:
            sheet.log_ticks(axes.yaxis, 20, 200)
        axes.text(0.5, 200 * FOOT, "mark")

    labels = {label.text: label for label in paint(painter, US).labels}
    assert {"Level (ft)", "Time (h)", "100", "500"} <= labels.keys()
    assert labels["200"].y_pt - 2.5 == pytest.approx(labels["mark"].y_pt, abs=0.05)


def test_an_axis_with_ticks_of_its_own_keeps_its_si_title():
    def painter(sheet):
        sheet.named_ticks(sheet.panel("Time (h)", "Level (m)").yaxis, {0.5: "0.5"})

    assert "Level (m)" in {label.text for label in paint(painter, US).labels}


def test_a_column_that_cannot_be_converted_keeps_its_si_heading():
    rows = [Row([cells.level(US, FOOT)] * 2), Row([Cell("3.05", (3.05,)), cells.level(US, 3.048)])]
    table = us_table(Table("levels", "", [Column("One (m)"), Column("Other (m)")], rows))
    assert [column.heading for column in table.columns] == ["One (m)", "Other (ft)"]
    assert [[c.text for c in row.cells] for row in table.rows] == [
        ["0.30", "1.00"],
        ["3.05", "10.00"],
    ]


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_dams_pdf_has_its_level_in_feet_and_no_stray_si_unit(language):
    content = examples.passing_dam()
    style = HouseStyle(AgencySettings(language=language, units="us"))
    text = pages(render_report(content, style))
    assert f"{content.assessment.base.design_level_m / FOOT:,.2f} ft" in text[0]
    assert f"{content.dam.crest_level_m / FOOT:,.2f} ft" in text[0]
    rest = re.sub(r"(for values in|para valores en) \S+", "", " ".join(text))
    assert not [rest[max(m.start() - 40, 0) : m.end()] for m in SI_UNIT.finditer(rest)]


def test_a_spreadsheet_holds_us_values_under_us_headings():
    content = examples.passing_dam()
    exported = export_tables(content, HouseStyle(AgencySettings(units="us")), "csv")
    text = zipfile.ZipFile(io.BytesIO(exported.data)).read("reservoir.csv").decode("utf-8-sig")
    last, curve = list(csv.DictReader(io.StringIO(text)))[-1], content.dam.curve
    assert {heading: number(value) for heading, value in last.items()} == pytest.approx(
        {
            "Elevation (ft)": curve.elevation_m[-1] / FOOT,
            "Storage (acre-ft)": curve.storage_hm3[-1] / FACTORS["acre-ft"],
            "Outflow (cfs)": curve.outflow_m3s[-1] / FACTORS["cfs"],
        },
        rel=1e-11,
    )
