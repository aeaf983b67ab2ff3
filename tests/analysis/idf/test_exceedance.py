import numpy as np
import pytest
from numpy.testing import assert_allclose

from crecida.store import codec
from crecida_analysis.idf import (
    GaugeRecord,
    IdfOptions,
    analyse_idf,
    analyse_ungauged,
    annual_maximum_period,
    design_storm,
)
from crecida_analysis.messages import AnalysisError
from tests.analysis.idf.gauges import gauge

EQUIVALENTS_YR = tuple(1 / (1 - np.exp(-1 / period)) for period in (2, 5, 10))


def gumbel_fit(depths_mm, **options):
    years = np.arange(len(depths_mm))
    asked = IdfOptions(method="gumbel", methods=(), replicates=0, **options)
    return analyse_idf(years, np.full(years.size, 60), depths_mm, asked).chosen


def test_storms_exceed_the_corrected_depth_once_in_its_period():
    random, years = np.random.default_rng(1), 3000
    storms = random.poisson(12, years)
    depths_mm = 5 + random.exponential(7, storms.sum())
    maxima = np.maximum.reduceat(depths_mm, np.cumsum(storms) - storms)
    curves = gumbel_fit(maxima)
    corrected = curves.annual_exceedance
    assert corrected.return_periods_yr.tolist() == [2, 5, 10]
    # Storms above x come at 12·exp(−(x − 5)/7) a year.
    assert_allclose(corrected.depth_mm[0], 5 + 7 * np.log(12 * np.array([2, 5, 10])), rtol=0.015)
    assert years / np.sum(depths_mm > corrected.depth_mm[0, 0]) == pytest.approx(2, rel=0.06)
    assert years / np.sum(depths_mm > curves.depth_mm[0, 0]) == pytest.approx(1 / np.log(2), 0.06)


def test_the_ratios_are_near_the_weather_bureaus_factors():
    # Its empirical factors, for rain whose 100-year depth is about 2.3 times its 2-year depth.
    maxima = 30 - 10 * np.log(-np.log((np.arange(200) + 0.5) / 200))
    curves = gumbel_fit(maxima, return_periods_yr=(2, 5, 10))
    ratios = curves.depth_mm[0] / curves.annual_exceedance.depth_mm[0]
    assert np.all(np.abs(ratios - [0.88, 0.96, 0.99]) < [0.04, 0.02, 0.005])


@pytest.mark.parametrize("durations_min", [(10, 60, 360), (1440,)])
def test_every_method_is_its_own_table_at_the_equivalent_periods(durations_min):
    record = gauge(1, 25, durations_min)

    def analysed(**periods):
        return analyse_idf(*record, IdfOptions(replicates=30, estimate="pooled", **periods), 4)

    analysis = codec.decode(codec.encode(analysed()))
    equivalent = analysed(return_periods_yr=EQUIVALENTS_YR)
    assert len(analysis.annual_exceedance) == len(analysis.curves) >= 4
    for corrected, expected in zip(analysis.annual_exceedance, equivalent.curves, strict=True):
        assert (corrected.method, corrected.formula) == (expected.method, None)
        for name in ("depth_mm", "band_low_mm", "band_high_mm", "outside_range"):
            assert_allclose(getattr(corrected, name), getattr(expected, name), rtol=1e-6)
        assert np.all(corrected.depth_mm > analysis.method(corrected.method).depth_mm[:, :3])


def test_a_table_of_long_periods_has_no_correction():
    assert gumbel_fit(gauge(1, 20, [60])[2], return_periods_yr=(25, 100)).annual_exceedance is None


def test_a_site_weighs_its_gauges_corrections():
    options, records = IdfOptions(methods=(), replicates=20), [gauge(seed, 20) for seed in (1, 2)]
    gauges = [GaugeRecord(f"g{km}", km, *record) for km, record in enumerate(records, 1)]
    site = analyse_ungauged(gauges, options).idf.chosen.annual_exceedance
    near, far = (analyse_idf(*record, options).chosen.annual_exceedance for record in records)
    assert_allclose(site.depth_mm, 0.8 * near.depth_mm + 0.2 * far.depth_mm)
    assert_allclose(site.band_high_mm, 0.8 * near.band_high_mm + 0.2 * far.band_high_mm)


def test_a_storm_is_corrected_once_however_it_is_asked_for():
    curves = analyse_idf(*gauge(1), IdfOptions(methods=(), replicates=0)).chosen
    expected = design_storm(curves, EQUIVALENTS_YR[0], 60, 10).depth_mm
    for table, flag in (curves, True), *((curves.annual_exceedance, f) for f in (False, True)):
        storm = design_storm(table, 2, 60, 10, annual_exceedance=flag)
        assert_allclose(storm.depth_mm, expected)
        assert (storm.return_period_yr, storm.annual_exceedance) == (2, True)
    yearly, oftener = (design_storm(curves, t, 60, 10, annual_exceedance=True) for t in (1, 0.5))
    assert (yearly.outside_range, oftener.outside_range) == (False, True)


@pytest.mark.parametrize("period_yr", [0.1, 0, -2, np.nan, np.inf])
def test_an_impossible_period_is_refused(period_yr):
    with pytest.raises(AnalysisError, match="quarter of a year"):
        annual_maximum_period(period_yr)
