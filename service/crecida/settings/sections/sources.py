"""Where the data come from: the [[source]] tables."""

import hashlib
import re
from collections import Counter
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from crecida.settings.sections.operations import Cron
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import Share, Text
from crecida_analysis.messages import InputError, Message

IMPORT_SOURCE_ID = "import"


def _web_address(address: str) -> str:
    if not address.lower().startswith(("http://", "https://", "${")):
        raise InputError("bad_source", Message("the address must begin with http:// or https://"))
    return address


WebAddress = Annotated[Text, AfterValidator(_web_address)]


class Source(ReadOptions):
    """What every kind of source has. Where sources disagree, the one listed first wins."""

    id: Text | None = None
    """The source's name in findings and views. By default it is made from where the data are."""

    schedule: Cron | None = None
    """A cron expression for pulling this source, if it has times of its own."""

    silent_after_days: float | None = Field(default=None, gt=0)
    """Raise the finding `source_silent` after this many days with no new data. By default it is
    raised only when the source could not be read for three days."""

    withdraw_absent: bool = True
    """Stop using a value when it disappears from its file or from the server's reply. Turn this off
    for a source that gives only its latest days."""

    @property
    def source_id(self) -> str:
        return self.id or self._default_id()

    def _default_id(self) -> str:
        raise NotImplementedError

    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})


class FolderSource(Source):
    """Every data file in a folder and its subfolders."""

    kind: Literal["folder"] = "folder"
    """The kind of source."""

    path: Text = "data"
    """The folder, absolute or relative to the workspace."""

    include: tuple[str, ...] = ("*",)
    """Patterns of the file names, or paths within the folder, to read."""

    ignore: tuple[str, ...] = ()
    """Patterns of the files to skip. Hidden, temporary and README files, documents and pictures are
    always skipped."""

    settle_s: float = Field(default=2.0, ge=0, le=3600)
    """How long a file must stay unchanged before it is read. This avoids reading a file that is
    still being copied."""

    withdraw_deleted: bool = False
    """Stop using the values of a file that is deleted. By default they are kept, with a finding."""

    allow_empty: bool = False
    """If all the files of a folder disappear, treat them as deleted. By default this is an error,
    because a disk that is not mounted looks the same."""

    def _default_id(self) -> str:
        return f"folder:{self.path}" if self.path == IMPORT_SOURCE_ID else self.path


class RemoteSource(Source):
    """What the sources on another server share."""

    timeout_s: float = Field(default=60.0, gt=0, le=3600)
    """The longest wait for a connection, and for one whole reply or query."""

    retries: int = Field(default=3, ge=0, le=10)
    """How many more times to try after a failure that may be temporary."""

    max_retry_wait_s: float = Field(default=60.0, ge=0, le=3600)
    """The longest wait between tries. If a server asks for a longer wait, it is tried again in the
    next cycle."""

    max_withdrawn_share: Share = 0.25
    """A reply is refused as damaged if it lacks three or more of the stored values, and more than
    this share of them. It is also refused if it lacks a station's whole record of a variable. Set
    this to 1 to accept any reply that can be read."""


class UrlSource(RemoteSource):
    """A file on a web server, or one file for each station."""

    kind: Literal["url"]
    """The kind of source."""

    url: WebAddress
    """The address. {station} stands for each of `stations`, and ${NAME} for an environment
    variable, which is how to give a secret."""

    stations: tuple[Text, ...] = ()
    """The ids to put in place of {station}."""

    headers: dict[str, str] = Field(default_factory=dict)
    """Request headers, such as { Authorization = "Bearer ${AGENCY_TOKEN}" }."""

    @model_validator(mode="after")
    def _pattern_has_stations(self) -> Self:
        if ("{station}" in self.url) != bool(self.stations):
            raise InputError(
                "bad_source", Message("{{station}} in url and the list `stations` go together")
            )
        return self

    def _default_id(self) -> str:
        return _hashed_id(self.kind, self.url)


class SqlSource(RemoteSource):
    """A query on the agency's own database, whose result is read like a plain table."""

    kind: Literal["sql"]
    """The kind of source."""

    url: Text
    """An SQLAlchemy address. Keep the password in the environment: "${AGENCY_DATABASE_URL}"."""

    query: Text
    """A SELECT whose columns are named like a table's: station, year, peak_m3s..."""

    def _default_id(self) -> str:
        return _hashed_id(self.kind, self.url, *self.query.split())


class UsgsSource(RemoteSource):
    """Annual peaks and daily flows from the USGS Water Data OGC API."""

    kind: Literal["usgs"]
    """The kind of source."""

    stations: tuple[Text, ...] = Field(min_length=1)
    """Site numbers, such as "03335500"."""

    collections: tuple[Literal["peaks", "daily"], ...] = Field(default=("peaks",), min_length=1)
    """What to pull: "peaks", "daily" or both."""

    base_url: WebAddress = "https://api.waterdata.usgs.gov/ogcapi/v1"
    """The root of the API."""

    api_key: str | None = None
    """The API key, as an environment variable: "${USGS_API_KEY}"."""

    page_size: int = Field(default=50_000, ge=1, le=50_000)
    """The number of values asked for at a time."""

    def _default_id(self) -> str:
        return self.kind


def _hashed_id(kind: str, url: str, *details: str) -> str:
    # A new password must not make a new source. An @ in a path, as in IDEAM's names, is none.
    place = re.sub(r"^[^@/]*//[^/]*@" if kind == "url" else r"^.*@", "", url)
    return f"{kind}-{hashlib.sha256(repr((place, *details)).encode()).hexdigest()[:6]}"


def _folder_by_default(table: Any) -> Any:
    return {"kind": "folder", **table} if isinstance(table, dict) else table


SourceSettings: TypeAlias = Annotated[
    FolderSource | UrlSource | SqlSource | UsgsSource,
    Field(discriminator="kind"),
    BeforeValidator(_folder_by_default),
]
DEFAULT_SOURCES: tuple[SourceSettings, ...] = (FolderSource(),)


def _with_own_ids(sources: tuple[Source, ...]) -> tuple[Source, ...]:
    for source_id, count in Counter(source.source_id for source in sources).items():
        if source_id == IMPORT_SOURCE_ID:
            message = Message(
                'the id "{source_id}" is kept for files loaded by `crecida import`',
                source_id=source_id,
            )
            raise InputError("bad_source", message)
        if count > 1:
            message = Message(
                'two sources have the id "{source_id}": give each its own `id`', source_id=source_id
            )
            raise InputError("bad_source", message)
    return sources


Sources: TypeAlias = Annotated[tuple[SourceSettings, ...], AfterValidator(_with_own_ids)]
