"""Series to maxima, and files to the database: `python -m benchmarks.series`."""

import io
import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import show
from crecida.maxima.stations import annual_maxima
from crecida.pipeline.ingest import pull
from crecida.readers import read_bytes
from crecida.records import Reading, TimeSeries
from crecida.settings.sections.series import SeriesSettings
from crecida.settings.workspace import Workspace
from crecida.store.admin.migrate import ensure_current
from crecida.store.database import create_engine
from crecida.store.observations.current import list_stations
from crecida.store.server.embedded import EmbeddedServer

SMALL_FILES = 5000
DAILY_FILES = 100


def best_cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    spent = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def peak_mb(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def daily_file(years: int, rng: np.random.Generator) -> bytes:
    days = np.arange(f"{2020 - years}-01-01", "2020-01-01", dtype="datetime64[D]")
    flows = rng.lognormal(3 + np.sin(np.arange(len(days)) * 2 * np.pi / 365.25), 0.7)
    rows = (f"{day},{flow:.2f}\n" for day, flow in zip(days.astype(str), flows, strict=True))
    return ("date,flow_m3s\n" + "".join(rows)).encode()


def sliding_windows(rng: np.random.Generator) -> None:
    times = np.arange("1970-01-01", "2020-01-01", np.timedelta64(5, "m"), dtype="datetime64[s]")
    depths = np.round(rng.gamma(0.6, 0.8, len(times)) * (rng.random(len(times)) < 0.04), 1)
    depths[rng.integers(len(times), size=2000)] = np.nan
    rain, years = pd.Series(depths), pd.DatetimeIndex(times).year
    seen = np.flatnonzero(~np.isnan(depths))
    flags = np.zeros(len(seen), np.uint16)
    series = TimeSeries("gauge", "rain", 5, times[seen], depths[seen], flags, seen)
    reading = Reading("table", series=(series,))
    peer = {}

    def rolling_sums() -> None:
        for duration_min in SeriesSettings().rain_durations_min:
            peer[duration_min] = rain.rolling(duration_min // 5).sum().groupby(years).max()

    ours_s, peer_s = best_cpu_s(lambda: annual_maxima(reading)), best_cpu_s(rolling_sums, 2)
    values = annual_maxima(reading).values
    error_mm = max(abs(v.value - peer[v.duration_min][v.year]) for v in values)
    held_mb = sum(a.nbytes for a in (series.times, series.values, flags, seen)) / 1e6
    show("50 years of 5-minute rain, 12 durations", f"{ours_s:.3f} s")
    show("  pandas rolling sums", f"{peer_s:.3f} s")
    show("  times as fast", f"{peer_s / ours_s:.1f}", "5")
    show(f"  largest difference in {len(values)} maxima", f"{error_mm:.0e} mm")
    memory_mb = held_mb + peak_mb(lambda: annual_maxima(reading))
    show("  memory, the series included", f"{memory_mb:.0f} MB", "1,000 MB")


def daily_files(rng: np.random.Generator) -> None:
    century, millennium = daily_file(100, rng), daily_file(1000, rng)

    def reduce(data: bytes) -> Callable[[], object]:
        return lambda: annual_maxima(read_bytes(data, "gauge.csv"))

    def with_pandas() -> object:
        table = pd.read_csv(io.BytesIO(century), parse_dates=["date"])
        return table.groupby(table["date"].dt.year)["flow_m3s"].max()

    century_s = best_cpu_s(reduce(century), 5)
    show("A 100-year daily file, read and reduced", f"{century_s:.3f} s", "0.1 s")
    show("  pandas, with no checks and no volumes", f"{best_cpu_s(with_pandas, 5):.3f} s")
    show("  ten times the input: time", f"{best_cpu_s(reduce(millennium)) / century_s:.1f} x", "10")
    growth = peak_mb(reduce(millennium)) / peak_mb(reduce(century))
    show("  ten times the input: memory", f"{growth:.1f} x", "10")


def pulls(rng: np.random.Generator) -> None:
    with tempfile.TemporaryDirectory(prefix="crecida-bench-") as folder:
        workspace = Workspace(Path(folder))
        workspace.root.chmod(0o755)  # run as root, the embedded server is another user
        workspace.data.mkdir()
        workspace.settings_file.touch()
        settings = workspace.load_settings()

        def write(name: str, data: bytes) -> None:
            (workspace.data / name).write_bytes(data)
            os.utime(workspace.data / name, (time.time() - 60,) * 2)

        def timed(name: str, work: Callable[[], object], target: str = "") -> None:
            start, start_cpu = time.perf_counter(), time.process_time()
            work()
            cpu_s = time.process_time() - start_cpu
            show(f"{name} ({cpu_s:.2f} s of CPU)", f"{time.perf_counter() - start:.2f} s", target)

        def pull_all() -> None:
            if errors := pull(engine, workspace, settings).errors:
                raise SystemExit(str(errors[0].error))

        for number in range(SMALL_FILES):
            floods = enumerate(rng.lognormal(6, 0.6, (50, 2)), 1970)
            rows = (f"{year},{peak:.1f},{volume:.1f}\n" for year, (peak, volume) in floods)
            write(f"{number:05}.csv", ("year,peak_m3s,volume_hm3\n" + "".join(rows)).encode())
        with EmbeddedServer(workspace.root).in_use() as url:
            engine = create_engine(url)
            ensure_current(engine)
            timed(f"{SMALL_FILES:,} files of 50 floods, first pull", pull_all, "60 s")
            timed("  a pull with nothing new", pull_all, "1 s")
            write("00000.csv", b"year,peak_m3s,volume_hm3\n2020,900,500\n")
            timed("  a pull with one file changed", pull_all)
            with engine.connect() as connection:
                timed("  the list of stations", lambda: list_stations(connection))
            for number in range(DAILY_FILES):
                write(f"daily{number}.csv", daily_file(50, rng))
            timed(f"  {DAILY_FILES} more, of 50 years of daily flows", pull_all)
            engine.dispose()


def main() -> None:
    rng = np.random.default_rng(1)
    sliding_windows(rng)
    daily_files(rng)
    pulls(rng)


if __name__ == "__main__":
    main()
