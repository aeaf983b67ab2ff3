"""What decides each step's result. These are stored as JSON, and later releases read them.

A field that has its default is not stored, so a new field needs a default and changes no digest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from crecida.settings.sections.analysis import Estimate

Options: TypeAlias = Mapping[str, Any]  # arguments of the library's options, which checks them
ReportKind: TypeAlias = Literal["dam", "station", "gauge", "pair"]
Tables: TypeAlias = Literal["none", "xlsx", "csv"]
PLACE_KEYS = ("latitude_deg", "longitude_deg", "area_km2")


@dataclass(frozen=True)
class EvidenceInputs:
    last_year: int  # later ones teach nothing yet
    thresholds: Sequence[tuple[int, int, float]]
    min_years: int
    station: str = ""  # its key
    data: str = ""  # the digest of its values


@dataclass(frozen=True)
class PriorInputs:
    variable: str
    region: str | None = None


@dataclass(frozen=True)
class RegionInputs:
    regions: Mapping[str, str]  # only of the network: the region of each member that has one


@dataclass(frozen=True)
class IndexInputs:
    variable: str
    places: Mapping[str, Sequence[Any]]  # by the station's key: latitude, longitude and area


@dataclass(frozen=True)
class BacktestInputs:
    variable: str
    options: Options
    regions: Mapping[str, str]  # these three are by the station's id
    coordinates: Mapping[str, Sequence[float]]
    areas_km2: Mapping[str, float]
    envelope_k: float
    most_stations: int | None


@dataclass(frozen=True)
class SeriesInputs:
    options: Options
    thresholds: Sequence[tuple[int, int, float]]
    significance: float
    trend: str
    trend_year: int | None
    residual_skew: bool
    pin_needs_duration: bool
    has_a_longer_series: bool
    station: str = ""  # its key
    data: str = ""  # the digest of its values
    variable: str = ""
    estimate: Estimate = "single_fit"  # as asked for; a pin outranks it
    pooling: Options | None = None  # see `pooling_of`; None gives no pooled estimate
    # Of a short record that asks for a regional estimate: latitude, longitude and area, if known.
    place: Sequence[Any] | None = None
    of_reservoir: bool = False  # the levels of a dam's `level_station`


@dataclass(frozen=True)
class JointInputs:
    options: Options
    same_flood: bool
    requested: bool  # named in the settings
    stations: Sequence[str] = ()  # the keys of a pair or group


@dataclass(frozen=True)
class IdfInputs:
    idf: Mapping[str, Any]  # the table [idf]
    options: Options


class SiteGauge(TypedDict):
    station: str
    idf: Mapping[str, Any]
    options: Options
    distance_km: NotRequired[float]
    ends: NotRequired[Sequence[Any]]  # else the coordinates of the site and of the gauge


@dataclass(frozen=True)
class SiteInputs(IdfInputs):
    gauges: Sequence[SiteGauge]
    power: float


class LevelInputs(TypedDict):
    station: str
    key: str
    year_start_month: int  # that of the floods
    digest: str | None  # of the daily levels' whole years
    highest: Sequence[Sequence[Any]]  # each usable year, and its highest level
    completeness: NotRequired[Options]  # keys of [series], if its own years start in another month


class NewestEdition(TypedDict):
    """What the newest edition would make of a dam's settings."""

    volume_window: str | int
    estimates: Mapping[str, Estimate]  # by variable


class RegionalInputs(TypedDict):
    """Where a dam is. The rest is there only if the region can give it floods."""

    latitude_deg: float
    longitude_deg: float
    pooling: NotRequired[Options | None]
    own_years: NotRequired[bool]  # the few peaks of its station count as its own
    id_is_taken: NotRequired[bool]  # by a station that has pooled peaks


@dataclass(frozen=True)
class DamInputs:
    dam: Any  # this and its notices are in the codec's plain form
    notices: Any
    title: str
    station: str
    station_key: str | None
    daily: str | None  # the digest of the station's daily flows
    options: Options
    other_floods: Sequence[Sequence[Any]] = ()  # the fields of each `ObservedFlood`
    flood_days: str | None = None  # the digest of the daily floods that are routed as a check
    peak_factor: float = 1.0  # the station's, for peaks that are made from daily means
    daily_estimate: Estimate = "single_fit"  # these two are those of the daily flows' maxima
    daily_pooling: Options | None = None
    levels: LevelInputs | None = None
    station_window_days: int | None = None  # of volumes that are computed from its daily flows
    network_k: float | None = None
    newest_edition: NewestEdition | None = None  # None where it would change nothing
    names_station: bool = True  # if not, `station` is the dam's id, and may be no station's
    station_area_km2: float | None = None  # only where it is compared with the dam's
    region: RegionalInputs | None = None  # None for a dam with no coordinates
    of_station: Sequence[str] = ()  # those of `PLACE_KEYS` that the dam takes from its station
    rain: str | None = None  # the id of its gauge or site
    no_rain: Any = None  # why that gives no curves, in the codec's plain form


@dataclass(frozen=True)
class ReportInputs:
    kind: ReportKind
    stations: Sequence[Sequence[Any]]  # of each, its key and the fields of `StationInfo`
    pins: Sequence[str]
    style: str
    tables: Tables
    stale: bool
    settings: Mapping[str, str] | None = None  # of a dam, for "what changed"


@dataclass(frozen=True)
class SummaryInputs:
    state: str | None
    style: str
    tables: Tables
