"""Every published case: those that are checked, and those that are skipped."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from crecida.verification import copulas, dams, idf, marginals, trends
from crecida.verification.checks import WORKS, Check, published


@dataclass(frozen=True)
class Skipped:
    work: str  # a key of WORKS
    case: str
    why: str


def all_checks() -> list[Check]:
    areas = (marginals, trends, copulas, dams, idf)
    checks = [check for area in areas for check in area.checks()]
    return sorted(checks, key=lambda check: list(WORKS).index(check.work))


def skipped_cases() -> list[Skipped]:
    cases = [Skipped(**entry) for entry in published("remarks")["skipped"]]
    cases += [
        Skipped(work, name.replace("_", " "), row["skipped"])
        for work in WORKS
        for name, row in rows_of(work)
        if "skipped" in row
    ]
    return sorted(cases, key=lambda case: list(WORKS).index(case.work))


def rows_of(work: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every case in a work's file, with its name."""
    content = published(work)
    for row in (*content.get("check", ()), *content.get("case", ())):
        yield row["id"], row
    for name, table in (content.get("published", {}) | content.get("not_in_print", {})).items():
        for row in table["values"]:
            yield f"{name}: {row['name']}", row
