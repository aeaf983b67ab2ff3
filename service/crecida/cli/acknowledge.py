"""`crecida acknowledge`: set findings aside until they change."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import print_sentence, printable, printable_lines, workspace_of
from crecida.cli.decisions import local_time, opened, show_in_summary
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.records import Finding
    from crecida.settings.model import Settings
    from crecida.store.acknowledgements import Acknowledged

_MOST_LISTED = 15


def acknowledge(
    context: typer.Context,
    code: Annotated[
        str | None, typer.Argument(help="The findings' code, as `crecida status` gives it.")
    ] = None,
    subjects: Annotated[
        list[str] | None, typer.Argument(help="The dams, stations or files that have them.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who has read the findings.")
    ] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why they are acknowledged.")
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Every subject that has this code now.")
    ] = False,
    variable: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only the findings on this variable, such as peak."),
    ] = None,
    containing: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help="Only the findings whose English message contains this text, such as a year.",
        ),
    ] = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Show the findings in the lists again.")
    ] = False,
    listing: Annotated[
        bool, typer.Option("--list", help="List the acknowledged findings, of one code or of all.")
    ] = False,
) -> None:
    """Hide findings from the lists until they change, and record who did it and why."""
    from crecida.pipeline.decisions.acknowledge import Choice, record_acknowledgement
    from crecida.store.acknowledgements import acknowledged_findings

    workspace = workspace_of(context)
    if listing and not any((subjects, by, reason, every, variable, containing, undo)):
        with opened(workspace) as (engine, settings), engine.connect() as connection:
            found = acknowledged_findings(connection)
        _print_list([each for each in found if code in (None, each.finding.notice.code)], settings)
        return
    if listing or code is None or bool(subjects) == every:
        message = Message(
            "Give a code, then either its subjects or --all, with --by and --reason. To list what"
            " is acknowledged, give only --list, with a code if you wish."
        )
        raise InputError("bad_arguments", message)
    choice = Choice(code, subjects or (), variable, containing)
    with opened(workspace) as (engine, _):
        with engine.begin() as connection:
            changed = record_acknowledgement(connection, choice, by, reason, undo)
        _print_changed(changed, undo)
        if changed:
            show_in_summary(engine, workspace)


def _line(finding: "Finding") -> str:
    notice = finding.notice
    about = printable(f"{finding.subject} [{notice.code}]")
    return f"{TERMINAL.severity(notice.severity)}: {about}: {printable_lines(notice.message)}"


def _print_changed(changed: Sequence["Finding"], undo: bool) -> None:
    count = len(changed)
    if not changed and undo:
        print_sentence(Message("None of these findings is acknowledged, so nothing was recorded."))
    elif not changed:
        print_sentence(Message("These findings are acknowledged already, so nothing was recorded."))
    elif undo:
        print_sentence(Message("Findings that are back in the lists: {count:,}.", count=count))
    else:
        print_sentence(Message("Findings acknowledged until they change: {count:,}.", count=count))
    for finding in changed[:_MOST_LISTED]:
        print(f"  {_line(finding)}")
    if count > _MOST_LISTED:
        print("  ...")
    if not undo and any(finding.notice.severity == "error" for finding in changed):
        print_sentence(Message("An error still counts: `crecida run` exits with 1 while it lasts."))


def _print_list(found: Sequence["Acknowledged"], settings: "Settings") -> None:
    if not found:
        print_sentence(Message("No open finding is acknowledged."))
    for each in found:
        print(_line(each.finding))
        print(printable(f"  {each.by}, {local_time(each.at, settings)}: {each.reason}"))
