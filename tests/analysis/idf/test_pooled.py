from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from crecida_analysis.idf import (
    GaugeRecord,
    IdfOptions,
    analyse_idf,
    analyse_ungauged,
    design_storm,
)
from crecida_analysis.idf.maxima import tabulate
from crecida_analysis.idf.pooled.dependence import year_weights
from crecida_analysis.idf.pooled.fit import shared_pooling
from crecida_analysis.marginals import (
    RAIN_PRIOR,
    FrequencyOptions,
    Pooling,
    Prior,
    Record,
    analyse_frequency,
    estimate_pooled,
)
from crecida_analysis.messages import InputError
from tests.analysis.idf.gauges import DURATIONS_MIN, codes, gauge, true_depth_mm

PERIODS = np.array([2, 10, 100, 1000, 10_000])
POOLED = IdfOptions(tuple(PERIODS), methods=(), replicates=40, estimate="pooled")
SINGLE = replace(POOLED, estimate="single_fit")
RAIN = Pooling(RAIN_PRIOR, RAIN_PRIOR)


def brute_force(depths_mm, prior):
    """The expected, 5%, 50% and 95% depths of one series, on a plain grid with SciPy's GEV."""

    def tail_gap(k, tail):
        two, ten, hundred = stats.genextreme.isf([0.5, 0.1, 0.01], k)
        return np.log((hundred - ten) / (ten - two)) - tail

    tails = np.arange(-0.4, 1.4, 0.04)
    shapes = np.array([optimize.brentq(tail_gap, -0.9, 0.9, args=(tail,)) for tail in tails])
    levels = np.log(np.median(depths_mm)) + np.linspace(-0.3, 0.3, 31)
    grid = np.meshgrid(levels, np.linspace(-1.8, 0.6, 49), np.arange(tails.size))
    level, spread, index = (axis.reshape(-1, 1) for axis in grid)
    two, ten = stats.genextreme.isf([0.5, 0.1], shapes[index]).T[..., None]
    scale = np.exp(level + spread) / (ten - two)
    curves = stats.genextreme(shapes[index], np.exp(level) - scale * two, scale)

    ordered = np.sort(depths_mm)
    small = ordered.size // 4
    log = curves.logpdf(ordered[small:]).sum(axis=1) + small * curves.logcdf(ordered[small])[:, 0]
    deviations = np.array([prior.spread_deviation, prior.tail_deviation])
    covariance = np.outer(deviations, deviations) * [[1, prior.correlation], [prior.correlation, 1]]
    normal = stats.multivariate_normal([prior.spread_mean, prior.tail_mean], covariance)
    log += normal.logpdf(np.hstack([spread, tails[index]]))
    weights = np.exp(log - log.max()) / np.exp(log - log.max()).sum()

    expected = [
        optimize.brentq(lambda x, t=t: weights @ curves.sf(x)[:, 0] - 1 / t, 1, 1e4, rtol=1e-4)
        for t in PERIODS
    ]
    limits = []
    for depths in curves.isf(1 / PERIODS).T:
        order = np.argsort(depths)
        limits.append(depths[order][np.searchsorted(np.cumsum(weights[order]), [0.05, 0.5, 0.95])])
    return np.array(expected), *np.transpose(limits)


def test_durations_that_move_together_give_the_posterior_of_one_series():
    years, _, hourly_mm = gauge(5, 30, [60])
    shares = true_depth_mm(DURATIONS_MIN, 0.5) / true_depth_mm(60, 0.5)
    prior = Prior(-0.4, 0.4, 0.3, 0.2, 0.3)
    record = np.repeat(years, 5), np.tile(DURATIONS_MIN, 30), np.outer(hourly_mm, shares)
    analysis = analyse_idf(*record, POOLED, pooling=Pooling(prior, prior))
    curves = analysis.chosen
    assert analysis.pooled.effective_years == pytest.approx(30)
    fast = curves.depth_mm, curves.band_low_mm, curves.median_mm, curves.band_high_mm
    for table, slow in zip(fast, brute_force(hourly_mm, prior), strict=True):
        assert table == pytest.approx(np.outer(shares, slow), rel=0.015)


def test_a_year_is_worth_between_one_and_its_number_of_durations():
    rain = np.random.default_rng(1).gumbel(20, 5, (400, 3))
    years, durations = np.meshgrid(np.arange(400), [10, 30, 60], indexing="ij")
    assert year_weights(tabulate(years, durations, rain)) == pytest.approx(1, abs=0.1)
    rain[:, 1] = 2 * rain[:, 0]
    rain[:50, :2] = np.nan
    weights = year_weights(tabulate(years, durations, rain))
    assert weights[:50] == pytest.approx(1)
    assert weights[50:] == pytest.approx(3 / 5, abs=0.06)  # Σr is 5, of two twins and a stranger


def test_a_long_record_outweighs_a_wrong_prior():
    options = replace(POOLED, confidence=0.99, min_years=1000)
    wrong = Pooling(Prior(0.3, 0.9, 0.3, 0.2, 0.3), RAIN_PRIOR)
    curves = analyse_idf(*gauge(2, 1000), options, pooling=wrong).chosen
    truth = true_depth_mm(DURATIONS_MIN[:, None], 1 / PERIODS)
    assert np.all((curves.band_low_mm < truth) & (truth < curves.band_high_mm))
    assert np.all(curves.band_high_mm[:, 2] < 1.25 * curves.band_low_mm[:, 2])
    assert curves.depth_mm[:, :3] == pytest.approx(curves.median_mm[:, :3], rel=0.01)


@pytest.mark.parametrize(
    ("durations_min", "ratio"),
    [(DURATIONS_MIN, 0.35), ([30, 360], 0.35), ([1440], 0.1), ([1440], 0.9), ([1440, 4320], 0.35)],
)
def test_curves_and_bands_never_cross_with_years_missing(durations_min, ratio):
    years, durations, depths = gauge(3, 24, durations_min)
    depths[::7] = np.nan
    table = (5, 6, 10, 30, 45, 60, 61, 90, 360, 720, 1440, 2000, 4320)
    options = replace(POOLED, durations_min=table, one_hour_ratio=ratio)
    analysis = analyse_idf(years, durations, depths, options)
    curves = analysis.chosen
    assert (curves.method, analysis.estimate) == ("pooled", "pooled")
    for depth_mm in (curves.depth_mm, curves.median_mm, curves.band_low_mm, curves.band_high_mm):
        assert np.all(np.diff(depth_mm, axis=0) >= -1e-9)
        assert np.all(np.diff(depth_mm, axis=1) > 0)
        assert np.all(np.diff(depth_mm / curves.durations_min[:, None], axis=0) <= 1e-9)
    assert np.all(curves.depth_mm[:, -1] > curves.median_mm[:, -1])


def test_a_daily_gauge_has_its_series_own_pooled_estimate_and_bells_shares():
    years, durations, depths = gauge(4, 30, [1440])
    options = replace(POOLED, durations_min=(10, 60, 1440), fixed_interval_factor=1.13)
    curves = analyse_idf(years, durations, depths, options).chosen
    own = estimate_pooled(Record(years, depths), RAIN, options.frequency_options()).quantiles
    daily_mm = 1.13 * np.array([(q.expected, q.median, q.band_low, q.band_high) for q in own]).T
    tables = np.array([curves.depth_mm, curves.median_mm, curves.band_low_mm, curves.band_high_mm])
    assert tables[:, 2] == pytest.approx(daily_mm)
    assert tables[:, 1] == pytest.approx(0.35 * daily_mm)
    assert tables[:, 0] == pytest.approx(0.35 * 0.46 * daily_mm, rel=0.005)  # 0.54·10^¼ − 0.5
    regional = replace(options, duration_ratios=((10, 0.4),))
    curves = analyse_idf(years, durations, depths, regional).chosen
    assert curves.depth_mm[0] == pytest.approx(0.35 * 0.4 * daily_mm[0])


def test_one_short_duration_gives_nothing_beyond_itself():
    analysis = analyse_idf(*gauge(4, 30, [60]), replace(POOLED, durations_min=(30, 60)))
    assert (analysis.chosen.durations_min.tolist(), analysis.chosen.formula) == ([60], None)
    assert "idf_durations_out_of_reach" in codes(analysis)


@pytest.mark.parametrize("durations_min", [DURATIONS_MIN, [1440]])
def test_the_formula_and_the_storm_follow_the_expected_curves(durations_min):
    options = replace(POOLED, durations_min=(10, 30, 60), return_periods_yr=(2, 25, 100))
    curves = analyse_idf(*gauge(6, 25, durations_min), options).chosen
    names = {"ln": np.log, "T": curves.return_periods_yr, "d": curves.durations_min[:, None]}
    pasted = eval(curves.formula.removeprefix("i = ").replace("^", "**"), names)
    (caution,) = curves.cautions
    assert np.abs(pasted / curves.intensity_mm_h - 1).max() <= dict(caution.values)["error"] < 0.02
    storm = design_storm(curves, 100, 60, 10)
    assert storm.estimate == "pooled"
    assert (storm.depth_mm.max(), storm.depth_mm.sum()) == pytest.approx(curves.depth_mm[::2, 2])


def test_the_estimate_not_in_force_is_kept_as_the_alternative():
    record = gauge(7, 25)
    plain, pooled = analyse_idf(*record, SINGLE), analyse_idf(*record, POOLED)
    beside = analyse_idf(*record, SINGLE, pooling=RAIN)
    assert (plain.estimate, plain.pooled, plain.alternative) == ("single_fit", None, None)
    assert list(pooled.alternative.rows()) == list(plain.chosen.rows())
    assert list(beside.alternative.rows()) == list(pooled.chosen.rows())
    assert [list(c.rows()) for c in beside.curves] == [list(c.rows()) for c in plain.curves]
    first_ten = analyse_idf(*(column[:50] for column in record), POOLED).chosen
    assert pooled.record_length.depth_mm[0] == pytest.approx(first_ten.depth_mm)


def test_a_pinned_method_or_family_stays_the_design_value():
    years, durations, depths = record = gauge(7, 25)
    pinned = analyse_idf(*record, replace(POOLED, method="gumbel"))
    before = analyse_idf(*record, replace(SINGLE, method="gumbel"))
    assert list(pinned.chosen.rows()) == list(before.chosen.rows())
    assert (pinned.estimate, pinned.alternative.estimate) == ("single_fit", "pooled")

    hour, first = (Record(years[durations == d], depths[durations == d]) for d in (60, 10))
    fit = analyse_frequency(hour, FrequencyOptions(family="gumbel", replicates=0))
    analysis = analyse_idf(*record, POOLED, frequency={60: fit})
    assert (analysis.chosen_method, analysis.pinned) == ("per_duration", True)
    assert analysis.chosen.depth_mm[2] == pytest.approx(fit.distribution.isf(1 / PERIODS))
    alone = estimate_pooled(first, RAIN).distribution
    assert analysis.chosen.depth_mm[0] == pytest.approx(alone.isf(1 / PERIODS))


def test_a_network_of_heavy_tails_raises_the_rare_depths_and_says_by_how_much():
    record = gauge(8, 20)
    network = Pooling(replace(RAIN_PRIOR, tail_mean=0.8), RAIN_PRIOR, stations=12)
    alone, taught = analyse_idf(*record, POOLED), analyse_idf(*record, POOLED, pooling=network)
    assert np.all(taught.chosen.depth_mm[:, -1] > 1.3 * alone.chosen.depth_mm[:, -1])
    assert taught.pooled.without_network_mm == pytest.approx(alone.chosen.depth_mm)
    assert alone.pooled.without_network_mm is None
    assert shared_pooling({10: RAIN, 60: RAIN, 1440: network}) is network


def test_the_unit_changes_nothing_and_a_record_storm_lowers_nothing():
    years, durations, depths = gauge(9, 20)
    curves = analyse_idf(years, durations, depths.round(), POOLED).chosen
    inches = analyse_idf(years, durations, depths.round() / 25.4, POOLED).chosen
    assert 25.4 * inches.depth_mm == pytest.approx(curves.depth_mm, rel=1e-4)
    storm = [2000] * 5, DURATIONS_MIN, 1.2 * depths.reshape(-1, 5).max(axis=0)
    longer = map(np.append, (years, durations, depths.round()), storm)
    assert np.all(analyse_idf(*longer, POOLED).chosen.depth_mm[:, 2:] > curves.depth_mm[:, 2:])


def test_intensities_read_as_depths_the_wrong_way_are_not_pooled_in_silence():
    years, durations, depths = gauge(1, 20)
    analysis = analyse_idf(years, durations, depths * durations / 10, POOLED)
    assert (analysis.estimate, analysis.pooled) == ("single_fit", None)
    assert "idf_default_failed" in codes(analysis, "warning")
    assert "pooled" in analysis.skipped
    with pytest.raises(InputError, match="pooled"):
        IdfOptions(estimate="poled")


def test_an_ungauged_point_weighs_the_estimate_in_force_and_the_other():
    records = gauge(1, 20), gauge(2, 30, [1440])
    gauges = [GaugeRecord(f"g{km}", km, *record) for km, record in enumerate(records, 1)]
    point = analyse_ungauged(gauges, POOLED).idf
    options = replace(POOLED, durations_min=tuple(point.chosen.durations_min))
    near, far = (analyse_idf(*record, options).chosen for record in records)
    assert (point.chosen_method, point.estimate) == ("inverse_distance", "pooled")
    assert point.chosen.depth_mm == pytest.approx(0.8 * near.depth_mm + 0.2 * far.depth_mm)
    assert point.chosen.median_mm == pytest.approx(0.8 * near.median_mm + 0.2 * far.median_mm)
    beside = analyse_ungauged([replace(each, pooling=RAIN) for each in gauges], SINGLE).idf
    assert point.alternative.depth_mm == pytest.approx(beside.chosen.depth_mm)
    assert beside.alternative.depth_mm == pytest.approx(point.chosen.depth_mm)


def test_a_storm_beyond_the_pooled_curves_is_named():
    years, durations, depths = gauge(1, 60)
    assert "idf_below_record" not in codes(analyse_idf(years, durations, depths, POOLED))
    depths[-1] = 5 * depths[durations == 360].max()
    assert "idf_below_record" in codes(analyse_idf(years, durations, depths, POOLED), "warning")


@pytest.mark.parametrize("durations_min", [[1440], DURATIONS_MIN])
def test_alternatives_with_no_band_have_the_same_depths(durations_min):
    record, options = gauge(3, 22, durations_min), replace(POOLED, methods=None)
    whole, quick = (analyse_idf(*record, options, alternative_bands=b) for b in (True, False))
    assert len(quick.curves) > 3
    for banded, bare in zip(whole.curves, quick.curves, strict=True):
        assert bare.depth_mm == pytest.approx(banded.depth_mm, rel=1e-9)
        assert (bare.band_low_mm is None) == (bare.method != "pooled")
    assert np.array_equal(quick.chosen.band_high_mm, whole.chosen.band_high_mm)


@pytest.mark.parametrize("options", [SINGLE, replace(POOLED, method="gumbel")])
def test_a_single_fit_that_gives_the_design_values_keeps_its_band(options):
    analysis = analyse_idf(*gauge(3, 22, [1440]), options, alternative_bands=False)
    assert analysis.estimate == "single_fit"
    assert analysis.chosen.band_low_mm is not None
