import numpy as np
import pytest
from scipy import stats

from crecida_analysis import marginals as m
from tests.analysis.marginals.cases import (
    FITS,
    PARENTS,
    codes,
    draw,
    huites,
    record_of,
    record_with_history,
)


def analyse(record, family, method=None, seed=0, **settings):
    options = m.FrequencyOptions(family=family, method=method, families=(), **settings)
    return m.analyse_frequency(record, options, seed)


def test_the_normal_band_is_the_exact_noncentral_t_interval():
    values = draw(PARENTS["normal"], 15)
    flood = analyse(
        record_of(values), "normal", "moments", return_periods_yr=(100,), replicates=40_000
    ).quantiles[0]
    factors = stats.nct.ppf([0.05, 0.95], 14, stats.norm.isf(0.01) * 15**0.5) / 15**0.5
    found = (np.array([flood.band_low, flood.band_high]) - values.mean()) / values.std(ddof=1)
    assert found == pytest.approx(factors, rel=0.01)


@pytest.mark.parametrize("history", [False, True])
def test_the_band_of_a_heavy_tailed_gev_covers_and_misses_evenly(history):
    # A percentile bootstrap leaves the truth above its band in about one record of five.
    parent, low, high = m.Gev(1000, 300, -0.25), 0, 0
    for seed in range(200):
        record = record_with_history(parent, seed, gauged=30)
        if not history:
            record = m.Record(record.years, record.values)
        analysis = analyse(record, "gev", None, seed, return_periods_yr=(100,), replicates=39)
        low += parent.isf(0.01) < analysis.quantiles[0].band_low
        high += parent.isf(0.01) > analysis.quantiles[0].band_high
    assert 3 <= low <= 19 and 3 <= high <= 19  # 99% of a binomial (200, 0.05)


@pytest.mark.parametrize(("family", "method"), FITS)
def test_every_fit_gets_a_band_around_it(family, method):
    analysis = analyse(record_of(draw(PARENTS[family], 60)), family, method, replicates=59)
    assert all(q.band_low < q.value < q.band_high for q in analysis.quantiles)
    assert not {"no_band", "weak_band"} & set(codes(analysis))


def test_the_band_of_pinned_parameters_narrows_with_the_length_of_the_record():
    widths = []
    for years in (25, 400):
        record = record_of(draw(PARENTS["gumbel"], years))
        pinned = analyse(record, "gumbel", parameters={"location": 1100, "scale": 320})
        widths.append(pinned.quantiles[-1].band_high - pinned.quantiles[-1].band_low)
    assert widths[0] / widths[1] == pytest.approx(4, rel=0.25)


def test_a_regional_skew_narrows_the_band_by_as_much_as_it_is_trusted():
    record = record_of(draw(m.LogPearson3(3, 0.25, 0.2), 30))
    widths = []
    for mse in (0.01, 0.3, 100):
        flood = analyse(
            record, "log_pearson3", "expected_moments", regional_skew=0.2, regional_skew_mse=mse
        ).quantiles[-1]
        widths.append(flood.band_high / flood.band_low)
    assert widths == sorted(widths)


@pytest.mark.parametrize("column", ["peak_m3s", "volume_hm3"])
def test_the_brisk_search_of_a_double_gumbel_band_matches_full_fits(column):
    analysis = analyse(huites(column), "double_gumbel", replicates=0)
    draws = np.random.default_rng(0).random((400, 52))
    brisk = m.plausible_fits(analysis, 400, 0, draws)
    full = m.fit_many(analysis.distribution.isf(draws), "double_gumbel", "least_squares")
    limits = [np.quantile(fits.isf([0.01, 1e-4]), [0.05, 0.95], axis=0) for fits in (brisk, full)]
    assert limits[0] == pytest.approx(limits[1], rel=0.03)


def test_one_outlier_does_not_send_the_band_of_a_moment_fit_out_of_all_proportion():
    values = m.Gumbel(90, 28).quantile(m.plotting_positions(56))
    record = record_of([*values, 640])
    flood = analyse(record, "lognormal3", "moments", return_periods_yr=(1000,)).quantiles[0]
    assert flood.band_low < flood.value < flood.band_high < 4 * flood.value


def test_too_few_replicates_for_the_confidence_are_reported():
    assert "weak_band" in codes(analyse(huites("peak_m3s"), "gumbel", replicates=10))


def test_plausible_fits_are_what_the_band_is_made_of():
    record = record_with_history(m.DryYears(0.2, PARENTS["gev"]))
    analysis = analyse(record, "gev", seed=3, return_periods_yr=(100,), replicates=99)
    fits = m.plausible_fits(analysis, 99, seed=3)
    floods = np.sort(fits.isf([0.01])[:, 0])
    flood = analysis.quantiles[0]
    assert floods[[4, 94]] == pytest.approx([flood.band_low, flood.band_high])
    assert fits.sf(fits.isf([0.01, 0.3])) == pytest.approx(np.tile([0.01, 0.3], (99, 1)))
    assert fits.dry_probability.std() == pytest.approx(0.06, abs=0.02)


def test_shared_draws_make_two_stations_errors_dependent():
    shared = np.random.default_rng(1).random((200, 52))
    floods = [
        m.plausible_fits(
            analyse(huites(column), "gev", "l_moments", replicates=0), 200, seed, shared
        )
        for seed, column in enumerate(["peak_m3s", "volume_hm3"])
    ]
    assert stats.spearmanr(*(fits.isf([0.01])[:, 0] for fits in floods)).statistic > 0.9


def test_refit_fits_each_row_with_its_own_dry_years():
    values = draw(m.DryYears(0.2, PARENTS["gev"]), 50)
    analysis = analyse(record_of(values), "gev", "l_moments", replicates=0)
    rows = np.random.default_rng(0).choice(values, (5, 50))
    rows[4] = 0
    fits = m.refit(analysis, rows)
    assert fits.ok.tolist() == [True] * 4 + [False]
    for row, found in zip(rows[:4], fits.isf([0.95, 0.01]), strict=False):
        river = m.DryYears(np.mean(row == 0), m.fit(row[row > 0], "gev", "l_moments"))
        assert found == pytest.approx(river.isf([0.95, 0.01]))
    assert fits.cdf([-1, 0])[0] == pytest.approx([0, np.mean(rows[0] == 0)], abs=1e-6)


@pytest.mark.parametrize("family", ["gev", "double_gumbel", "log_pearson3"])
def test_refit_carries_the_history_and_the_other_years_into_each_row(family):
    record = record_with_history(PARENTS[family], historical=400)
    told = analyse(record, family, replicates=0)
    untold = analyse(
        m.Record(record.years, record.values), family, told.chosen.method, replicates=0
    )
    rows = np.random.default_rng(0).choice(record.values[:30], (100, 30))
    spreads = []
    for analysis in (told, untold):
        floods = m.refit(analysis, rows, years=record.years[:30]).isf([0.01])
        assert np.nanmedian(floods) == pytest.approx(analysis.distribution.isf(0.01), rel=0.1)
        spreads.append(np.nanstd(np.log(floods)))
    assert spreads[0] < 0.7 * spreads[1]


def test_the_band_allows_for_the_choice_among_a_familys_methods():
    # The least EEA leans to the method with the larger scale, so the band must lean back.
    record = record_of(draw(PARENTS["gumbel"], 60))
    settings = {"return_periods_yr": (100,), "replicates": 2000}
    chosen = analyse(record, "gumbel", **settings)
    told = analyse(record, "gumbel", chosen.chosen.method, **settings)
    assert chosen.quantiles[0].value == told.quantiles[0].value
    assert chosen.quantiles[0].band_low < told.quantiles[0].band_low


def test_an_automatic_band_holds_the_true_rare_flood_about_as_often_as_it_says():
    # The chosen family's own band holds it in about three records of four.
    parent, options = m.Lognormal(6.0, 0.45), m.FrequencyOptions(return_periods_yr=(10_000,))
    truth = stats.lognorm(0.45, scale=np.exp(6.0)).isf(1e-4)
    records = parent.quantile(np.random.default_rng(0).random((100, 40)))
    floods = [m.analyse_frequency(record_of(row), options).quantiles[0] for row in records]
    assert sum(flood.band_low <= truth <= flood.band_high for flood in floods) >= 85


@pytest.mark.parametrize("pin", [{}, {"family": "gev"}, {"method": "l_moments"}])
def test_runners_up_share_the_band_unless_the_fit_is_pinned(pin):
    record = record_of(PARENTS["gev"].quantile(m.plotting_positions(40)))
    analysis = m.analyse_frequency(record, m.FrequencyOptions(replicates=0, **pin))
    fits = m.plausible_fits(analysis, 101, seed=0)
    sharing = [analysis.chosen, *([] if pin else analysis.runners_up)]
    assert len(analysis.runners_up) > 1
    assert [batch.family for batch in fits.batches] == [fit.family for fit in sharing]
    assert sorted(np.concatenate(fits.rows)) == list(range(101))
    assert min(map(len, fits.rows)) > 0.6 * 101 / len(sharing)
    own_exceedance = np.linspace(0.001, 0.5, 101)[:, None]
    assert fits.sf(fits.isf(own_exceedance))[fits.ok] == pytest.approx(own_exceedance[fits.ok])


def test_runners_up_bring_no_tail_of_infinite_variance():
    analysis = m.analyse_frequency(huites("peak_m3s"), m.FrequencyOptions(replicates=0))
    (gev,) = (fit for fit in analysis.runners_up if fit.family == "gev")
    assert gev.distribution.shape_k < -0.5  # a GEV has a variance only above this
    (batch,) = (b for b in m.plausible_fits(analysis, 600, seed=0).batches if b.family == "gev")
    assert -0.501 < batch.standard[:, 2].min() < -0.48
