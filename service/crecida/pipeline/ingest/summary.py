"""What a pull or an import did."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from crecida.readers.advice.needs import UnsettledError


@dataclass(frozen=True)
class FileOutcome:
    """The counts are of values. A source that fails as a whole has its id as `location`."""

    source: str
    location: str
    status: Literal["loaded", "failed", "waiting", "missing", "withdrawn"]
    added: int = 0
    corrected: int = 0
    withdrawn: int = 0
    error: Message | None = None
    unsettled: "UnsettledError | None" = None  # of an imported file, which flags may settle


@dataclass(frozen=True)
class IngestSummary:
    """`files` leaves out the unchanged ones; a file that is still bad is listed every time."""

    files: tuple[FileOutcome, ...]
    unchanged: int
    stations_changed: tuple[str, ...]

    @property
    def errors(self) -> tuple[FileOutcome, ...]:
        return tuple(file for file in self.files if file.status == "failed")
