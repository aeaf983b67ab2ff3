"""A fit against its record, in reports."""

from dataclasses import replace

import numpy as np
import pytest

from crecida.reports.document import Figure, Table
from crecida.reports.figures.records import probability_paper, records
from crecida.reports.figures.sheet import Sheet
from crecida.reports.outlines import outline
from crecida.reports.translation import Wording
from tests.service.reports import examples, pooled_examples

WORDS = Wording("en_US")
NAMES = {"fit_tests", "l_moments", "ranked", "life_risk", "period_for_risk"}


def tables(content):
    blocks = outline(content, WORDS).blocks()
    return [block for block in blocks if isinstance(block, Table) and block.name in NAMES]


def first(content, name):
    return next(table for table in tables(content) if table.name == name)


def axes_of(painter, series):
    sheet = Sheet(WORDS)
    painter(sheet, [series])
    return sheet.figure.axes[0]


def test_a_station_prints_what_a_dam_only_exports():
    station, dam = pooled_examples.station("pooled"), pooled_examples.dam("pooled")
    assert {(t.name, t.printed) for t in tables(station)} == {(name, True) for name in NAMES}
    assert {(t.name, t.printed) for t in tables(dam)} == {(name, False) for name in NAMES}
    for content, count in ((station, 1), (dam, 0)):
        figures = [b for b in outline(content, WORDS).blocks() if isinstance(b, Figure)]
        assert sum("ratio diagram" in figure.caption for figure in figures) == count


@pytest.mark.parametrize(
    ("estimate", "headings"),
    [
        ("pooled", ["Pooled (design)", "Single fit"]),
        ("single_fit", ["Single fit (design)", "Pooled"]),
    ],
)
def test_the_ranked_record_marks_the_design_estimate(estimate, headings):
    content = pooled_examples.station(estimate)
    table, analysis = first(content, "ranked"), content.series[0].frequency
    assert [column.heading for column in table.columns[-2:]] == headings
    assert [cell.text for cell in table.rows[0].cells[:4]] == ["1", "1960", "15,000", "53.0"]
    period_yr = table.rows[0].cells[4].data[0]
    assert analysis.design_distribution.isf(1 / period_yr) == pytest.approx(15_000)


def test_the_risk_is_never_certain():
    rows = first(examples.station(), "life_risk").rows
    assert rows[2].cells[4].text == "65%"  # 10 years in 10: Fuentes-Palacios (2013), 2.5
    assert rows[0].cells[-1].text.endswith("99%")


def test_only_a_flattened_record_takes_a_logarithmic_axis():
    years, normal = np.arange(1961, 2001), np.random.default_rng(2).normal(size=40)
    quick = {"replicates": 0, "family": "lognormal"}
    mild = examples.series(years, np.exp(5 + 0.3 * normal), **quick)
    assert axes_of(probability_paper, mild).get_yscale() == "linear"
    heavy = examples.series(years, np.append(np.exp(5 + 1.5 * normal[2:]), [0, 0]), **quick)
    assert axes_of(probability_paper, replace(heavy, variable="level")).get_yscale() == "linear"
    axes = axes_of(probability_paper, heavy)
    low, high = axes.get_ylim()
    dots = [y for line in axes.lines if line.get_linestyle() == "None" for y in line.get_ydata()]
    assert (axes.get_yscale(), len(dots)) == ("log", 40)
    assert 0 < low < min(dots) < max(dots) < high


def test_the_trend_is_drawn_over_the_record():
    (series,) = examples.trending_station().series
    lines = {line.get_label(): line for line in axes_of(records, series).lines}
    fit = series.trend.fit(series.trend.best_family)
    assert lines["Best trend model: 100 years"].get_ydata()[-1] == pytest.approx(
        fit.quantiles[0, 2]
    )
