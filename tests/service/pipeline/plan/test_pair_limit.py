import re
from itertools import combinations

import numpy as np

from crecida.pipeline.plan import make_plan
from crecida.settings.model import Settings
from crecida.settings.toml_file import parse_toml
from crecida.store.observations.current import StationSummary
from tests.service.pipeline.steps.test_pairs_and_rain import GUMBEL_ONLY, record

ALL_PAIRS = '[[pair_rule]]\nbasin = "b"\n'
PEAKS = {("peak", None): tuple(range(1950, 1990))}


def station(number, years=PEAKS):
    name, digests = f"s{number:04}", dict.fromkeys(years, "d")
    return StationSummary(
        name, name, None, number**1.5 / 2e3, -95, "b", "d", None, False, years, digests
    )


def planned(settings, stations):
    plan = make_plan(parse_toml(settings, "crecida.toml", Settings), stations, [], lambda _: {}, {})
    pairs = [(t.subject, t.duration_min) for t in plan.targets.values() if t.step == "joint"]
    return pairs, {each.subject: str(each.notice.message) for each in plan.findings}


def test_all_pairs_of_a_large_network_are_refused_with_their_count():
    pairs, said = planned(ALL_PAIRS + "[[pair_rule]]\nnearest = 1", [*map(station, range(330))])
    assert len(pairs) == 329  # the gaps widen along the meridian, so each takes the one before
    assert f"{330 * 329 // 2:,} pairs" in said["pair_rule[1]"]
    assert "50,000" in said["pair_rule[1]"]


def test_the_limit_is_for_all_rules_together_and_counts_no_pair_twice():
    stations = [*map(station, range(5))]
    rules = "[[pair_rule]]\nnearest = 1\n" + ALL_PAIRS + "[service]\nmax_rule_pairs = "
    pairs, said = planned(rules + "10", stations)
    assert (len(pairs), said) == (10, {})
    pairs, said = planned(rules + "9", stations)
    assert len(pairs) == 4
    assert re.search(r"make 10 pairs.* is 9, and earlier rules make 4\.", said["pair_rule[2]"])


def test_the_count_is_of_the_durations_with_enough_common_years():
    random = np.random.default_rng(1)
    records = [
        {
            ("rain", minutes): tuple(sorted(random.choice(150, 55, replace=False).tolist()))
            for minutes in random.choice([10, 60, 1440], 2, replace=False).tolist()
        }
        for _ in range(25)
    ]
    stations = [station(number, years) for number, years in enumerate(records)]
    expected = {
        (f"{a.key} + {b.key} (rain)", series[1])
        for a, b in combinations(stations, 2)
        for series, years in a.usable_years.items()
        if len(set(years) & set(b.usable_years.get(series, ()))) >= 20
    }
    rule = ALL_PAIRS + 'variable = "rain"\n[service]\nmax_rule_pairs = '
    assert set(planned(f"{rule}{len(expected)}", stations)[0]) == expected
    pairs, said = planned(f"{rule}{len(expected) - 1}", stations)
    assert pairs == []
    assert f"make {len(expected)} pairs" in said["pair_rule[1]"]


def test_a_refused_rule_stops_nothing_else(bench):
    settings = GUMBEL_ONLY + ALL_PAIRS + '[[pair]]\nstations = ["a", "b"]\n'
    for name, step in [("a", 7), ("b", 11), ("c", 17)]:
        bench.write(f"data/{name}.csv", record(1950, 30, step))
        settings += f'[station.{name}]\nbasin = "b"\n'
    bench.settle(settings + "[service]\nmax_rule_pairs = 1")
    assert [error.notice.code for error in bench.run().errors] == ["too_many_pairs"]
    assert bench.one("dependence").subject == "a + b"
    assert {row.station for row in bench.rows("quantiles")} == {"a", "b", "c"}
    assert bench.one("runs").status == "succeeded"
