"""Reports are drawn from stored results, so the models in them must still work when read back."""

import numpy as np

from crecida.store.codec import decode, encode
from crecida_analysis.idf import GaugeRecord, IdfOptions, analyse_idf, analyse_ungauged
from crecida_analysis.screening import screen
from crecida_analysis.trends import analyse_trends, trend_design
from tests.analysis.idf.gauges import gauge


def test_idf_results_survive_storage():
    options = IdfOptions(replicates=20)
    point = analyse_ungauged([GaugeRecord(f"g{i}", i, *gauge(i, 20)) for i in (1, 2)], options)
    daily = analyse_idf(*gauge(3, 20, [1440]), options)
    stored_point, stored_daily = decode(encode((point, daily)))
    for before, after in zip(
        (*point.idf.curves, point.trivariate.curves, *daily.curves),
        (*stored_point.idf.curves, stored_point.trivariate.curves, *stored_daily.curves),
        strict=True,
    ):
        assert (list(after.rows()), after.formula) == (list(before.rows()), before.formula)
        assert after.model.depth_mm(45, 20) == before.model.depth_mm(45, 20)


def test_screening_and_trends_survive_storage():
    years = np.arange(1971, 2021)
    peaks = np.random.default_rng(1).lognormal(0.02 * (years - 1700), 0.3)
    results = (
        screen(years, peaks),
        analyse_trends(years, peaks, [100]),
        trend_design(years, peaks, "gev", 2050, [100], replicates=20),
    )
    screening, trends, design = decode(encode(results))
    assert screening == results[0]
    assert trends.fit("gev").model.at(2050) == design.distribution == results[2].distribution
