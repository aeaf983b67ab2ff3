"""The whole of `crecida.toml`. Every setting has a default, so an empty file reads `data/`."""

from collections.abc import Iterable
from functools import cached_property
from typing import Self

from pydantic import model_validator

from crecida.settings.names import fold
from crecida.settings.sections.agency import AgencySettings, ReportSettings
from crecida.settings.sections.analysis import AnalysisSettings
from crecida.settings.sections.base import Section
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
    SiteSettings,
    StationSettings,
)
from crecida_analysis.messages import InputError, Message

_DEFAULT_STATION = StationSettings()


class Settings(Section):
    agency: AgencySettings = AgencySettings()
    schedule: ScheduleSettings = ScheduleSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    series: SeriesSettings = SeriesSettings()
    idf: IdfSettings = IdfSettings()
    source: Sources = DEFAULT_SOURCES
    station: dict[str, StationSettings] = {}  # noqa: RUF012 (pydantic copies it)
    pair: tuple[PairSettings, ...] = ()
    pair_rule: tuple[PairRule, ...] = ()
    group: tuple[GroupSettings, ...] = ()
    site: tuple[SiteSettings, ...] = ()
    reports: ReportSettings = ReportSettings()
    service: ServiceSettings = ServiceSettings()
    alerts: AlertSettings = AlertSettings()
    retention: RetentionSettings = RetentionSettings()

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
