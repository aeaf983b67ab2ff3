"""Annual maxima of a daily or finer Series."""

import inspect
from datetime import date

import numpy as np
import pandas as pd
import pytest

from crecida.maxima.merging import MergedSeries
from crecida.maxima.reduction import Rules, reduce_series
from crecida.settings.sections.series import SeriesSettings
from crecida_analysis.frames import annual_maxima
from crecida_analysis.messages import AnalysisError
from crecida_analysis.reservoir import DailyRecord, LevelRecord


def river(freq="D", end="2005-12-31 23:00", tz=None):
    """Its floods come from July to October."""
    times = pd.date_range("2001", end, freq=freq, tz=tz)
    noise = np.random.default_rng(1).uniform(1, 2, times.size).round(3)
    return pd.Series(noise * np.where(times.month.isin([7, 8, 9, 10]), 100, 1), times)


def gappy(freq="D"):
    flow = river(freq)
    flow.loc["2002-08"] = np.nan  # a quarter of the flood season
    flow.loc["2003-02"] = np.nan
    return flow[flow.index.year != 2004]


def test_maxima_are_those_of_pandas_in_the_complete_years():
    flow = gappy()
    table = annual_maxima(flow.sample(frac=1, random_state=1).astype("Float64"))
    by_year = flow.groupby(flow.index.year)
    assert table.value.dropna().to_dict() == by_year.max()[[2001, 2003, 2005]].to_dict()
    assert table.reason.dropna().to_dict() == {2002: "incomplete", 2004: "incomplete"}
    assert table.largest_observed[2002] == by_year.max()[2002]
    assert table.observed_on[2003] == by_year.idxmax()[2003]
    assert table.season_share[2002] == pytest.approx(92 / 123)
    assert table.attrs["flood_season_months"] == [7, 8, 9, 10]
    assert annual_maxima(flow, min_season_completeness=0.7).usable[2002]
    assert not annual_maxima(flow, flood_season_months=[2]).usable[2003]


@pytest.mark.parametrize(
    ("variable", "step_min", "duration_min"),
    [("peak", 60, None), ("mean_flow", 1440, None), ("rain", 60, 120), ("rain", 1440, 1440)],
)
def test_the_service_judges_the_same_series_alike(variable, step_min, duration_min):
    series = gappy(f"{step_min}min").dropna()
    zeros, times = np.zeros(series.size, np.uint16), series.index.to_numpy("datetime64[m]")
    merged = MergedSeries(variable, step_min, times, series.to_numpy(), zeros, zeros, zeros, ("",))
    settings = SeriesSettings(rain_durations_min=(duration_min or 60,))
    served = list(reduce_series(merged, Rules("a", settings, 10, date(2020, 1, 1))))
    table = annual_maxima(series, year_start_month=10, rain_duration_min=duration_min)
    assert table.value.dropna().to_dict() == {m.year: m.value for m in served if m.usable} != {}
    for name in ("min_completeness", "min_season_completeness"):
        assert inspect.signature(annual_maxima).parameters[name].default == getattr(settings, name)


def test_summer_time_makes_neither_a_gap_nor_a_repeat():
    rain = river("h", tz="America/Mexico_City")
    table = annual_maxima(rain, rain_duration_min=180)
    assert table.year_share.tolist() == [1] * 5
    sums = rain.rolling(3).sum()
    assert table.value.tolist() == pytest.approx(sums.groupby(sums.index.year).max().tolist())
    daily = river(tz="America/Mexico_City")
    assert annual_maxima(daily).equals(annual_maxima(daily.tz_localize(None)))


def test_a_year_with_no_rain_or_not_over_is_not_usable():
    rain = river()
    rain.loc["2002"] = 0
    assert annual_maxima(rain).value[2002] == 0  # a river may be dry
    assert annual_maxima(rain, rain_duration_min=1440).reason[2002] == "no_rain"
    recent = pd.Series(1.0, pd.date_range(f"{date.today().year}", periods=360))
    assert annual_maxima(recent).reason.tolist() == ["running_year"]


@pytest.mark.parametrize(
    ("series", "options", "advice"),
    [
        (river().reset_index(drop=True), {}, "a date for each"),
        (river() * np.nan, {}, "two values or more"),
        (river().mask(lambda flow: flow > 199, -999), {}, "“-999” stands for a missing value"),
        (pd.concat([river(), river()]), {}, "more than one value"),
        (river("MS"), {}, "31 days apart"),
        (river(), {"rain_duration_min": 60}, "not a multiple"),
        (pd.concat([river(), river("h").iloc[1:3]]), {"rain_duration_min": 1440}, "equal steps"),
        (river(), {"min_completeness": 80}, "out of range"),
        (river(), {"flood_season_months": []}, "out of range"),
        (river(), {"year_start_month": 0}, "1 to 12"),
    ],
)
def test_what_is_no_time_series_is_refused(series, options, advice):
    with pytest.raises(AnalysisError, match=advice):
        annual_maxima(series, **options)


def test_a_dams_daily_records_keep_each_value_on_its_day():
    flow = gappy()
    daily, levels = DailyRecord.from_series(flow), LevelRecord.from_series(flow)
    np.testing.assert_equal(daily.flow_m3s, flow.asfreq("D").to_numpy())
    np.testing.assert_equal(levels.level_m, daily.flow_m3s)
    assert daily.usable_years == (2001, 2003, 2005)
    assert dict(levels.highest_m) == {y: flow.loc[str(y)].max() for y in daily.usable_years}
    with pytest.raises(AnalysisError, match="every day from first_day"):
        DailyRecord(daily.first_day, flow, 1, (2001,))
    assert type(DailyRecord(daily.first_day, river(), 1, (2001,)).flow_m3s) is np.ndarray
    with pytest.raises(AnalysisError, match="daily means first"):
        DailyRecord.from_series(river("h"))
