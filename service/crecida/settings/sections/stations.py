"""Settings of one station, and of the regions, pairs, groups and sites made of stations."""

from datetime import date
from typing import Annotated, ClassVar, Literal, Self, TypeAlias, get_args

from pydantic import Field, field_validator, model_validator

from crecida.settings.names import fold
from crecida.settings.sections.analysis import CopulaSettings, MarginalSettings
from crecida.settings.sections.base import Section
from crecida.settings.sections.idf import IdfSettings
from crecida.settings.sections.series import StationSeriesSettings, Text
from crecida.settings.units import CUBIC_FOOT_M3, LARGEST_BASIN_KM2
from crecida_analysis.messages import InputError, Message

Variable: TypeAlias = Literal["peak", "mean_flow", "volume", "level", "rain"]
VARIABLES: tuple[Variable, ...] = get_args(Variable)
Latitude: TypeAlias = Annotated[float, Field(ge=-90, le=90)]
Longitude: TypeAlias = Annotated[float, Field(ge=-180, le=180)]

NETWORK = "network"  # the region of a station that is in no other

_NO_PIN = MarginalSettings()
_NO_COPULA_PIN = CopulaSettings()


class ThresholdSettings(Section):
    """A perception threshold: in these years, every flood above this peak would have been
    recorded."""

    from_year: int = Field(ge=-20_000)
    """The first year of the span."""

    to_year: int = Field(ge=-20_000)
    """Its last year."""

    peak_m3s: float | None = Field(default=None, gt=0)
    """The threshold."""

    peak_cfs: float | None = Field(default=None, gt=0)
    """The threshold in cubic feet per second, instead."""

    @model_validator(mode="after")
    def _is_a_span_with_one_peak(self) -> Self:
        if (self.peak_m3s is None) == (self.peak_cfs is None):
            raise InputError("bad_threshold", Message("give either peak_m3s or peak_cfs"))
        if self.to_year < self.from_year:
            raise InputError("bad_threshold", Message("to_year is before from_year"))
        if self.to_year > date.today().year:
            message = Message("to_year is in the future, and would count as years with no flood")
            raise InputError("bad_threshold", message)
        return self

    @property
    def threshold_m3s(self) -> float:
        return self.peak_m3s or CUBIC_FOOT_M3 * (self.peak_cfs or 0.0)


class StationSettings(StationSeriesSettings):
    """One station. Its id matches the data's regardless of case, accents and outer spaces."""

    name: Text | None = None
    """The name printed on reports."""

    latitude_deg: Latitude | None = None
    """Degrees north; needed for nearest neighbours and ungauged sites."""

    longitude_deg: Longitude | None = None
    """Degrees east."""

    basin: Text | None = None
    """The name of the basin. Regions and pair rules can select stations by it."""

    area_km2: float | None = Field(default=None, gt=0, le=LARGEST_BASIN_KM2)
    """The area that drains to the station. If it is given, the pooled estimate of flows takes
    account of the world's largest floods for that area (see `envelope_k`)."""

    peak: MarginalSettings = _NO_PIN
    volume: MarginalSettings = _NO_PIN
    mean_flow: MarginalSettings = _NO_PIN
    level: MarginalSettings = _NO_PIN
    rain: MarginalSettings = _NO_PIN
    copula: CopulaSettings = _NO_COPULA_PIN
    idf: IdfSettings | None = None
    threshold: tuple[ThresholdSettings, ...] = ()

    @field_validator("peak", "volume", "level")
    @classmethod
    def _has_no_duration(cls, settings: MarginalSettings) -> MarginalSettings:
        if settings.duration_min is not None:
            raise InputError("no_duration", Message("only rain and mean_flow have a duration_min"))
        return settings

    @field_validator("level")
    @classmethod
    def _is_not_pooled(cls, settings: MarginalSettings) -> MarginalSettings:
        if settings.estimate == "pooled":
            message = Message("water levels depend on their datum, and have no pooled estimate")
            raise InputError("not_poolable", message)
        return settings


class RegionSettings(Section):
    """Stations with similar floods or storms. Their pooled estimates use the same regional
    information (the prior). A station can be in only one region. A station in no region uses the
    whole network's prior."""

    id: Text
    """Its name in views and reports."""

    basins: tuple[Text, ...] = ()
    """The region includes every station of these basins."""

    stations: tuple[Text, ...] = ()
    """The region includes these stations, even if their basin is in another region."""

    @model_validator(mode="after")
    def _has_members(self) -> Self:
        if not (self.basins or self.stations):
            raise InputError("bad_region", Message("give basins, stations or both"))
        if fold(self.id) == NETWORK:
            message = Message('"network" stands for all the stations; choose another id')
            raise InputError("bad_region", message)
        return self


class JoinedStations(Section):
    sizes: ClassVar[tuple[int, ...]]  # how many stations it may join

    id: Text | None = None
    """Its name in views and reports. By default, the stations' ids joined by ` + `."""

    stations: tuple[Text, ...]
    """The stations' ids: two for a pair, three to five for a group."""

    variable: Variable = "peak"
    """The variable whose annual maxima are matched by year."""

    duration_min: int | None = Field(default=None, gt=0)
    """For rain and mean flow, one duration. By default, each that the stations share."""

    copula: CopulaSettings = _NO_COPULA_PIN

    @property
    def subject(self) -> str:
        return self.id or " + ".join(self.stations)

    @model_validator(mode="after")
    def _has_its_stations(self) -> Self:
        distinct = len(set(map(fold, self.stations)))
        if distinct < len(self.stations) or distinct not in self.sizes:
            raise InputError(
                "bad_stations",
                Message("a pair takes two different stations, and a group three to five"),
            )
        if self.duration_min is not None and self.variable not in ("rain", "mean_flow"):
            raise InputError("no_duration", Message("only rain and mean_flow have a duration_min"))
        return self


class PairSettings(JoinedStations):
    """Two stations whose maxima are analysed together."""

    sizes = (2,)


class GroupSettings(JoinedStations):
    """Three to five stations whose maxima are analysed together."""

    sizes = (3, 4, 5)


class PairRule(Section):
    """Pairs to generate: all those of a basin, or each station with its nearest neighbours.
    `max_rule_pairs` in `[service]` limits their number."""

    basin: Text | None = None
    """Only the stations of this basin."""

    nearest: int | None = Field(default=None, ge=1, le=100)
    """Pair each station with this many of its nearest neighbours that share enough years."""

    variable: Variable = "peak"
    """The variable of the pairs."""

    duration_min: int | None = Field(default=None, gt=0)
    """For rain and mean flow, one duration. By default, each that a pair shares."""

    min_common_years: int = Field(default=20, ge=5)
    """Stations with fewer years in common are not paired."""

    @model_validator(mode="after")
    def _chooses_stations(self) -> Self:
        if self.basin is None and self.nearest is None:
            raise InputError("bad_pair_rule", Message("give basin, nearest or both"))
        return self


class SiteSettings(Section):
    """An ungauged point, such as a basin's centroid, whose IDF curves come from gauges nearby."""

    id: Text
    """Its name in `idf_curves`."""

    gauges: tuple[Text, ...] = Field(min_length=2, max_length=50)
    """The gauges' ids."""

    distances_km: tuple[Annotated[float, Field(ge=0)], ...] | None = None
    """The distance to each gauge. By default, from the coordinates."""

    latitude_deg: Latitude | None = None
    """Degrees north."""

    longitude_deg: Longitude | None = None
    """Degrees east."""

    power: float = Field(default=2.0, gt=0, le=10)
    """The exponent in a gauge's weight, 1 / distance^power."""

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        if self.distances_km is None:
            placed = self.latitude_deg is not None and self.longitude_deg is not None
        else:
            placed = len(self.distances_km) == len(self.gauges)
        if not placed or len(set(map(fold, self.gauges))) < len(self.gauges):
            raise InputError(
                "bad_site",
                Message(
                    "name each gauge once, and give either latitude_deg and longitude_deg or one"
                    " of distances_km for each gauge"
                ),
            )
        return self
