"""The whole of `crecida.toml`. Every setting has a default, so an empty file reads `data/`."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Self

from pydantic import field_validator, model_validator

from crecida.settings.names import fold
from crecida.settings.sections.agency import AgencySettings, ReportSettings
from crecida.settings.sections.analysis import AnalysisSettings, Estimate, MarginalSettings
from crecida.settings.sections.base import Section
from crecida.settings.sections.editions import EDITIONS, Defaults, Edition
from crecida.settings.sections.idf import IdfSettings
from crecida.settings.sections.operations import (
    AlertSettings,
    RetentionSettings,
    ScheduleSettings,
    ServiceSettings,
)
from crecida.settings.sections.series import SeriesSettings
from crecida.settings.sections.sources import DEFAULT_SOURCES, Sources
from crecida.settings.sections.stations import (
    GroupSettings,
    PairRule,
    PairSettings,
    RegionSettings,
    SiteSettings,
    StationSettings,
)
from crecida.settings.toml_file import parse_toml
from crecida_analysis.messages import InputError, Message

_DEFAULT_STATION = StationSettings()


class Settings(Section):
    edition: Edition = 1
    agency: AgencySettings = AgencySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    series: SeriesSettings = SeriesSettings()
    idf: IdfSettings = IdfSettings()
    source: Sources = DEFAULT_SOURCES
    station: dict[str, StationSettings] = {}  # noqa: RUF012 (pydantic copies it)
    region: tuple[RegionSettings, ...] = ()
    pair: tuple[PairSettings, ...] = ()
    pair_rule: tuple[PairRule, ...] = ()
    group: tuple[GroupSettings, ...] = ()
    site: tuple[SiteSettings, ...] = ()
    reports: ReportSettings = ReportSettings()
    service: ServiceSettings = ServiceSettings()
    alerts: AlertSettings = AlertSettings()
    retention: RetentionSettings = RetentionSettings()

    @field_validator("region")
    @classmethod
    def _regions_are_apart(cls, regions: tuple[RegionSettings, ...]) -> tuple[RegionSettings, ...]:
        _refuse_repeats(region.id for region in regions)
        for members in ("stations", "basins"):
            owners: dict[str, str] = {}
            for region in regions:
                for name in getattr(region, members):
                    if (first := owners.setdefault(fold(name), region.id)) != region.id:
                        message = Message(
                            '"{name}" is in the regions "{first}" and "{second}"; keep it in one',
                            name=name,
                            first=first,
                            second=region.id,
                        )
                        raise InputError("bad_region", message)
        return regions

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        _refuse_repeats(self.station)
        joined = [stations.subject for stations in (*self.pair, *self.group)]
        _refuse_repeats([*joined, *(site.id for site in self.site)])
        return self

    @cached_property
    def stations_by_key(self) -> dict[str, StationSettings]:
        return {fold(station): settings for station, settings in self.station.items()}

    def for_station(self, station: str) -> StationSettings:
        return self.stations_by_key.get(fold(station), _DEFAULT_STATION)

    @property
    def defaults(self) -> Defaults:
        return EDITIONS[self.edition]

    @property
    def estimate(self) -> Estimate:
        return self.analysis.estimate or self.defaults.estimate

    def estimate_for(self, station: str, variable: str, duration_min: int | None) -> Estimate:
        """The one that is asked for. A pinned distribution still outranks it."""
        return self.estimate_of(self.for_station(station), variable, duration_min)

    def estimate_of(
        self, station: StationSettings, variable: str, duration_min: int | None
    ) -> Estimate:
        own: MarginalSettings = getattr(station, variable)
        applies = own.duration_min in (None, duration_min)
        return "single_fit" if variable == "level" else (applies and own.estimate) or self.estimate


@lru_cache(maxsize=1)
def parse_settings(text: str) -> Settings:
    """A command asks several times, and a nation's file is long."""
    return parse_toml(text, "crecida.toml", Settings)


def _refuse_repeats(ids: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in ids:
        if fold(name) in seen:
            raise InputError(
                "repeated_id",
                Message(
                    '"{first}" and "{second}" are the same id, since case and accents do not'
                    " count; merge the two tables or give one another id",
                    first=seen[fold(name)],
                    second=name,
                ),
            )
        seen[fold(name)] = name
