"""Station, gauge, pair and group reports against their results."""

from dataclasses import replace

import numpy as np
import pytest

from crecida.reports.document import Paragraph, Table
from crecida.reports.outlines import outline
from crecida.reports.render import render_report
from crecida.reports.translation import Wording
from crecida_analysis.messages import Message, Notice
from tests.service.reports import examples
from tests.service.reports.reading import pages

WORDS = Wording("en_US")


def table(content, name):
    blocks = outline(content, WORDS).blocks()
    return next(block for block in blocks if isinstance(block, Table) and block.name == name)


def test_a_station_shows_its_design_values_with_and_without_history():
    content = examples.historical_station()
    analysis = content.series[0].frequency
    whole = " ".join(pages(render_report(content, examples.ENGLISH)))
    assert "From 1870 to 1960, any flood over 1,100 m³/s would have been recorded." in whole
    assert "[1,500 – 2,100]" in whole
    assert "2011 excluded: Gauge washed away" in whole
    for full, gauged in zip(analysis.quantiles, analysis.without_history, strict=True):
        with_history, without = (f"{float(f'{q.value:.3g}'):,.0f}" for q in (full, gauged))
        band = f"{float(f'{full.band_high:.3g}'):,.0f}"
        assert f"{full.return_period_yr:,.0f} {with_history}" in whole
        assert f"{band} {without}" in whole


def test_dry_years_are_stated():
    flows = np.random.default_rng(2).lognormal(3, 1, 40) * (np.arange(40) % 5 > 0)
    dry = examples.series(np.arange(1970, 2010), flows, replicates=0)
    blocks = outline(replace(examples.station(), series=(dry,), joint=None), WORDS).blocks()
    assert any("Dry years, 8 of 40" in b.text for b in blocks if isinstance(b, Paragraph))


def test_a_trend_is_set_beside_the_stationary_fit():
    content = examples.trending_station()
    trend = content.series[0].trend
    fit = trend.fit(trend.best_family)
    last_row = [cell.data[0] for cell in table(content, "trend").rows[-1].cells]
    assert last_row == [1000, fit.stationary_quantiles[-1], *fit.quantiles[:, -1]]


def test_a_gauge_prints_its_curves_and_marks_what_is_derived():
    content = examples.daily_gauge()
    curves = content.idf.chosen
    first = pages(render_report(content, examples.SPANISH))[0]
    hour = curves.intensity_mm_h[curves.durations_min.tolist().index(60)]
    assert f"60‡ {hour[0]:.0f} {hour[1]:.0f}" in first
    for words in ("Intensidad (mm/h)", "Duración (min)", "Derivada"):
        assert words in first


def test_a_pair_prints_its_dependence():
    content = examples.pair()
    joint = content.parts[0].joint
    first = pages(render_report(content, examples.ENGLISH))[0]
    assert f"Over {joint.n} years, Kendall's τ is {joint.dependence.kendall_tau:.2f}" in first
    assert "Jesús Carranza II (m³/s)" in first


def test_a_group_lists_the_joint_periods_of_its_years():
    content = examples.group()
    group = content.parts[0].group
    rarest = [cell.data[0] for cell in table(content, "rarest_years").rows[0].cells]
    index = np.argmax(group.events.or_yr)
    periods = group.events.or_yr[index], group.events.and_yr[index]
    assert rarest == [group.years[index], *group.values[index], *periods]


@pytest.mark.parametrize(
    ("example", "nothing"),
    [
        (examples.station, {"series": (), "joint": None}),
        (examples.daily_gauge, {"series": (), "idf": None}),
        (examples.pair, {"parts": ()}),
    ],
)
def test_a_subject_without_results_says_why(example, nothing):
    error = Notice("error", "too_short", Message("no usable record"))
    (page,) = pages(
        render_report(replace(example(), findings=(error,), **nothing), examples.ENGLISH)
    )
    assert "No design values can be given. no usable record" in page
