"""A pull that is shared among processes ends as a serial one, whatever becomes of them."""

import os
import shutil
import signal
import sys
from pathlib import Path

import psutil
import pytest

from crecida.pipeline.ingest import processes
from crecida.pipeline.ingest.processes import Processes
from tests.service.pipeline.ingest.agency import PEAKS, daily_csv, peaks_csv
from tests.service.pipeline.ingest.mishaps import read_or_die, squares


@pytest.fixture
def started(monkeypatch):
    """Makes any work long enough to share, and lists the processes."""
    monkeypatch.setattr(processes, "_ALONE_FOR_S", 0)
    monkeypatch.setattr(processes, "_WAIT_FOR_START_S", 120)
    monkeypatch.setattr(processes, "_CHUNK_S", 0.003)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[4]))
    return watch_starts(monkeypatch)


def watch_starts(monkeypatch):
    pids, start = [], processes._Process.__init__

    def noting(self):
        start(self)
        pids.append(self._process.pid)

    monkeypatch.setattr(processes._Process, "__init__", noting)
    return pids


def write_network(agency):
    agency.configure('[station.sum]\nsum_of = ["d0", "d1"]\n')
    for number in range(6):
        spelling = "Rio" if number % 2 else "RIO"
        agency.write(f"data/p{number}.csv", peaks_csv(PEAKS | {1991: 600 + number}, spelling))
        agency.write(f"data/d{number}.csv", daily_csv("2000-01-01", "2001-12-31", base=number + 1))
    agency.write("data/bad.csv", "year,peak_m3s\n1990,many\n")
    agency.write("data/unsettled.csv", "year,peak\n1990,5\n")


def test_a_shared_pull_ends_as_a_serial_one(agency, started):
    def two_pulls(workers):
        write_network(agency)
        first = agency.pull(workers=workers)
        agency.write("data/d1.csv", daily_csv("2000-01-01", "2001-12-31", {"2000-05-05": 99}))
        agency.write("data/p5.csv", peaks_csv(PEAKS | {1991: 111}, "Rio"))
        return first, agency.pull(workers=workers), agency.contents()

    expected = two_pulls(1)
    assert not started
    agency.forget_all()
    assert two_pulls(2) == expected
    assert agency.maxima("Rio")[1991] == 111  # the last name prevails
    assert len(started) == 4 and not any(map(psutil.pid_exists, started))


def test_a_handful_of_files_starts_no_process(agency, monkeypatch):
    pids = watch_starts(monkeypatch)
    write_network(agency)
    assert len(agency.pull(workers=4).files) == 14 and not pids


def test_a_file_that_kills_its_process_takes_no_other_with_it(agency, started, monkeypatch):
    for name in ("a", "deadly", "z"):
        agency.write(f"data/{name}.csv", peaks_csv(PEAKS))
    with monkeypatch.context() as patch:
        patch.setattr("crecida.readers.read_bytes", read_or_die)
        agency.pull(workers=2)
    (finding,) = agency.findings("load_failed")
    assert finding.startswith(
        "data/deadly.csv could not be loaded: its process ended twice (Killed"
    )
    assert agency.maxima("a") == agency.maxima("z") == PEAKS
    agency.pull(workers=1)
    assert agency.maxima("deadly") == PEAKS and not agency.findings()


def test_a_process_that_is_killed_once_loses_nothing_and_a_stop_leaves_none(started):
    with pytest.raises(KeyboardInterrupt), Processes(2) as pool:
        results = pool.map(squares, range(99), lambda _: 0.002, lambda *_: None)
        assert next(results) == 0
        os.kill(started[0], signal.SIGKILL)
        assert [next(results) for _ in range(20)] == [n * n for n in range(1, 21)]
        raise KeyboardInterrupt
    assert len(started) == 3 and not any(map(psutil.pid_exists, started))


def test_the_pull_goes_on_alone_if_no_process_starts(started, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    with Processes(2) as pool:
        assert list(pool.map(squares, range(4), lambda _: 1, lambda *_: None)) == [0, 1, 4, 9]
    (record,) = caplog.records
    assert "could not work (exit 1)" in record.getMessage()
