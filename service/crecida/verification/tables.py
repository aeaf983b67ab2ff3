"""The cases as tables, for the command and for the manual's page."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crecida.verification.checks import WORKS, Check

if TYPE_CHECKING:
    from crecida.verification.cases import Skipped

HEADINGS = ("case", "printed", "recomputed", "Crecida", "tolerance", "result", "print")

_DIFFERENCES = {
    "misprint": "misprint",
    "method": "other method",
    "rounding": "rounding",
    "unexplained": "unexplained",
}


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


def differs(check: Check) -> bool:
    """By more than the source's rounding usually moves a figure."""
    return check.reason is not None or check.against_print == "unexplained"


def reasons(checks: Sequence[Check]) -> list[str]:
    """Each once, in order of use. A case cites one by its place, from 1."""
    return list(dict.fromkeys(check.reason for check in checks if check.reason))


def totals(checks: Sequence[Check], skipped: Sequence["Skipped"]) -> Table:
    rows = []
    for work, source in WORKS.items():
        own = [check for check in checks if check.work == work]
        near = Counter(check.against_print for check in own if not differs(check))
        counts = (
            *(len(own), sum(check.passed for check in own), near["same"], near["rounding"]),
            *(sum(map(differs, own)), near["not printed"]),
            sum(case.work == work for case in skipped),
        )
        rows.append((source, *map(str, counts)))
    headings = ("source", "cases", "agree", "as printed", "near print", "differ", "not printed")
    return Table("Totals", (*headings, "skipped"), rows)


def case_tables(checks: Sequence[Check], *, every_case: bool) -> Iterator[Table]:
    """One for each work: its cases that fail or differ from print, or all of them."""
    numbered = reasons(checks)
    for work, source in WORKS.items():
        rows = [
            cells(check, numbered.index(check.reason) + 1 if check.reason else None)
            for check in checks
            if check.work == work and (every_case or differs(check) or not check.passed)
        ]
        if rows:
            yield Table(source, HEADINGS, rows)


def skipped_lines(skipped: Sequence["Skipped"]) -> list[str]:
    return [f"{WORKS[case.work]}, {case.case}. {case.why}" for case in skipped]


def closing_line(checks: Sequence[Check], skipped: Sequence["Skipped"]) -> str:
    kinds = Counter(check.against_print for check in checks if differs(check))
    by_kind = ", ".join(
        f"{word} {kinds[kind]}" for kind, word in _DIFFERENCES.items() if kinds[kind]
    )
    return (
        f"{sum(check.passed for check in checks)} of {len(checks)} cases agree with their"
        f" recomputation. {kinds.total()} differ from print{f' ({by_kind})' if kinds else ''}."
        f" {len(skipped)} more are skipped."
    )


def cells(check: Check, reason_number: int | None = None) -> tuple[str, ...]:
    """Of a case with many values, the one furthest from print, or else nearest to failing."""
    result = "ok" if check.passed else "FAILS"
    remark = _DIFFERENCES.get(check.against_print, check.against_print)
    if check.against_print == "rounding" and not differs(check):
        remark = "near"
    remark += f" [{reason_number}]" if reason_number else ""
    if isinstance(check.expected, str) or np.shape(check.expected) != np.shape(check.obtained):
        words = (
            "" if each is None else str(each)
            for each in (check.printed, check.expected, check.obtained)
        )
        return check.case, *words, "", result, remark
    figures = (check.expected, check.obtained, check.tolerance)
    arrays = np.broadcast_arrays(*(np.asarray(each, float) for each in figures))
    expected, obtained, tolerance = (each.ravel() for each in arrays)
    printed = None if check.printed is None else np.asarray(check.printed, float).ravel()
    if printed is not None and check.passed and check.against_print != "same":
        worst = np.argmax(np.abs(printed - expected) / np.maximum(np.abs(expected), 1e-200))
    else:
        worst = np.argmax(np.abs(obtained - expected) / np.maximum(tolerance, 1e-200))
    return (
        check.case + (f" (value {worst + 1} of {expected.size})" if expected.size > 1 else ""),
        "" if printed is None else f"{printed[worst]:.10g}",
        f"{expected[worst]:.10g}",
        f"{obtained[worst]:.8g}",
        f"{tolerance[worst]:.2g}",
        result,
        remark,
    )
