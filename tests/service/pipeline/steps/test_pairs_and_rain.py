import io

import pandas as pd
import pytest
from scipy import stats

from tests.service.workbench import published_file

GUMBEL_ONLY = 'families = ["gumbel"]\n'


def test_a_pair_uses_whole_records_for_margins_and_common_years_for_the_copula(bench):
    floods = published_file("coatzacoalcos_floods.csv")
    bench.write("data/basin.csv", floods)
    bench.settle(
        GUMBEL_ONLY
        + '[[pair]]\nid = "p"\nstations = ["las perlas", "JESUS CARRANZA II "]\n'
        + '[[group]]\nid = "g"\nstations = ["Las Perlas", "Minzapan", "Tierra Morada"]\n'
    )
    assert bench.run().errors == ()
    peaks = pd.read_csv(io.StringIO(floods)).pivot(
        index="year", columns="station", values="peak_m3s"
    )
    common = peaks[["Las Perlas", "Jesús Carranza II"]].dropna()
    pair = bench.one("dependence", subject="p")
    assert (pair.n, pair.stations) == (len(common), "Las Perlas; Jesús Carranza II")
    assert pair.kendall_tau == pytest.approx(stats.kendalltau(*common.T.values).statistic)
    assert bench.one("marginal_fits", station="Las Perlas", variable="peak", chosen=True).n == 57
    assert {row.kind for row in bench.rows("joint_curves", subject="p")} == {"or", "and", "kendall"}
    three = peaks[["Las Perlas", "Minzapan", "Tierra Morada"]].dropna()
    assert len(bench.rows("event_return_periods", subject="g", kind="and")) == len(three)


def record(first_year, years, step):
    rows = (f"{first_year + i},{100 + (i * step) % 53 + i / 7:.2f}\n" for i in range(years))
    return "year,peak_m3s\n" + "".join(rows)


def test_a_pair_that_cannot_be_fitted_names_the_cause(bench):
    for name, first_year, step in [("a", 1950, 7), ("b", 1975, 11), ("c", 1950, 17)]:
        bench.write(f"data/{name}.csv", record(first_year, 30, step))
    pairs = {
        "apart": '["a", "b"]',
        "unknown": '["a", "z"]',
        "c": '["a", "b"]',
        "fine": '["a", "c"]',
    }
    bench.settle(
        GUMBEL_ONLY
        + "".join(f'[[pair]]\nid = "{name}"\nstations = {ids}\n' for name, ids in pairs.items())
        + '[[pair]]\nid = "dry"\nstations = ["a", "c"]\nvariable = "rain"\n'
    )
    assert {error.subject: error.notice.code for error in bench.run().errors} == {
        "apart": "too_few_common_years",
        "unknown": "unknown_station",
        "c": "repeated_id",
        "dry": "missing_variable",
    }
    assert bench.one("copula_fits", chosen=True).subject == "fine"


def test_values_with_no_years_are_not_paired_by_their_order(bench):
    for name, step in [("a", 7), ("b", 11)]:
        bench.write(f"data/{name}.csv", record(1, 30, step).replace("year", "index"))
    bench.settle(f'{GUMBEL_ONLY}[[pair]]\nstations = ["a", "b"]\n')
    assert [error.notice.code for error in bench.run().errors] == ["undated_record"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ('basin = "rio verde"', {"a + b", "a + d", "b + d"}),
        ("nearest = 1", {"a + b", "d + e"}),
        ('nearest = 1\nbasin = "Río Verde"', {"a + b", "b + d"}),
    ],
)
def test_rules_generate_pairs_with_enough_common_years(bench, rule, expected):
    # On one meridian; c lies between a and b but shares five years with the others.
    places = {"a": 18.0, "c": 18.1, "b": 18.3, "d": 19.0, "e": 19.2}
    settings = f"{GUMBEL_ONLY}[[pair_rule]]\n{rule}\n"
    for step, (name, latitude) in zip((7, 11, 17, 23, 29), places.items(), strict=True):
        bench.write(f"data/{name}.csv", record(1975 if name == "c" else 1950, 30, step))
        basin = "Otro" if name == "e" else "Río Verde"
        settings += f'[station.{name}]\nbasin = "{basin}"\n'
        settings += f"latitude_deg = {latitude}\nlongitude_deg = -95\n"
    bench.settle(settings)
    assert bench.run().errors == ()
    assert {row.subject for row in bench.rows("dependence")} == expected


def test_rain_pairs_are_fitted_duration_by_duration_and_a_site_lies_between_its_gauges(bench):
    bench.write("data/tunjuelo.csv", published_file("tunjuelo_annual_max_intensity.csv"))
    gauges = '["El Delirio", "Santa Lucía"]'
    bench.settle(
        f'{GUMBEL_ONLY}[[pair]]\nid = "p"\nstations = {gauges}\nvariable = "rain"\n'
        f'[[site]]\nid = "centroid"\ngauges = {gauges}\ndistances_km = [9.3, 3.11]\n'
    )
    assert bench.run().errors == ()
    taus = [row.kendall_tau for row in bench.rows("dependence", subject="p")]
    # gomez-rios-2017.toml, tau_station_pair: 0.609 when pooled.
    assert (len(taus), min(taus), max(taus)) == pytest.approx((11, -0.137, 0.029), abs=0.001)
    far, near, site = (
        bench.one("idf_curves", station=name, chosen=True, duration_min=60, return_period_yr=100)
        for name in ("El Delirio", "Santa Lucía", "centroid")
    )
    assert (near.method, near.derived, site.derived) == ("scaling_gev", False, True)
    weighted = (far.depth_mm / 9.3**2 + near.depth_mm / 3.11**2) / (9.3**-2 + 3.11**-2)
    assert site.depth_mm == pytest.approx(weighted)
    assert near.band_low < near.intensity_mm_h < near.band_high
    chow = bench.one("idf_formulas", station="El Bosque", method="chow").coefficients
    assert list(map(chow.get, "cmef")) == pytest.approx(
        [284.6495, 0.3387, 0.7539, 3.0085], rel=1e-3
    )


def test_a_daily_gauge_gets_bells_curves_marked_as_derived(bench):
    # Fuentes Palacios (2013), Table 12.
    bench.write("data/tapachula.csv", published_file("tapachula_rain_maxima.csv"))
    bench.run()
    cell = bench.one("idf_curves", chosen=True, duration_min=20, return_period_yr=10)
    assert (cell.method, cell.derived) == ("gumbel_bell", True)
    assert cell.intensity_mm_h == pytest.approx(376.21, abs=0.05)
