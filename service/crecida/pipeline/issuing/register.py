"""The register of issued reports. A report is issued only when its content changes."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from crecida import __version__
from crecida.reports.content import HouseStyle, Issue, Rendered
from crecida.reports.output.file_names import file_stem
from crecida.store import codec
from crecida.store.findings import Finding, failure_scope, replace_findings
from crecida.store.results.documents import save_document
from crecida.store.results.reports import Previous, save_report
from crecida.store.results.targets import Target, complete


def new_issue(content_digest: str, style: HouseStyle) -> Issue:
    now = datetime.now(UTC)
    day = now.astimezone(ZoneInfo(style.agency.timezone))
    mark = codec.digest([content_digest, now.isoformat()])[:6]
    return Issue(f"{day:%Y%m%d}-{mark}", now, content_digest)


def report_stem(kind: str, subject: str, previous: Previous | None, issue: Issue) -> str:
    name = "network-summary" if kind == "network" else f"{file_stem(subject)}-{kind}"
    return f"{name}-{previous.number + 1 if previous else 1:03d}-{issue.report_id}"


@dataclass(frozen=True)
class NewIndex:
    """The web page, and the files beside it by name. Each replaces the last."""

    digest: str
    html: str
    files: Mapping[str, str]

    def save(self, connection: Connection) -> None:
        save_document(connection, "index", {"html": self.html, "files": self.files})
        save_document(connection, "index digest", self.digest)


@dataclass(frozen=True)
class Unchanged:
    index: NewIndex | None = None  # which shows more than the summary, so may change alone

    def save(self, connection: Connection, target: Target) -> None:
        if self.index:
            self.index.save(connection)
        complete(connection, target, None)


@dataclass(frozen=True)
class NewReport:
    kind: str
    stem: str
    issue: Issue
    document: Rendered
    previous: Previous | None
    tables: Rendered | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)
    result_ids: Sequence[int] = ()
    index: NewIndex | None = None

    def save(self, connection: Connection, target: Target) -> None:
        if notices := self.document.notices:
            findings = [Finding(target.subject, notice) for notice in notices]
            replace_findings(connection, failure_scope(target.step, target.key), findings)
        # Without Pango the report is HTML and stays pending, to become a PDF once Pango is there.
        # Meanwhile, the same HTML is not issued again.
        same = self.previous and self.previous.content_digest == self.issue.fingerprint
        if self.document.suffix == ".pdf":
            self._insert(connection, target)
            complete(connection, target, None)
        elif not same:
            self._insert(connection, target)
        if self.index:
            self.index.save(connection)

    def _insert(self, connection: Connection, target: Target) -> None:
        values = {
            "kind": self.kind,
            "key": target.key,
            "subject": target.subject,
            "code": self.issue.report_id,
            "path": f"reports/{self.stem}{self.document.suffix}",
            "sha256": hashlib.sha256(self.document.data).hexdigest(),
            "content": self.document.data,
            "tables_path": self.tables and f"reports/{self.stem}{self.tables.suffix}",
            "tables": self.tables and self.tables.data,
            "content_digest": self.issue.fingerprint,
            "facts": self.facts,
            "version": __version__,
            "created_at": self.issue.issued_at,
        }
        save_report(connection, values, self.result_ids)


def is_current(previous: Previous | None, content_digest: str) -> bool:
    return bool(
        previous and previous.content_digest == content_digest and previous.path.endswith(".pdf")
    )
