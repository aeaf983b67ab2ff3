"""`crecida run`: one whole cycle."""

import logging
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import print_notices, print_sentence, printable, workspace_of
from crecida.operations.logs import logged_to_the_end, logs_are_json
from crecida.pipeline.gc_tuning import kept_for_good
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from crecida.pipeline.cycle import CycleSummary

logger = logging.getLogger(__name__)

_MOST_LISTED = 20


def run(
    context: typer.Context,
    reports: Annotated[
        bool, typer.Option("--reports/--no-reports", help="Issue the reports that have changed.")
    ] = True,
    force: Annotated[
        bool, typer.Option("--force", help="Recompute every result, even if it is up to date.")
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=256,
            metavar="N",
            help="Worker processes, also used to read folders. By default one per core. With 0,"
            " wait for `crecida worker` to run the tasks.",
        ),
    ] = None,
) -> None:
    """Read the sources, update the results and issue the reports."""
    workspace = workspace_of(context)
    with logged_to_the_end():
        with kept_for_good():
            workspace.load_settings()  # refuse a broken file before starting anything

            from crecida.operations.once import run_once
            from crecida.store.database import open_database

        with open_database(workspace) as database:
            summary = run_once(database, workspace, workers=workers, reports=reports, force=force)
    if logs_are_json():
        _log(summary)
        if not _output_joins_the_log():
            _print(summary, workspace.reports)
    else:
        _print(summary, workspace.reports)
        for error in summary.errors:
            print_notices([error.notice], error.subject)
    if summary.errors:
        raise typer.Exit(1)


def _print(summary: "CycleSummary", folder: Path) -> None:
    issued = summary.reports_issued
    print_sentence(_tally(summary))
    for path in issued[:_MOST_LISTED]:
        print(printable(path))
    if len(issued) > _MOST_LISTED:
        more = len(issued) - _MOST_LISTED
        print_sentence(Message("and {count:,} more in {folder}", count=more, folder=str(folder)))


def _tally(summary: "CycleSummary") -> Message:
    return Message(
        "Results computed: {computed:,}. Reports issued: {issued:,}.",
        computed=summary.results_computed,
        issued=len(summary.reports_issued),
    )


def _log(summary: "CycleSummary") -> None:
    from crecida.operations.cycles import summary_figures

    for path in summary.reports_issued:
        logger.info(path, extra={"event": "report_issued", "path": path})
    for error in summary.errors:
        about = {"subject": error.subject, "code": error.notice.code}
        logger.error(error.notice.message, extra={"event": "finding", **about})
    logger.info(_tally(summary), extra={"event": "cycle_done", **summary_figures(summary)})


def _output_joins_the_log() -> bool:
    """As under systemd, on a terminal, or after 2>&1."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        return False
