"""Records from pandas, paired by year."""

import subprocess
import sys
import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest

from crecida_analysis.copulas import (
    JointOptions,
    analyse_group,
    analyse_joint,
    common_years,
    kendall_tau,
)
from crecida_analysis.frames import align_years, rain_maxima
from crecida_analysis.idf import analyse_idf
from crecida_analysis.marginals import Gumbel, Record
from crecida_analysis.messages import AnalysisError
from crecida_analysis.reservoir import Catchment, Hydrograph, storm_flood
from crecida_analysis.screening import screen

YEARS = np.arange(1990, 2010)
X = pd.Series(np.random.default_rng(1).gumbel(100, 30, 20), YEARS)
Y = X * np.random.default_rng(2).lognormal(0, 0.3, 20)
MARGIN, QUICK = Gumbel(100, 30), JointOptions(family="gumbel", replicates=0)
DATED = X.set_axis(pd.to_datetime([f"{year}-{6 + year % 3}-15" for year in YEARS]))
DAYS = ["2003-02-01", "2001-12-31 23:00", "2002-06-05"]


def pairs(record):
    return dict(zip(record.years.tolist(), record.values.tolist(), strict=True))


@pytest.mark.parametrize(
    "index",
    [
        [2003, 2001, 2002],
        [2003.0, 2001.0, 2002.0],
        ["2003", " 2001", "2002.0"],
        ["2002/2003", "2000-2001", "2001–2002"],
        pd.Index([2003, 2001, 2002], dtype="Int64"),
        pd.CategoricalIndex([2003, 2001, 2002]),
        pd.PeriodIndex(["2003", "2001", "2002"], freq="Y"),
        pd.PeriodIndex(["2002-10", "2000-10", "2002-09"], freq="M").asfreq("Y-SEP"),
        pd.PeriodIndex(["2003-02", "2001-12", "2002-06"], freq="M"),
        DAYS,
        [date(2003, 2, 1), date(2001, 12, 31), date(2002, 6, 5)],
        pd.DatetimeIndex(DAYS),
        pd.DatetimeIndex(DAYS).tz_localize("America/Bogota"),  # already 2002 in Greenwich
    ],
)
def test_every_kind_of_index_gives_the_same_years(index):
    assert pairs(Record.from_series(pd.Series([3, 1, 2], index))) == {2001: 1, 2002: 2, 2003: 3}


@pytest.mark.parametrize("dtype", ["float32", "Float64", "Int64", "object", "string"])
def test_a_missing_value_is_a_missing_year(dtype):
    gap = np.nan if dtype == "float32" else pd.NA
    series = pd.Series([5, gap, 0], [2001, 2002, 2003], dtype)
    assert pairs(Record.from_series(series)) == {2001: 5, 2003: 0}
    assert pairs(Record(series.index, series)) == {2001: 5, 2003: 0}


def test_water_years_are_named_after_their_end():
    peaks = pd.Series([1, 2], pd.to_datetime(["2001-03-01", "2001-10-01"]))
    assert pairs(Record.from_series(peaks, year_start_month=10)) == {2001: 1, 2002: 2}
    with pytest.raises(AnalysisError, match=r"2001 has two values.*year_start_month"):
        Record.from_series(peaks)


def test_both_ways_to_resample_water_years_agree():
    daily = pd.Series(1.0, pd.date_range("2000-10-01", "2003-09-30")).cumsum()
    starts, ends = daily.resample("YS-OCT").max(), daily.resample("YE-SEP").max()
    expected = {2001: 365, 2002: 730, 2003: 1095}
    assert pairs(Record.from_series(ends)) == expected
    assert pairs(Record.from_series(starts, year_start_month=10)) == expected
    with pytest.raises(AnalysisError, match="year_start_month=10"):
        Record.from_series(starts)


@pytest.mark.parametrize(
    ("series", "advice"),
    [
        (pd.Series([1.0, 2.0], name="peak"), "“peak”.*“0”.*set_index"),
        (pd.Series([1, 2], [2001.5, 2002]), "2001.5"),
        (pd.Series([1, 2], [np.nan, 2002]), "not a year"),
        (pd.Series([1, 2], [20010304, 20020304]), "not a year"),
        (pd.Series([1, 2], ["03/04/2001", "03/04/2002"]), "to_datetime"),
        (pd.Series([1, 2], pd.to_datetime(["2001-03-04", None])), "not a year"),
        (pd.Series([1, 2], pd.MultiIndex.from_tuples([("a", 2001), ("a", 2002)])), "not a year"),
        (pd.Series([1, "s/d"], [2001, 2002]), "at 2002 is “s/d”"),
        (pd.Series(["1,200", 3], [2001, 2002]), "1,200"),
        (pd.Series([True, False], [2001, 2002]), "not a finite number"),
        (pd.Series([1, np.inf], [2001, 2002]), "not a finite number"),
        (pd.Series(1.0, pd.date_range("2001", periods=400)), "365 values.*annual_maxima"),
        (X.to_frame(), "take one column"),
    ],
)
def test_what_is_no_record_is_refused_with_advice(series, advice):
    with pytest.raises(AnalysisError, match=advice):
        Record.from_series(series)


def test_a_record_comes_back_as_a_series_of_its_own():
    record = Record.from_series(X[::-1])
    series = record.to_series()
    assert series.to_dict() == X.to_dict()
    series.iloc[0] = -1
    assert record.values[0] == X[1990]


def test_series_are_aligned_by_year_whatever_their_indexes():
    dated = pd.Series([30, 20], pd.to_datetime(["2003-05-02", "2002-08-09"]))
    table = align_years({"a": pd.Series([1, 2], ["2001", "2002"]), "b": dated})
    assert table.index.tolist() == [2001, 2002, 2003]
    np.testing.assert_equal(table.to_numpy(), [[1, np.nan], [2, 20], [np.nan, 30]])
    with pytest.raises(AnalysisError, match="one name for each"):
        align_years(pd.concat([X, Y], axis=1, keys=["a", "a"]))


def test_an_aligned_table_gives_the_joint_analysis_of_the_common_years():
    table = align_years({"x": X.iloc[:-2], "y": Y.iloc[2:][::-1]})
    joint = analyse_joint(table.index, table.x, table.y, MARGIN, MARGIN, QUICK)
    assert joint.years.tolist() == list(range(1992, 2008))
    assert joint.y.tolist() == Y.loc[1992:2007].tolist()


def test_rain_maxima_are_named_by_their_durations():
    columns = {"30": [1, None], "1h": [2, 3], pd.Timedelta(days=1): [4, 5]}
    found = zip(*rain_maxima(pd.DataFrame(columns, [2001, 2002])), strict=True)
    assert set(found) == {
        *((2001, 30, 1), (2001, 60, 2), (2001, 1440, 4)),
        *((2002, 60, 3), (2002, 1440, 5)),
    }
    for name in ("station", "1h", 0.5, 0):
        with pytest.raises(AnalysisError, match="duration of its own"):
            rain_maxima({60: X, name: Y})


@pytest.mark.parametrize(
    "call",
    [
        lambda: Record(YEARS, X.sort_values()),
        lambda: screen(YEARS, X[::-1]),
        lambda: analyse_joint(X.index, X, Y.set_axis(YEARS + 1), MARGIN, MARGIN, QUICK),
        lambda: analyse_joint(X.index, X, Y.sort_values(), MARGIN, MARGIN, QUICK),
        lambda: analyse_joint(YEARS[1:], DATED.iloc[1:], DATED.iloc[:-1], MARGIN, MARGIN, QUICK),
        lambda: analyse_group(YEARS, pd.concat([X, Y, X + Y], axis=1)[::-1], [MARGIN] * 3),
        lambda: analyse_idf(YEARS, [60] * 20, X[::-1]),
    ],
)
def test_an_index_that_contradicts_the_pairing_is_refused(call):
    with pytest.raises(AnalysisError, match="paired by position"):
        call()


def test_a_pairing_that_may_be_meant_gives_a_warning():
    with pytest.warns(UserWarning, match="paired by position"):
        kendall_tau(X.iloc[1:], X.iloc[:-1])
    with pytest.warns(UserWarning, match="paired by position"):
        assert Record(range(20), X).years[0] == 0


def test_rows_that_are_paired_by_position_still_are():
    rows = pd.DataFrame({"year": YEARS, "x": X.to_numpy()}, index=YEARS[::-1])
    late_peaks = X.set_axis(pd.to_datetime([f"{year - 1}-11-03" for year in YEARS]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert pairs(Record(rows.year, rows.x)) == X.to_dict()
        assert pairs(Record(YEARS, X.set_axis(range(19, -1, -1)))) == X.to_dict()
        assert pairs(Record(YEARS, late_peaks)) == X.to_dict()


def test_dates_given_as_years_are_never_counted_in_ticks():
    assert pairs(Record(DATED.index, DATED)) == X.to_dict()
    assert common_years(DATED.index, [1995, 2050])[0].tolist() == [1995]
    daily = pd.Series(1.0, pd.date_range("2001", periods=400))
    with pytest.raises(AnalysisError, match="more than one maximum"):
        Record(daily.index, daily)


def test_times_given_as_hours_or_minutes_are_refused():
    times = pd.date_range("2001", periods=3, freq="h")
    with pytest.raises(AnalysisError, match="time_h takes plain numbers"):
        Hydrograph(times, [0, 5, 0])
    with pytest.raises(AnalysisError, match="time_min takes plain numbers"):
        storm_flood(Catchment(80, 2), 10, times - times[0], [0, 50, 20])


def test_the_library_alone_does_not_import_pandas():
    modules = ", ".join(f"crecida_analysis.{name}" for name in ("reservoir", "regions", "trends"))
    code = f"import sys, {modules}; crecida_analysis.marginals.Record([2001], [1])"
    subprocess.run(
        [sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], check=True
    )
