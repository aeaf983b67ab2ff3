"""A national network through the real service, under edition 2, beside release 1.0.0.

The machine drifts, so the release runs on the same records in the same run. Its code comes from the
git history. `--parts` runs only some of the measurements.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
from psycopg import sql

from benchmarks.commands import RELEASED_CODE, command, cycle, database, idle_s, own_database_only
from benchmarks.figures import show
from benchmarks.network_accuracy import print_accuracy, print_completeness
from benchmarks.network_generator import LAST_YEAR, generate
from benchmarks.network_geography import (
    add_daily_records,
    add_geography,
    as_for_release_1,
    write_short_records,
)
from benchmarks.ungauged import time_inventory
from benchmarks.ungauged_generator import write_dams
from crecida.store.declared import VIEWS
from tests.releases.release import releases

PARTS = ("release", "tenth", "nation", "ungauged", "tenfold")


def write_nation(root: Path, stations: int, released: bool = False) -> dict:
    truth = generate(root, stations)
    truth["table"] = add_geography(root, truth)
    add_daily_records(root, truth)
    with (root / "crecida.toml").open("a") as settings:
        settings.write("[service]\nport = 0\n")
    if released:
        as_for_release_1(root)
        code = root.parent / RELEASED_CODE  # one copy, since it also holds the compiled kernels
        if not code.exists():
            releases()[0].unpack_code(code)
        (root / RELEASED_CODE).symlink_to(code.resolve())
    return truth


def new_flood_s(root: Path, connection: psycopg.Connection, dams: list[str]) -> list[float]:
    """From saving the file, under a running service, to the dam's new PDF. One dam at a time."""

    def finished_runs() -> int:
        return len(
            connection.execute("SELECT FROM crecida.runs WHERE status <> 'running'").fetchall()
        )

    def wait_for(condition) -> None:
        deadline = time.monotonic() + 600
        while not condition():
            if service.poll() is not None or time.monotonic() > deadline:
                sys.exit(
                    "The service stopped or stalled:\n" + (root / "run.log").read_text()[-3000:]
                )
            time.sleep(0.1)

    def pdfs(dam: str) -> set[Path]:
        return set((root / "reports").glob(f"{dam}*.pdf"))

    def add_flood(dam: str) -> float:
        before, record = pdfs(dam), root / "data" / f"{dam.removeprefix('dam-')}.csv"
        floods = [line.split(",") for line in record.read_text().splitlines()[1:]]
        peak, volume = (1.1 * max(float(flood[i]) for flood in floods) for i in (1, 2))
        with record.open("a") as file:
            file.write(f"{LAST_YEAR + 1},{peak:.1f},{volume:.1f}\n")
        start = time.perf_counter()
        wait_for(lambda: pdfs(dam) != before)
        return time.perf_counter() - start

    def after_a_cycle(dam: str, runs: int) -> float:
        wait_for(lambda: finished_runs() > runs)
        return add_flood(dam)

    runs = finished_runs()
    with (root / "run.log").open("a") as log:
        service = subprocess.Popen(command(root, "serve"), stdout=log, stderr=log)
    try:
        return [after_a_cycle(dam, runs + number) for number, dam in enumerate(dams)]
    finally:
        service.terminate()
        service.wait()


def slowest_view(connection: psycopg.Connection, truth: dict) -> tuple[float, str]:
    """The median of five fetches, for the slowest of six subjects in every view that has one."""
    stations, dam = truth["stations"], truth["dams"][0]["dam"]
    subjects = [
        dam,
        *(stations[int(share * (len(stations) - 1))] for share in (0, 0.2, 0.5, 0.7, 1)),
    ]
    timings = []
    for view in VIEWS:
        if column := next((c for c in ("dam", "station", "subject") if c in view.columns), None):
            names = (sql.Identifier(view.name), sql.Identifier(column))
            query = sql.SQL("SELECT * FROM crecida.{} WHERE {} = %s").format(*names)
            for subject in subjects:
                fetches = []
                for _ in range(5):
                    start = time.perf_counter()
                    rows = connection.execute(query, [subject], prepare=False).rowcount
                    fetches.append(1000 * (time.perf_counter() - start))
                timings.append((statistics.median(fetches), view.name, rows))
    timings.sort(reverse=True)
    others = [timing for timing in timings if timing[1] != timings[0][1]]
    words = "; next ".join(
        f"{name}, {rows:,} rows, {ms:.1f} ms" for ms, name, rows in (timings[0], others[0])
    )
    return timings[0][0], words


def beside(label: str, figure: str, seconds: float, others: dict[str, float | None]) -> None:
    ratios = [f"{seconds / other:.2f} × {name}" for name, other in others.items() if other]
    show(label, "; ".join([figure, *ratios]))


def time_nation(root: Path, truth: dict, first_cycles_s: dict[str, float | None]) -> dict:
    with database(root) as connection:
        first = cycle(root)
        label = f"First cycle, {len(truth['stations']) + len(truth['broken']):,} stations"
        beside(label, f"{first.seconds:.0f} s", first.seconds, first_cycles_s)
        show("Largest process", f"{first.largest_process_mb:.0f} MB")
        idle = idle_s(root)
        show("A cycle with nothing new", f"{idle:.2f} s")
        if not (root / RELEASED_CODE).exists():
            milliseconds, which = slowest_view(connection, truth)
            show("One subject's rows, slowest view", f"{milliseconds:.1f} ms ({which})")
            (size,) = connection.execute("SELECT pg_database_size(current_database())").fetchone()
            show("Database", f"{size / 1e6:,.0f} MB")
            print_completeness(connection, truth)
            print_accuracy(connection, truth)
        waits_s = new_flood_s(root, connection, [dam["dam"] for dam in truth["dams"][:3]])
        show("A new flood, to its dam's new PDF", ", ".join(f"{s:.1f} s" for s in waits_s))
    return {"first": first.seconds, "idle": idle}


def time_ungauged(root: Path, truth: dict) -> None:
    with_volumes = {station for station, variable, *_ in truth["series"] if variable == "volume"}
    gauges = sorted({station for station, variable, *_ in truth["series"] if variable == "rain"})
    rivers = [row for row in truth["table"] if row["station"] in with_volumes]
    rows = write_dams(root, rivers, gauges, 5 * len(truth["dams"]))
    with database(root) as connection:
        time_inventory(root, connection, rows, len(rows))


def time_tenfold(root: Path, stations: int, national_idle_s: float | None) -> None:
    write_short_records(root, stations)
    with database(root):
        first = cycle(root)
        show(f"First cycle, {stations:,} short records", f"{first.seconds:.0f} s")
        show("Largest process", f"{first.largest_process_mb:.0f} MB")
        idle = idle_s(root)
        beside("A cycle with nothing new", f"{idle:.2f} s", idle, {"the nation": national_idle_s})


def measure(scratch: Path, stations: int, parts: list[str]) -> None:
    release, nation, tenth_s = {}, {}, None
    for name in ["today", *["release"] * ("release" in parts)]:  # so that kernels are compiled
        write_nation(root := scratch / f"compile-{name}", 50, released=name == "release")
        cycle(root)
    if "release" in parts:
        print(f"Release {releases()[0].version}")
        root = scratch / "release"
        release = time_nation(root, write_nation(root, stations, released=True), {})
    print("Today's code")
    if "tenth" in parts:
        write_nation(root := scratch / "tenth", stations // 10)
        with database(root):
            tenth_s = cycle(root).seconds
        show(f"First cycle, {stations // 10:,} stations", f"{tenth_s:.0f} s")
    if "nation" in parts:
        truth = write_nation(root := scratch / "nation", stations)
        nation = time_nation(root, truth, {"the release": release.get("first"), "a tenth": tenth_s})
        if "ungauged" in parts:
            time_ungauged(root, truth)
    if "tenfold" in parts:
        time_tenfold(scratch / "tenfold", 10 * stations, nation.get("idle"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=5000)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the workspaces")
    arguments = parser.parse_args()
    if "ungauged" in arguments.parts and "nation" not in arguments.parts:
        parser.error("the ungauged dams are added to the nation, so they need that part")
    own_database_only()
    with tempfile.TemporaryDirectory(prefix="crecida-network-") as name:
        Path(name).chmod(0o755)
        measure(arguments.keep or Path(name), arguments.stations, arguments.parts)


if __name__ == "__main__":
    main()
