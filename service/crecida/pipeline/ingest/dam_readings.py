"""A dam's reading as it is stored, and whether the files behind it have changed."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crecida import __version__
from crecida.pipeline.ownership import checksums
from crecida.settings.dam_links import DamLinks
from crecida.settings.flat import flatten
from crecida.settings.toml_file import read_toml_text
from crecida.store import codec
from crecida.units.datum import on_datum_of
from crecida_analysis.messages import InputError, Message, Notice

if TYPE_CHECKING:  # slow to import, and most cycles read no dam
    from crecida.dams import DamFile
    from crecida.dams.reservoir.long_tables import LongTables
    from crecida.readers import NumberTable


@dataclass
class DamFolder:
    """One look at `dams/`, in which a file that many dams share is digested once.

    With its digest taken first, a file that is saved again meanwhile is read again.
    """

    root: Path
    paths: list[Path]
    _checksums: dict[str, str] = field(default_factory=dict)

    def name(self, path: Path) -> str:
        return os.path.relpath(path, self.root)

    def checksums(self, names: Iterable[str]) -> dict[str, str]:
        names = list(names)
        self._checksums |= checksums(self.root, set(names) - self._checksums.keys())
        return {name: self._checksums[name] for name in names}

    def is_current(self, known: Mapping[str, Any]) -> bool:
        files = known["files"]
        return bool(known["version"] == __version__ and files == self.checksums(files))

    @cached_property
    def _long_tables(self) -> "LongTables":
        from crecida.dams.reservoir.long_tables import LongTables

        return LongTables()

    def read_file(self, path: Path) -> dict[str, Any]:
        from crecida.dams.building import load_dam_file

        name = f"dams/{path.name}"
        if not path.name.isprintable():
            message = Message(
                "Rename {file}: its name cannot be written as text.", file=ascii(name)
            )
            raise InputError("bad_file_name", message)
        self.checksums([path.name])
        file = load_dam_file(path, name, self._long_tables)
        return self.reading(file, flatten(tomllib.loads(read_toml_text(path, name)), name), path)

    def reading(
        self, file: "DamFile", settings: dict[str, str], own_file: Path | None
    ) -> dict[str, Any]:
        """A long table counts by the dam's own rows, so that another dam's edit changes nothing."""
        files = self.checksums(map(self.name, file.files))
        digests = files | {self.name(path): digest_of(rows) for path, rows in file.shares.items()}
        tables = (name for name in files if own_file is None or name != own_file.name)
        reading = {
            "title": file.title,
            "station": file.station,
            "dam": codec.to_plain(file.dam),
            "notices": codec.to_plain(
                on_datum_of(file.dam, map(self.within_workspace, file.notices))
            ),
            "settings": settings
            | {f"dams/{name}": f"sha256 {digests[name]:.8}" for name in tables},
            **{link.name: getattr(file, link.name) for link in fields(DamLinks)},
        }
        return {"version": __version__, "files": files, "reading": reading}

    def within_workspace(self, notice: Notice) -> Notice:
        """Findings and reports must not depend on where the workspace lies."""
        root = f"{self.root.parent}{os.sep}"
        return replace(
            notice, message=notice.message.map_text(lambda text: text.removeprefix(root))
        )


def digest_of(rows: "NumberTable") -> str:
    return codec.digest({name: values.tolist() for name, values in rows.columns.items()})
