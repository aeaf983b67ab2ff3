"""What a pull makes of one file, and whether a file would be read as it was last time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from crecida import __version__
from crecida.settings.model import Settings
from crecida.settings.sections.sources import Source
from crecida.sources.deliveries import Delivery
from crecida.store.codec import digest
from crecida.store.observations.files import SourceFile
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:  # slow to import, and most pulls read no file
    from crecida.readers.advice.needs import UnsettledError
    from crecida.records import Contribution
    from crecida.store.observations.revisions import Ending, Revision


@dataclass(frozen=True)
class Copy:
    """A copy of a file that is yet to be read."""

    file: SourceFile
    delivery: Delivery


@dataclass
class Change:
    """A file's new state. Its new content, if any, is in `contributions` or, where there is no
    earlier copy to compare it with, in `first_revision`."""

    before: SourceFile
    after: SourceFile
    notice: Notice | None = None  # why it failed, or that it is missing
    contributions: "Mapping[str, Contribution] | None" = None
    reading_notices: tuple[Notice, ...] = ()
    absent: "Ending | None" = None
    heeded: frozenset[str] | None = None
    unsettled: "UnsettledError | None" = None
    first_revision: "Revision | None" = None
    value_count: int = 0
    is_refused: bool = False  # for its content, so reading the same copy again would not help


def recipe_of(source: Source) -> str:
    options = source.read_options().model_dump(mode="json")
    return digest([__version__, options, source.withdraw_absent])


def year_start(station: str, settings: Settings) -> int:
    return settings.for_station(station).year_start_month or settings.series.year_start_month or 1


def starts_alike(year_starts: Mapping[str, int] | None, settings: Settings) -> bool:
    return not year_starts or all(year_start(s, settings) == m for s, m in year_starts.items())


def reads_alike(file: SourceFile, recipe: str, settings: Settings) -> bool:
    return file.recipe == recipe and starts_alike(file.year_starts, settings)


def failed(file: SourceFile, notice: Notice) -> Change:
    """The last good copy's values stand, and its version, so that a bad one is tried again."""
    return Change(file, replace(file, status="failed", cut_off=False), notice)


def failed_unexpectedly(file: SourceFile, cause: BaseException | Message) -> Change:
    message = Message(
        "{file} could not be loaded: {cause}",
        file=file.location,
        cause=cause
        if isinstance(cause, Message)
        else f"{type(cause).__name__}: {cause}".partition("\n")[0][:300],
    )
    return failed(file, Notice("error", "load_failed", message))
