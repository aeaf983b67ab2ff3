"""Sets open findings aside until they change, or brings them back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.decisions.typed import (
    checked_name,
    checked_text,
    is_blank,
    matching,
    with_nearest,
)
from crecida.store.acknowledgements import open_codes, rows_of_code, save_acknowledgements
from crecida.store.findings import Finding, finding_of
from crecida_analysis.messages import InputError, Message


@dataclass(frozen=True)
class Choice:
    """Open findings of one code. No `subjects` means every subject."""

    code: str
    subjects: Sequence[str] = ()
    variable: str | None = None
    containing: str | None = None


def record_acknowledgement(
    connection: Connection, choice: Choice, by: str | None, reason: str | None, undo: bool = False
) -> list[Finding]:
    """Returns the findings whose state changed. Those raised later are never covered."""
    engineer = checked_name(by)
    if reason is None or is_blank(checked_text(reason, "--reason")):
        raise InputError("no_reason", Message('Say why, with --reason "TEXT".'))
    rows = [row for row in _chosen(connection, choice) if row.acknowledged == undo]
    if rows:
        save_acknowledgements(
            connection, rows, "undone" if undo else "acknowledged", engineer, reason
        )
    return [finding_of(row) for row in rows]


def _chosen(connection: Connection, choice: Choice) -> Sequence[Any]:
    code = choice.code
    if code not in (codes := open_codes(connection)):
        refusal = Message(
            'No open finding has the code "{code}". The code comes first, and then the subjects;'
            " `crecida status` gives both.",
            code=code,
        )
        raise InputError("unknown_finding", with_nearest(refusal, code, codes))
    rows = rows_of_code(connection, code)
    if choice.subjects:
        known, wanted = {row.subject for row in rows}, set()
        for subject in choice.subjects:
            if not (found := matching(subject, known)):
                refusal = Message('"{id}" has no open finding "{code}".', id=subject, code=code)
                raise InputError("unknown_finding", with_nearest(refusal, subject, known))
            wanted.update(found)
        rows = [row for row in rows if row.subject in wanted]
    rows = [
        row
        for row in rows
        if choice.variable in (None, row.variable) and (choice.containing or "") in row.message
    ]
    if not rows:
        message = Message(
            'None of these findings "{code}" fits --variable and --containing. They are compared'
            " with the view findings, which is in English.",
            code=code,
        )
        raise InputError("unknown_finding", message)
    return rows
