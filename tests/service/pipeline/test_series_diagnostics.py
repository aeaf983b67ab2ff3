"""A fit against its record, in the views and in SQL."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from crecida.store.admin.backup import back_up, restore
from crecida.store.admin.read_only import run_read_only
from crecida_analysis.messages import InputError
from tests.service.workbench import command_line, published_file


def test_the_views_and_the_command_agree_and_survive_a_restore(bench, tmp_path, capsys):
    bench.write("data/martin.csv", published_file("don_martin_floods.csv"))
    bench.settle('[station.martin.peak]\nfamily = "gev"\nmethod = "l_moments"\n')
    assert bench.run().errors == ()
    back_up(bench.engine, tmp_path / "backup.zip")
    restore(bench.engine, tmp_path / "backup.zip", replace=True)

    ratios = bench.one("l_moment_ratios", variable="peak")  # Campos-Aranda (2022), Table 2
    found = (ratios.l_skewness, ratios.fitted_l_skewness, ratios.log_l_kurtosis)
    assert found == pytest.approx((0.55039, 0.55039, 0.10787), abs=2e-5)
    named = bench.one("marginal_fits", variable="peak", chosen=True).parameters
    fit = stats.genextreme(named["shape_k"], named["location"], named["scale"])
    peaks = [row.value for row in bench.rows("ranked_record", variable="peak")]
    first = bench.one("ranked_record", variable="peak", rank=1)
    assert (first.value, first.kind, first.role) == (max(peaks), "gauged", "design")
    assert first.empirical_period_yr == pytest.approx(len(peaks) + 1)
    assert first.fitted_period_yr == pytest.approx(1 / fit.sf(first.value))
    assert first.pooled_period_yr != first.fitted_period_yr
    test = bench.one("marginal_tests", variable="peak", test="kolmogorov_smirnov")
    assert test.statistic == pytest.approx(stats.kstest(peaks, fit.cdf).statistic)

    file = str(bench.root / "data/martin.csv")
    done = command_line(capsys, "fit", file, "--family", "gev", "--method", "l_moments", "--json")
    peak = next(each for each in json.loads(done.out)["marginals"] if each["variable"] == "peak")
    assert peak["tests"][0]["p_value"] == test.p_value
    assert peak["ranked_record"][0]["year"] == first.year
    assert peak["l_moment_ratios"]["sample"]["l_cv"] == pytest.approx(ratios.l_cv)


def test_a_pinned_trend_has_curves_and_no_p_value(bench):
    bench.write("data/neponset.csv", published_file("neponset_peaks.csv"))
    bench.settle('[station.neponset.peak]\nfamily = "log_pearson3"\ntrend_year = 2000\n')
    assert bench.run().errors == ()
    curve = sorted((r.year, r.value) for r in bench.rows("trend_curves", return_period_yr=100))
    assert [year for year, _ in curve] == list(range(1939, 2016))
    assert dict(curve)[2000] == pytest.approx(bench.one("quantiles", return_period_yr=100).value)
    assert np.all(np.diff([value for _, value in curve]) > 0)
    tests = bench.rows("marginal_tests")
    assert [(row.p_value, "trend" in row.reason) for row in tests] == [(None, True)] * 3


def test_an_analyst_gets_the_risk_of_any_period_and_life(engine):
    def value(call):
        return run_read_only(engine, f"SELECT {call}").rows[0][0]

    assert value("life_risk(10, 10)") == pytest.approx(0.651, abs=5e-4)  # Fuentes-Palacios, 2.5
    assert value("life_risk(6875, 50)") == pytest.approx(1 - (1 - 1 / 6875) ** 50, rel=1e-9)
    assert value("life_risk(1e15, 1)") * 1e15 == pytest.approx(1)
    ends = ("2, 5000", "1, 3", "'Infinity', 50", "10, 0", "NULL, 5")
    assert [value(f"life_risk({given})") for given in ends] == [1, 1, 0, 0, None]
    assert value("period_for_risk(0.1, 50)") == pytest.approx(-1 / math.expm1(math.log(0.9) / 50))
    for call in ("life_risk(-1, 5)", "life_risk('NaN', 5)", "period_for_risk(10, 50)"):
        with pytest.raises(InputError, match="needs"):
            value(call)
