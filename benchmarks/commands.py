"""Runs and times the real commands on a workspace."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

RELEASED_CODE = "released-code"  # a workspace with this folder is run by the code in it


@dataclass(frozen=True)
class Cost:
    seconds: float
    largest_process_mb: float


def command(root: Path, *arguments: str) -> list[str]:
    released = root / RELEASED_CODE
    start = ["env", f"PYTHONPATH={released}"] if released.exists() else []
    return [*start, sys.executable, "-m", "crecida", "--workspace", str(root), *arguments]


def own_database_only() -> None:
    os.environ.pop("CRECIDA_DATABASE_URL", None)
    os.environ.pop("CRECIDA_ALERT_URLS", None)


def cycle(root: Path, workers: int = 2, *flags: str) -> Cost:
    """One `crecida run`, from the start of its process to the end."""
    start, largest = time.perf_counter(), 0
    with (root / "run.log").open("a") as log:
        run = command(root, "run", "--workers", str(workers), *flags)
        process = psutil.Popen(run, stdout=log, stderr=log)
        while True:
            try:
                code = process.wait(0.5)
                break
            except psutil.TimeoutExpired:
                largest = max([largest, *_resident_bytes(process)])
    if code not in (0, 1):
        sys.exit((root / "run.log").read_text()[-3000:])
    return Cost(time.perf_counter() - start, largest / 1e6)


def _resident_bytes(process: psutil.Process) -> Iterator[int]:
    try:
        for each in (process, *process.children(recursive=True)):
            yield each.memory_info().rss
    except psutil.NoSuchProcess:
        return


@contextmanager
def database(root: Path) -> Iterator[psycopg.Connection]:
    """The embedded server stays up, as it does under `crecida serve`."""
    url = subprocess.check_output(command(root, "db", "url"), text=True).strip()
    try:
        with psycopg.connect(url, autocommit=True) as connection:
            yield connection
    finally:
        subprocess.run(command(root, "db", "stop"), check=True, capture_output=True)


def idle_s(root: Path, *flags: str) -> float:
    return statistics.median(cycle(root, 2, *flags).seconds for _ in range(5))
