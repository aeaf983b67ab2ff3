"""Writes issued reports from the database into the workspace, and checks those that are there."""

import os
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection

from crecida.settings.workspace import Workspace
from crecida.store.findings import Finding, replace_findings
from crecida.store.results.documents import load_document, save_document
from crecida.store.results.reports import list_files, load_file
from crecida_analysis.messages import Message, Notice


def publish(connection: Connection, workspace: Workspace) -> None:
    """A missing file is written again. One that exists is left alone: it may have been signed."""
    present = {path.name for path in workspace.reports.glob("*")}
    # Reading every report at every cycle would be slow, so only a file that was touched is read.
    checked: dict[str, str] = load_document(connection, "checked reports") or {}
    intact, findings = {}, []
    for report_id, column, path in list_files(connection):
        file = workspace.reports / Path(path).name
        if file.name not in present:
            write_whole(file, load_file(connection, report_id, column))
        stamp = _stamp(file)
        is_touched = file.name in present and checked.get(path) != stamp
        if is_touched and (notice := _alteration(file, load_file(connection, report_id, column))):
            findings.append(Finding(path, notice))
        else:
            intact[path] = stamp
    if intact != checked:
        save_document(connection, "checked reports", intact)
    replace_findings(connection, "reports", findings)
    if index := load_document(connection, "index"):
        # Release 1.0.0 stored only the page.
        for name, text in {**index.get("files", {}), "index.html": index["html"]}.items():
            file, data = workspace.reports / name, text.encode()
            if name not in present or file.read_bytes() != data:
                write_whole(file, data)


def _stamp(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return "unreadable"
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _alteration(file: Path, issued: bytes) -> Notice | None:
    found, name = b"", f"reports/{file.name}"
    with suppress(OSError), file.open("rb") as stream:
        found = stream.read(len(issued) + 1)
    if not found.startswith(issued):
        message = Message(
            "{file} is not the report that was issued: its checksum differs, or it cannot be read."
            " It may be a signed copy, so it is not overwritten. Rename or move it, and the next"
            " cycle writes the original again.",
            file=name,
        )
        return Notice("warning", "report_altered", message, 1.0)
    if found != issued:
        message = Message(
            "{file} has a part added after the report that was issued, as a digital signature has,"
            " so its checksum differs. It is not overwritten.",
            file=name,
        )
        return Notice("info", "report_altered", message)
    return None


def write_whole(path: Path, data: bytes) -> None:
    """Nobody sees half a file, even after a crash or on a full disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
