from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from crecida.maxima.stations import annual_maxima
from crecida.readers import read_file
from crecida.store.database import create_engine
from crecida.store.observations.current import (
    load_daily_flow,
    load_series,
    station_digest,
    values_digest,
)
from tests.service.pipeline.ingest.agency import PEAKS, Agency, daily_csv, peaks_csv
from tests.shared import shared_path


def loaded(agency, load, *identity):
    with agency.engine.connect() as connection:
        return load(connection, *identity)


def values_of(agency, key):
    series = agency.stations()[key].series_digests
    return [value for each in series for value in loaded(agency, load_series, key, *each)]


@pytest.mark.parametrize(
    "sample",
    ["usgs-peak-rdb/03335500.rdb", "ideam-legacy/cauca-nechi.txt.xz", "conagua-sih/EGCJL.csv"],
)
def test_the_database_holds_what_read_prints(agency, sample):
    path = shared_path(f"formats/{sample}")
    assert not agency.import_files(path).errors
    held = [v for key in agency.stations() for v in values_of(agency, key)]
    expected = annual_maxima(read_file(path)).values
    assert {replace(v, origin=None) for v in held} == {replace(v, origin=None) for v in expected}


def test_digests_depend_on_content_alone(agency, new_database, tmp_path):
    flood = {"2000-07-01": 90}
    agency.write("data/rio.csv", peaks_csv(PEAKS | {1990: 1, 2005: 2}))
    agency.write("data/flow.csv", daily_csv("2000-01-01", "2001-03-01"))
    agency.pull()
    first = agency.stations()
    agency.write("data/rio.csv", peaks_csv(PEAKS))
    agency.write("data/flow.csv", daily_csv("2000-01-01", "2001-12-31", flood))
    assert agency.pull().stations_changed == ("flow", "rio")
    assert agency.stations()["rio"].digest != first["rio"].digest
    assert agency.stations()["flow"].daily_digest != first["flow"].daily_digest

    other = Agency(create_engine(new_database()), tmp_path / "other")
    backwards = list(PEAKS.items())[::-1]
    other.write("data/x.csv", peaks_csv(dict(backwards[:3]), "rio"))
    other.write("data/y.csv", peaks_csv(dict(backwards[3:]), "rio"))
    other.write("data/2000/flow.csv", daily_csv("2000-01-01", "2000-12-31", flood))
    other.write("data/2001/flow.csv", daily_csv("2001-01-01", "2001-12-31"))
    other.pull()
    assert other.stations() == agency.stations()
    other.engine.dispose()
    summary = agency.stations()["rio"]
    assert station_digest(summary.series_digests.values()) == summary.digest
    peaks = loaded(agency, load_series, "rio", "peak", None)
    assert values_digest(peaks) == summary.series_digests["peak", None]


def test_a_new_day_refits_nothing_and_the_years_end_does(agency):
    agency.write("data/a.csv", daily_csv("2017-01-01", "2020-12-10"))
    agency.pull(today=date(2020, 12, 11))
    before = agency.stations()
    agency.write("data/a.csv", daily_csv("2017-01-01", "2020-12-20", {"2020-12-15": 11}))
    assert not agency.pull(today=date(2020, 12, 21)).stations_changed
    assert agency.stations() == before
    assert agency.pull(today=date(2021, 1, 1)).stations_changed == ("a",)
    assert agency.maxima("a", "mean_flow")[2020] == 11


def test_a_changed_setting_reduces_the_stored_series_again(agency):
    path = agency.write("in/a.csv", daily_csv("1998-10-01", "2000-12-31", {"1999-10-01": 520}))
    agency.import_files(path)
    path.unlink()
    assert agency.maxima("a", "mean_flow") == {1999: 520, 2000: 10}
    agency.configure("[series]\nyear_start_month = 10")
    agency.pull()
    assert agency.maxima("a", "mean_flow") == {1999: 10, 2000: 520}
    flow = loaded(agency, load_daily_flow, "a")
    assert (flow.year_start_month, flow.usable_years) == (10, (1999, 2000))
    assert flow.days[np.argmax(flow.flow_m3s)] == np.datetime64("1999-10-01")


def test_dated_peaks_move_with_the_years_first_month(agency):
    agency.write("data/a.csv", "date,peak_m3s\n1990-11-05,7\n1992-11-20,9\n1995-03-02,4\n")
    agency.pull()
    assert agency.maxima("a") == {1990: 7, 1992: 9, 1995: 4}
    agency.configure("[station.A]\nyear_start_month = 10")
    agency.pull()
    assert agency.maxima("a") == {1991: 7, 1993: 9, 1995: 4}


def test_an_exclusion_and_its_reason_reach_the_analyses(agency):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.pull()
    agency.configure(
        '[station.a]\nname = "Alto"\n[[station.a.exclude]]\nyear = 1994\nreason = "Dam break"'
    )
    assert agency.pull().stations_changed == ("a",)
    assert agency.stations()["a"].name == "Alto"
    assert [str(v.reason) for v in values_of(agency, "a") if not v.usable] == [
        "Excluded: Dam break"
    ]
    query = "SELECT year, flags, reason FROM crecida.annual_maxima WHERE NOT usable"
    assert agency.rows(query) == [(1994, "excluded", "Excluded: Dam break")]
    agency.configure("")
    agency.pull()
    assert agency.maxima("a") == PEAKS and not agency.findings("value_excluded")


def test_a_record_flood_is_news_only_when_it_arrives(agency):
    agency.write("data/a.csv", peaks_csv(PEAKS | {1998: 900}))
    agency.pull()
    agency.write("data/a.csv", peaks_csv(PEAKS | {1998: 900, 1950: 950, 1999: 10}))
    agency.pull()
    assert not agency.findings("record_flood")
    agency.write("data/a.csv", peaks_csv(PEAKS | {1998: 900, 1950: 950, 2000: 1200}))
    agency.pull(today=date(2001, 1, 5))
    agency.configure("[series]\nmin_completeness = 0.9")
    agency.pull(today=date(2001, 6, 1))
    assert "1,200 m³/s in 2000, against 950 m³/s in 1950" in agency.findings("record_flood")[0]
    agency.pull(today=date(2002, 1, 5))
    assert not agency.findings("record_flood")


def test_a_record_in_the_running_year_is_told_at_once_and_can_be_corrected(agency):
    for last, flood in [("2020-08-01", {}), ("2020-08-02", {"2020-08-02": 700})]:
        agency.write("data/a.csv", daily_csv("2016-01-01", last, {"2018-05-05": 300} | flood))
        agency.pull(today=date(2020, 8, 3))
    assert "700 m³/s in 2020" in agency.findings("record_flood")[0]
    assert not agency.findings("running_year_record")
    agency.write("data/a.csv", daily_csv("2016-01-01", last, {"2018-05-05": 300}))
    agency.pull(today=date(2020, 8, 4))
    assert not agency.findings("record_flood")


def test_a_virtual_station_sums_its_gauges_day_by_day(agency):
    agency.configure(
        '[station."Minatitlán"]\nsum_of = ["Perlas", "carranza"]\nvolume_window_days = 3\n'
        '[station.mouth]\nsum_of = ["minatitlan", "perlas"]'
    )
    perlas = {"2000-06-01": 100, "2000-06-02": 80, "2001-06-01": 500}
    agency.write("data/perlas.csv", daily_csv("2000-01-01", "2001-12-31", perlas))
    agency.pull()
    assert "carranza" in agency.findings("virtual_station")[0]
    carranza = {"2000-06-02": 70, "2001-06-01": None, "2001-09-09": 30}
    agency.write("data/carranza.csv", daily_csv("1999-01-01", "2001-12-31", carranza, base=5))
    agency.pull()
    assert not agency.findings()
    assert agency.maxima("Minatitlán", "mean_flow") == {2000: 150, 2001: 40}
    assert agency.maxima("Minatitlán", "volume")[2000] == pytest.approx((105 + 150 + 15) * 0.0864)
    assert agency.maxima("mouth")[2000] == 230
    agency.write("data/carranza.csv", "broken")
    agency.pull()
    stale = {key for key, station in agency.stations().items() if station.stale}
    assert stale == {"carranza", "minatitlan", "mouth"}
    agency.configure("")
    agency.pull()
    assert list(agency.stations()) == ["carranza", "perlas"]


def test_sums_that_go_round_in_a_circle_are_refused(agency):
    agency.configure('[station.a]\nsum_of = ["b"]\n[station.b]\nsum_of = ["a"]')
    agency.pull()
    assert len(agency.findings("virtual_station")) == 2


def test_a_catalogue_describes_stations_without_creating_them(agency):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    catalogue = "station,name,latitude_deg,longitude_deg\na,Alto,19.5,-99\nb,Bajo,20,-98\n"
    agency.write("data/catalogue.csv", catalogue)
    agency.pull()
    query = "SELECT station, name, latitude_deg FROM crecida.stations"
    assert agency.rows(query) == [("a", "Alto", 19.5)]
