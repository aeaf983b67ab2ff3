"""Files in a workspace, or in a source's folder, that nothing reads."""

import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from sqlalchemy import Connection

from crecida.pipeline.plan import Plan
from crecida.pipeline.steps.table import DAM
from crecida.readers import SUFFIXES
from crecida.reports.output.templating import builtin_templates
from crecida.settings.dam_folder import is_dam_file, is_inventory
from crecida.settings.idle import MOST_LISTED, listed
from crecida.settings.sections.sources import IMPORT_SOURCE_ID, FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import SourceError
from crecida.sources.folder import (
    absolute,
    folder_of,
    is_litter,
    list_files,
    location_of,
    status_of,
)
from crecida.store.findings import Finding
from crecida.store.observations.files import load_files
from crecida.store.results.dams import load_dam_readings, load_listing
from crecida_analysis.messages import Message, Notice, Severity

_TABLES = SUFFIXES | {".mdb", ".accdb", ".toml"}
_TEMPLATES = (".html", ".htm", ".css", ".jinja", ".j2")
_DAM_KEY = re.compile(r"^\s*nam[eo]_level_(m|ft)\s*=", re.MULTILINE)
_TEXT_BYTES = 1 << 20


def unused_files(connection: Connection, workspace: Workspace, plan: Plan) -> Iterator[Finding]:
    survey = _Survey(connection, Workspace(absolute(workspace.root)), plan)
    yield from survey.in_dams()
    yield from survey.in_sources()
    yield from survey.in_templates()
    yield from survey.at_the_root()


class _Survey:
    def __init__(self, connection: Connection, workspace: Workspace, plan: Plan) -> None:
        self.connection, self.workspace, self.plan = connection, workspace, plan
        self.sources = [s for s in plan.settings.source if isinstance(s, FolderSource)]
        self.dam_files = [p for p in _entries(workspace.dams) if is_dam_file(p)]
        self.skipped: dict[str, list[Path]] = {}
        self.used = set(map(str, (workspace.settings_file, workspace.outline, *self.dam_files)))
        if logo := plan.settings.agency.logo:
            self.used.add(os.path.normpath(workspace.root / logo))
        for known in (*load_dam_readings(connection).values(), load_listing(connection) or {}):
            names = known.get("files", ()) if "reading" in known else known.get("used", ())
            self.used.update(os.path.normpath(workspace.dams / name) for name in names)
        for source in self.sources:
            with suppress(SourceError):  # the pull reports it
                skipped = self.skipped.setdefault(source.source_id, [])
                self.used.update(
                    path for path, _ in list_files(source, workspace, skipped).values()
                )

    @cached_property
    def _imported(self) -> set[str]:
        files = load_files(self.connection).get(IMPORT_SOURCE_ID, {})
        return {location for location, file in files.items() if file.status != "withdrawn"}

    @cached_property
    def _identities(self) -> set[tuple[int, int] | None]:
        return set(map(_identity, self.used)) - {None}

    def _unused(self, paths: Iterable[Path]) -> list[Path]:
        """A file may be used through a link or, on some disks, under another case."""
        return [
            path
            for path in paths
            if str(path) not in self.used
            and _identity(str(path)) not in self._identities
            and not (self._imported and location_of(path, self.workspace) in self._imported)
        ]

    def _findings(
        self, subject: str, severity: Severity, paths: Sequence[Path], reason: Message
    ) -> Iterator[Finding]:
        if paths:
            first = sorted(paths, key=str)[: MOST_LISTED + 1]
            message = Message(
                "Files or folders that are not used: {count:,} ({files}). {reason}",
                count=len(paths),
                files=listed([location_of(path, self.workspace) for path in first]),
                reason=reason,
            )
            yield Finding(subject, Notice(severity, "unused_files", message, 0.7))

    def in_dams(self) -> Iterator[Finding]:
        paths = self._unused(_files_within(self.workspace.dams))
        # Which files a dam needs is not known while it does not load.
        targets = self.plan.targets
        unloaded = "\n".join(
            _text(path)
            for path in (self.dam_files if paths else ())
            if (target := targets.get((DAM.name, path.stem))) is None or target.blocked
        )
        tables, others = _parted([path for path in paths if path.name not in unloaded], _TABLES)
        reason = Message(
            "A dam is a .toml file directly in dams/, or a row of dams/inventory.csv or .xlsx. Only"
            " the tables that it names are read. Name these, or move them away."
        )
        yield from self._findings("dams/", "warning", tables, reason)
        yield from self._findings("dams/", "info", others, Message("No dam file names them."))

    def in_sources(self) -> Iterator[Finding]:
        workspace = self.workspace
        own = (workspace.dams, workspace.reports, workspace.templates)
        for source_id, skipped in self.skipped.items():
            others = [folder_of(s, workspace) for s in self.sources if s.source_id != source_id]
            found: list[Path] = []
            for path in skipped:
                # An ignored folder may be huge, so it is named whole unless some of it is in use.
                is_shared = path.is_dir() and any(
                    path.is_relative_to(other) or other.is_relative_to(path)
                    for other in (*own, *others)
                )
                found += _files_within(path, own) if is_shared else [path]
            paths = self._unused(found)
            dams = [path for path in paths if _seems_a_dam(path)]
            yield from self._findings(source_id, "warning", dams, _misplaced_dam())
            reason = Message(
                "The source passes over documents and pictures, what `ignore` matches, what"
                " `include` does not, and an xls or ods beside a CSV or xlsx of the same name."
            )
            yield from self._findings(source_id, "info", _without(paths, dams), reason)

    def in_templates(self) -> Iterator[Finding]:
        folder = self.workspace.templates
        if not (paths := self._unused(_files_within(folder))):
            return
        loaded = {p.name: p for p in paths if p.parent == folder and p.suffix in (".html", ".css")}
        waiting = [loaded.pop(name) for name in builtin_templates() if name in loaded]
        while waiting:
            paths.remove(path := waiting.pop())
            text = _text(path)  # which may include or extend others
            named = [name for name in loaded if f'"{name}"' in text or f"'{name}'" in text]
            waiting += map(loaded.pop, named)
        templates, others = _parted(paths, _TEMPLATES)
        reason = Message(
            "A file directly in templates/ replaces the standard one of the same name: {names}.",
            names=", ".join(sorted(builtin_templates())),
        )
        yield from self._findings("templates/", "warning", templates, reason)
        reason = Message("A report loads no file but its templates and agency.logo.")
        yield from self._findings("templates/", "info", others, reason)

    def at_the_root(self) -> Iterator[Finding]:
        """And directly in its other folders, which may be too large to search."""
        workspace = self.workspace
        folders = [folder_of(source, workspace) for source in self.sources]
        if any(workspace.root.is_relative_to(folder) for folder in folders):
            return
        own = (workspace.dams, workspace.reports, workspace.templates, *folders)
        if workspace.data not in folders:
            reason = Message("No [[source]] reads them. Add one whose path is their folder.")
            paths = self._unused(_files_within(workspace.data, own))
            yield from self._findings("data/", "warning", _parted(paths, _TABLES)[0], reason)
        entries = [path for path in _entries(workspace.root) if path not in (*own, workspace.data)]
        near = [file for path in entries for file in (_entries(path) or [path])]
        paths = self._unused(filter(_seems_an_input, near))
        dams = [path for path in paths if _seems_a_dam(path)]
        yield from self._findings("workspace", "warning", dams, _misplaced_dam())
        reason = Message(
            "Data are read from a source's folder, such as data/, and dams from dams/."
        )
        yield from self._findings("workspace", "info", _without(paths, dams), reason)


def _seems_an_input(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".toml":
        return _seems_a_dam(path) or path.stem.lower().startswith("crecida")
    return suffix in _TABLES and not (suffix == ".zip" and _is_a_backup(path))


def _misplaced_dam() -> Message:
    return Message("They seem to be dams, which are read only from dams/. Move them there.")


def _entries(folder: Path) -> list[Path]:
    """None, of a file or of a folder that cannot be listed."""
    try:
        return [path for path in folder.iterdir() if not is_litter(path.name)]
    except OSError:
        return []


def _files_within(top: Path, apart: Sequence[Path] = ()) -> Iterator[Path]:
    """Links to folders are followed, each once."""
    waiting, visited = [top], set()
    while waiting:
        path = waiting.pop()
        if any(path.is_relative_to(folder) for folder in apart):
            continue
        if os.path.isfile(path):  # noqa: PTH113 (which, unlike Path's, never raises)
            yield path
        elif (real := os.path.realpath(path)) not in visited:
            visited.add(real)
            waiting += _entries(path)


def _identity(path: str) -> tuple[int, int] | None:
    """None where the disk has no such numbers, as some network shares have not."""
    status = status_of(path)
    return (
        None if isinstance(status, OSError) or not status.st_ino else (status.st_dev, status.st_ino)
    )


def _parted(paths: Sequence[Path], suffixes: Iterable[str]) -> tuple[list[Path], list[Path]]:
    matching = [path for path in paths if path.name.lower().endswith(tuple(suffixes))]
    return matching, _without(paths, matching)


def _without(paths: Sequence[Path], others: Iterable[Path]) -> list[Path]:
    excluded = set(others)
    return [path for path in paths if path not in excluded]


def _text(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():  # opening a pipe would wait for ever
            with path.open("rb") as file:
                return file.read(_TEXT_BYTES).decode(errors="replace")
    return ""


def _seems_a_dam(path: Path) -> bool:
    if is_inventory(path):
        return True
    return path.suffix.lower() == ".toml" and _DAM_KEY.search(_text(path)) is not None


def _is_a_backup(path: Path) -> bool:
    with suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        if path.is_file():
            with zipfile.ZipFile(path) as archive:
                return "manifest.json" in archive.namelist()
    return False
