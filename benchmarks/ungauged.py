"""An inventory of dams with no gauge through the real service, on two workers and without PDFs.

    python -m benchmarks.ungauged [--dams N] [--keep FOLDER]

The baseline is a tenth as many dams of the same kind, each with a gauge at its site.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks.commands import Cost, cycle, database, idle_s, own_database_only
from benchmarks.figures import show
from benchmarks.ungauged_generator import (
    RAIN_GAUGES,
    STATIONS,
    Row,
    write_dams,
    write_network,
    write_table,
)

_OUTCOMES = """
    SELECT {column}, count(*) FROM crecida.dam_safety
    WHERE scenario = 'base' AND dam LIKE 'small-%' AND NOT stale GROUP BY 1 ORDER BY 2 DESC"""


def assess(root: Path) -> Cost:
    return cycle(root, 2, "--no-reports")


def outcomes(connection: psycopg.Connection, column: str) -> dict[str | None, int]:
    return dict(connection.execute(_OUTCOMES.format(column=column)).fetchall())


def computed(connection: psycopg.Connection) -> int:
    query = "SELECT results_computed FROM crecida.runs ORDER BY id DESC LIMIT 1"
    return connection.execute(query).fetchone()[0]


def database_mb(connection: psycopg.Connection) -> float:
    return connection.execute("SELECT pg_database_size(current_database())").fetchone()[0] / 1e6


def time_inventory(root: Path, connection: psycopg.Connection, rows: list[Row], new: int) -> float:
    """The last `new` rows are the ungauged ones. Returns the seconds that each takes."""
    before_mb = database_mb(connection)
    write_table(path := root / "dams" / "inventory.csv", rows)
    cost = assess(root)
    sources = outcomes(connection, "floods")
    if None in sources or sum(sources.values()) < new:
        sys.exit("Some dams have no floods:\n" + (root / "run.log").read_text()[-3000:])
    show(f"{new:,} ungauged dams", f"{cost.seconds:.0f} s")
    show("Largest process", f"{cost.largest_process_mb:.0f} MB")
    show("Stored for each", f"{1000 * (database_mb(connection) - before_mb) / new:.0f} kB")
    for label, counts in ("Judged by", sources), ("Verdicts", outcomes(connection, "verdict")):
        show(label, ", ".join(f"{number:,} {name}" for name, number in counts.items()))

    idle = idle_s(root, "--no-reports")
    show("A cycle with nothing new", f"{idle:.1f} s, {computed(connection)} results")
    rows[-2]["crest_level_m"] += 0.5
    write_table(path, rows)
    edited_s = assess(root).seconds
    show("One edited row", f"{edited_s:.1f} s, {computed(connection)} result(s)")
    return cost.seconds / new


def inventory(root: Path, count: int) -> None:
    sources = write_network(root)[1::2], [f"rain-{number}" for number in range(RAIN_GAUGES)]
    with database(root) as connection:
        show(f"The network alone, {STATIONS} river stations", f"{assess(root).seconds:.0f} s")
        gauged = write_dams(root, *sources, max(count // 10, 10), gauged=True)
        write_table(root / "dams" / "inventory.csv", gauged)
        gauged_s = assess(root).seconds / len(gauged)
        rows = [*gauged, *write_dams(root, *sources, count)]
        each_s = time_inventory(root, connection, rows, count)
        figure = f"{each_s:.2f} s against {gauged_s:.2f} s"
        show("Each, beside a gauged dam", figure, "0.3 s", each_s <= 0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dams", type=int, default=1000)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the workspace")
    arguments = parser.parse_args()
    own_database_only()
    print("Dams with no gauge")
    with tempfile.TemporaryDirectory(prefix="crecida-ungauged-") as name:
        Path(name).chmod(0o755)
        inventory((arguments.keep or Path(name)) / "inventory", arguments.dams)


if __name__ == "__main__":
    main()
