"""Files that were edited after the last run, and so are not in the verdicts that are shown."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from crecida.settings.workspace import Workspace
from crecida_analysis.messages import InputError, Message, Notice

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from crecida.settings.model import Settings

_MOST_NAMED = 5


def unread_files(connection: "Connection", workspace: Workspace, settings: "Settings") -> list[str]:
    """The settings and the dams first. A source with a schedule of its own waits for that."""
    from crecida.settings.sections.sources import FolderSource
    from crecida.sources.deliveries import SourceError
    from crecida.sources.folder import list_files, status_of
    from crecida.store.service.status import last_run

    if (run := last_run(connection)) is None:
        return []
    own = [workspace.settings_file, *sorted(workspace.dams.rglob("[!.~]*.*"))]
    statuses = {os.path.relpath(path, workspace.root): status_of(str(path)) for path in own}
    for source in settings.source:
        if isinstance(source, FolderSource) and not source.schedule:
            with suppress(SourceError):  # a run is what reports it
                statuses |= {
                    name: seen for name, (_, seen) in list_files(source, workspace).items()
                }
    # A file that is copied or moved in may keep its old time of modification, but not its ctime.
    since = run["started_at"].timestamp()
    return [
        name
        for name, status in statuses.items()
        if not isinstance(status, OSError) and status.st_ctime > since
    ]


def refuse_if_edited(
    connection: "Connection", workspace: Workspace, dam: str, unread: list[str]
) -> None:
    """An approval would be of a dam other than the one that its files now describe."""
    from crecida.settings import dam_folder
    from crecida.store.results.dams import load_dam_readings

    known = load_dam_readings(connection).get(dam, {})
    read = [workspace.settings_file, *(workspace.dams / name for name in known.get("files", ()))]
    own = {path.resolve() for path in read}

    def is_own(path: Path) -> bool:
        if path.parent == workspace.dams:
            if dam_folder.is_dam_file(path):  # it may be new
                return dam_folder.dam_key(path.stem) == dam_folder.dam_key(dam)
            if "row" in known and (
                dam_folder.is_inventory(path) or dam_folder.is_curve_table(path)
            ):
                return True
        return path.resolve() in own

    if edited := [name for name in unread if is_own(workspace.root / name)]:
        message = Message(
            "The report of {dam} cannot be approved, because these files changed after the last"
            " run: {files}. Run `crecida run` first, and read the latest report.",
            dam=dam,
            files=", ".join(edited),
        )
        raise InputError("report_not_current", message)


def unread_notices(files: list[str]) -> list[Notice]:
    if not files:
        return []
    message = Message(
        "Files changed after the last run, so the verdicts and reports may be out of date: {files}."
        " Run `crecida run`.",
        files=", ".join([*files[:_MOST_NAMED], *["…"] * (len(files) > _MOST_NAMED)]),
    )
    return [Notice("warning", "unread_files", message)]
