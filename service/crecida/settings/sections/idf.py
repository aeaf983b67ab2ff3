"""How IDF curves are made: `[idf]` for the network, `[station.ID.idf]` for one gauge."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from crecida.settings.sections.analysis import ReturnPeriods
from crecida.settings.sections.base import Section

if TYPE_CHECKING:
    from crecida_analysis.idf import IdfOptions

IdfMethod: TypeAlias = Literal[
    "scaling_gev", "gumbel", "per_duration", "regression", "chow", "mijares", "gumbel_bell",
    "copula",
]  # fmt: skip
Minutes: TypeAlias = Annotated[int, Field(gt=0, le=44_640)]


class IdfSettings(Section):
    """Intensity–duration–frequency curves. A gauge's own table overrides the network's, key by
    key."""

    return_periods_yr: ReturnPeriods | None = None
    """The return periods of the IDF tables, where they differ from those of `[analysis]`."""

    durations_min: Annotated[tuple[Minutes, ...], Field(min_length=1, max_length=200)] | None = None
    """The durations of the tables. By default the observed ones, or from 5 minutes to a day at a
    gauge with daily data only."""

    method: IdfMethod | None = None
    """Pins the method. By default `scaling_gev` with three or more durations, `gumbel` with fewer,
    and `gumbel_bell` with daily data only."""

    methods: tuple[IdfMethod, ...] | None = None
    """The methods to compute in addition to the chosen one. By default, all that suit the gauge."""

    one_hour_ratio: float = Field(default=0.35, gt=0, lt=1)
    """R, the one-hour depth divided by the daily depth. It is used only for gauges with daily data.
    Usual values are 0.30 to 0.40 in humid regions and 0.40 to 0.60 in dry ones."""

    duration_ratios: dict[Minutes, float] | None = None
    """For each duration in minutes, its depth divided by the one-hour depth. It is used only for
    gauges with daily data. By default { 5 = 0.30, 10 = 0.32, 20 = 0.54, 30 = 0.71, 40 = 0.82,
    45 = 0.90, 50 = 0.92, 60 = 1 }."""

    fixed_interval_factor: float = Field(default=1.0, ge=1, le=1.5)
    """The factor that converts daily rain, read at a fixed hour, to the rain of the wettest 24
    hours. It is used only for gauges with daily data. The usual value is 1.13. The default makes no
    correction."""

    regression_offset_min: Annotated[float, Field(ge=0)] | Literal["fitted"] = 0.0
    """c in the regression i = k·T^m/(d + c)^n, or "fitted" to estimate it."""

    scaling_offset: bool = True
    """Let `scaling_gev` level off at short durations. False gives simple scaling."""

    copula_marginal: Literal["lognormal", "exponential"] = "lognormal"
    """The distribution of both intensity and duration in the `copula` method."""

    @model_validator(mode="after")
    def _ratios_make_sense(self) -> Self:
        if self.duration_ratios is not None:
            self.options(confidence=0.9, replicates=0, min_years=10)
        return self

    def overridden_by(self, station: "IdfSettings | None") -> Self:
        if station is None:
            return self
        return self.model_copy(
            update={key: getattr(station, key) for key in station.model_fields_set}
        )

    def options(
        self,
        *,
        confidence: float,
        replicates: int,
        min_years: int,
        return_periods_yr: Sequence[float] | None = None,
    ) -> "IdfOptions":
        """`return_periods_yr` applies unless this table has its own."""
        from crecida_analysis.idf import IdfOptions

        given = self.model_dump(exclude_none=True)
        if return_periods_yr is not None:
            given.setdefault("return_periods_yr", tuple(return_periods_yr))
        if self.duration_ratios is not None:
            given["duration_ratios"] = tuple(self.duration_ratios.items())
        if self.regression_offset_min == "fitted":
            given["regression_offset_min"] = None
        return IdfOptions(
            **given, confidence=confidence, replicates=replicates, min_years=min_years
        )
