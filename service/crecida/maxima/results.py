"""What goes into a station's annual maxima, and what comes out."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from crecida.records import AnnualValue, StationInfo, TimeSeries, Variable
from crecida_analysis.arrays import Floats, Times
from crecida_analysis.messages import Message, Notice

SeriesKey: TypeAlias = tuple[Variable, int | None]
YearKey: TypeAlias = tuple[Variable, int | None, int]


@dataclass(frozen=True, slots=True)
class Maximum(AnnualValue):
    """An annual value in force, the file it rests on, and why it is left out or let in."""

    reason: Message | None = None
    origin: str | None = None


@dataclass
class Contribution:
    """What one file or reply says of one station."""

    origin: str
    info: StationInfo
    maxima: list[AnnualValue] = field(default_factory=list)
    series: list[TimeSeries] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class DailyFlow:
    """A mean flow for each day from `first_day` on; NaN is a gap.

    `usable_years` are complete, over, and not excluded.
    """

    first_day: np.datetime64
    flow_m3s: Floats
    year_start_month: int
    usable_years: tuple[int, ...]
    excluded_years: tuple[int, ...] = ()

    @property
    def days(self) -> Times:
        return self.first_day + np.arange(len(self.flow_m3s))


@dataclass(frozen=True)
class StationMaxima:
    """One value for each variable, duration and year, in that order.

    `heeded` names the keys of [series] that acted on them.
    """

    station: str
    year_start_month: int
    values: tuple[Maximum, ...]
    notices: tuple[Notice, ...]
    daily_flow: DailyFlow | None
    heeded: frozenset[str] = frozenset()


@dataclass(frozen=True)
class AnnualMaxima:
    """Every station in a reading. The reader's notices come first, then the stations'."""

    stations: tuple[StationMaxima, ...]
    notices: tuple[Notice, ...]

    @property
    def values(self) -> tuple[Maximum, ...]:
        return tuple(value for station in self.stations for value in station.values)


def year_key(value: AnnualValue) -> YearKey:
    return value.variable, value.duration_min, value.year


def in_order(value: AnnualValue) -> tuple[str, int, int]:
    return value.variable, value.duration_min or 0, value.year
