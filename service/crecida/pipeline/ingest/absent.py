"""What becomes of a file that its source no longer has. By default, absence changes no value."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from sqlalchemy import Engine

from crecida.pipeline.ingest.loading.loader import Loader
from crecida.settings.sections.sources import IMPORT_SOURCE_ID, FolderSource, Source
from crecida.settings.workspace import Workspace
from crecida.sources.folder import folder_of, location_of
from crecida.store.observations.files import SourceFile, value_counts
from crecida_analysis.messages import Message, Notice


def settle_absent_files(
    engine: Engine,
    workspace: Workspace,
    loaders: Mapping[str, Loader],
    sources: Sequence[Source],
    absent: Iterable[SourceFile],
) -> dict[str, list[Notice]]:
    """Returns, by source, an error for each folder that has lost its files."""
    configured = {source.source_id: source for source in sources}
    errors = defaultdict(list)
    for source_id, gone in _not_moved(engine, loaders, absent).items():
        source, loader = configured.get(source_id), loaders[source_id]
        lost = {}
        if isinstance(source, FolderSource) and not source.allow_empty:
            lost = _lost_folders(source, workspace, loader, gone)
        for folder, count in Counter(lost.values()).items():
            errors[source_id].append(_folder_lost(folder, source_id, count))
        for file in gone:
            missing = replace(file, status="missing", cut_off=file.location in lost)
            if isinstance(source, FolderSource) and source.withdraw_deleted and not missing.cut_off:
                loader.retire(file, "withdrawn")
            elif source and file.status == "failed":  # what its last copy said is still unread
                loader.set_state(file, file, replace(_missing(file), severity="error"))
            elif missing != file:
                loader.set_state(file, missing, None if missing.cut_off else _missing(file))
    return errors


def is_mostly_gone(gone: int, present: int) -> bool:
    """More like a disk that failed to mount, with a stray file in its place, than a deletion."""
    return gone >= 3 and gone > 3 * present


def _not_moved(
    engine: Engine, loaders: Mapping[str, Loader], absent: Iterable[SourceFile]
) -> dict[str, list[SourceFile]]:
    """By source, the files that leave values behind. One that turned up elsewhere has moved."""
    gone = [file for file in absent if file.status != "withdrawn"]
    if any(each.status == "loaded" for loader in loaders.values() for each in loader.outcomes):
        loaders[IMPORT_SOURCE_ID].recall()
    imported = [file for file in loaders[IMPORT_SOURCE_ID].files.values() if file.sha256]
    twins = _new_twins(engine, loaders, [*gone, *imported])
    for file in imported:
        if PurePosixPath(file.location).name in twins.get(file.id, ()):
            loaders[IMPORT_SOURCE_ID].retire(file, "superseded")
    left = defaultdict(list)
    for file in gone:
        loader = loaders[file.source_id]
        if file.sha256 is None:
            loader.set_state(file, replace(file, status="withdrawn"))
        elif file.id in twins:
            loader.retire(file, "superseded")
        else:
            left[file.source_id].append(file)
    return left


def _new_twins(
    engine: Engine, loaders: Mapping[str, Loader], files: Sequence[SourceFile]
) -> dict[int, set[str]]:
    """By file id, the names of the files just loaded that have its bytes and as many values.

    The count matters where values outlive their rows: a file of the latest days holds far more
    than its last copy shows.
    """
    checksums = {file.sha256 for file in files}
    arrived = [
        file
        for loader in loaders.values()
        for outcome in loader.outcomes
        if outcome.status == "loaded"
        and (file := loader.files[outcome.location]).sha256 in checksums
    ]
    if not arrived:
        return {}
    with engine.connect() as connection:
        counts = value_counts(connection, [file.id for file in (*arrived, *files)])
    names: dict[tuple[str | None, int], set[str]] = defaultdict(set)
    for file in arrived:
        names[file.sha256, counts.get(file.id, 0)].add(PurePosixPath(file.location).name)
    return {
        file.id: found
        for file in files
        if (found := names.get((file.sha256, counts.get(file.id, 0))))
    }


def _lost_folders(
    source: FolderSource, workspace: Workspace, loader: Loader, gone: Sequence[SourceFile]
) -> dict[str, str]:
    """By location, the outermost folder that was lost with the file. Any may be a mount point."""
    root = PurePosixPath(location_of(folder_of(source, workspace), workspace))

    def folders(location: str) -> list[PurePosixPath]:
        return [root, *(f for f in PurePosixPath(location).parents[::-1] if root in f.parents)]

    # A file that is still on the disk was left out by `include` or `ignore`.
    vanished = [f.location for f in gone if not os.path.lexists(workspace.root / f.location)]
    left = loader.listed - {f.location for f in loader.files.values() if not f.sha256}
    lacking = Counter(folder for location in vanished for folder in folders(location))
    present = Counter(folder for location in left for folder in folders(location))
    lost = {
        folder
        for folder, count in lacking.items()
        if not present[folder]
        or (source.withdraw_deleted and is_mostly_gone(count, present[folder]))
    }
    return {
        location: str(found[0])
        for location in (vanished if left else [file.location for file in gone])
        if (found := [folder for folder in folders(location) if folder in lost or not left])
    }


def _folder_lost(folder: str, source_id: str, count: int) -> Notice:
    message = Message(
        "The folder {folder} of the source {source} has lost its files ({count:,}). Their values"
        " are kept, and their results are stale. Check that its disk is mounted. If they were"
        " removed on purpose, run `crecida import --withdraw` with the folder's name to drop their"
        " values, or set allow_empty = true in that [[source]].",
        folder=folder,
        source=source_id,
        count=count,
    )
    return Notice("error", "folder_emptied", message, 0.9)


def _missing(file: SourceFile) -> Notice:
    message = Message(
        "{file} is no longer in the source {source}. Its values are kept. To drop them, run"
        " `crecida import --withdraw` with its name.",
        file=file.location,
        source=file.source_id,
    )
    return Notice("warning", "file_missing", message, 0.6)
