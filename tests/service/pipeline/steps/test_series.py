import csv
import math
import tomllib

import pytest

from crecida.pipeline.steps.flood_record import flood_record
from crecida.records import AnnualValue, Flag
from crecida_analysis.marginals import Flood, Threshold
from tests.service.workbench import published_file
from tests.shared import shared_path


def test_a_significant_trend_is_modelled_beside_the_stationary_fit(bench):
    # Campos-Aranda (2019), Tables 3 and 7, as corrected in campos-aranda-2019.toml.
    bench.write("data/neponset.csv", published_file("neponset_peaks.csv"))
    bench.run()
    assert bench.one("screening", test="mann_kendall").p_value < 0.05
    assert {row.year for row in bench.rows("trend_quantiles")} == {2015, 2025, 2040, 2065}
    gev = bench.one("trend_quantiles", family="gev", year=2065, return_period_yr=100)
    assert (gev.value, gev.stationary_value) == pytest.approx((64.57, 36.64), abs=0.07)
    assert bench.one("quantiles", return_period_yr=100).value < 50

    bench.settle('[station.neponset.peak]\nfamily = "lognormal3"\ntrend_year = 2065\n')
    assert bench.run().errors == ()
    design = bench.one("quantiles", return_period_yr=100)
    assert design.value == pytest.approx(66.83, abs=0.07)
    assert design.band_low < design.value < design.band_high


def test_the_arkansas_river_runs_from_a_workspace(bench):
    case = shared_path("reference/outside/b17c-arkansas-river")
    rows = ["year,peak_cfs,peak_min_cfs,peak_max_cfs"]
    rows += [f"{line},," for line in (case / "peaks.csv").read_text().split()[1:]]
    settings = '[station.pueblo.peak]\nfamily = "log_pearson3"\nmethod = "expected_moments"\n'
    for span in csv.DictReader((case / "censored_years.csv").read_text().splitlines()):
        if float(span["lower_cfs"]):
            rows.append("{first_year},,{lower_cfs},{upper_cfs}".format(**span))
        else:
            settings += "[[station.pueblo.threshold]]\nfrom_year = {first_year}\n".format(**span)
            settings += "to_year = {last_year}\npeak_cfs = {upper_cfs}\n".format(**span)
    bench.write("data/pueblo.csv", "\n".join(rows))
    bench.settle(settings)
    assert bench.run().errors == ()
    fitted = bench.one("marginal_fits", chosen=True).parameters
    fitted["mean"] -= 3 * math.log10(0.3048)
    expected = tomllib.loads((case / "expected.toml").read_text())["log10_moments"]
    tolerance = expected.pop("absolute_tolerance")
    assert fitted == pytest.approx(expected, abs=tolerance)
    assert bench.one("quantiles", return_period_yr=1000).value_without_history is not None


def test_an_old_flood_counts_only_with_a_threshold(bench):
    record = published_file("neponset_peaks.csv").splitlines()[1:]
    rows = ["year,peak_m3s,peak_min_m3s,peak_max_m3s", "1886,,70,90", *(f"{r},," for r in record)]
    bench.write("data/neponset.csv", "\n".join(rows))
    bench.run()
    assert any("threshold" in row.message for row in bench.rows("findings", severity="warning"))
    assert bench.one("marginal_fits", chosen=True).historical_years == 0
    bench.settle(
        "[[station.neponset.threshold]]\nfrom_year = 1850\nto_year = 1938\npeak_m3s = 60\n"
    )
    bench.run()
    assert bench.one("marginal_fits", chosen=True).historical_years == 89


def test_years_left_out_are_not_taken_to_be_below_a_threshold():
    def peak(year, value, flags):
        return AnnualValue("a", "peak", None, year, value, flags=flags, usable=not flags)

    values = [
        peak(1950, 10.0, Flag(0)),
        peak(1951, 900.0, Flag.EXCLUDED),
        peak(1952, 800.0, Flag.INCOMPLETE),
        peak(1953, 20.0, Flag.INCOMPLETE),
    ]
    record = flood_record(values, [Threshold(1900, 1960, 500.0)])
    assert record.thresholds == (Threshold(1900, 1950, 500.0), Threshold(1952, 1960, 500.0))
    assert record.floods == (Flood(1952, 800.0, math.inf, True),)
    assert list(record.years) == [1950]


def test_parameters_pinned_for_rain_must_name_their_duration(bench):
    bench.write("data/gauge.csv", published_file("tapachula_rain_maxima_disaggregated.csv"))
    pin = '[station.gauge.rain]\nfamily = "gumbel"\nparameters = { location = 30, scale = 10 }\n'
    bench.settle(pin)
    assert {error.notice.code for error in bench.run().errors} == {"pin_needs_duration"}
    bench.settle(pin + "duration_min = 5\n")
    assert bench.run().errors == ()
    assert [row.duration_min for row in bench.rows("marginal_fits", pinned=True)] == [5]
    median = bench.one("quantiles", duration_min=5, return_period_yr=2).value
    assert median == pytest.approx(30 - 10 * math.log(math.log(2)))


@pytest.mark.parametrize("m3s_per_cfs", [0.3048**3, 0.0283168466, 0.02831685, 22.1438 / 782])
def test_a_low_outlier_pin_keeps_the_peak_it_names_however_converted(bench, m3s_per_cfs):
    peaks_cfs = [12, 40, 782, 900, 1500, 1100, 2400, 3100, 1750, 5200, 4100, 1300, 8800]
    rows = (f"{1990 + i},{peak}" for i, peak in enumerate(peaks_cfs))
    bench.write("data/a.csv", "\n".join(["year,peak_cfs", *rows]))
    bench.settle(f"[station.a.peak]\nlow_outlier_m3s = {782 * m3s_per_cfs}\n")
    assert bench.run().errors == ()
    assert any(row.message.startswith("2 low outliers") for row in bench.rows("findings"))


def test_remembered_floods_leave_the_published_trend_as_it_is(bench):
    # Campos-Aranda (2019), Table 7, whose record has neither of these floods.
    bench.write("data/neponset.csv", published_file("neponset_peaks.csv") + "1886,90\n1898,75\n")
    bench.settle(
        '[station.neponset.peak]\nfamily = "lognormal3"\ntrend_year = 2065\n'
        "[[station.neponset.threshold]]\nfrom_year = 1850\nto_year = 1938\npeak_m3s = 60\n"
    )
    assert bench.run().errors == ()
    assert bench.one("screening", test="mann_kendall").p_value < 0.05
    gev = bench.one("trend_quantiles", family="gev", year=2065, return_period_yr=100)
    assert gev.value == pytest.approx(64.57, abs=0.07)
    assert bench.one("quantiles", return_period_yr=100).value == pytest.approx(66.83, abs=0.07)
