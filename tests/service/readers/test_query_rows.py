"""The rows of a query stand alone: what is kind to a printed table would be wrong for them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from crecida.readers import read_rows
from crecida_analysis.messages import InputError
from tests.service.readers.reading_helpers import by_time, by_year, only_series


def test_a_null_year_is_not_the_year_above():
    rows = [(1990, 60, 20), (None, 1440, 90)]
    with pytest.raises(InputError, match="line 2: the value needs a year"):
        read_rows(["year", "duration_min", "rain_mm"], rows, "query")


@pytest.mark.parametrize("heading", ["id", "code", "name"])
def test_a_null_does_not_merge_the_stations_of_a_column(heading):
    stations = ["Huites"] * 3 + ["Novillo"] * 3 + [None]
    rows = [(station, 1990 + place, 100) for place, station in enumerate(stations)]
    with pytest.raises(InputError, match="line 7: the row has values and no station"):
        read_rows([heading, "year", "peak_m3s"], rows, "query")


def test_a_column_of_codes_with_nulls_may_still_hold_qualifiers():
    rows = [(1990, 1, "historic"), (1991, 2, "estimated"), (1992, 3, None)]
    maxima = read_rows(["year", "peak_m3s", "code"], rows, "query").maxima
    assert [value.usable for value in maxima] == [False, True, True]


def test_no_row_is_a_comment_a_note_or_a_second_heading():
    empty = ("Huites", None, None)  # as an outer join gives
    rows = [empty, ("#12", 1990, 100), empty, ("#12", 1991, 200), ("Novillo", 1990, 5)]
    reading = read_rows(["station", "year", "peak_m3s"], rows, "query")
    assert by_year(reading, station="#12") == {1990: 100, 1991: 200}


def test_an_interval_is_a_duration():
    rows = [(1990, timedelta(minutes=90), 20), (1990, timedelta(days=1), 50)]
    maxima = read_rows(["year", "duration", "rain_mm"], rows, "query").maxima
    assert {value.duration_min: value.value for value in maxima} == {90: 20, 1440: 50}


def test_a_series_that_starts_in_local_mean_time_is_put_in_standard_time():
    # By the tz database, Bogotá went from −4:56:16 to −5:00 on 23 November 1914.
    start, zone = datetime(1914, 11, 23, 3, tzinfo=UTC), ZoneInfo("America/Bogota")
    rows = [((start + timedelta(hours=hour)).astimezone(zone), hour + 1) for hour in range(3)]
    rain = by_time(only_series(read_rows(["time", "rain_mm"], rows, "query")))
    assert rain == {"1914-11-22T22:00": 1, "1914-11-22T23:00": 2, "1914-11-23T00:00": 3}
