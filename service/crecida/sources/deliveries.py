"""What a source yields for each of its files or addresses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, TypeAlias

from crecida_analysis.messages import CrecidaError

if TYPE_CHECKING:
    from crecida.records import Reading, YearStart

# By location, the token of the copy that is held. A source delivers nothing that still matches it.
Versions: TypeAlias = Mapping[str, str]
# By location, when each address last had its turn.
Turns: TypeAlias = Mapping[str, datetime]


@dataclass(frozen=True)
class Delivery:
    """A copy that may be new. `read` raises InputError if it cannot be understood."""

    location: str
    version: str
    sha256: str
    read: "Callable[[YearStart], Reading]"
    size: int = 0  # in bytes, of a folder's file


@dataclass(frozen=True)
class Unchanged:
    location: str


@dataclass(frozen=True)
class Waiting:
    """Still being written."""

    location: str


@dataclass(frozen=True)
class Failure:
    """No copy could be had. It is tried again at the next pull.

    A `postponed` address has not had its turn: it was not asked for, or was told to come back.
    """

    location: str
    error: CrecidaError
    postponed: bool = False


Outcome: TypeAlias = Delivery | Unchanged | Waiting | Failure


class SourceError(CrecidaError):
    """A source could not be reached, or gave no whole reply."""
