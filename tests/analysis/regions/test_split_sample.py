import csv
from collections import defaultdict
from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize, special, stats

from crecida_analysis.marginals import FrequencyOptions, Record
from crecida_analysis.messages import AnalysisError
from crecida_analysis.regions import BACKTEST_ESTIMATES, backtest, find_regions, split_sample
from tests.shared import shared_path


def rivers(count=10, years=32, seed=0):
    generator = np.random.default_rng(seed)
    return {
        f"r{i:02}": Record(
            np.arange(1970 + i, 1970 + i + years),
            stats.genextreme(-0.15, 100 + 30 * i, 35 + 8 * i).rvs(years, generator),
        )
        for i in range(count)
    }


@pytest.fixture(scope="module")
def plain():
    return backtest(rivers())


def gev_by_l_moments(values, exceedance):
    l1, l2, t3 = stats.lmoment(values, [1, 2, 3])
    k = optimize.brentq(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3 - t3, -0.99, 3.1)
    scale = l2 * k / (1 - 2**-k) / special.gamma(1 + k)
    return stats.genextreme(k, l1 - scale * (1 - special.gamma(1 + k)) / k, scale).isf(exceedance)


def test_the_gevs_scores_are_those_of_a_plain_loop(plain):
    gaps, ratios = [], []
    for record in rivers().values():
        even, odd = (record.values[record.years % 2 == parity] for parity in (0, 1))
        from_even, from_odd = gev_by_l_moments(even, 0.01), gev_by_l_moments(odd, 0.01)
        gaps += [*np.log(odd / from_even), *np.log(even / from_odd)]
        ratios.append(np.log(from_even / from_odd))
    score = plain.score("gev", 100)
    assert (score.stations, score.years) == (10, 320)
    assert score.exceedances == sum(gap > 0 for gap in gaps) > 0
    pinball = [max(0.99 * gap, -0.01 * gap) for gap in gaps]
    assert score.loss == pytest.approx(100 * np.mean(pinball), rel=1e-4)
    assert score.noise == pytest.approx(np.sqrt(np.mean(np.square(ratios)) / 2), rel=1e-4)


def test_nothing_is_learned_from_the_test_years(monkeypatch):
    designs = []
    monkeypatch.setattr(split_sample, "score_estimates", lambda _, d, *__: designs.append(d) or ())
    records = rivers()
    regions = {name: "north" if name < "r05" else "south" for name in records}
    wilder = {
        name: Record(r.years, np.where(r.years % 2, r.values**1.5, r.values))
        for name, r in records.items()
    }
    for network in (records, wilder):
        backtest(network, regions=regions)
    before, after = designs
    assert np.array_equal(before[:, 0], after[:, 0])
    assert np.all(before[:, 1] < after[:, 1])


def test_order_units_and_pins_change_nothing(plain):
    in_feet = {name: Record(r.years, r.values * 35.3) for name, r in reversed(rivers().items())}
    other = backtest(in_feet, options=FrequencyOptions(family="gumbel"))
    for ours, theirs in zip(plain.scores, other.scores, strict=True):
        assert astuple(theirs)[1:] == pytest.approx(astuple(ours)[1:], rel=2e-3, abs=2e-3)


def test_areas_and_regions_move_only_the_estimates_that_use_them(plain):
    def moved(**given):
        other = backtest(rivers(), **given)
        return {
            a.estimate for a, b in zip(plain.scores, other.scores, strict=True) if a.loss != b.loss
        }

    assert moved(areas_km2=dict.fromkeys(rivers(), 10.0)) == {"pooled"}
    assert moved(variable="mean_flow", areas_km2=dict.fromkeys(rivers(), 10.0)) == {"pooled"}
    assert moved(regions=dict.fromkeys(list(rivers())[:5], "a")) == {"pooled", "index_flood"}
    assert moved(regions=dict.fromkeys(list(rivers())[:4], "too small")) == set()


def test_coordinates_give_regions_to_the_index_flood_alone():
    records = rivers(60, years=20)
    places = {name: (20.0, -100.0 if name < "r30" else -90.0) for name in records}
    alone, placed = (backtest(records, coordinates=c, most_stations=5) for c in (None, places))
    pairs = zip(alone.scores, placed.scores, strict=True)
    assert {a.estimate for a, b in pairs if a.loss != b.loss} == {"index_flood"}


def test_a_station_that_one_method_refuses_is_left_out_for_all_and_named():
    records = rivers(11)
    records["r03"].values[4] *= 1000
    result = backtest(records)
    assert "r03" not in result.stations
    assert {(score.stations, score.years) for score in result.scores} == {(10, 320)}
    assert ["(r03)" in str(n.message) for n in result.notices] == [True]


def test_short_records_are_scored_only_where_long_ones_are_few():
    short = {f"short{name}": record for name, record in rivers(5, 22, seed=1).items()}
    many, few = backtest(rivers(10) | short), backtest(rivers(3) | short, most_stations=6)
    assert (many.least_years, many.stations) == (15, tuple(rivers(10)))
    assert (few.least_years, len(few.stations)) == (10, 6)
    assert "6 of the 8 stations" in str(few.notices[0].message)


@pytest.mark.parametrize("records", [{}, rivers(4), rivers(8, years=19)])
def test_a_small_network_is_refused(records):
    with pytest.raises(AnalysisError, match="needs 5 stations that can be fitted on 10 even"):
        backtest(records)


@pytest.mark.parametrize("network", ["us-hcdn", "us-plains"])
def test_on_real_rivers_the_pooled_estimate_keeps_its_word_and_loses_least(network):
    """A fifth of the stations, so the limits are wider than those of the whole network."""
    folder, values = shared_path(f"networks/{network}"), defaultdict(list)
    for row in csv.DictReader((folder / "maxima.csv").read_text().splitlines()):
        values[row["station"]].append((int(row["year"]), float(row["peak_m3s"])))
    rows = list(csv.DictReader((folder / "stations.csv").read_text().splitlines()))[::5]
    found = find_regions(
        {r["station"]: (float(r["latitude"]), float(r["longitude"])) for r in rows}
    )
    result = backtest(
        {r["station"]: Record(*zip(*values[r["station"]], strict=True)) for r in rows},
        regions={station: region for region, members in found.items() for station in members},
        areas_km2={r["station"]: float(r["area_km2"]) for r in rows if r["area_km2"]},
    )
    pooled, single, *others = (result.score(estimate, 1000) for estimate in BACKTEST_ESTIMATES)
    assert 0.75 < result.score("pooled", 100).times_nominal < 1.3
    assert pooled.times_nominal_low < 1 < pooled.times_nominal_high
    assert single.times_nominal_low > 3
    assert pooled.loss < min(score.loss for score in (single, *others))
    assert pooled.noise < single.noise / 2
