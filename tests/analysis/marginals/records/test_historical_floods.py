import math

import numpy as np
import pytest
from scipy import optimize, stats

from crecida_analysis import marginals as m
from crecida_analysis.marginals import Flood, Threshold
from crecida_analysis.messages import AnalysisError
from tests.analysis.marginals.cases import (
    PARENTS,
    codes,
    draw,
    record_of,
    record_with_history,
    said,
)

PEAKS = draw(PARENTS["gev"], 40)  # none reaches 5,000
EXCEEDANCES = np.array([0.5, 0.01, 0.001])


def analyse(record, family="gev", method="maximum_likelihood", **settings):
    options = {"replicates": 0, "families": (), "family": family, "method": method, **settings}
    return m.analyse_frequency(record, m.FrequencyOptions(**options))


@pytest.mark.parametrize("family", m.FAMILIES)
def test_censoring_that_says_nothing_leaves_the_plain_estimate(family):
    values = draw(PARENTS[family], 50, seed=2)
    plain = m.fit(values, family, "maximum_likelihood").isf(EXCEEDANCES)
    out_of_reach = record_of(values, (), (Threshold(1800, 1950, 1e12),))
    narrow = tuple(Flood(1951 + i, x * (1 - 1e-7), x * (1 + 1e-7)) for i, x in enumerate(values))
    as_intervals = m.Record(1956 + np.arange(45), values[5:], narrow[:5])
    for record in (out_of_reach, as_intervals):
        analysis = analyse(record, family)
        assert analysis.historical_years > 0
        assert analysis.distribution.isf(EXCEEDANCES) == pytest.approx(plain, rel=1e-4)


def test_expected_moments_without_censoring_is_the_method_of_moments():
    fitted = analyse(record_of(PEAKS), "log_pearson3", "expected_moments").distribution
    logs = np.log10(PEAKS)
    expected = (logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False))
    assert tuple(fitted.parameters.values()) == pytest.approx(expected, rel=1e-8)


def test_censored_gumbel_agrees_with_scipy():
    floods = (
        Flood(1870, 2600, 3400, historic=True),
        Flood(1890, 2900, 2900, historic=True),
        Flood(1992, 0, 900),
        Flood(1993, 1800, math.inf),
    )
    analysis = analyse(record_of(PEAKS, floods, (Threshold(1851, 1950, 2500),)), "gumbel")
    censored = stats.CensoredData(
        [*PEAKS, 2900], left=[2500] * 98 + [900], right=[1800], interval=[[2600, 3400]]
    )
    location, scale = stats.gumbel_r.fit(censored, loc=1000, scale=300)
    assert analysis.distribution.parameters == pytest.approx(
        {"location": location, "scale": scale}, rel=1e-5
    )
    assert (analysis.n, analysis.historical_years) == (40, 102)


@pytest.mark.parametrize("family", m.FAMILIES)
def test_no_nearby_parameters_are_more_likely_with_history_and_dry_years(family):
    record = record_with_history(m.DryYears(0.15, PARENTS[family]), seed=1, gauged=70)
    analysis = analyse(record, family)
    dry, wet = m.split_dry_years(analysis.distribution)
    assert dry == np.mean(record.values == 0) > 0
    exact = [*record.values, *(flood.lower for flood in record.floods)]
    start = np.array(list(wet.parameters.values()))

    def misfit(factors):
        member = type(wet)(*(start * np.exp(factors)))
        if len(start) == 5 and not (member.scale2 >= member.scale1 and member.p <= 0.95):
            return np.inf
        river = m.DryYears(dry, member)
        quiet = (150 - len(record.floods)) * np.log(river.cdf(record.thresholds[0].value))
        return -(river.log_pdf(exact).sum() + quiet)

    simplex = np.vstack([np.zeros(len(start)), -0.01 * np.eye(len(start))])
    search = optimize.minimize(
        misfit, simplex[0], method="Nelder-Mead", options={"initial_simplex": simplex}
    )
    assert analysis.chosen.criteria.log_likelihood == pytest.approx(-misfit(simplex[0]))
    assert misfit(simplex[0]) <= search.fun + 1e-6


def test_with_history_only_methods_that_use_it_compete():
    analysis = m.analyse_frequency(record_with_history(PARENTS["gev"]), m.FrequencyOptions())
    fitted = {candidate.method for candidate in analysis.candidates if candidate.criteria}
    assert fitted == {"maximum_likelihood", "expected_moments"}
    assert "cannot use historical floods" in str(analysis.candidates[-1].rejection)


def test_design_floods_are_also_given_without_the_history():
    record = record_with_history(PARENTS["gev"])
    analysis = analyse(record, replicates=99)
    gauged = analyse(m.Record(record.years, record.values), replicates=99)
    assert analysis.without_history == gauged.quantiles
    assert gauged.without_history is None
    told, untold = analysis.quantiles[-1], gauged.quantiles[-1]
    assert told.band_high / told.band_low < untold.band_high / untold.band_low


def test_a_pinned_method_that_cannot_use_history_says_so():
    record = record_with_history(PARENTS["gev"])
    analysis = analyse(record, method="l_moments")
    assert analysis.distribution == m.fit(record.values, "gev", "l_moments")
    assert "150 years" in said(analysis, "history_ignored")
    assert analysis.thresholds == ()


def test_hirsch_stedinger_positions_by_hand():
    # Over 100 years four floods passed 1,000, so it is exceeded with probability 0.04. The four
    # share that evenly, and the other 19 gauged values share the remaining 0.96.
    floods = tuple(
        Flood(year, x, x, True) for year, x in [(1880, 1500), (1900, 1100), (1920, 2000)]
    )
    record = record_of([1200, *range(100, 1000, 48)], floods, (Threshold(1871, 1950, 1000),))
    points = analyse(record, "gumbel").points
    assert [point.year for point in points[:4]] == [1920, 1880, 1951, 1900]
    expected = [*(0.04 * np.arange(1, 5) / 5), *(0.04 + 0.96 * np.arange(1, 20) / 20)]
    assert [point.exceedance for point in points] == pytest.approx(expected)
    assert [point.kind for point in points[:3]] == ["historic", "historic", "gauged"]


def test_hirsch_stedinger_positions_under_two_thresholds():
    # 2,000 was passed twice in 200 years. Of the 99 years that could tell and stayed below it, two
    # passed 1,000.
    floods = (
        Flood(1800, 2500, 3500, True),
        Flood(1900, 1100, 1100, True),
        Flood(1910, 2200, 2200, True),
    )
    spans = (Threshold(1771, 1870, 2000), Threshold(1871, 1950, 1000))
    points = analyse(record_of([1200, *range(100, 1000, 48)], floods, spans), "gumbel").points
    top = 2 / 200
    middle = (1 - top) * 2 / 99
    expected = [top / 3, 2 * top / 3, top + middle / 3, top + 2 * middle / 3]
    assert [point.exceedance for point in points[:4]] == pytest.approx(expected)
    assert (points[0].value, points[0].kind) == (3000, "interval")


@pytest.mark.parametrize("flood", [Flood(1890, 6000, 6000, True), Flood(1890, 5000, 7000)])
def test_a_historic_flood_with_no_threshold_is_left_out_with_advice(flood):
    analysis = analyse(record_of(PEAKS, (flood,)))
    assert analysis.distribution == m.fit(PEAKS, "gev", "maximum_likelihood")
    advice = said(analysis, "historic_flood_without_threshold")
    assert "1890" in advice and "from_year" in advice


def test_a_historic_flood_below_its_threshold_counts_as_a_quiet_year():
    spans = (Threshold(1851, 1950, 5000),)
    analysis = analyse(record_of(PEAKS, (Flood(1890, 4000, 4000, True),), spans))
    assert analysis.distribution == analyse(record_of(PEAKS, (), spans)).distribution
    assert "lower the threshold" in said(analysis, "contradictory_threshold")


def test_a_threshold_that_the_gauge_refutes_is_not_allowed_to_lower_the_design_flood():
    analysis = analyse(record_of(PEAKS, (), (Threshold(1851, 1950, float(np.median(PEAKS))),)))
    assert analysis.distribution == m.fit(PEAKS, "gev", "maximum_likelihood")
    assert "20 of 40 gauged years" in said(analysis, "contradictory_threshold")
    assert analysis.thresholds == ()


def test_overlapping_thresholds_count_each_year_once():
    spans = (Threshold(1851, 1990, 8000), Threshold(1901, 1950, 5000))
    analysis = analyse(record_of(PEAKS, (), spans))
    apart = analyse(record_of(PEAKS, (), (Threshold(1851, 1900, 8000), spans[1])))
    assert (analysis.distribution, analysis.historical_years) == (apart.distribution, 100)
    assert "From 1901 to 1950" in said(analysis, "contradictory_threshold")
    assert "contradictory_threshold" not in codes(apart)


def test_a_record_known_only_within_bounds_can_be_fitted():
    floods = tuple(Flood(1951 + i, 0.95 * x, 1.05 * x) for i, x in enumerate(PEAKS))
    options = m.FrequencyOptions(replicates=25, family="gumbel")
    analysis = m.analyse_frequency(m.Record([], [], floods), options)
    exact = m.fit(PEAKS, "gumbel", "maximum_likelihood")
    assert analysis.distribution.isf(0.01) == pytest.approx(exact.isf(0.01), rel=0.02)
    assert analysis.quantiles[0].band_low < analysis.quantiles[0].value


@pytest.mark.parametrize("make", [lambda: Flood(1890, 7, 5), lambda: Threshold(1950, 1850, 100)])
def test_reversed_bounds_are_refused(make):
    with pytest.raises(AnalysisError):
        make()


@pytest.mark.parametrize("family", m.FAMILIES)
def test_every_family_models_dry_years(family):
    wet = draw(PARENTS[family], 48, seed=2)
    analysis = analyse(record_of([0] * 12 + [*wet]), family)
    expected = m.fit(wet, family, "maximum_likelihood").isf(0.01 / 0.8)
    assert analysis.distribution.isf(0.01) == pytest.approx(expected)
    assert [point.kind for point in analysis.points].count("dry") == analysis.dry_years == 12
    assert np.all(np.diff([point.exceedance for point in analysis.points]) > 0)


def test_a_pinned_low_outlier_threshold_censors_what_is_below_it():
    threshold = float(np.sort(PEAKS)[6])
    settings = {"method": "expected_moments", "low_outlier_threshold": threshold}
    analysis = analyse(record_of(PEAKS), "log_pearson3", **settings)
    moved = analyse(record_of(np.where(threshold > PEAKS, 0, PEAKS)), "log_pearson3", **settings)
    assert analysis.distribution.parameters == pytest.approx(moved.distribution.parameters)
    assert [point.kind for point in analysis.points].count("low_outlier") == 6
    assert "setting_not_applied" in codes(analyse(record_of(PEAKS), low_outlier_threshold=500))


def test_historic_floods_need_no_flag_inside_their_threshold():
    flagged = record_with_history(PARENTS["gev"], threshold_period=15)
    years, sizes = zip(*((flood.year, flood.lower) for flood in flagged.floods), strict=True)
    plain = m.Record([*years, *flagged.years], [*sizes, *flagged.values], (), flagged.thresholds)
    expected, found = analyse(flagged, replicates=25), analyse(plain, replicates=25)
    assert (found.n, found.notices) == (40, expected.notices)
    assert (found.quantiles, found.without_history) == (
        expected.quantiles,
        expected.without_history,
    )


def test_an_unflagged_flood_long_before_the_gauge_is_kept_and_questioned():
    years, values = [1890, *range(1951, 1991)], [6000, *PEAKS]
    analysis = analyse(m.Record(years, values))
    assert analysis.n == 41
    assert "looks historic" in said(analysis, "historic_flood_without_threshold")
    below = analyse(m.Record(years, values, (), (Threshold(1851, 1950, 7000),)))
    assert "lower the threshold" in said(below, "contradictory_threshold")
    assert codes(analyse(m.Record(years, [900, *PEAKS]))) == []


def test_expected_moments_pinned_alone_stands_even_if_it_excludes_a_value():
    values = 10 ** np.append(draw(m.Pearson3(3, 0.3, 2.5), 60), 2.6)
    analysis = analyse(record_of(values), None, "expected_moments", families=None)
    assert analysis.chosen.family == "log_pearson3"
    assert "fit_excludes_value" in codes(analysis)


def test_a_threshold_under_every_gauged_value_does_not_make_them_historic():
    analysis = analyse(record_of(PEAKS, (), (Threshold(1851, 1990, 35),)))
    assert analysis.distribution == m.fit(PEAKS, "gev", "maximum_likelihood")
    assert "check its unit" in said(analysis, "contradictory_threshold")


def test_a_threshold_under_every_gauged_value_is_questioned_for_a_single_gap():
    record = record_of(
        np.where(np.arange(40) == 20, np.nan, PEAKS), (), (Threshold(1951, 1990, 1),)
    )
    assert "may lower" in said(analyse(record), "contradictory_threshold")


@pytest.mark.parametrize("flood", [Flood(1890, 6e6, 6e6, True), Flood(1991, 6e6, math.inf)])
def test_a_slip_of_unit_is_found_outside_the_gauged_values(flood):
    with pytest.raises(AnalysisError, match=f"maximum of {flood.year}"):
        analyse(record_of(PEAKS, (flood,), (Threshold(1851, 1950, 5000),)))


def test_a_historic_flood_far_above_the_gauge_is_questioned_but_used():
    flood = Flood(1890, 100 * PEAKS.max(), 100 * PEAKS.max(), True)
    analysis = analyse(record_of(PEAKS, (flood,), (Threshold(1851, 1950, 5000),)))
    assert "100 times" in said(analysis, "suspected_unit_slip")
