"""Keeps the last good reading of each dam in the database. No dam leaves in silence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.ingest.absent import is_mostly_gone
from crecida.pipeline.ingest.dam_readings import DamFolder
from crecida.pipeline.ingest.inventory import list_dams, missing_rows
from crecida.settings.dam_folder import entries, is_dam_file, is_inventory
from crecida.settings.dam_links import DamLinks
from crecida.settings.workspace import Workspace
from crecida.sources.folder import absolute
from crecida.store.findings import Finding, replace_many
from crecida.store.results.dams import (
    REFUSED_SCOPE,
    forget_listing,
    forget_removal,
    load_dam_readings,
    remove_dam,
    removed_dams,
    save_dam_reading,
)
from crecida_analysis.messages import CrecidaError, Message, Notice

_FOLDER_SCOPE = "dams folder"
_ANNOUNCED_FOR = timedelta(days=365)


@dataclass(frozen=True)
class RegisteredDam(DamLinks):
    """`dam` and `notices` are in the codec's plain form. `broken`: the file cannot be read."""

    id: str
    title: str
    station: str
    dam: Any
    notices: Any
    settings: Mapping[str, str]
    broken: bool


def register_dams(connection: Connection, workspace: Workspace) -> list[RegisteredDam]:
    stored, lost = load_dam_readings(connection), None
    try:
        folder = DamFolder(workspace.dams, entries(workspace.dams))
    except OSError as error:
        folder, lost = DamFolder(workspace.dams, []), _unreadable(error)
    listing = list_dams(connection, folder, stored)
    files = {path.stem: path for path in folder.paths if is_dam_file(path)}
    no_row = {dam for dam, known in stored.items() if "row" in known} - listing.dams
    absent = stored.keys() - files.keys() - listing.dams
    no_file, present = sorted(absent - no_row), len(files.keys() | listing.dams)
    if not lost and _is_out_of_reach(workspace, [stored[dam] for dam in no_file], present):
        lost = _emptied(len(no_file))
    notices = listing.notices + ([] if lost else missing_rows(listing, stored, no_row))
    # A row that cannot be read may be that of any dam, even of one whose file was deleted.
    is_in_doubt = any(notice.severity == "error" for notice in notices)
    held = absent | no_row if lost or is_in_doubt else set()
    refused = dict(listing.refused)
    for dam in sorted(files.keys() - listing.dams - held):
        known = stored.get(dam)
        if not (known and "row" not in known and folder.is_current(known)):
            try:
                stored[dam] = folder.read_file(files[dam])
                save_dam_reading(connection, dam, stored[dam])
            except CrecidaError as refusal:
                refused[dam] = folder.within_workspace(refusal.notice())
    for dam in sorted(absent - held):
        _remove(connection, dam, stored.pop(dam))
    of_folder = [Finding("dams", lost)] if lost else []
    of_folder += (Finding(f"dams/{listing.name or ''}".rstrip("/"), each) for each in notices)
    of_folder += _announce_removals(connection, files.keys() | listing.dams)
    refusals = [Finding(dam, notice) for dam, notice in refused.items()]
    replace_many(connection, {REFUSED_SCOPE: refusals, _FOLDER_SCOPE: of_folder})
    return [
        RegisteredDam(dam, **known["reading"], broken=dam in refused or dam in held)
        for dam, known in sorted(stored.items())
    ]


def _remove(connection: Connection, dam: str, known: Mapping[str, Any]) -> None:
    title, inventory = known["reading"]["title"], known.get("inventory")
    remove_dam(connection, dam, title, datetime.now(UTC), inventory)


def withdraw_dams(connection: Connection, workspace: Workspace, path: Path) -> list[str]:
    """Confirm that a dam's file or row went on purpose; or all that are missing from the inventory,
    or from `dams/`.

    Returns the dams: one that was kept is removed, and one that was removed is no longer listed.
    """
    named, root = {absolute(path), absolute(workspace.root / path)}, absolute(workspace.dams)
    within = {each for each in named if each.is_relative_to(root)}
    if not within:
        return []
    stored = load_dam_readings(connection)
    try:
        folder = DamFolder(root, entries(root))
    except OSError:
        folder = DamFolder(root, [])
    listing = list_dams(connection, folder, stored)
    means_rows = any(is_inventory(each) and each.parent == root for each in within)

    def is_meant(dam: str, had_row: bool) -> bool:
        file = root / f"{dam}.toml"
        is_named = bool(within & {root, file}) or (had_row and (means_rows or root / dam in within))
        if had_row:
            return is_named and dam not in listing.dams and listing.is_readable
        return is_named and dam not in listing.dams and not file.exists()

    gone = [dam.id for dam in removed_dams(connection) if is_meant(dam.id, bool(dam.inventory))]
    for dam in gone:
        forget_removal(connection, dam)
    with_files = {path.stem for path in folder.paths if is_dam_file(path)}
    for dam, known in stored.items():
        if not is_meant(dam, "row" in known):
            continue
        if dam in with_files:  # which must now stand alone
            save_dam_reading(
                connection, dam, {"version": None, "files": {}, "reading": known["reading"]}
            )
        else:
            _remove(connection, dam, known)
            gone.append(dam)
    forget_listing(connection)
    return sorted(gone)


def _is_out_of_reach(workspace: Workspace, absent: list[Any], present: int) -> bool:
    """A curve that is left behind shows that the folder is there, and that a dam was removed."""
    own = (name for known in absent for name in known["files"] if not name.startswith(".."))
    emptied = not present and not any((workspace.dams / name).exists() for name in own)
    return bool(absent) and (emptied or is_mostly_gone(len(absent), present))


def _emptied(count: int) -> Notice:
    message = Message(
        "The folder dams is missing or has lost its dams ({count:,}). Their verdicts are kept, and"
        " are stale. Put the files back, or check that the disk is mounted. If they were removed on"
        " purpose, run `crecida import --withdraw dams`.",
        count=count,
    )
    return Notice("error", "dams_missing", message, 1.0)


def _unreadable(error: OSError) -> Notice:
    message = Message(
        "The folder dams cannot be read ({cause}). Any verdicts are kept, and are stale. Check its"
        " permissions, and that its disk is mounted.",
        cause=error.strerror or "",
    )
    return Notice("error", "dams_missing", message, 1.0)


def _announce_removals(connection: Connection, present: set[str]) -> Iterator[Finding]:
    for dam in removed_dams(connection):
        if dam.id in present or datetime.now(UTC) - dam.removed_at > _ANNOUNCED_FOR:
            forget_removal(connection, dam.id)
            continue
        message = Message(
            "The dam {dam} was removed on {day}, and is no longer assessed. Its last verdict:"
            " {verdict}. Its history and reports are kept. Put {file} back, or run `crecida import"
            " --withdraw` with that name to close this finding.",
            dam=dam.id,
            day=str(dam.removed_at.date()),
            verdict=dam.verdict,
            file=f"dams/{dam.id}.toml",
        )
        if dam.inventory:
            message = Message(
                "The dam {dam} was removed on {day}, and is no longer assessed. Its last verdict:"
                " {verdict}. Its history and reports are kept. Put its row back, or run `crecida"
                " import --withdraw {file}` to close this finding.",
                **{**message.values, "file": f"dams/{dam.inventory}"},
            )
        yield Finding(dam.id, Notice("warning", "dam_removed", message, 1.0))
