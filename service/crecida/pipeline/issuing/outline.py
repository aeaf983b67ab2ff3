"""Carries the map's outline from the workspace to the workers."""

import hashlib

from sqlalchemy import Connection

from crecida.reports.index.content import Shape
from crecida.reports.index.outline import LARGEST_MB, read_outline, refusal
from crecida.settings.workspace import Workspace
from crecida.store.findings import Finding, replace_findings
from crecida.store.results.documents import delete_document, load_document, save_document
from crecida_analysis.messages import InputError, Message, Notice

_NAME = "outline"


def register_outline(connection: Connection, workspace: Workspace) -> None:
    """A file that cannot be used gets a finding, and the map is drawn without it."""
    stored, findings, data = load_document(connection, _NAME), [], None
    try:
        if (data := _read(workspace)) is not None:
            sha256 = hashlib.sha256(data).hexdigest()
            if not stored or stored["sha256"] != sha256:
                shapes = [vars(shape) for shape in read_outline(data)]
                save_document(connection, _NAME, {"sha256": sha256, "shapes": shapes})
    except InputError as error:
        data = None
        findings.append(
            Finding(workspace.outline.name, Notice("warning", error.code, error.message))
        )
    if stored and data is None:
        delete_document(connection, _NAME)
    replace_findings(connection, _NAME, findings)


def stored_outline(connection: Connection) -> tuple[Shape, ...]:
    stored = load_document(connection, _NAME)
    return tuple(Shape(**shape) for shape in stored["shapes"]) if stored else ()


def _read(workspace: Workspace) -> bytes | None:
    try:
        with workspace.outline.open("rb") as file:
            return file.read(LARGEST_MB * 1_000_000 + 1)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise refusal(Message("it cannot be opened ({cause})", cause=str(error.strerror))) from None
