import numpy as np
import pytest
from scipy import stats

from crecida_analysis.idf import IDF_METHODS, IdfOptions, analyse_idf, design_storm, lifetime_risk
from crecida_analysis.marginals import FrequencyOptions, Record, analyse_frequency
from crecida_analysis.messages import AnalysisError, InputError
from tests.analysis.idf.gauges import DURATIONS_MIN, codes, gauge

CHOSEN_ONLY = IdfOptions(methods=(), replicates=0)


@pytest.fixture(scope="module")
def analysis():
    return analyse_idf(*gauge(1), seed=3)


def test_a_recording_gauge_gets_every_method_with_its_band(analysis):
    assert [c.method for c in analysis.curves] == [m for m in IDF_METHODS if m != "gumbel_bell"]
    assert (analysis.chosen_method, analysis.skipped) == ("scaling_gev", {})
    for curves in analysis.curves:
        assert np.all(
            (curves.band_low_mm < curves.depth_mm) & (curves.depth_mm < curves.band_high_mm)
        )
        assert not curves.derived.any()
    regression = analysis.method("regression")
    assert regression.outside_range[0].tolist() == [False] * 4 + [True] * 2
    (difference,) = [each for each in analysis.comparison if each.method == "regression"]
    ratio = regression.depth_mm / analysis.chosen.depth_mm
    assert difference.difference_percent == pytest.approx(100 * (ratio - 1))
    assert difference.at_return_period_yr == 100


def test_order_and_repetition_do_not_change_a_bit(analysis):
    shuffled = np.random.default_rng(0).permutation(200)
    again = analyse_idf(*(column[shuffled] for column in gauge(1)), seed=3)
    for one, other in zip(analysis.curves, again.curves, strict=True):
        assert list(one.rows()) == list(other.rows())


@pytest.mark.parametrize("method", ["scaling_gev", "per_duration"])
def test_record_length_repeats_the_fit_on_the_first_years(method):
    first = [column[:100] for column in gauge(1)]
    full = analyse_idf(*gauge(1), IdfOptions(method=method, methods=(), replicates=0))
    assert full.record_length.record_years.tolist() == [10, 20, 30, 40]
    assert full.record_length.depth_mm[-1] == pytest.approx(full.chosen.depth_mm, rel=1e-4)
    if method == "scaling_gev":
        expected = analyse_idf(*first, CHOSEN_ONLY).chosen.depth_mm
        assert full.record_length.depth_mm[1] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("seed", range(25))
def test_default_curves_rise_with_period_and_duration(seed):
    random = np.random.default_rng(seed)
    grid = [5, 10, 15, 30, 60, 120, 360, 720, 1440]
    durations = np.sort(random.choice(grid, random.integers(3, 10), replace=False))
    truth = {"shape_k": random.uniform(-0.3, 0.1), "exponent": random.uniform(0.4, 1.05)}
    record = gauge(seed, random.integers(12, 70), [1440] if seed % 5 == 0 else durations, **truth)
    result = analyse_idf(*record, CHOSEN_ONLY)
    assert result.chosen_method == ("gumbel_bell" if seed % 5 == 0 else "scaling_gev")
    minutes = np.geomspace(5, 1440, 60)
    depth = result.chosen.model.depth_mm(minutes, [2, 5, 10, 100, 1000, 10_000])
    assert np.all(np.diff(depth, axis=1) > 0)
    assert np.all(np.diff(depth, axis=0) > -1e-12)
    assert np.all(np.diff(depth / minutes[:, None], axis=0) < 0)


@pytest.mark.parametrize("seed", range(2))
def test_depths_and_intensities_give_the_same_curves(seed):
    years, durations, depths = gauge(seed, 20)
    depths = depths.round(1)
    via_intensity = (depths / durations * 60) * durations / 60
    one, other = (
        analyse_idf(years, durations, d, IdfOptions(replicates=20)) for d in (depths, via_intensity)
    )
    assert [list(c.rows()) for c in one.curves] == [list(c.rows()) for c in other.curves]


def test_a_daily_gauge_is_derived_and_meets_its_own_daily_depth():
    record = gauge(2, durations_min=[1440])
    result = analyse_idf(*record)
    assert [c.method for c in result.curves] == [
        "gumbel",
        "per_duration",
        "regression",
        "gumbel_bell",
    ]
    bell = result.chosen
    assert bell.derived.tolist() == (bell.durations_min < 1440).tolist()
    scale = record[2].std(ddof=1) * np.sqrt(6) / np.pi
    daily = stats.gumbel_r.isf(
        1 / bell.return_periods_yr, record[2].mean() - 0.5772157 * scale, scale
    )
    assert bell.depth_mm[-1] == pytest.approx(daily)
    assert result.method("gumbel").depth_mm[bell.durations_min == 60][0] == pytest.approx(
        0.35 * daily
    )
    assert "idf_derived" in codes(result)


def test_the_ratios_and_the_fixed_interval_factor_are_settings():
    record = gauge(2, durations_min=[1440])
    plain = analyse_idf(*record, IdfOptions(durations_min=(1440,), replicates=0))
    options = IdfOptions(
        durations_min=(5, 15, 1440),
        replicates=0,
        one_hour_ratio=0.5,
        duration_ratios=((10, 0.4), (20, 0.6)),
        fixed_interval_factor=1.13,
    )
    for method in ("gumbel", "per_duration"):
        curves = analyse_idf(*record, options).method(method)
        assert curves.durations_min.tolist() == [15, 1440]
        assert curves.depth_mm == pytest.approx(
            1.13 * plain.method(method).depth_mm * [[0.25], [1]]
        )
        assert curves.derived.all()


@pytest.mark.parametrize("method", ["regression", "mijares"])
def test_formulas_on_daily_rain_equal_those_on_the_disaggregated_table(method):
    years, _, daily = record = gauge(3, durations_min=[1440])
    options = IdfOptions(durations_min=(10, 30, 60, 1440), method=method, methods=(), replicates=0)
    depths = np.outer(daily, [0.35 * 0.32, 0.35 * 0.71, 0.35, 1]).ravel()
    table = analyse_idf(np.repeat(years, 4), np.tile(options.durations_min, 40), depths, options)
    assert analyse_idf(*record, options).chosen.depth_mm == pytest.approx(
        table.chosen.depth_mm, rel=1e-4
    )


def test_maxima_of_several_days_extend_a_daily_gauge():
    result = analyse_idf(*gauge(4, durations_min=[1440, 2880, 4320]))
    assert (result.chosen_method, result.chosen.durations_min[-1]) == ("gumbel_bell", 4320)
    assert result.chosen.depth_mm[-3:] == pytest.approx(result.method("gumbel").depth_mm[-3:])


def test_a_given_frequency_analysis_is_used_with_its_band():
    years, _, depths = record = gauge(5, durations_min=[1440])
    pinned = analyse_frequency(Record(years, depths), FrequencyOptions(family="lognormal"))
    curves = analyse_idf(*record, frequency={1440: pinned}).method("per_duration")
    expected = [(q.value, q.band_low, q.band_high) for q in pinned.quantiles[:6]]
    obtained = np.column_stack(
        [curves.depth_mm[-1], curves.band_low_mm[-1], curves.band_high_mm[-1]]
    )
    assert obtained == pytest.approx(np.array(expected))


@pytest.mark.parametrize("durations", [[60], [30, 1440]])
def test_fewer_than_three_durations_get_gumbel(durations):
    result = analyse_idf(*gauge(6, durations_min=durations))
    assert (result.chosen_method, result.skipped) == ("gumbel", {})
    with pytest.raises(AnalysisError, match="no depth at 5"):
        result.chosen.model.depth_mm([5], [10])


def test_short_and_suspect_durations_are_left_out_by_name():
    years, durations, depths = gauge(7)
    depths[(durations == 10) & (years > 1985)] = np.nan
    depths[(durations == 360) & (years == 1990)] *= 1000
    result = analyse_idf(years, durations, depths, CHOSEN_ONLY)
    assert result.chosen.durations_min.tolist() == [30, 60, 180]
    left_out = [n for n in result.notices if n.code == "idf_duration_left_out"]
    assert [(n.message.values["duration"], n.severity) for n in left_out] == [
        (10, "info"),
        (360, "warning"),
    ]


def test_a_coarsely_rounded_duration_stays_while_others_are_sound():
    years, durations, depths = gauge(7, 12)
    depths[durations == 10] = [8, 8, 9, 8, 8, 10, 8, 9, 8, 8, 9, 10]
    result = analyse_idf(years, durations, depths, IdfOptions(replicates=0))
    assert "idf_tied_duration" in codes(result, "warning")
    assert result.method("gumbel").durations_min[0] == 10
    assert result.method("per_duration").durations_min[0] == 30


def test_a_year_whose_depth_falls_is_named_even_across_a_missing_duration():
    years, durations, depths = gauge(8)
    depths = np.maximum.accumulate(depths.reshape(40, 5), axis=1)
    assert "depth_falls_with_duration" not in codes(
        analyse_idf(years, durations, depths, CHOSEN_ONLY)
    )
    depths[11, 2:4] = np.nan, depths[11, 1] - 2
    result = analyse_idf(years, durations, depths, CHOSEN_ONLY)
    (notice,) = [n for n in result.notices if n.code == "depth_falls_with_duration"]
    assert (notice.message.values["years"], notice.message.values["longer"]) == ("1991", 180)


def test_crossing_curves_are_a_warning_when_chosen():
    years, durations, depths = gauge(9, durations_min=[50, 60])
    depths[0] *= 6
    assert "idf_depth_falls" in codes(analyse_idf(years, durations, depths, CHOSEN_ONLY), "warning")
    depths[1] *= 15
    assert "idf_curves_cross" in codes(
        analyse_idf(years, durations, depths, CHOSEN_ONLY), "warning"
    )


def test_intensities_taken_for_depths_are_noticed():
    years, durations, depths = gauge(10)
    result = analyse_idf(years, durations, depths * 60 / durations, CHOSEN_ONLY)
    assert {"depth_falls_with_duration", "idf_misfit"} <= codes(result, "warning")


def test_a_failed_default_is_replaced_aloud():
    years, durations, depths = gauge(11)
    result = analyse_idf(years, durations, depths * durations, IdfOptions(replicates=0))
    assert result.chosen_method == "gumbel"
    assert {"idf_default_failed", "idf_curves_cross"} <= codes(result, "warning")
    assert set(result.skipped) == {"scaling_gev", "regression", "chow", "mijares", "copula"}


def test_a_dry_year_rules_out_only_the_logarithmic_methods():
    years, durations, depths = gauge(12)
    result = analyse_idf(
        years, durations, np.where(years == 1999, 0, depths), IdfOptions(replicates=20)
    )
    assert set(result.skipped) == {"regression", "copula"}
    assert "zero_rain_maximum" in codes(result, "warning")
    assert "1999" in str(result.skipped["regression"])


@pytest.mark.parametrize(
    ("record", "options", "code"),
    [
        (gauge(1, 6), {}, "record_too_short"),
        (([], [], []), {}, "record_too_short"),
        (([2000, 2000], [60, 60], [5, 6]), {}, "invalid_record"),
        (([2000], [60], [-5]), {}, "invalid_record"),
        (([2000], [0], [5]), {}, "invalid_record"),
        ((range(20), [60] * 20, [5] * 20), {}, "constant_record"),
        (gauge(1), {"method": "gumbel_bell"}, "idf_pin"),
        (gauge(1, durations_min=[1440]), {"method": "scaling_gev"}, "idf_pin"),
    ],
)
def test_refusals(record, options, code):
    with pytest.raises(AnalysisError) as refusal:
        analyse_idf(*record, IdfOptions(**options))
    assert refusal.value.code == code


@pytest.mark.parametrize(
    "options",
    [
        {"method": "gumble"},
        {"return_periods_yr": (1,)},
        {"durations_min": (7.5,)},
        {"one_hour_ratio": 35},
        {"duration_ratios": ((5, 0.5), (10, 0.4))},
        {"duration_ratios": ((60, 0.9),)},
        {"duration_ratios": ((120, 1.2),)},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        IdfOptions(**options)


def test_a_design_storm_holds_the_depth_of_every_duration(analysis):
    storm = design_storm(analysis.chosen, 25, 360, 10, peak_position=0.4)
    wettest = [np.convolve(storm.depth_mm, np.ones(d // 10), "valid").max() for d in DURATIONS_MIN]
    assert wettest == pytest.approx(analysis.chosen.depth_mm[:, 3])
    assert (storm.start_min[storm.depth_mm.argmax()], storm.outside_range) == (140, False)
    assert design_storm(analysis.chosen, 25, 60, 5).outside_range
    with pytest.raises(AnalysisError, match="whole number of steps"):
        design_storm(analysis.chosen, 25, 100, 30)


def test_no_storm_is_built_from_falling_depths():
    years, durations, depths = gauge(9, durations_min=[30, 60])
    depths[0] *= 9
    with pytest.raises(AnalysisError, match="falls between 30 and 60"):
        design_storm(analyse_idf(years, durations, depths, CHOSEN_ONLY).chosen, 100, 60, 30)


def test_a_doubtful_maximum_is_named_unless_its_own_analysis_has_done_so():
    years, durations, depths = gauge(1, durations_min=[1440])
    depths[4] = 15 * depths.max()
    (slip,) = (
        notice
        for notice in analyse_idf(years, durations, depths, CHOSEN_ONLY).notices
        if notice.code == "suspected_unit_slip"
    )
    assert "1984" in str(slip.message)
    given = {1440: analyse_frequency(Record(years, depths), FrequencyOptions(replicates=0))}
    in_a_run = analyse_idf(years, durations, depths, CHOSEN_ONLY, frequency=given)
    assert "suspected_unit_slip" not in codes(in_a_run)


def test_ties_do_not_hide_a_slip_of_unit():
    years, durations, depths = gauge(1)
    depths[(durations == 30) & (years < 2010)] = 15
    depths[(durations == 30) & (years == 2015)] *= 1000
    result = analyse_idf(years, durations, depths, CHOSEN_ONLY)
    assert result.chosen.durations_min.tolist() == [10, 60, 180, 360]


@pytest.mark.parametrize(("period_yr", "life_yr"), [(0.01, 50), (100, -1)])
def test_no_risk_is_given_for_an_impossible_period_or_life(period_yr, life_yr):
    with pytest.raises(AnalysisError, match="A risk needs"):
        lifetime_risk(period_yr, life_yr)
