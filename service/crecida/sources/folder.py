"""Files in a folder. One that is still being written is left for later."""

import fnmatch
import hashlib
import marshal
import os
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from operator import attrgetter
from pathlib import Path
from stat import S_ISDIR, S_ISREG
from typing import TypeAlias

from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.sources import FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import (
    Delivery,
    Failure,
    Outcome,
    SourceError,
    Unchanged,
    Versions,
    Waiting,
)
from crecida_analysis.messages import InputError, Message

# By location: the path and its status, or why that could not be had.
Listing: TypeAlias = dict[str, tuple[str, os.stat_result | OSError]]

_LITTER = (
    *("~$*", "*~", "#*#", "thumbs.db", "desktop.ini", "*.bak", "*.swp", "*.lock"),
    *("*.tmp", "*.temp", "*.part", "*.partial", "*.filepart", "*.crdownload", "*.download"),
    *("lost+found", "__macosx", "$recycle.bin", "@eadir"),
)
_NEVER_DATA = (
    *_LITTER,
    *("readme*", "leeme*", "léeme*", "license*"),
    *("*.md", "*.toml", "*.pdf", "*.doc", "*.docx", "*.png", "*.jpg"),
)
_README = re.compile(r"(readme|l[eé]eme|license)([^.]*|.*\.(md|txt|rst))", re.IGNORECASE)
_COPIES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_POLL_S = 0.1
_MARK = attrgetter("st_mode", "st_size", "st_mtime_ns", "st_ctime_ns")


def folder_of(source: FolderSource, workspace: Workspace) -> Path:
    return absolute(workspace.root / Path(source.path).expanduser())


def absolute(path: Path) -> Path:
    """Without `..`, and with links left as they are, so that a file keeps the name it was given."""
    return Path(os.path.normpath(path.absolute()))


def location_of(path: Path, workspace: Workspace) -> str:
    """Relative to the workspace where it can be, so that a workspace can be moved."""
    root = absolute(workspace.root)
    return _storable((path.relative_to(root) if path.is_relative_to(root) else path).as_posix())


def is_litter(name: str) -> bool:
    """Hidden, temporary and README files, which nobody expects to be read."""
    return bool(name.startswith(".") or _matcher(_LITTER).match(name) or _README.fullmatch(name))


def list_files(
    source: FolderSource, workspace: Workspace, skipped: list[Path] | None = None
) -> Listing:
    """The files and subfolders that are passed over, litter aside, are added to `skipped`."""
    folder = folder_of(source, workspace)
    prefix = f"{location_of(folder, workspace)}/".removeprefix("./")
    is_wanted = _matcher(source.include).match
    is_unwanted = _matcher((".*", *source.ignore, *_NEVER_DATA)).match
    listing: Listing = {}
    waiting, visited = [(str(folder), "")], set()
    while waiting:
        path, inner = waiting.pop()
        try:
            if (real := os.path.realpath(path)) in visited:
                continue
            visited.add(real)
            with os.scandir(path) as scan:
                entries = sorted(scan, key=attrgetter("name"))
        except OSError as error:
            if inner:
                listing[_storable(f"{prefix}{inner}".rstrip("/"))] = path, error
                continue
            raise SourceError(
                "folder_unreadable",
                Message(
                    "The folder {folder} cannot be read ({cause}). Nothing was removed. Check the"
                    " source's path, and that its disk is mounted.",
                    folder=_storable(path),
                    cause=error.strerror or "",
                ),
            ) from None
        files = {}
        for entry in entries:
            name = entry.name
            is_ignored = is_unwanted(name) or (inner and is_unwanted(inner + name))
            if not is_ignored and entry.is_dir():
                waiting.append((entry.path, f"{inner}{name}/"))
            elif not is_ignored and (is_wanted(name) or is_wanted(inner + name)):
                files[name] = entry.path
            elif skipped is not None and not is_litter(name):
                skipped.append(Path(entry.path))
        names = list(files)
        all_names = "/".join([*names, ""]).lower()  # spares most folders a look at each name
        if any(f"{suffix}/" in all_names for suffix in (".xls", ".ods", ".am")):
            for name in sorted(exported_workbooks(names) | _catchment_descriptors(names)):
                passed_over = files.pop(name)
                if skipped is not None:
                    skipped.append(Path(passed_over))
        start = prefix + inner
        locations = [_storable(start + name) for name in files]
        statuses = map(status_of, files.values())
        listing.update(zip(locations, zip(files.values(), statuses, strict=True), strict=True))
    return listing


def folder_stamp(source: FolderSource, workspace: Workspace) -> str | None:
    """A digest that changes whenever `list_files` would, at little more than a stat for each file.

    None if a folder cannot be read.
    """
    is_unwanted = _matcher((*source.ignore, *_NEVER_DATA)).match
    digest, visited = hashlib.sha256(), set()
    try:
        folder = folder_of(source, workspace)
        digest.update(os.fsencode(location_of(folder, workspace)))
        waiting = [(str(folder), "")]
        while waiting:
            path, inner = waiting.pop()
            if (real := os.path.realpath(path)) in visited:
                continue
            visited.add(real)
            names, marks = _marks(path)
            digest.update(os.fsencode("\0".join(["", inner, *names])))
            digest.update(marshal.dumps(marks, 2))  # later versions depend on objects' identity
            folders = sorted(
                name for name, mark in zip(names, marks, strict=True) if S_ISDIR(mark[0])
            )
            waiting += [
                (f"{path}/{name}", f"{inner}{name}/")
                for name in folders
                if not (is_unwanted(name) or is_unwanted(inner + name))
            ]
    except (OSError, ValueError, RuntimeError):  # `list_files` tells what is wrong
        return None
    return digest.hexdigest()


def _marks(path: str) -> tuple[list[str], list[tuple[int, ...]]]:
    """The names in a folder, and of each its mode and all that `version_of` holds."""
    descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
    try:
        names = [name for name in os.listdir(descriptor) if name[0] != "."]  # noqa: PTH208
        marks: list[tuple[int, ...]] = []
        for name in names:
            try:
                marks.append(_MARK(os.stat(name, dir_fd=descriptor)))
            except OSError as error:
                marks.append((0, error.errno or 0))
    finally:
        os.close(descriptor)
    return names, marks


def exported_workbooks(names: Sequence[str]) -> set[str]:
    """Each xls or ods that has a CSV or xlsx of the same name beside it.

    Release 1.0.0 asked for that copy, which may since have been corrected or added to.
    """
    old = [name for name in names if name.lower().endswith((".xls", ".ods"))]
    if not old:
        return set()
    copies = {name.lower().rpartition(".")[0] for name in names if name.lower().endswith(_COPIES)}
    return {name for name in old if name.lower().rpartition(".")[0] in copies}


def _catchment_descriptors(names: Sequence[str]) -> set[str]:
    """The NRFA gives an xml of the same name with each `.AM` file. It holds no floods."""
    stations = {name.lower()[:-3] for name in names if name.lower().endswith(".am")}
    return {n for n in names if n.lower().endswith(".xml") and n.lower()[:-4] in stations}


def status_of(path: str) -> os.stat_result | OSError:
    try:
        return os.stat(path)  # noqa: PTH116 (a Path for each of thousands of files is slow)
    except OSError as error:
        return error


def fetch_files(
    listing: Listing, held: Versions, options: ReadOptions, settle_s: float, *, wait: bool
) -> Iterator[Outcome]:
    """A file written in the last `settle_s` is watched for that long if `wait`, else left."""
    recent = {}
    for location, (path, status) in listing.items():
        if isinstance(status, OSError):
            yield _unreadable(location, status)
            # If it is a subfolder, its files are out of reach, not deleted.
            inside = (name for name in held if name.startswith(location + "/"))
            yield from (_unreadable(name, status) for name in inside)
        elif held.get(location) == version_of(status):
            yield Unchanged(location)
        elif abs(time.time() - status.st_mtime) >= settle_s:
            yield _deliver(location, path, status, options)
        elif wait:
            recent[location] = path, status
        else:
            yield Waiting(location)
    _watch(recent, settle_s)
    for location, (path, status) in recent.items():
        yield _deliver(location, path, status, options)


def _watch(files: Mapping[str, tuple[str, os.stat_result]], settle_s: float) -> None:
    """Until each has held still for `settle_s` or has moved."""
    now = time.time()
    due = {path: (min(seen.st_mtime, now) + settle_s, seen) for path, seen in files.values()}
    while due := {
        path: (moment, seen)
        for path, (moment, seen) in due.items()
        if time.time() < moment and _holds_still(path, seen)
    }:
        time.sleep(_POLL_S)


def _holds_still(path: str, seen: os.stat_result) -> bool:
    status = status_of(path)
    return not isinstance(status, OSError) and version_of(status) == version_of(seen)


def _deliver(location: str, path: str, seen: os.stat_result, options: ReadOptions) -> Outcome:
    from crecida.readers import read_bytes  # slow to import, and most pulls read no file
    from crecida.readers.files.limits import MAX_FILE_BYTES, check_bytes

    if not S_ISREG(seen.st_mode):
        message = Message("{file} is not a regular file.", file=location)
        return Failure(location, InputError("not_a_file", message))
    try:
        check_bytes(location, seen.st_size, MAX_FILE_BYTES)
        with Path(path).open("rb") as stream:
            data = stream.read(seen.st_size)
    except InputError as error:
        return Failure(location, error)
    except FileNotFoundError:
        return Waiting(location)
    except OSError as error:
        return _unreadable(location, error)
    if not _holds_still(path, seen):
        return Waiting(location)
    read = partial(read_bytes, data, location, options)
    return Delivery(location, version_of(seen), hashlib.sha256(data).hexdigest(), read, len(data))


def version_of(status: os.stat_result) -> str:
    """The change time catches an edit that keeps the size and restores the modification time."""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _unreadable(location: str, error: OSError) -> Failure:
    message = Message(
        "{file} cannot be opened: {cause}.", file=location, cause=error.strerror or ""
    )
    return Failure(location, SourceError("file_unreadable", message))


@lru_cache(maxsize=64)
def _matcher(patterns: tuple[str, ...]) -> re.Pattern[str]:
    """Plain endings are tested from the end of the name, which is several times quicker."""
    endings = [pattern for pattern in patterns if re.fullmatch(r"\*[^*?[]+", pattern)]
    choices = [fnmatch.translate(pattern) for pattern in patterns if pattern not in endings]
    if endings:
        behind = "|".join(f"(?<={re.escape(pattern[1:])})" for pattern in endings)
        choices.append(f"(?s:.*+)(?:{behind})")
    return re.compile("|".join(choices) or "(?!)", re.IGNORECASE)


def _storable(name: str) -> str:
    """A name from an old Windows share may not be UTF-8; it is then Windows-1252."""
    if name.isascii():
        return name
    parts = []
    for part in name.split("/"):
        try:
            parts.append(os.fsencode(part).decode())
        except UnicodeDecodeError:
            parts.append(os.fsencode(part).decode("cp1252", errors="backslashreplace"))
    return "/".join(parts)
