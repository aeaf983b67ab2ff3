"""`crecida status`: verdicts, reviews, findings, and the last and next run."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crecida.cli.common import (
    print_json,
    print_notices,
    print_sentence,
    print_table,
    printable,
    printable_lines,
    workspace_of,
)
from crecida.cli.decisions import headings, local_time, opened, word
from crecida.cli.unread_files import unread_files, unread_notices
from crecida.cli.verdicts import print_verdicts as print_verdicts
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from crecida.settings.model import Settings
    from crecida.store.reviews import ReviewState

_MOST_LISTED = 15
_RUN_STATUS = {
    "running": Message("running"),
    "succeeded": Message("succeeded"),
    "failed": Message("failed"),
    "interrupted": Message("interrupted"),
}


def status(
    context: typer.Context,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, with every finding.")
    ] = False,
) -> None:
    """Print the verdicts, the reviews, the most urgent findings, and the last and next run."""
    from crecida.operations.schedule.clock import next_run
    from crecida.store.findings import pressing_messages
    from crecida.store.results.overview.standings import count_standings, unassessed_dams
    from crecida.store.reviews import count_states, review_states
    from crecida.store.service import status as stored

    workspace = workspace_of(context)
    with opened(workspace) as (engine, settings), engine.connect() as connection:
        reviews = review_states(connection)
        state = {
            "edition": settings.edition,
            "estimate": settings.estimate,
            **stored.network_counts(connection),
            "dams": stored.dam_verdicts(connection),
            "unassessed_dams": unassessed_dams(connection),
            "standings": count_standings(connection),
            "reviews": [{"dam": dam, **asdict(review)} for dam, review in reviews.items()],
            "review_counts": count_states(reviews),
            "findings": stored.findings_by_urgency(connection),
            "last_run": stored.last_run(connection),
            "unread_files": unread_files(connection, workspace, settings),
            "next_run": next_run(settings, datetime.now(UTC)),
        }
        messages = {} if as_json else pressing_messages(connection)
    if as_json:
        print_json(state)
        return
    _print_dams(state)
    _print_reviews(reviews, settings)
    _print_network(state)
    _print_findings(state["findings"], messages)
    _print_runs(state, settings)
    sys.stdout.flush()
    print_notices(unread_notices(state["unread_files"]))


def _print_dams(state: dict[str, Any]) -> None:
    print_verdicts(state["dams"])
    if names := ", ".join(state["unassessed_dams"]):
        print_sentence(Message("Never assessed, so undetermined: {dams}.", dams=names))
    standings = state["standings"].items()
    if counts := [f"{count:,} {word('verdict', name)}" for name, count in standings if count]:
        print_sentence(Message("Dams: {counts}.", counts=", ".join(counts)))


def _print_reviews(reviews: Mapping[str, "ReviewState"], settings: "Settings") -> None:
    from crecida.reports.review_words import change_words, state_words
    from crecida.store.reviews import STATES

    rows = []
    for dam, review in sorted(reviews.items(), key=lambda pair: STATES.index(pair[1].state)):
        if review.decided_at:
            said = TERMINAL.sentence(state_words(review.state))
            if change := change_words(review):
                said += f": {TERMINAL.sentence(change)}"
            said += " (!)" * review.material
            rows.append((dam, said, review.reviewer, local_time(review.decided_at, settings)))
    if reviews:
        print()
    if rows:
        titles = Message("Dam"), Message("State of review"), Message("Decided by"), Message("Date")
        print_table(headings(*titles), rows)
    if any(review.material for review in reviews.values()):
        print_sentence(Message("(!) A material change: the dam needs a new review."))
    if names := ", ".join(dam for dam, review in reviews.items() if not review.decided_at):
        print_sentence(Message("Reports awaiting review: {dams}.", dams=names))


def _print_network(state: dict[str, Any]) -> None:
    message = Message(
        "Stations: {stations:,}. Stale results: {stale:,}.\n"
        "Edition: {edition}. Estimate in force: {chosen}.",
        stations=state["stations"],
        stale=state["stale_results"],
        edition=state["edition"],
        chosen=word("estimate", state["estimate"]),
    )
    print()
    print_sentence(message)


def _print_findings(findings: Sequence[dict[str, Any]], messages: Mapping[str, Message]) -> None:
    waiting = [finding for finding in findings if not finding["acknowledged"]]
    counts = Counter(finding["severity"] for finding in findings)
    print_sentence(
        Message(
            "Findings: {errors:,} error, {warnings:,} warning, {notes:,} info.",
            errors=counts["error"],
            warnings=counts["warning"],
            notes=counts["info"],
        )
    )
    pressing = [finding for finding in waiting if finding["severity"] != "info"][:_MOST_LISTED]
    for finding in pressing:
        print(f"  {_finding_text(finding, messages)}")
    if aside := len(findings) - len(waiting):
        message = Message(
            "Acknowledged, and so not listed: {count:,}. See them with: crecida acknowledge --list",
            count=aside,
        )
        print(f"  {TERMINAL.sentence(message)}")
    if len(pressing) < len(waiting):
        message = Message('All of them: crecida sql "SELECT * FROM findings"')
        print(f"  {TERMINAL.sentence(message)}")


def _finding_text(finding: dict[str, Any], messages: Mapping[str, Message]) -> str:
    """The code ends the first line, since the others may be a command to copy."""
    minutes = finding["duration_min"] and f"{finding['duration_min']} min"
    variable = finding["variable"] and word("variable", finding["variable"])
    about = printable(", ".join(filter(None, (finding["subject"], variable, minutes))))
    text = printable(finding["message"])
    if finding["message"] in messages:  # unless a cycle has just resolved it
        text = printable_lines(messages[finding["message"]], finding["variable"])
    first, newline, rest = text.partition("\n")
    severity = TERMINAL.severity(finding["severity"])
    return f"{severity}: {about}: {first} [{finding['code']}]{newline}{rest}"


def _print_runs(state: dict[str, Any], settings: "Settings") -> None:
    print()
    if run := state["last_run"]:
        message = Message(
            "Last run: {time}, {outcome}, {count:,} results computed.",
            time=local_time(run["started_at"], settings),
            outcome=_RUN_STATUS[run["status"]],
            count=run["results_computed"],
        )
        print_sentence(message)
    else:
        print_sentence(Message("No run yet. Start one with: crecida run"))
    due = local_time(state["next_run"], settings)
    print_sentence(Message("Next run, if `crecida serve` is running: {time}.", time=due))
