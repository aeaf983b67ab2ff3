"""The queries of docs/sql.md, run by the analyst role on a network whose answers are known."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import psycopg
import pytest
from psycopg.rows import namedtuple_row

from crecida.store.admin.analyst import embedded_analyst_url
from crecida.store.admin.read_only import run_read_only
from crecida.store.database import create_engine
from tests.service.operations.harness import crecida
from tests.service.operations.network import add_year, make_network, write_dam

PAGE = (Path(__file__).parents[3] / "docs/sql.md").read_text(encoding="utf-8")
QUERIES = dict(enumerate(re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL), start=1))
PIN = """
[station.rising.peak]
family = "gumbel"
parameters = { location = 500, scale = 100 }
"""


@pytest.fixture(scope="module")
def owner_url(tmp_path_factory, new_database):
    """Two cycles. Between them a flood of s0 is corrected upwards and the dam's NAME lowered."""
    root, url = make_network(tmp_path_factory.mktemp("worked"), more=PIN), new_database()
    random = np.random.default_rng(1)
    years = range(1991, 2021)
    rising = "".join(f"{y},{300 + 20 * (y - 1991) + random.uniform(-5, 5):.1f}\n" for y in years)
    (root / "data/rising.csv").write_text("year,peak_m3s\n" + rising)
    storms = dict(zip(years, random.gumbel(30, 8, 30), strict=True))
    rain = [
        f"{y},{d},{storms[y] * (d / 60) ** 0.3:.1f}\n" for y in years for d in (10, 60, 120, 360)
    ]
    (root / "data/gauge.csv").write_text("year,duration_min,depth_mm\n" + "".join(rain))
    add_year(root, 2021, 150)
    crecida(root, "run", "--no-reports", url=url)
    add_year(root, 2021, 1500)
    write_dam(root, name_level_m=100.5)
    crecida(root, "run", "--no-reports", url=url)
    return url


@pytest.fixture(scope="module")
def analyst_url(owner_url):
    return embedded_analyst_url(create_engine(owner_url), owner_url)


@pytest.fixture
def answer(analyst_url):
    with psycopg.connect(analyst_url, row_factory=namedtuple_row) as connection:
        yield lambda number: connection.execute(QUERIES[number]).fetchall()


def test_there_are_ten():
    assert list(QUERIES) == list(range(1, 11))


def test_crecida_sql_gives_the_analysts_answers(owner_url, answer):
    engine = create_engine(owner_url)
    for number, statement in QUERIES.items():
        assert Counter(run_read_only(engine, statement).rows) == Counter(answer(number))


def test_least_room(answer):
    (dam,) = answer(1)
    assert dam.verdict == "exceeds_name"
    assert dam.name_freeboard_m == pytest.approx(100.5 - dam.design_level_m)


def test_hundred_year_flood(answer):
    rows = answer(2)
    assert [(row.station, row.n) for row in rows] == [("rising", 30), ("s0", 31), ("s1", 30)]
    assert rows[0].value == pytest.approx(500 - 100 * np.log(-np.log(0.99)))
    assert all(row.band_low < row.value < row.band_high for row in rows[1:])


def test_rival_distributions(answer):
    rows = answer(3)
    assert {"s0", "s1"} <= {row.station for row in rows}
    ratios = [row.highest_rival / row.adopted for row in rows]
    assert ratios == sorted(ratios, reverse=True)


def test_largest_flood(answer):
    rising, s0, _ = answer(4)
    assert (rising.year, rising.kendall_return_period_yr) == (2020, None)  # it has no volumes
    assert (s0.year, s0.peak_m3s) == (2021, 1500)
    assert s0.kendall_return_period_yr > 31


def test_trends(answer):
    strongest = answer(5)[0]
    assert strongest.station == "rising"
    assert strongest.sen_slope_per_yr == pytest.approx(20, abs=0.5)


def test_worst_floods(answer):
    # For one return period, the OR curve lies above Kendall's, and that above the AND curve.
    kinds = [row.kind for row in answer(6)]
    assert kinds[0] == "or"
    assert sorted(kinds) == ["and", "kendall", "or"]


def test_idf_table(answer):
    by_duration = {row.duration_min: row for row in answer(7)}
    assert all(row.in_100_yr > row.in_10_yr for row in by_duration.values())
    assert by_duration[60].in_10_yr / by_duration[360].in_10_yr == pytest.approx(6**0.7, rel=0.02)


def test_verdict_changes(answer):
    assert [(row.before, row.verdict) for row in answer(8)] == [("within_name", "exceeds_name")]


def test_moving_flood(answer):
    rows = answer(9)
    assert [row.station for row in rows] == ["rising", "s0", "s0", "s1"]
    assert [row.change > 0 for row in rows] == [False, False, True, False]


def test_corrections(answer):
    assert {(row.variable, row.year, row.was, row.now) for row in answer(10)} == {
        ("peak", 2021, 150, 1500),
        ("volume", 2021, 15, 150),
    }


def test_the_pandas_example(analyst_url, monkeypatch):
    monkeypatch.setenv("ANALYST_URL", analyst_url)
    names = {}
    exec(re.search(r"```py\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert len(names["floods"]) == 3 * 2  # stations, return periods
