"""A pull that sets unchanged files aside must end as one that looks at everything."""

import fnmatch
import os
import random
import shutil
import subprocess
import sys
from contextlib import suppress
from datetime import date
from types import SimpleNamespace

import pytest
from sqlalchemy import event, text

from crecida.pipeline.ingest import pulls, stations, withdraw_files
from crecida.pipeline.ingest.loading import changes
from crecida.pipeline.ingest.loading.unchanged import FolderPull
from crecida.sources import folder
from crecida.store.observations.files import load_files
from crecida_analysis.messages import InputError
from tests.service.pipeline.ingest.agency import PEAKS, daily_csv, peaks_csv

SETTINGS = (
    "",
    "[series]\nyear_start_month = 10\n",
    "[station.dated]\nyear_start_month = 6\n",
    "[[source]]\nwithdraw_deleted = true\n",
    '[[source]]\nignore = ["b.csv"]\n',
    '[[source]]\nid = "other"\npath = "data/north"\n',
    '[station.both]\nsum_of = ["daily", "a"]\n',
)
FROZEN_S = 4e9  # the clock of the folder: a file of this time is still being written
NAMES = ("data/a.csv", "data/b.csv", "data/north/c.csv", "data/north/a.csv", "data/d.csv")


class Interrupted(BaseException):
    pass


def without_short_cuts(patch):
    def look_at_all(self, list_folder):
        self._loader.recall()
        return list_folder()

    patch.setattr(FolderPull, "set_aside", look_at_all)
    patch.setattr(FolderPull, "leave_stamp", lambda self: None)
    patch.setattr(stations, "load_document", lambda *_: None)
    patch.setattr(pulls, "files_not_loaded", load_files)


def happen(kind, agency, rng, patch):
    name = rng.choice(NAMES)
    path, data = agency.workspace.root / name, agency.workspace.data
    if kind == "write":
        agency.write(name, peaks_csv(PEAKS | {1991: rng.randrange(100, 999)}))
    elif kind == "break":
        agency.write(name, "year,peak_m3s\n1990,many\n")
    elif kind == "lose a variable":
        agency.write(name, "year,volume_hm3\n1990,5\n")
    elif kind == "settling":
        os.utime(agency.write(name, peaks_csv(PEAKS | {1992: 77})), (FROZEN_S, FROZEN_S))
    elif kind == "same size and time" and path.exists():
        was = path.stat()
        path.write_text(path.read_text().replace("412", "413"))
        os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))
    elif kind == "touch" and path.exists():
        os.utime(path, (1e9, 1e9 + rng.random()))
    elif kind == "remove":
        path.unlink(missing_ok=True)
    elif kind == "rename" and path.exists():
        path.rename(path.with_name("e.csv"))
    elif kind == "unmount":
        data.rename(data.with_name("away"))
        yield agency.pull(wait=False)
        data.mkdir()
        yield agency.pull(wait=False)
        data.with_name("away").rename(data)
    elif kind == "settings":
        agency.configure(rng.choice(SETTINGS))
    elif kind == "version":
        for module in (changes, stations):
            patch.setattr(module, "__version__", "99")
    elif kind == "import, then remove":
        yield agency.import_files(added := agency.write("data/north/f.csv", peaks_csv(PEAKS)))
        added.unlink()
    elif kind == "import, then move in":
        yield agency.import_files(added := agency.write("g.csv", peaks_csv(PEAKS)))
        added.rename(data / "g.csv")
    elif kind == "withdraw":
        with suppress(InputError):
            yield withdraw_files(agency.engine, agency.workspace, agency.settings, [name])
    elif kind == "interrupt, then undo":
        before = agency.workspace.settings_file.read_text()
        agency.configure("[series]\nyear_start_month = 3\n")
        save = stations._save

        def save_and_stop(*arguments):
            save(*arguments)
            raise Interrupted

        with patch.context() as stopping, pytest.raises(Interrupted):
            stopping.setattr(stations, "_save", save_and_stop)
            agency.pull(wait=False)
        agency.configure(before)
    elif kind == "copy back":
        shutil.copytree(data, data.with_name("copy"))
        shutil.rmtree(data)
        data.with_name("copy").rename(data)


KINDS = (
    *("write", "break", "lose a variable", "settling", "same size and time", "touch", "remove"),
    *("rename", "unmount", "settings", "settings", "version", "withdraw", "copy back"),
    *("import, then remove", "import, then move in", "interrupt, then undo", "year ends"),
)


def history(agency, seed, patch):
    rng, today = random.Random(seed), date(2001, 6, 1)
    patch.setattr(folder, "time", SimpleNamespace(time=lambda: FROZEN_S))
    agency.configure("")
    for name in NAMES[:4]:
        agency.write(name, peaks_csv(PEAKS))
    agency.write("data/daily.csv", daily_csv("2000-01-01", "2001-05-20"))
    agency.write("data/dated.csv", "date,peak_m3s\n1990-11-02,5\n1992-07-01,7\n1994-01-05,9\n")
    for kind in ("nothing", *rng.sample(KINDS, len(KINDS))):
        today = date(2002, 12, 1) if kind == "year ends" else today
        summaries = list(happen(kind, agency, rng, patch))
        summaries += [agency.pull(wait=False, today=today) for _ in range(2)]
        told = [(sorted(map(repr, s.files)), s.unchanged, s.stations_changed) for s in summaries]
        yield kind, told, agency.contents()


@pytest.mark.parametrize("seed", [1])
def test_every_history_ends_as_without_short_cuts(agency, seed, monkeypatch):
    with monkeypatch.context() as patch:
        without_short_cuts(patch)
        expected = list(history(agency, seed, patch))
    agency.forget_all()
    shutil.rmtree(agency.workspace.data)
    for step, wanted in zip(history(agency, seed, monkeypatch), expected, strict=True):
        assert step == wanted


def test_an_idle_pull_asks_for_no_row_of_a_file_or_station_that_is_well(agency):
    for number in range(30):
        agency.write(f"data/{number}.csv", peaks_csv(PEAKS))
    agency.write("data/bad.csv", "year,peak_m3s\n1990,many\n")
    agency.pull()
    (agency.workspace.data / "0.csv").unlink()
    agency.pull()
    counts = []

    def count(connection, cursor, *_):
        counts.append(cursor.rowcount)

    event.listen(agency.engine, "after_cursor_execute", count)
    summary = agency.pull()
    event.remove(agency.engine, "after_cursor_execute", count)
    assert summary.unchanged == 29 and [file.location for file in summary.files] == ["data/bad.csv"]
    assert max(counts) == 2  # the two sources, or the two files in trouble


def test_an_idle_pull_still_notices_a_silent_source(agency):
    agency.configure("[[source]]\nsilent_after_days = 30\n")
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.pull()
    with agency.engine.begin() as connection:
        connection.execute(text("UPDATE crecida_store.source SET changed_at = '2001-01-01'"))
    assert agency.pull().unchanged == 1
    assert "nothing new since 2001-01-01" in agency.findings("source_silent")[0]


def test_the_pull_imports_no_reader_until_it_reads():
    slow = ("crecida.readers", "crecida.maxima", "httpx", "openpyxl", "scipy", "numba")
    code = f"import sys, crecida.pipeline.ingest; print(*sys.modules.keys() & {slow})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_patterns_match_as_fnmatch_does():
    patterns = ("*.bak", "*~", "*.c?v", "a*", "*.[xy]", "*", "*a+(b")
    for pattern in patterns:
        for name in (
            "x.BAK",
            ".bak",
            "bak",
            "x.bak.csv",
            "x~",
            "A.x",
            "n\nl.bak",
            "x.bak\n",
            "xa+(b",
        ):
            found = folder._matcher((pattern, "*.never")).match(name)
            assert bool(found) == fnmatch.fnmatchcase(name.lower(), pattern)


def test_a_refused_file_keeps_its_error_and_is_read_again_only_after_a_change(agency, monkeypatch):
    agency.write("data/a.csv", peaks_csv(PEAKS))
    agency.write("data/bad.csv", "year,peak_m3s\n2001,1O5\n2002,80\n")
    (first,) = agency.pull().errors
    read, deliver = [], folder._deliver
    monkeypatch.setattr(folder, "_deliver", lambda *a: read.append(a[0]) or deliver(*a))

    (again,) = agency.pull().errors
    assert read == [] and (again.location, again.error) == ("data/bad.csv", first.error)
    assert any("1O5" in message for message in agency.findings("bad_number"))

    agency.write("data/bad.csv", "year,peak_m3s\n2001,105\n2002,80\n")
    assert agency.pull().errors == () and read == ["data/bad.csv"]
    assert agency.findings("bad_number") == []
