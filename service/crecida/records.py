"""The values that every layer shares: what a reader returns, and the annual maxima made of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntFlag, auto
from itertools import groupby
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crecida_analysis.arrays import Floats, Ints, Times
from crecida_analysis.messages import Message, Notice
from crecida_analysis.series import year_of, year_start

Variable: TypeAlias = Literal["peak", "mean_flow", "volume", "level", "rain"]
YearStart: TypeAlias = Callable[[str], int]  # a station's id to the first month of its year
SeriesKey: TypeAlias = tuple[str, int | None]  # variable and duration_min
YearKey: TypeAlias = tuple[Variable, int | None, int]

UNITS: dict[str, str] = {
    "peak": "m3/s",
    "mean_flow": "m3/s",
    "volume": "hm3",
    "level": "m",
    "rain": "mm",
}
DAY_MIN = 1440


class Flag(IntFlag):
    """Qualifiers of a value. The bits are stored with time series: add new ones at the end."""

    ESTIMATED = auto()
    PROVISIONAL = auto()
    REGULATED = auto()
    HISTORIC = auto()
    LESS_THAN = auto()
    GREATER_THAN = auto()
    DAILY_MEAN = auto()  # a peak that is really the day's mean flow
    DAM_FAILURE = auto()
    URBAN = auto()
    INCOMPLETE = auto()  # too little of the year, or of its flood season, was observed
    RUNNING_YEAR = auto()
    INTERVAL = auto()  # known only within bounds
    DERIVED = auto()  # computed from another variable or from other stations
    EXCLUDED = auto()  # by an engineer, in the settings
    UNDATED = auto()  # the source gives no years: `year` is only the place in its list
    OPPORTUNISTIC = auto()  # measured outside the systematic record

    def names(self) -> tuple[str, ...]:
        return tuple(str(flag.name).lower() for flag in self)


NO_FLAGS = Flag(0)
ALTERED = Flag.REGULATED | Flag.URBAN  # not the floods of a natural basin
ACCUMULATED = Flag.LESS_THAN | Flag.INTERVAL  # rain of several steps: this step's is at most that
NOT_SYSTEMATIC = (
    Flag.HISTORIC
    | Flag.LESS_THAN
    | Flag.GREATER_THAN
    | Flag.DAM_FAILURE
    | Flag.INCOMPLETE
    | Flag.RUNNING_YEAR
    | Flag.INTERVAL
    | Flag.EXCLUDED
    | Flag.OPPORTUNISTIC
)


@dataclass(frozen=True, slots=True)
class AnnualValue:
    """One year's maximum in the stored unit of its variable.

    A value known only within bounds has `lower` and `upper` and no `value`. `observed_on` is an ISO
    date cut to what is known: `1904-11-20`, `1904-11` or `1904`. `usable` says that the value is a
    systematic year, fit for a frequency analysis as it stands.
    """

    station: str
    variable: Variable
    duration_min: int | None
    year: int
    value: float | None
    observed_on: str | None = None
    flags: Flag = NO_FLAGS
    usable: bool = True
    lower: float | None = None
    upper: float | None = None
    line: int | None = None


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Observations `step_min` apart, in the stored unit, in rising order of time.

    A gap is an absent time or a NaN. Rain is the depth that fell in the step. `times` has second
    resolution and holds the source's own stamps; a daily series is stamped at midnight.
    """

    station: str
    variable: Variable
    step_min: int
    times: Times
    values: Floats
    flags: NDArray[np.uint16]
    lines: Ints


@dataclass(frozen=True)
class StationInfo:
    station: str
    name: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    basin: str | None = None
    year_start_month: int | None = None  # where the format fixes it, as USGS water years do
    area_km2: float | None = None


@dataclass(frozen=True)
class Reading:
    """Everything understood from one file or reply. `heeded` names the options that acted."""

    format: str
    maxima: tuple[AnnualValue, ...] = ()
    series: tuple[TimeSeries, ...] = ()
    stations: tuple[StationInfo, ...] = ()
    notices: tuple[Notice, ...] = ()
    heeded: frozenset[str] = frozenset()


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

    `usable_years` are complete, over, and not excluded. Where finer flows were recorded,
    `hourly_m3s` has a row of 24 for each day, with NaN in the days that lack any.
    """

    first_day: np.datetime64
    flow_m3s: Floats
    year_start_month: int
    usable_years: tuple[int, ...]
    excluded_years: tuple[int, ...] = ()
    hourly_m3s: Floats | None = None

    @property
    def days(self) -> Times:
        return self.first_day + np.arange(len(self.flow_m3s))


@dataclass(frozen=True, eq=False)
class DailyLevels:
    """The mean and the highest level read on each day from `first_day` on; NaN is a gap."""

    first_day: np.datetime64
    mean_m: Floats
    highest_m: Floats

    @property
    def days(self) -> Times:
        return self.first_day + np.arange(len(self.mean_m))

    def whole_years(self, year_start_month: int) -> "DailyLevels":
        """Less the year whose end the record has not reached, so that a new day changes nothing."""
        next_day = np.array([self.first_day + len(self.mean_m)])
        start = year_start(int(year_of(next_day, year_start_month)[0]), year_start_month)
        days = max(int((start - self.first_day).astype(int)), 0)
        return DailyLevels(self.first_day, self.mean_m[:days], self.highest_m[:days])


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
    daily_levels: DailyLevels | None = None


@dataclass(frozen=True)
class AnnualMaxima:
    """Every station in a reading. The reader's notices come first, then the stations'."""

    stations: tuple[StationMaxima, ...]
    notices: tuple[Notice, ...]
    described: tuple[StationInfo, ...] = ()  # what the reading says of its stations

    @property
    def values(self) -> tuple[Maximum, ...]:
        return tuple(value for station in self.stations for value in station.values)


def year_key(value: AnnualValue) -> YearKey:
    return value.variable, value.duration_min, value.year


def in_order(value: AnnualValue) -> tuple[str, int, int]:
    return value.variable, value.duration_min or 0, value.year


def unit_symbol(variable: str) -> str:
    """As in a sentence: m³/s."""
    return UNITS[variable].replace("3", "³")


def year_list(years: Iterable[int]) -> str:
    """Such as "1951, 1952, 1960–1964"."""
    parts: list[str] = []
    for _, members in groupby(enumerate(sorted(set(years))), lambda item: item[1] - item[0]):
        run = [year for _, year in members]
        parts += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else map(str, run)
    return ", ".join(parts)


@dataclass(frozen=True)
class Finding:
    """A notice with its subject: a file, source, station, pair or dam."""

    subject: str
    notice: Notice


def altered_rivers(values: Iterable[AnnualValue]) -> set[str]:
    """The stations with a usable flow that is flagged as regulated or urban."""
    return {v.station for v in values if v.flags & ALTERED and v.usable and v.variable != "rain"}
