from datetime import date

import numpy as np
import pandas as pd
import pytest

from crecida.maxima.stations import annual_maxima, contributions_by_station, station_maxima
from crecida.readers import read_bytes, read_file
from crecida.records import AnnualValue, Flag, Reading, StationInfo, TimeSeries
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import SeriesSettings, StationSeriesSettings
from tests.shared import shared_path

TODAY = date(2020, 8, 15)


def series(first, last, changes=(), *, base=10.0, variable="mean_flow", step_min=1440, flags=0):
    """`changes` maps a time, or a pair of them, to a value; None leaves a gap."""
    values = pd.Series(base, pd.date_range(first, last, freq=f"{step_min}min"))
    for when, value in dict(changes).items():
        start, stop = when if isinstance(when, tuple) else (when, when)
        values[start:stop] = np.nan if value is None else value
    values = values.dropna()
    times = values.index.to_numpy().astype("datetime64[s]")
    marks, lines = np.full(len(times), flags, np.uint16), np.arange(len(times)) + 2
    return TimeSeries("Río", variable, step_min, times, values.to_numpy(), marks, lines)


def peak(year, value, observed_on=None, **fields):
    return AnnualValue("río", "peak", None, year, value, observed_on, **fields)


def reduce(*parts, today=TODAY, **settings):
    reading = Reading(
        "table",
        maxima=tuple(part for part in parts if isinstance(part, AnnualValue)),
        series=tuple(part for part in parts if isinstance(part, TimeSeries)),
        stations=tuple(part for part in parts if isinstance(part, StationInfo)),
    )
    own = {"RIO": StationSeriesSettings(**settings)}
    (station,) = annual_maxima(reading, None, own, today=today).stations
    return station


def by_year(result, variable="mean_flow"):
    return {value.year: value for value in result.values if value.variable == variable}


def usable(result, variable="mean_flow"):
    return {year: v.value for year, v in by_year(result, variable).items() if v.usable}


def said(result, code):
    return " ".join(str(notice.message) for notice in result.notices if notice.code == code)


@pytest.mark.parametrize("gap", ["", "NULL", "NaN", None])
def test_missing_years_are_named_and_never_zero(gap):
    peaks = [412, 655, gap, 530, 298, 871, gap, 467, 720, 389, 1040, 575]
    rows = [f"{year},{value}\n" for year, value in enumerate(peaks, 1990) if value is not None]
    result = annual_maxima(read_bytes(("year,peak_m3s\n" + "".join(rows)).encode(), "a.csv"))
    assert [v.value for v in result.values] == [412, 655, 530, 298, 871, 467, 720, 389, 1040, 575]
    assert "1992, 1996" in said(result, "missing_years")


@pytest.mark.parametrize(
    ("month", "expected", "incomplete"),
    [
        (10, {1999: 410, 2000: 520, 2001: 610}, 2002),
        (1, {1999: 520, 2000: 610, 2001: 590}, 1998),
    ],
)
def test_floods_fall_in_their_water_years(month, expected, incomplete):
    floods = {"1999-09-30": 410, "1999-10-01": 520, "2000-02-29": 480}
    floods |= {"2000-12-31": 610, "2001-01-01": 590}
    flow = series("1998-10-01", "2001-12-31", floods)
    result = reduce(flow, year_start_month=month, min_completeness=1)
    assert usable(result) == expected
    assert by_year(result)[incomplete].flags == Flag.INCOMPLETE
    assert str(incomplete) in said(result, "incomplete_years")


def test_a_month_missing_matters_only_in_the_flood_season():
    changes = {(f"{year}-07-01", f"{year}-10-31"): 100 for year in range(2000, 2006)}
    changes |= {("2002-02-01", "2002-03-15"): None, ("2004-08-01", "2004-08-31"): None}
    result = reduce(series("2000-01-01", "2005-12-31", changes))
    assert list(usable(result)) == [2000, 2001, 2002, 2003, 2005]
    assert "74% of its flood season (months 7, 8, 9, 10)" in str(by_year(result)[2004].reason)
    declared = reduce(series("2000-01-01", "2005-12-31", changes), flood_season_months=(2, 3))
    assert list(usable(declared)) == [2000, 2001, 2003, 2004, 2005]


def test_a_large_flood_in_an_incomplete_year_is_pointed_out_and_can_be_accepted():
    flow = series("2000-01-01", "2005-12-31", {"2003-06-30": 900, ("2003-07", "2003-12"): None})
    assert "900 m³/s in 2003" in said(reduce(flow), "large_value_left_out")
    result = reduce(flow, accept=[{"year": 2003, "reason": "The flood took the gauge"}])
    assert usable(result)[2003] == usable(result, "peak")[2003] == 900
    assert 2003 in result.daily_flow.usable_years
    assert "The flood took the gauge" in said(result, "year_accepted")


def test_the_running_year_is_no_maximum_but_its_record_is_told():
    flow = series("2015-01-01", "2020-12-20", {"2017-05-01": 300, "2020-07-01": 450})
    running = reduce(flow, today=date(2020, 12, 21))
    assert by_year(running)[2020].flags == Flag.RUNNING_YEAR
    assert 2020 not in usable(running) | usable(running, "peak") | usable(running, "volume")
    assert "450 m³/s against 300 m³/s in 2017" in said(running, "running_year_record")
    ended = reduce(flow, today=date(2021, 1, 1))
    assert usable(ended)[2020] == 450
    assert not said(ended, "running_year_record")


def test_a_year_given_before_it_ends_is_used_with_a_warning():
    result = reduce(peak(2019, 5), peak(2020, 7))
    assert usable(result, "peak") == {2019: 5, 2020: 7}
    assert "2020" in said(result, "year_not_over")


def test_daily_flows_alone_give_marked_peaks_and_volumes():
    flow = series("2000-01-01", "2002-12-31", {"2001-12-31": 110}, flags=Flag.ESTIMATED)
    result = reduce(flow, peak_factor=1.5, volume_window_days=5)
    assert by_year(result, "peak")[2001].value == 165
    assert by_year(result, "peak")[2001].flags == Flag.ESTIMATED | Flag.DAILY_MEAN | Flag.DERIVED
    volume = by_year(result, "volume")[2001]
    assert volume.value == pytest.approx(150 * 0.0864)  # the window crosses the year's end
    assert volume.flags == Flag.ESTIMATED | Flag.DERIVED
    assert "1.5 times" in said(result, "peak_from_daily_mean")


def test_a_volume_is_that_of_the_measured_peaks_own_flood():
    changes = {"2001-03-10": 200, "2001-09-10": 110, "2002-05-05": 60, "2003-05-06": None}
    flow = series("2000-01-01", "2003-12-31", changes)
    peaks = peak(2001, 500, "2001-09-10"), peak(2002, 90), peak(2003, 70, "2003-05-05")
    result = reduce(flow, *peaks, volume_window_days=3)
    assert usable(result, "peak") == {2001: 500, 2002: 90, 2003: 70}
    assert usable(result, "volume") == pytest.approx({2001: 130 * 0.0864, 2002: 80 * 0.0864})
    assert "2003" in said(result, "volume_has_gap")


@pytest.mark.parametrize("rule", ["lyne_hollick", "eckhardt"])
def test_a_filter_leaves_the_baseflow_out_of_the_volume(rule):
    flow = series("2000-01-01", "2000-12-31", {"2000-06-10": 5010, "2000-06-11": 2010})
    volume = usable(reduce(flow, volume_rule=rule, baseflow_index_max=0.25), "volume")[2000]
    assert volume == pytest.approx(7000 * 0.0864, rel=0.06)
    assert volume < usable(reduce(flow), "volume")[2000]


def test_a_gap_in_the_record_flood_is_said_to_lower_the_volumes():
    changes = {f"{year}-06-01": 100 for year in range(2000, 2006)}
    flow = series("2000-01-01", "2005-12-31", changes | {"2003-06-01": 900, "2003-06-03": None})
    assert "The peak of 2003 is among the largest" in said(reduce(flow), "volume_has_gap")


def test_partial_monthly_maxima_of_this_year_are_the_running_year():
    result = reduce(peak(2019, 5), peak(2020, 9, flags=Flag.INCOMPLETE, usable=False))
    assert by_year(result, "peak")[2020].flags == Flag.RUNNING_YEAR
    assert said(result, "running_year_record")


def test_given_volumes_are_never_mixed_with_computed_ones():
    given = AnnualValue("río", "volume", None, 2000, 7.0)
    assert usable(reduce(series("2000-01-01", "2002-12-31"), given), "volume") == {2000: 7}


def test_a_dry_river_is_zero_but_a_gauge_with_no_rain_is_a_gap():
    dry = {"2001-06-01": 30}
    river = reduce(series("2000-01-01", "2001-12-31", dry, base=0.0))
    assert usable(river)[2000] == usable(river, "volume")[2000] == 0
    gauge = reduce(series("2000-01-01", "2001-12-31", dry, base=0.0, variable="rain"))
    assert usable(gauge, "rain") == {2001: 30}
    assert "2000" in said(gauge, "rainless_years")


def test_hourly_flow_gives_peaks_and_daily_means():
    flow = series("2000-01-01", "2000-12-31 23:00", {"2000-05-05 13:00": 250}, step_min=60)
    result = reduce(flow)
    assert (usable(result, "peak"), usable(result)) == ({2000: 250}, {2000: 20})
    assert not said(result, "peak_from_daily_mean")


def test_monthly_values_are_not_taken_for_daily_ones():
    result = reduce(series("2000-01-01", "2005-12-31", variable="rain", step_min=30 * 1440))
    assert not result.values
    assert said(result, "series_too_coarse")


def test_a_historic_peak_is_no_systematic_year():
    historic = peak(1890, 900, flags=Flag.HISTORIC, usable=False)
    result = reduce(historic, peak(2000, 5), peak(2001, 7))
    assert list(usable(result, "peak")) == [2000, 2001]
    assert by_year(result, "peak")[1890].flags == Flag.HISTORIC
    assert not said(result, "missing_years")


def test_water_year_peaks_set_the_year_of_the_daily_series():
    flow = series("1999-10-01", "2001-09-30", {"2000-11-01": 80})
    result = reduce(flow, StationInfo("Río", year_start_month=10))
    assert usable(result) == {2000: 10, 2001: 80}


def test_an_excluded_year_takes_what_was_derived_from_it():
    flow = series("2000-01-01", "2002-12-31", {"2001-06-01": 99})
    exclusions = [
        {"year": 2001, "variable": "mean_flow", "reason": "Rating curve in doubt"},
        {"year": 1950, "reason": "Typed wrong"},
    ]
    result = reduce(flow, exclude=exclusions)
    excluded = [value for value in result.values if value.year == 2001]
    assert [value.variable for value in excluded] == ["mean_flow", "peak", "volume"]
    assert all(Flag.EXCLUDED in value.flags and not value.usable for value in excluded)
    assert str(excluded[0].reason) == "Excluded: Rating curve in doubt"
    assert result.daily_flow.usable_years == (2000, 2002)
    assert "1950" in said(result, "exclusion_unmatched")


def test_an_excluded_day_becomes_a_gap():
    flow = series("2000-01-01", "2000-12-31", {"2000-06-01": 9999, "2000-09-01": 70})
    result = reduce(flow, exclude=[{"from_date": date(2000, 6, 1), "reason": "Sensor spike"}])
    assert usable(result) == {2000: 70}
    assert "Sensor spike" in said(result, "value_excluded")


def test_a_peak_below_its_daily_mean_is_pointed_out():
    result = reduce(series("2000-01-01", "2000-12-31", {"2000-06-01": 100}), peak(2000, 80))
    assert "2000" in said(result, "peak_below_daily_mean")


def test_rain_beyond_the_world_record_is_pointed_out():
    # 1,825 mm is the record for a day, at Foc-Foc, Réunion, in 1966.
    depths_mm = {1966: 1825.0, 1967: 85_000.0}
    result = reduce(*(AnnualValue("río", "rain", 1440, *item) for item in depths_mm.items()))
    assert "the rain of 1967 rivals" in said(result, "rain_implausible")


@pytest.mark.parametrize(("flags", "expected"), [(0, 100), (Flag.PROVISIONAL, 130)])
def test_the_first_file_wins_unless_it_is_provisional(flags, expected):
    parts = {
        "first": series("2000-01-01", "2000-07-31", {"2000-06-01": 100}, flags=flags),
        "second": series("2000-05-01", "2000-12-31", {"2000-06-01": 130}),
    }
    contributions = [
        contributions_by_station(Reading("table", series=(part,)), origin)["rio"]
        for origin, part in parts.items()
    ]
    result = station_maxima("Río", contributions, SeriesSettings(), StationSeriesSettings(), TODAY)
    assert usable(result) == {2000: expected}
    assert f"2000-06-01, where {expected} m" in said(result, "sources_disagree")


def test_five_minute_rain_of_rosenthal_matches_pandas():
    path = shared_path("formats/rain-subdaily/testdata_precip5min.csv.gz")
    result = annual_maxima(read_file(path, ReadOptions(variable="rain", unit="mm")))
    found = {(value.duration_min, value.year): value for value in result.values}
    assert (found[5, 2014].value, found[5, 2014].observed_on) == (10.8, "2014-08-03")
    rain = pd.read_csv(path, header=None, index_col=0, parse_dates=True).iloc[:, 0]
    expected = {
        (duration, year): depth
        for duration in SeriesSettings().rain_durations_min
        for year, depth in rain.rolling(duration // 5).sum().groupby(rain.index.year).max().items()
    }
    assert {key: value.value for key, value in found.items()} == pytest.approx(expected, abs=1e-6)
    assert not found[5, 2010].usable and not found[5, 2017].usable


def test_hourly_rain_of_portland_matches_its_notes():
    result = annual_maxima(read_file(shared_path("formats/rain-subdaily/hayden_island.rain")))
    found = {value.duration_min: value for value in result.values if value.year == 2015}
    assert (found[60].value, found[60].observed_on) == (pytest.approx(45 * 0.254), "2015-12-07")
    assert (found[1440].value, found[1440].observed_on) == (pytest.approx(78.232), "2015-12-06")
