"""`crecida review`: who approved or rejected which report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from crecida.cli.common import print_json, print_notices, print_sentence, print_table, workspace_of
from crecida.cli.decisions import headings, local_time, opened, show_in_summary, word
from crecida.cli.unread_files import refuse_if_edited, unread_files, unread_notices
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.settings.model import Settings


def review(
    context: typer.Context,
    dam: Annotated[str | None, typer.Argument(help="The dam's id.")] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="The reviewer's name.")] = None,
    decision: Annotated[
        Literal["approved", "rejected"] | None, typer.Option(help="The decision.")
    ] = None,
    note: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The reviewer's remarks.")
    ] = None,
    report: Annotated[
        str | None,
        typer.Option(
            metavar="ID|FILE",
            help="The report that was reviewed: its printed id, its checksum, or a copy, which may"
            " be digitally signed. It must be the dam's latest report.",
        ),
    ] = None,
    history: Annotated[
        bool, typer.Option("--history", help="List the decisions on the dam, or on every dam.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the history as JSON.")] = False,
) -> None:
    """Approve or reject a dam's latest report. Earlier decisions are kept."""
    from crecida.pipeline.decisions.review import decisions_on, record_review

    workspace = workspace_of(context)
    if history and all(given is None for given in (by, decision, note, report)):
        with opened(workspace) as (engine, settings), engine.connect() as connection:
            rows = decisions_on(connection, dam)
        if as_json:
            print_json(rows)
        else:
            _print_history(rows, settings)
        return
    if history or as_json or dam is None or decision is None:
        message = Message(
            "To record a decision, give a dam, --by and --decision. To list the decisions, give"
            " only --history, with a dam or --json if you wish."
        )
        raise InputError("bad_arguments", message)
    with opened(workspace) as (engine, settings):
        with engine.begin() as connection:
            recorded = record_review(connection, workspace, dam, by, decision, note, report)
            unread = unread_files(connection, workspace, settings)
            if decision == "approved":  # a refusal rolls the decision back
                refuse_if_edited(connection, workspace, recorded.dam, unread)
        message = Message(
            "Recorded for {dam}: {decision} by {who}.\nReport: {path}\nIts verdict: {outcome}\n"
            "SHA-256: {checksum}",
            dam=recorded.dam,
            decision=_decision(decision),
            who=by or "",
            path=recorded.path,
            outcome=word("verdict", recorded.verdict),
            checksum=recorded.sha256,
        )
        print_sentence(message)
        print_notices([*recorded.notices, *unread_notices(unread)])
        show_in_summary(engine, workspace)


def _decision(decision: str) -> Message:
    return Message("approved") if decision == "approved" else Message("rejected")


def _print_history(rows: Sequence[dict[str, Any]], settings: "Settings") -> None:
    if not rows:
        print_sentence(Message("No decision has been recorded."))
        return
    print_table(
        headings(
            *(Message("Dam"), Message("Date"), Message("Decision"), Message("Decided by")),
            *(Message("Report read"), Message("Superseded"), Message("Remarks")),
        ),
        [
            (
                row["dam"],
                local_time(row["decided_at"], settings),
                TERMINAL.sentence(_decision(row["decision"])),
                row["reviewer"],
                row["report_id"],
                TERMINAL.sentence(Message("yes") if row["superseded"] else Message("no")),
                row["note"],
            )
            for row in rows
        ],
    )
