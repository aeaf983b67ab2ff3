import json
from collections import Counter
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

from crecida.verification import cases, page, tables
from crecida.verification.cases import all_checks, rows_of, skipped_cases
from crecida.verification.checks import WORKS, Check, check_of, published
from scripts.write_docs import table
from tests.service.verification.references import references
from tests.service.workbench import command_line

ROWS = [row for work in WORKS for _, row in rows_of(work)]


@pytest.fixture(scope="module")
def checks():
    return all_checks()


@pytest.fixture
def verify(checks, monkeypatch, capsys):
    def run(*flags, results=checks):
        monkeypatch.setattr(cases, "all_checks", lambda: results)
        return command_line(capsys, "verify", *flags)

    return run


def test_every_case_agrees(checks):
    assert [(c.case, c.expected, c.obtained) for c in checks if not c.passed] == []


def test_every_row_is_checked_or_listed_as_skipped(checks):
    wanted = Counter(w for w in WORKS for _, row in rows_of(w) if "skipped" not in row)
    assert Counter(check.work for check in checks) == wanted
    assert len({(check.work, check.case) for check in checks}) == len(checks)
    assert {row["skipped"] for row in ROWS if "skipped" in row} <= {s.why for s in skipped_cases()}


@pytest.mark.parametrize("sign", [-1, 1])
def test_every_value_fails_when_it_is_slightly_wrong(checks, sign):
    """By 0.2%, or by two units of the last digit of a figure that has three digits or fewer."""
    survivors = []
    for check in checks:
        if isinstance(check.expected, str):
            assert not replace(check, obtained="another").passed
            continue
        for at, expected in np.ndenumerate(np.array(check.expected, float)):
            step = max(0.002 * abs(expected), 0.001 if expected == 0 else 0)
            decimals = len(f"{expected:.10f}".rstrip("0").split(".")[1])
            if abs(expected) * 10**decimals < 1000:
                step = max(step, 2 * 10.0 ** -max(decimals, 2))
            if check.case == "sn station pair":  # a mean of random tie-breakings
                step = 0.001
            wrong = np.array(check.obtained, float)
            wrong[at] += sign * step
            if replace(check, obtained=wrong).passed:
                survivors.append((check.case, at, expected))
    assert survivors == []


def test_levels_are_held_to_three_millimetres(checks):
    levels = [c for c in checks if "level" in c.case.split(":")[-1].split("(")[0]]
    assert len(levels) > 40
    assert max(np.max(check.tolerance) for check in levels) <= 0.003


@pytest.mark.parametrize("obtained", [np.nan, [1.0, 1.0], []])
def test_a_missing_or_misshapen_result_fails(obtained):
    assert not Check("", "", 1.0, obtained, 1.0).passed
    assert not Check("", "", [], []).passed


def test_exact_values_are_those_computed_without_crecida():
    known = np.concatenate([np.ravel(values) for _, values in references()])
    for row in ROWS:
        for exact in np.ravel(row.get("exact", [])):
            nearest = known[np.abs(known - exact).argmin()]
            decimals = len(repr(float(exact)).split(".")[1])
            assert exact == pytest.approx(nearest, abs=0.51 * 10.0**-decimals), row


@pytest.mark.parametrize(
    ("printed", "kind"),
    [({}, "not printed"), ({"printed": 12.3}, "same"), ({"printed": 12.4}, "rounding"),
     ({"printed": 13.2}, "unexplained"), ({"printed": 13.2, "reason": "transposed"}, "misprint")],
)  # fmt: skip
def test_a_figure_is_set_against_its_print(printed, kind):
    check = check_of("", "", {"recomputed": 12.345, "tol": 0.1, **printed}, 12.3452)
    assert (check.against_print, check.tolerance, check.passed) == (kind, 0.001, True)


def test_every_difference_from_print_has_its_reason(checks):
    assert [c.case for c in checks if tables.differs(c) and not c.reason] == []
    assert {row["reason"] for row in ROWS if "reason" in row} == set(
        published("remarks")["reasons"]
    )
    for row in ROWS:
        flagged = row.get("agrees") is False or row.get("reproduced") is False
        if flagged or row.get("status") in ("misprint", "method_error"):
            assert "reason" in row or "skipped" in row, row
    for check in checks:
        assert not (check.reason and replace(check, obtained=check.printed).passed), check.case


def test_the_command_shows_the_print_its_reason_and_what_is_skipped(verify, checks):
    out = verify().out
    (row,) = (line for line in out.splitlines() if line.startswith("rank16_depth"))
    assert row.split()[1:4] == ["287.5", "278.5", "278.5"] and "misprint" in row
    assert f"\n{row.split()[-1]} Two digits are transposed." in out
    assert "equation 4-46" in out and "daily_moments" not in out
    differing = sum(check.reason is not None for check in checks)
    assert f"{differing} differ from print" in out.splitlines()[-1]
    assert "daily_moments" in verify("--all").out


def test_a_failing_case_is_listed_and_fails_the_command(verify, checks):
    wrong = [replace(c, obtained=0.7) if c.case == "risk_T10_life10" else c for c in checks]
    done = verify(results=wrong)
    assert done.code == 1
    assert any("risk_T10_life10" in line and "FAILS" in line for line in done.out.splitlines())


def test_json_keeps_its_keys_and_adds_the_print(verify):
    (case,) = (c for c in json.loads(verify("--json").out) if c["case"] == "rank16_depth")
    assert case == {
        "work": "fuentes-palacios-2013",
        "case": "rank16_depth",
        "passed": True,
        "expected": 278.5,
        "obtained": 278.5,
        "tolerance": pytest.approx(0.005),
        "printed": 287.5,
        "against_print": "misprint",
        "reason": "Two digits are transposed.",
    }
    assert json.loads(verify("--skipped", "--json").out) == [vars(s) for s in skipped_cases()]


def test_the_page_is_current(checks, monkeypatch):
    monkeypatch.setattr(page, "all_checks", lambda: checks)
    written = (Path(__file__).parents[3] / "docs" / "verification.md").read_text(encoding="utf-8")
    assert written.endswith("\n".join(page.blocks(table))), "run `make docs`"


def test_fit_gives_the_articles_floods_at_don_martin(capsys):
    # Campos-Aranda (2022), Tables 3 and 4. Its GEV has a Γ(1 + k) that is 1% off.
    path = files("crecida.verification") / "data" / "don_martin_floods.csv"
    flags = ("--criterion", "l_moment_distance", "--replicates", "0", "--json")
    done = command_line(capsys, "fit", path, *flags, "--return-periods-yr", "10000")
    peak, volume = (m["quantiles"][-1]["value"] for m in json.loads(done.out)["marginals"])
    assert peak == pytest.approx(31_224, rel=0.005)
    assert volume == pytest.approx(6397, abs=0.5)
