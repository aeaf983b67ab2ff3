"""The dams of an inventory, each built from its row, its own file and its curve."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from crecida.dams.building import DamFile, build_dam
from crecida.dams.entry import Entry
from crecida.dams.inventory.keys import LISTS
from crecida.dams.inventory.overrides import merged, metric_key, remaining
from crecida.dams.inventory.rows import Row, read_sheet
from crecida.dams.reservoir.long_tables import LongTable, LongTables, long_tables_in, only
from crecida.dams.settings import DamSettings
from crecida.readers import NumberTable
from crecida.readers.files.containers import AnyPath, as_path
from crecida.readers.files.document import Document, located, shown
from crecida.readers.reading import documents_of
from crecida.readers.unused import unread_parts
from crecida.settings.dam_folder import (
    by_key,
    dam_key,
    entries,
    is_curve_table,
    is_dam_file,
    is_inventory,
)
from crecida.settings.flat import flatten
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.toml_file import Key, located_error, read_toml_text, toml_document, validated
from crecida_analysis.messages import CrecidaError, InputError, Message, Notice


@dataclass(frozen=True)
class Inventory:
    """The `dams` that could be read and, by id, why each of the others was `refused`. `notices` are
    about the table; an error among them is a row that names no dam."""

    dams: tuple[DamFile, ...]
    refused: Mapping[str, CrecidaError]
    notices: tuple[Notice, ...]


def load_inventory(
    path: AnyPath, name: str | None = None, options: ReadOptions | None = None
) -> Inventory:
    """Every dam in the CSV file or workbook at `path`, with the files that its row names.

    A dam's own TOML file, in the same folder, overrides its row. `name` is what messages call the
    file; by default, its path. `options` declare what the file does not say. A bad row refuses only
    its own dam. Raises `InputError` as `read_file` does, or with the code `no_column`,
    `repeated_column` or `several_tables`.
    """
    path = as_path(path)
    reader = InventoryReader(path, name or str(path), options)
    dams, refused = [], {}
    for dam in reader.rows:
        try:
            dams.append(reader.build(reader.draft(dam)))
        except CrecidaError as refusal:
            refused[dam] = refusal
    return Inventory(tuple(dams), refused, tuple(reader.notices))


def beside(path: Path) -> list[Path]:
    try:
        return entries(path.parent)
    except (OSError, ValueError):  # the file itself is then refused, or can be read alone
        return []


def only_inventory(paths: Iterable[Path]) -> Path | None:
    found = list(filter(is_inventory, paths))
    if len(found) > 1:
        message = Message(
            "There are several inventories: {names}. Neither is read. Keep one, and move the others"
            " out of the folder.",
            names=", ".join(path.name for path in found),
        )
        raise InputError("several_inventories", message)
    return found[0] if found else None


@dataclass
class Draft:
    """All that is written of one dam, but for the files that it names.

    `row_keys` are those of its row that its own file, with `own_keys`, leaves in force. `files`
    grow as it is built, and include one that it names in vain.
    """

    dam: str
    row_keys: dict[str, Any]
    own_keys: dict[str, Any]
    own_text: str
    own_file: Path | None
    curve: tuple[Path, NumberTable] | None
    files: list[Path] = field(default_factory=list)


class InventoryReader:
    """A dam keeps the spelling of its id that its own file has, or else that of `known`."""

    def __init__(
        self, path: Path, name: str, options: ReadOptions | None = None, known: Sequence[str] = ()
    ) -> None:
        self.path, self.name, self.long_tables = path, name, LongTables()
        paths = beside(path)
        self._own_files = {each.stem: each for each in paths if is_dam_file(each)}
        spellings = by_key([*known, *self._own_files])
        self.sheet, others = read_sheet(path, name, options, spellings)
        self.rows = {
            row.dam if row.dam in self._own_files else spellings.get(dam_key(row.dam), row.dam): row
            for row in self.sheet.rows
        }
        self.notices = [refusal.notice() for refusal in self.sheet.nameless]
        self._note_hazard_column()
        self.notices += self.sheet.document.notices
        self._strays: dict[str, str] = {}
        self.curves: LongTable | InputError | None
        try:
            self.curves = self._curves(others, [each for each in paths if is_curve_table(each)])
        except InputError as refusal:
            self.curves = refusal

    def _sibling(self, path: Path) -> str:
        """What messages call a file beside the inventory."""
        return self.name.removesuffix(self.path.name) + path.name

    def _note_hazard_column(self) -> None:
        """High, significant and low are not the norm's classes, so they are never converted."""
        labels = [column.label for column in self.sheet.columns if column.is_hazard_class]
        if labels and not any(map(self._has_class, self.rows)):
            cause = Message(
                "column “{column}” is not used, so no dam has a hazard class. Crecida classes a dam"
                " by the loss of life if it fails, and does not convert other classes. Add a column"
                " classification.loss_of_life with none, moderate or considerable.",
                column=labels[0],
            )
            self.sheet.document.note("warning", "hazard_column_unused", None, cause)

    def _has_class(self, dam: str) -> bool:
        written = [self.rows[dam].keys]
        if file := self._own_files.get(dam):
            with suppress(InputError):  # its draft is what reports it
                written.append(toml_document(read_toml_text(file, file.name), file.name))
        return any(_depth(keys, ("classification", "loss_of_life")) == 2 for keys in written)

    def _curves(self, sheets: list[Document], files: list[Path]) -> LongTable | None:
        tables = long_tables_in(self.path, sheets)
        used = [table.document.name for table in tables]
        self.notices += unread_parts(self.name, [s.name for s in sheets if s.name not in used])
        for path in files:
            found = long_tables_in(path, documents_of(path, None, self._sibling(path)))
            if not found and not self._is_named(path):
                cause = Message(
                    "no curves by dam were found. Give it rows under the headings dam, elevation_m,"
                    " storage_hm3 and outflow_m3s, or move it away."
                )
                raise InputError("no_column", located(self._sibling(path), None, cause))
            tables += found
        if (table := only(tables)) is None:
            return None
        known = by_key([*self.rows, *self._own_files])
        self._strays = {key: name for key, name in table.spellings.items() if key not in known}
        if strays := list(map(shown, self._strays.values())):
            cause = Message(
                "these dams have a curve and no row in the inventory: {dams}. Check their ids.",
                dams=listed(strays),
            )
            table.document.note("warning", "curve_without_dam", None, cause)
        self.notices += (each for each in table.document.notices if each.code != "column_assumed")
        return table

    def _is_named(self, path: Path) -> bool:
        """Whether it is one dam's own curve."""
        for file in self._own_files.values():
            with suppress(InputError):
                if path.name in read_toml_text(file, file.name):
                    return True
        return any(path in self.files_named(dam) for dam in self.rows)

    def files_named(self, dam: str) -> list[Path]:
        """By its row, whether or not the dam can be built."""
        names = _texts(self.rows[dam].keys, ("curve", "file"))
        return [self.path.parent / name.replace("\\", "/") for name in names]

    def draft(self, dam: str) -> Draft:
        row, file = self.rows[dam], self._own_files.get(dam)
        text = read_toml_text(file, self._sibling(file)) if file else ""
        own = toml_document(text, self._sibling(file)) if file else {}
        for path, fault in row.faults.items():
            if not path or remaining(_nested(path), own):
                raise fault
        left = remaining(row.keys, own)
        self.sheet.check_doubts(row, set(map(metric_key, flatten(merged(left, own)))))
        curve = None
        if "curve" not in left and "curve" not in own and self.curves:
            if isinstance(self.curves, InputError):
                raise self.curves
            if self.curves.has(dam):
                curve = self.curves.path, self.curves.rows_of(dam)
            elif near := difflib.get_close_matches(dam_key(dam), self._strays, n=1, cutoff=0.85):
                cause = Message(
                    "the table of curves has no “{dam}”, but it has “{near}”. Make the ids agree,"
                    ' or write "screening" as the curve.',
                    dam=shown(dam),
                    near=shown(self._strays[near[0]]),
                )
                raise self.sheet.refusal(row, ("curve",), cause)
        return Draft(dam, left, own, text, file, curve, [file] if file else [])

    def build(self, draft: Draft) -> DamFile:
        document = merged(draft.row_keys, draft.own_keys)
        locate = partial(self._locate, self.rows[draft.dam], draft, document)
        settings = validated(document, DamSettings, locate)
        entry = Entry(
            draft.dam, self.path.parent, settings, locate, files=draft.files, is_listed=True
        )
        return build_dam(entry, self.long_tables, draft.curve)

    def _locate(
        self, row: Row, draft: Draft, document: dict[str, Any], key: Key, cause: Message
    ) -> InputError:
        """In the dam's own file if that writes the key, or a table that the row lacks."""
        path = tuple(_by_names(document, key))
        in_own, in_row = _depth(draft.own_keys, key), _depth(draft.row_keys, path)
        if draft.own_file and in_own > in_row:
            return located_error(self._sibling(draft.own_file), draft.own_text, key, cause)
        return self.sheet.refusal(row, path, cause)


def _texts(keys: dict[str, Any], wanted: Sequence[str]) -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _texts(value, wanted)
        elif key in wanted:
            yield value


def _nested(path: tuple[str, ...]) -> dict[str, Any]:
    value: Any = True
    for part in reversed(path):
        value = {fold(part): value}
    return dict(value)


def _by_names(document: dict[str, Any], key: Key) -> Iterator[str]:
    """With the id of a scenario or the like in place of its position."""
    for depth, part in enumerate(key):
        if isinstance(part, str):
            yield part
        elif depth == 1 and key[0] in LISTS:
            table = document[str(key[0])][part]
            yield str(table.get("id", part + 1) if isinstance(table, dict) else part + 1)


def _depth(node: Any, key: Key) -> int:
    """How many parts of `key` are written."""
    for depth, part in enumerate(key):
        if isinstance(node, dict) and (part in node or fold(str(part)) in node):
            node = node[part if part in node else fold(str(part))]
        elif isinstance(node, list) and isinstance(part, int) and part < len(node):
            node = node[part]
        else:
            return depth
    return len(key)
