"""`crecida verify`: the published cases, recomputed."""

import typer

from crecida.cli.common import print_json, print_table
from crecida.cli.flags import AsJson


def verify(as_json: AsJson = False) -> None:
    """Recompute the published cases and print expected against obtained. Needs no workspace."""
    from crecida.verification.cases import HEADINGS, all_checks, cells

    checks = all_checks()
    failed = sum(not check.passed for check in checks)
    if as_json:
        print_json([{**vars(check), "passed": check.passed} for check in checks])
    else:
        print_table(HEADINGS, map(cells, checks))
        print(f"\n{len(checks) - failed} of {len(checks)} cases agree.")
    if failed:
        raise typer.Exit(1)
