"""The facts of the real samples, which were computed separately from this package."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from crecida.readers import Flag, read_file
from tests.service.readers.reading_helpers import CFS, by_time, by_year, only_series, read
from tests.shared import shared_path

LEGACY = "ideam-legacy/cauca-nechi.txt.xz"
TIP_MM = 0.254


@cache
def sample(name):
    return read_file(shared_path(f"formats/{name}"))


def in_year(series, year):
    within = series.times.astype("datetime64[Y]") == np.datetime64(str(year))
    return series.times[within], series.values[within]


@pytest.mark.parametrize(
    ("name", "station", "variable", "count", "largest", "when"),
    [
        ("conagua-sih/EGCJL.csv", "EGCJL", "level", 10834, 1618.54, "2008-09-16"),
        ("conagua-sih/REDJL.csv", "REDJL", "level", 11271, 1793.05, "2008-09-15"),
        ("conagua-sih/SAACP-excerpt.csv", "SAACP", "mean_flow", 87, 2451, "1996-12-10"),
        ("conagua-smn/25164-excerpt.txt", "25164", "rain", 420, 63, "1978-10-22"),
        ("ideam-dhime/tresestaciones.csv.xz", "23037010", "mean_flow", None, 6488, "2011-04-20"),
        ("ideam-dhime/descargaDhime.csv.xz", "21201300", "rain", None, 43.2, "2020-11-15"),
        ("ideam-data/Q_MEDIA_D@29037020.data", "29037020", "mean_flow", 30793, 14460, "2010-11-30"),
        ("ideam-data/PTPM_CON@26180180.data", "26180180", "rain", 25473, 66, "2010-05-20"),
        (LEGACY, "25027050", "mean_flow", 14175, 3014, "1988-11-20"),
        (LEGACY, "26247030", "mean_flow", 15329, 3167, "1988-12-09"),
        (LEGACY, "27037010", "mean_flow", 17517, 1887, "1988-11-06"),
        ("usgs-daily-rdb/03335000.rdb", "03335000", "mean_flow", 23967, 21000 * CFS, "2013-04-20"),
        ("usgs-ogc/daily.json", "05427718", "mean_flow", 2, 27.1 * CFS, "2026-03-19"),
        ("rain-subdaily/hayden_island.rain", None, "rain", 179402, 45 * TIP_MM, "2015-12-07T09"),
        ("rain-subdaily/testdata_precip5min.csv.gz", None, "rain", 736416, 10.8, "2014-08-03T18"),
    ],
)
def test_count_and_largest_value_of_a_year(name, station, variable, count, largest, when):
    series = only_series(sample(name), variable, station)
    times, values = in_year(series, when[:4])
    assert count in (None, len(series.values))
    assert values.max() == approx(largest)
    assert times[values.argmax()] == np.datetime64(when)


@pytest.mark.parametrize(
    ("name", "first", "last", "step_min"),
    [
        ("conagua-sih/B01002-excerpt.csv", "1960-01-01", "1960-12-31", 1440),
        ("ideam-data/Q_MEDIA_D@29037020.data", "1940-07-23", "2026-03-24", 1440),
        ("rain-subdaily/hayden_island.rain", "1998-08-26", "2019-02-24", 60),
        ("rain-subdaily/testdata_precip5min.csv.gz", "2010-05-01", "2017-04-30", 5),
    ],
)
def test_span_and_step(name, first, last, step_min):
    series = only_series(sample(name))
    assert np.datetime_as_string(series.times[[0, -1]], "D").tolist() == [first, last]
    assert series.step_min == step_min


def test_sih_empty_rows_are_gaps_and_zeros_are_values():
    assert len(only_series(sample("conagua-sih/B01002-excerpt.csv"), "mean_flow").values) == 4
    assert len(only_series(sample("conagua-sih/SAACP-excerpt.csv"), "level").values) == 92
    _, rain = in_year(only_series(sample("conagua-sih/EGCJL.csv"), "rain"), 1996)
    assert len(rain) > 0 and not rain.any()


def test_sih_dam_releases_are_not_the_river():
    assert {series.variable for series in sample("conagua-sih/EGCJL.csv").series} == {
        "level",
        "rain",
    }


def test_sih_in_latin_1():
    text = shared_path("formats/conagua-sih/SAACP-excerpt.csv").read_text("utf-8")
    expected = by_time(only_series(sample("conagua-sih/SAACP-excerpt.csv"), "mean_flow"))
    assert by_time(only_series(read(text.encode("latin-1")), "mean_flow")) == expected


def test_smn_total_and_new_layout():
    _, rain = in_year(only_series(sample("conagua-smn/25164-excerpt.txt")), 1978)
    assert rain.sum() == approx(446.4)
    new = by_time(only_series(sample("conagua-smn/dia01001-excerpt.txt")))
    assert new == {f"1878-01-{day:02}": 0 for day in range(1, 16)}


@pytest.mark.parametrize(
    ("name", "stations", "count"), [("tresestaciones", 3, 11193), ("descargaDhime", 9, 10869)]
)
def test_dhime_holds_several_stations(name, stations, count):
    series = sample(f"ideam-dhime/{name}.csv.xz").series
    assert len({one.station for one in series}) == stations
    assert sum(len(one.values) for one in series) == count


def test_dhime_qualifiers_match_pandas():
    name = "ideam-dhime/tresestaciones.csv.xz"
    frame = pd.read_csv(shared_path(f"formats/{name}"))
    flags = np.concatenate([series.flags for series in sample(name).series])
    assert np.count_nonzero(flags & Flag.ESTIMATED) == frame.Calificador.notna().sum()
    assert np.count_nonzero(flags & Flag.PROVISIONAL) == (frame.NivelAprobacion < 1200).sum()


@pytest.mark.parametrize(
    ("station", "peak"), [("25027050", 3014), ("26247030", 3336), ("27037010", 1911)]
)
def test_legacy_absolute_maxima_are_the_peaks(station, peak):
    assert by_year(sample(LEGACY), station=station)[1988] == peak


def test_legacy_spans_1966_to_2015():
    years = {value.year for value in sample(LEGACY).maxima}
    assert (min(years), max(years)) == (1966, 2015)


def test_usgs_peaks_are_by_water_year():
    peaks = {value.year: value for value in sample("usgs-peak-rdb/03335500.rdb").maxima}
    largest = max(peaks.values(), key=lambda peak: peak.value)
    assert len(peaks) == 116
    assert (largest.value, largest.observed_on) == (approx(190000 * CFS), "1913-03-26")
    assert (peaks[2016].value, peaks[2016].observed_on) == (approx(54800 * CFS), "2015-12-29")


def test_usgs_stage_alone_is_no_peak():
    assert list(by_year(sample("usgs-peak-rdb/06813500-excerpt.rdb"))) == [1950, 1951, 1952, 1953]


def test_ogc_stage_is_not_flow_and_provisional_is_kept():
    (peak,) = sample("usgs-ogc/peaks.json").maxima
    assert (peak.value, peak.observed_on) == (approx(1060 * CFS), "1954-01-11")
    assert only_series(sample("usgs-ogc/daily.json")).flags.tolist() == [Flag.PROVISIONAL] * 2


def test_hayden_island_wettest_24_hours():
    times, depths = in_year(only_series(sample("rain-subdaily/hayden_island.rain")), 2015)
    sums = pd.Series(depths, times).asfreq("h").rolling(24).sum()
    assert sums.max() == approx(308 * TIP_MM)
    assert sums.round(6).idxmax() - pd.Timedelta(hours=23) == pd.Timestamp("2015-12-06 16:00")


@pytest.mark.parametrize(
    ("name", "column", "variable", "factor"),
    [
        ("data/huites_floods.csv", "peak_m3s", "peak", 1),
        ("data/huites_floods.csv", "volume_hm3", "volume", 1),
        ("data/huites_max_daily.csv", "max_daily_m3s", "mean_flow", 1),
        ("data/don_martin_floods.csv", "volume_hm3", "volume", 1),
        ("data/coatzacoalcos_floods.csv", "peak_m3s", "peak", 1),
        ("data/neponset_peaks.csv", "peak_m3s", "peak", 1),
        ("data/tapachula_rain_maxima.csv", "depth_mm", "rain", 1),
        ("data/tapachula_rain_maxima_disaggregated.csv", "depth_mm", "rain", 1),
        ("data/tunjuelo_annual_max_intensity.csv", "intensity_mm_h", "rain", None),
        ("outside/b17c-arkansas-river/peaks.csv", "peak_cfs", "peak", CFS),
        ("outside/b17c-orestimba-creek/peaks.csv", "peak_cfs", "peak", CFS),
        ("outside/gev-white-river/values.csv", "peak_cfs", "peak", CFS),
        ("outside/idf-eccc-esquimalt-harbour/annual_maxima.csv", "depth_mm", "rain", 1),
        ("outside/idf-scaling-gev-montreal/annual_maxima.csv", "intensity_mm_h", "rain", None),
    ],
)
def test_published_tables_match_pandas(name, column, variable, factor):
    path = shared_path(f"reference/{name}")
    frame = pd.read_csv(path).dropna(subset=column)
    expected = frame[column] * (factor or frame.duration_min / 60)
    years = frame[next(key for key in ("year", "water_year", "index") if key in frame)]
    values = sorted(
        (v for v in read_file(path).maxima if v.variable == variable), key=lambda v: v.line
    )
    assert [value.value for value in values] == approx(expected.tolist())
    assert [value.year for value in values] == years.tolist()
