"""How time series become annual maxima, for the network and for one station."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from crecida.settings.names import fold
from crecida.settings.sections.base import Section
from crecida_analysis.messages import InputError, Message


def _odd(days: int) -> int:
    if days % 2 == 0:
        raise InputError(
            "bad_series_setting",
            Message("a window centred on the peak day needs an odd number of days"),
        )
    return days


def _ordered(numbers: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(numbers)))


Month = Annotated[int, Field(ge=1, le=12)]
Months = Annotated[tuple[Month, ...], Field(min_length=1), AfterValidator(_ordered)]
Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Duration = Annotated[int, Field(gt=0, le=90 * 1440)]
Durations = Annotated[
    tuple[Duration, ...], Field(min_length=1, max_length=500), AfterValidator(_ordered)
]
WindowDays = Annotated[int, Field(ge=1, le=365), AfterValidator(_odd)]
PeakFactor = Annotated[float, Field(ge=1, le=100)]
VolumeRule = Literal["window", "lyne_hollick", "eckhardt", "none"]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class SeriesSettings(Section):
    """How time series become annual maxima. A station can override each key."""

    year_start_month: Month | None = None
    """The first month of the year. A year is named after the calendar year in which it ends. By
    default January, or October at a station with USGS peaks."""

    min_completeness: Share = 0.8
    """The share of a year that must be observed for its maximum to be used."""

    min_season_completeness: Share = 0.85
    """The share of the year's flood season that must be observed too."""

    flood_season_months: Months | None = None
    """The months of the flood season, such as [7, 8, 9, 10]. By default, the four months whose
    largest values are highest on average in the series itself."""

    rain_durations_min: Durations = (5, 10, 15, 20, 30, 45, 60, 120, 180, 360, 720, 1440)
    """The durations of the sliding windows. A gauge gets those that are multiples of its step."""

    volume_rule: VolumeRule = "window"
    """How to compute flood volumes at a station that has daily flows but no volumes. "window" sums
    all the flow in a window around the peak. "lyne_hollick" and "eckhardt" sum the direct runoff
    left by that baseflow filter. "none" computes no volumes."""

    volume_window_days: WindowDays = 61
    """The length of the window centred on the peak day. With a baseflow filter, it is the longest
    time that a flood may last."""

    baseflow_recession: OpenShare | None = None
    """The filter's daily parameter. By default 0.925 for Lyne-Hollick and 0.98 for Eckhardt."""

    baseflow_index_max: OpenShare = 0.8
    """Eckhardt's largest baseflow index: 0.8 for a perennial river on a porous aquifer, 0.5 for
    an ephemeral one, 0.25 on hard rock."""

    peak_factor: PeakFactor = 1.0
    """At a station with no measured peaks, the ratio of the peak to the largest daily mean."""


class Exclusion(Section):
    """A year, or some days of a series, that an engineer leaves out of every analysis."""

    year: int | None = None
    """The year whose maxima are left out."""

    from_date: date | None = None
    """Instead of a year: the first day of a series to treat as a gap."""

    to_date: date | None = None
    """The last such day. By default, the first."""

    variable: Literal["peak", "mean_flow", "volume", "level", "rain"] | None = None
    """The variable left out. By default, all."""

    duration_min: int | None = Field(default=None, gt=0)
    """The one duration left out of a year. By default, all."""

    reason: Text
    """Why. It is printed in the report."""

    @model_validator(mode="after")
    def _names_a_year_or_days(self) -> Self:
        if (self.year is None) == (self.from_date is None):
            raise InputError("bad_series_setting", Message("give either year or from_date"))
        if self.to_date and (self.from_date is None or self.to_date < self.from_date):
            raise InputError(
                "bad_series_setting", Message("to_date needs a from_date on or before it")
            )
        if self.from_date and self.duration_min:
            raise InputError(
                "bad_series_setting", Message("duration_min goes with year, not with from_date")
            )
        return self


class Acceptance(Section):
    """An incomplete year whose maximum an engineer knows to be the year's largest."""

    year: int
    """The year to use in spite of its gaps."""

    reason: Text
    """Why. It is printed in the report."""


class StationSeriesSettings(Section):
    """One station's exceptions to [series], and the engineer's decisions on its record."""

    year_start_month: Month | None = None
    """The first month of this station's year."""

    min_completeness: Share | None = None
    """The share of a year that must be observed at this station."""

    min_season_completeness: Share | None = None
    """The share of the flood season that must be observed at this station."""

    flood_season_months: Months | None = None
    """The months of this station's flood season."""

    rain_durations_min: Durations | None = None
    """The durations of this gauge's sliding windows."""

    volume_rule: VolumeRule | None = None
    """How this station's flood volumes come from its daily flows."""

    volume_window_days: WindowDays | None = None
    """The length of this station's volume window."""

    baseflow_recession: OpenShare | None = None
    """The daily parameter of this station's baseflow filter."""

    baseflow_index_max: OpenShare | None = None
    """Eckhardt's largest baseflow index at this station."""

    peak_factor: PeakFactor | None = None
    """This station's ratio of the peak to the largest daily mean."""

    exclude: tuple[Exclusion, ...] = ()
    """Years or days to leave out, each with its reason."""

    accept: tuple[Acceptance, ...] = ()
    """Incomplete years to use in spite of their gaps, each with its reason."""

    sum_of: tuple[Text, ...] = ()
    """Makes this a virtual station, whose daily flow is the sum of the flows at these stations."""

    @model_validator(mode="after")
    def _sums_distinct_gauges(self) -> Self:
        if len({fold(gauge) for gauge in self.sum_of}) < len(self.sum_of):
            raise InputError("bad_series_setting", Message("sum_of names a gauge twice"))
        return self

    def series_settings(self, network: SeriesSettings) -> SeriesSettings:
        """The network's settings with this station's overrides."""
        own = {name: getattr(self, name) for name in SeriesSettings.model_fields}
        return network.model_copy(update={k: v for k, v in own.items() if v is not None})
