"""Records a decision on a dam's latest report, once it is sure which report is meant."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.decisions.typed import (
    checked_name,
    checked_text,
    is_blank,
    matching,
    with_nearest,
)
from crecida.settings.workspace import Workspace
from crecida.store import reviews
from crecida.store.results.dams import removed_dams
from crecida.store.results.overview.standings import unassessed_dams
from crecida.store.reviews import Decision, ReviewState
from crecida_analysis.messages import InputError, Message, Notice


@dataclass(frozen=True)
class Recorded:
    dam: str
    path: str
    sha256: str
    verdict: str
    notices: tuple[Notice, ...]


def record_review(
    connection: Connection,
    workspace: Workspace,
    dam: str,
    by: str | None,
    decision: Decision,
    note: str | None = None,
    read: str | None = None,
) -> Recorded:
    """`read` is the report that the reviewer read: its id, its checksum or a file.

    It waits for no cycle, or the decision could fall on a report that was issued meanwhile.
    """
    reviewer = checked_name(by)
    note = None if is_blank(checked_text(note or "", "--note")) else note
    dam = _find_dam(connection, dam)
    if (latest := reviews.report_to_review(connection, dam)) is None:
        message = Message(
            "Dam {dam} has no report yet, so there is nothing to review. Issue one with"
            " `crecida report`; `crecida status` shows any error in its way.",
            dam=dam,
        )
        raise InputError("no_report", message)
    issued = reviews.dam_reports(connection, dam)
    if read is not None:
        _confirm_read(workspace, dam, read, issued, latest)
    if decision == "approved":
        _refuse_unless_current(dam, latest)
    notices = _reversal(reviews.review_states(connection).get(dam), decision)
    if read is None:
        notices += _altered(workspace.root / latest.path, latest, issued)
    reviews.save_review(connection, latest, reviewer, decision, note)
    return Recorded(dam, latest.path, latest.sha256, latest.verdict, tuple(notices))


def decisions_on(connection: Connection, dam: str | None) -> list[dict[str, Any]]:
    """The oldest first. Those on a dam that was removed or renamed stay under the id it had."""
    history = reviews.review_history(connection)
    if dam is None:
        return history
    decided = {row["dam"] for row in history}
    if own := [row for row in history if matching(dam, [row["dam"]])]:
        return own
    if not matching(dam, [each.id for each in removed_dams(connection)]):
        _find_dam(connection, dam, decided)
    return []


def _find_dam(connection: Connection, typed: str, former: Collection[str] = ()) -> str:
    known = {*reviews.network_dams(connection), *unassessed_dams(connection)}
    if found := matching(typed, known):
        return min(found)
    if removed := matching(typed, [each.id for each in removed_dams(connection)]):
        message = Message(
            "Dam {dam} was removed or renamed, so it takes no new decision. Its earlier ones are"
            " kept.",
            dam=removed[0],
        )
        raise InputError("unknown_dam", message)
    refusal = Message(
        'There is no dam "{id}". `crecida status` lists the dams; a new one needs `crecida run`.',
        id=typed,
    )
    raise InputError("unknown_dam", with_nearest(refusal, typed, {*known, *former}))


def _confirm_read(
    workspace: Workspace, dam: str, read: str, issued: Sequence[Any], latest: Any
) -> None:
    report = next((r for r in issued if read.strip().lower() in (r.code, r.sha256)), None)
    if report is None:
        places = (Path(read), workspace.root / read, workspace.reports / read)
        if (file := next(filter(_is_file, places), None)) is None:
            message = Message(
                '"{given}" is no file, and no id or checksum of a report on {dam}. Its latest'
                " report has the id {code}.",
                given=read,
                dam=dam,
                code=latest.code,
            )
            raise InputError("unknown_report", message)
        if (report := _report_in(file, issued)) is None:
            message = Message(
                "{file} is not a report that was issued on {dam}: its checksum differs, or it"
                " cannot be read. A copy that was scanned or saved again differs too; compare it"
                " with {path}, and give the id that is printed on it.",
                file=read,
                dam=dam,
                path=latest.path,
            )
            raise InputError("unknown_report", message)
    if report.id != latest.id:
        message = Message(
            "Report {code} is not the latest on {dam}, so nothing was recorded. Read {path}, which"
            " says what has changed.",
            code=report.code,
            dam=dam,
            path=latest.path,
        )
        raise InputError("report_superseded", message)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name that is too long
        return False


def _report_in(file: Path, issued: Sequence[Any]) -> Any:
    """A digital signature is appended to a PDF, so a signed copy starts with the issued bytes."""
    try:
        with file.open("rb") as stream:
            data = stream.read(max(report.size_bytes for report in issued))
    except OSError:
        return None
    starts = (r for r in issued if hashlib.sha256(data[: r.size_bytes]).hexdigest() == r.sha256)
    return next(starts, None)


def _refuse_unless_current(dam: str, latest: Any) -> None:
    if latest.stale:
        message = Message(
            "The results of {dam} are stale, so its report cannot be approved. If a cycle is"
            " running, wait for it. Otherwise mend the errors that `crecida status` gives, and run"
            " `crecida report`.",
            dam=dam,
        )
        raise InputError("report_not_current", message)
    if latest.outdated:
        message = Message(
            "Dam {dam} was assessed again after {path}, so that report cannot be approved. Issue"
            " the new one with `crecida report`, and read it.",
            dam=dam,
            path=latest.path,
        )
        raise InputError("report_not_current", message)


def _reversal(before: ReviewState | None, decision: Decision) -> list[Notice]:
    if before is None or before.reviewer is None:
        return []
    if decision == "rejected" and before.state == "approved":
        message = Message("This withdraws the approval by {who}.", who=before.reviewer)
    elif decision == "approved" and before.state == "rejected":
        message = Message("This overrules the rejection by {who}.", who=before.reviewer)
    else:
        return []
    return [Notice("info", "decision_reversed", message)]


def _altered(file: Path, latest: Any, issued: Sequence[Any]) -> list[Notice]:
    if not file.exists() or _report_in(file, [r for r in issued if r.id == latest.id]):
        return []
    message = Message(
        "{path} is not the file that was issued, and the decision is on the issued one. Move it"
        " away, and read the original that the next cycle writes.",
        path=latest.path,
    )
    return [Notice("warning", "report_altered", message)]
