"""The folder that holds an agency's settings, data, dams and reports."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from crecida.settings.units import UnitSystem
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.settings.model import Settings


@dataclass(frozen=True)
class Workspace:
    root: Path
    units: UnitSystem | None = None  # of one command, in place of the setting

    @property
    def settings_file(self) -> Path:
        return self.root / "crecida.toml"

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def dams(self) -> Path:
        return self.root / "dams"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def templates(self) -> Path:
        return self.root / "templates"

    @property
    def outline(self) -> Path:
        return self.root / "outline.geojson"

    @property
    def state(self) -> Path:
        return self.root / ".crecida"

    @property
    def id_file(self) -> Path:
        return self.root / ".crecida-id"

    def require(self) -> None:
        """Refuse a folder that is no workspace, before anything is written into it."""
        if not self.settings_file.is_file():
            raise InputError(
                "no_workspace",
                Message(
                    "{folder} has no crecida.toml. Run `crecida init` there, or name another"
                    " folder with `crecida --workspace DIR`.",
                    folder=str(self.root),
                ),
            )

    def load_settings(self) -> "Settings":
        # Imported here so that `crecida --help` does not pay for pydantic.
        from crecida.settings.model import parse_settings
        from crecida.settings.toml_file import read_toml_text

        self.require()
        text = read_toml_text(self.settings_file, self.settings_file.name)
        return self.with_units(parse_settings(text))

    def with_units(self, settings: "Settings") -> "Settings":
        if self.units is None:
            return settings
        agency = settings.agency.model_copy(update={"units": self.units})
        return settings.model_copy(update={"agency": agency})
