import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from crecida.pipeline.ingest import import_files, withdraw_files
from crecida.pipeline.ingest.health import review_sources
from crecida.readers.files.limits import MAX_FILE_BYTES
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError
from tests.service.pipeline.ingest.agency import PEAKS, daily_csv, peaks_csv

HISTORY = """SELECT value, status, source, line FROM crecida.revisions
             WHERE year = :year ORDER BY recorded_at"""


def test_a_file_reaches_the_views(agency):
    agency.write("data/norte/0042.csv", peaks_csv(PEAKS))
    summary = agency.pull()
    assert [(f.location, f.status, f.added) for f in summary.files] == [
        ("data/norte/0042.csv", "loaded", 8)
    ]
    assert agency.maxima("0042") == PEAKS
    assert agency.rows("SELECT station, name, stale FROM crecida.stations") == [
        ("0042", "0042", False)
    ]
    query = "SELECT unit, flags, source, line, source_id FROM crecida.annual_maxima WHERE year=1991"
    assert agency.rows(query) == [("m3/s", "", "data/norte/0042.csv", 3, "data")]
    assert agency.stations()["0042"].usable_years == {("peak", None): tuple(PEAKS)}


def test_pulling_or_importing_again_writes_nothing(agency):
    inside = agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.write("data/b.csv", daily_csv("2000-01-01", "2001-12-31"))
    agency.write("data/bad.csv", "year,peak_m3s\n1990,much\n")
    outside = agency.write("elsewhere/c.csv", peaks_csv(PEAKS))
    agency.import_files(outside)
    agency.pull()
    before = agency.row_versions()
    again = agency.pull()
    assert (again.unchanged, again.stations_changed, len(again.errors)) == (2, (), 1)
    assert agency.import_files(inside, outside).unchanged == 2
    assert agency.row_versions() == before


def test_a_corrected_value_supersedes_and_a_removed_one_is_withdrawn(agency):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.pull()
    revised = {year: peak for year, peak in PEAKS.items() if year != 1991} | {1993: 289.0}
    agency.write("data/a.csv", peaks_csv(revised))
    (file,) = agency.pull().files
    assert (file.added, file.corrected, file.withdrawn) == (0, 1, 1)
    assert agency.maxima("a") == revised
    assert agency.rows(HISTORY, year=1993) == [
        (298, "superseded", "data/a.csv", 5),
        (289, "current", "data/a.csv", 4),
    ]
    assert agency.rows(HISTORY, year=1991) == [(655, "withdrawn", "data/a.csv", 3)]
    assert agency.rows(HISTORY, year=1992) == [(530, "current", "data/a.csv", 3)]
    agency.pull()
    assert "1991 is gone from data/a.csv" in agency.findings("value_withdrawn")[0]
    review_sources(agency.engine, agency.settings.source, datetime.now(UTC) + timedelta(days=366))
    assert not agency.findings("value_withdrawn")


def test_a_daily_series_keeps_only_what_changed_as_history(agency):
    agency.write("data/a.csv", daily_csv("2000-01-01", "2001-06-30", {"2000-02-29": 480}))
    agency.pull()
    changes = {"2000-02-29": 48.5, "2000-01-02": None}
    agency.write("data/a.csv", daily_csv("2000-01-01", "2001-12-31", changes))
    (file,) = agency.pull().files
    assert (file.added, file.corrected, file.withdrawn) == (184, 1, 1)
    assert agency.maxima("a", "mean_flow") == {2000: 48.5, 2001: 10}
    query = "SELECT observed_at::date::text, value, line, status FROM crecida.series_revisions"
    assert sorted(agency.rows(query)) == [
        ("2000-01-02", 10, 3, "withdrawn"),
        ("2000-02-29", 480, 61, "superseded"),
    ]
    query = "SELECT count(*), max(value), max(day)::text FROM crecida.daily_values"
    assert agency.rows(query) == [(730, 48.5, "2001-12-31")]


def test_a_file_of_the_latest_days_adds_to_the_record(agency):
    agency.configure("[[source]]\nwithdraw_absent = false")
    agency.write("data/a.csv", daily_csv("2000-01-01", "2001-06-30", {"2001-06-30": 70}))
    agency.pull()
    agency.write("data/a.csv", daily_csv("2001-06-30", "2001-12-31", {"2001-06-30": 75}))
    (file,) = agency.pull().files
    assert (file.added, file.corrected, file.withdrawn) == (184, 1, 0)
    assert agency.maxima("a", "mean_flow") == {2000: 10, 2001: 75}
    agency.write("data/new/a.csv", (agency.workspace.data / "a.csv").read_text())
    (agency.workspace.data / "a.csv").unlink()
    agency.pull()
    assert agency.maxima("a", "mean_flow") == {2000: 10, 2001: 75}


@pytest.mark.parametrize("damage", ["year,peak_m3s\n1990,5\n1991,much\n", "", "\0\1\2"])
def test_a_file_that_turns_bad_keeps_its_values_and_stops_no_other(agency, damage):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.pull()
    agency.write("data/a.csv", damage)
    agency.write("data/b.csv", peaks_csv(PEAKS))
    assert [file.location for file in agency.pull().errors] == ["data/a.csv"]
    assert agency.maxima("a") == agency.maxima("b") == PEAKS
    (message,) = agency.findings()
    assert "data/a.csv" in message
    assert agency.rows("SELECT error FROM crecida.source_files WHERE status = 'failed'") == [
        (message,)
    ]
    assert {key: s.stale for key, s in agency.stations().items()} == {"a": True, "b": False}
    agency.write("data/a.csv", peaks_csv(PEAKS))
    assert not agency.pull().errors
    assert not agency.findings() and not agency.stations()["a"].stale


def test_a_file_that_the_database_refuses_fails_alone(agency):
    with agency.engine.begin() as connection:
        connection.exec_driver_sql("ALTER TABLE crecida_store.observation ADD CHECK (value <> 13)")
    agency.write("data/a.csv", peaks_csv(PEAKS | {1995: 13}))
    agency.write("data/b.csv", peaks_csv(PEAKS))
    assert [file.location for file in agency.pull().errors] == ["data/a.csv"]
    assert list(agency.stations()) == ["b"]


def test_removing_a_bad_file_clears_its_error(agency):
    bad = agency.write("data/a.csv", "nothing")
    assert agency.pull().errors
    bad.unlink()
    assert not agency.pull().files and not agency.findings()


def test_a_deleted_file_keeps_its_values_until_they_are_withdrawn(agency):
    agency.write("data/a.csv", peaks_csv({1990: 1}, "rio"))
    path = agency.write("data/z.csv", peaks_csv(PEAKS, "rio"))
    agency.pull()
    assert agency.maxima("rio") == PEAKS
    path.unlink()
    assert [file.status for file in agency.pull().files] == ["missing"]
    assert agency.maxima("rio") == PEAKS
    assert "data/z.csv" in agency.findings("file_missing")[0]
    withdraw_files(agency.engine, agency.workspace, agency.settings, [path])
    assert agency.maxima("rio") == {1990: 1}
    assert agency.findings("value_withdrawn") and not agency.findings("file_missing")
    with pytest.raises(InputError, match=r"z\.csv"):
        withdraw_files(agency.engine, agency.workspace, agency.settings, [path])


def test_a_missing_daily_series_keeps_the_days_on_which_it_prevailed(agency):
    agency.write("data/old/rio.csv", daily_csv("2000-01-01", "2000-12-31", {"2000-06-01": 50}))
    path = agency.write("data/rio.csv", daily_csv("2000-01-01", "2000-12-31", {"2000-06-01": 90}))
    agency.pull()
    path.unlink()
    agency.pull()
    assert agency.maxima("rio", "mean_flow") == {2000: 90}
    assert agency.rows("SELECT max(value) FROM crecida.daily_values") == [(90,)]
    assert "data/old/rio.csv" in agency.findings("missing_file_prevails")[0]


def test_withdraw_deleted_spares_a_folder_that_is_suddenly_empty_or_gone(agency):
    agency.configure("[[source]]\nwithdraw_deleted = true")
    paths = [agency.write(f"data/{name}.csv", peaks_csv(PEAKS)) for name in "ab"]
    agency.pull()
    paths[0].unlink()
    agency.pull()
    assert list(agency.stations()) == ["b"]
    paths[1].unlink()
    agency.pull()
    agency.workspace.data.rmdir()
    assert "cannot be read" in str(agency.pull().errors[0].error)
    assert agency.maxima("b") == PEAKS and agency.stations()["b"].stale


def test_a_subfolder_out_of_reach_is_not_taken_for_deleted(agency):
    agency.configure("[[source]]\nwithdraw_deleted = true")
    share = agency.write("share/a.csv", peaks_csv(PEAKS)).parent
    agency.write("data/b.csv", peaks_csv(PEAKS))
    (agency.workspace.data / "north").symlink_to(share)
    agency.pull()
    share.rename(share.with_name("unmounted"))
    assert agency.pull().errors
    assert {key: s.stale for key, s in agency.stations().items()} == {"a": True, "b": False}


def test_an_import_takes_read_options_unless_a_source_has_the_file(agency):
    place, cfs = (agency.engine, agency.workspace, agency.settings), ReadOptions(unit="cfs")
    import_files(*place, [agency.write("in/a.csv", "year,peak\n1990,1000\n")], cfs)
    assert agency.maxima("a") == {1990: pytest.approx(28.316846592)}
    with pytest.raises(InputError, match=r"crecida\.toml"):
        import_files(*place, [agency.write("data/b.csv", "year,peak\n1990,1000\n")], cfs)


def test_a_renamed_file_is_not_counted_twice(agency):
    path = agency.write("data/huits.csv", peaks_csv(PEAKS))
    agency.pull()
    path.rename(path.with_name("huites.csv"))
    agency.pull()
    assert list(agency.stations()) == ["huites"]
    assert not agency.findings("file_missing")


def test_a_source_taken_out_of_the_settings_keeps_its_values(agency):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.write("other/b.csv", peaks_csv({2000: 1}))
    agency.pull()
    agency.configure('[[source]]\npath = "other"')
    agency.pull()
    assert agency.maxima("a") == PEAKS and agency.findings("file_missing")
    agency.configure('[[source]]\npath = "other"\n[[source]]\npath = "data"')
    agency.pull()
    assert not agency.findings("file_missing")


def test_the_source_listed_first_wins_with_a_finding(agency):
    agency.write("one/Río.csv", peaks_csv(PEAKS))
    agency.write("two/a.csv", peaks_csv({1990: 500, 1991: 655, 2001: 9}, " RIO "))
    for order, used in [(("one", "two"), 412), (("two", "one"), 500)]:
        agency.configure("".join(f'[[source]]\npath = "{path}"\n' for path in order))
        agency.pull()
        assert agency.maxima("Río") == PEAKS | {1990: used, 2001: 9}
        (message,) = agency.findings("sources_disagree")
        assert f"For 1990, {used} m³/s from {order[0]}/" in message


def test_only_the_named_sources_are_pulled(agency):
    agency.configure('[[source]]\npath = "one"\n[[source]]\npath = "two"')
    agency.write("one/a.csv", peaks_csv(PEAKS))
    agency.write("two/b.csv", peaks_csv(PEAKS))
    assert agency.pull(["two"]).stations_changed == ("b",)


def test_the_latest_import_prevails_until_its_file_joins_a_source(agency):
    agency.write("data/rio.csv", peaks_csv(PEAKS))
    agency.pull()
    agency.import_files(agency.write("z/rio.csv", peaks_csv(PEAKS | {1990: 1})))
    later = agency.write("a/rio.csv", peaks_csv(PEAKS | {1990: 2}))
    agency.import_files(later)
    agency.pull()
    assert agency.maxima("rio")[1990] == 2
    withdraw_files(agency.engine, agency.workspace, agency.settings, ["z/rio.csv"])
    shutil.copy2(later, agency.workspace.data)
    agency.pull()
    agency.write("data/rio.csv", peaks_csv(PEAKS | {1990: 3}))
    agency.pull()
    assert agency.maxima("rio")[1990] == 3


def test_a_failed_import_is_reported_once(agency):
    good = agency.write("in/good.csv", peaks_csv(PEAKS))
    agency.write("in/bad.csv", "year,peak_m3s\n1990,much\n")
    summary = agency.import_files(good.parent, good.with_name("absent.csv"))
    assert {file.location for file in summary.errors} == {"in/bad.csv", "in/absent.csv"}
    assert agency.maxima("good") == PEAKS and len(agency.findings()) == 2
    assert not agency.pull().errors and not agency.findings()


def test_a_file_being_written_waits_and_one_just_written_loads(agency):
    agency.configure("[[source]]\nsettle_s = 1.0")
    path, stop = agency.workspace.data / "a.csv", threading.Event()
    path.write_text("year,peak_m3s\n")

    def copy_slowly():
        with path.open("a", buffering=1) as stream:
            for year in range(1000, 2000):
                stream.write(f"{year},5\n")
                if stop.wait(0.02):
                    break

    with ThreadPoolExecutor() as pool:
        pool.submit(copy_slowly)
        statuses, severities = [], []
        for wait in (False, True, False):
            statuses.append(agency.pull(wait=wait).files[0].status)
            severities += agency.rows("SELECT severity FROM crecida.findings")
        statuses.append(agency.import_files(path).files[0].status)
        stop.set()
    assert statuses == ["waiting", "waiting", "waiting", "failed"]
    assert severities == [("info",), ("warning",), ("warning",)]
    assert not agency.stations()
    assert agency.pull().files[0].added == len(path.read_text().splitlines()) - 1
    assert not agency.findings("file_in_use")


def test_an_edit_that_keeps_size_and_time_is_noticed(agency):
    path = agency.write("data/a.csv", peaks_csv({1990: 111}))
    agency.pull()
    status = path.stat()
    time.sleep(0.02)  # the file system's clock ticks every few milliseconds
    path.write_text(peaks_csv({1990: 222}))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    agency.pull()
    assert agency.maxima("a") == {1990: 222}


def test_odd_entries_of_a_folder_are_passed_over_or_named(agency):
    agency.configure('[[source]]\nignore = ["old"]\nsettle_s = 0')
    for name in ("README.md", ".a.csv", "~$a.xlsx", "a.csv.part", "old/a.csv", "notes.PDF"):
        agency.write(f"data/{name}", "not data")
    data = agency.workspace.data
    (data / os.fsdecode(b"pe\xf1a.csv")).write_text(peaks_csv(PEAKS))
    (data / "loop").symlink_to(data)
    (data / "dangling.csv").symlink_to(data / "nowhere")
    os.mkfifo(data / "pipe.csv")
    with (data / "huge.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    failed = {file.location for file in agency.pull().errors}
    assert failed == {"data/dangling.csv", "data/huge.csv", "data/pipe.csv"}
    assert agency.maxima("peña") == PEAKS


def test_new_read_options_make_a_file_be_read_again(agency):
    agency.write("data/a.csv", "year,peak\n1990,1000\n")
    for unit, expected in [("m3/s", 1000), ("cfs", 28.316846592)]:
        agency.configure(f'[[source]]\nunit = "{unit}"')
        agency.pull()
        assert agency.maxima("a") == {1990: pytest.approx(expected)}


def test_two_pulls_at_once_load_each_value_once(agency):
    for number in range(20):
        agency.write(f"data/{number}.csv", peaks_csv(PEAKS))
    with ThreadPoolExecutor() as pool:
        summaries = list(pool.map(lambda _: agency.pull(), range(2)))
    assert sorted(len(summary.files) for summary in summaries) == [0, 20]
    assert agency.rows("SELECT count(*) FROM crecida.revisions") == [(160,)]


def test_a_recording_gauge_is_stored_and_revised(agency):
    def rain_csv(storm_mm):
        times = pd.date_range("1999-12-31", "2000-12-31 23:00", freq="h").delete(100)
        depths = pd.Series(0.0, times)
        depths[["2000-06-01 15:00", "2000-06-01 16:00"]] = 12.5, storm_mm
        return depths.to_csv(header=["rain_mm"], index_label="time")

    for storm_mm in (300, 30):
        agency.write("data/a.csv", rain_csv(storm_mm))
        agency.pull()
    query = "SELECT duration_min, value FROM crecida.annual_maxima WHERE usable ORDER BY 1 LIMIT 2"
    assert agency.rows(query) == [(60, 30), (120, 42.5)]
    query = "SELECT observed_at::text, value, line FROM crecida.series_revisions"
    line = rain_csv(300).splitlines().index("2000-06-01 16:00:00,300.0") + 1
    assert agency.rows(query) == [("2000-06-01 16:00:00", 300, line)]
