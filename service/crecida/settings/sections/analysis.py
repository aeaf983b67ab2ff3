"""How distributions and copulas are chosen: for the network, and where an engineer pins one."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from crecida.settings.sections.base import Section
from crecida.settings.toml_file import not_one_of
from crecida_analysis.messages import InputError, Message


@dataclass(frozen=True)
class Registered:
    """A name from one of the library's registries, which is imported only if a name is given."""

    package: str
    registry: str

    @property
    def names(self) -> list[str]:
        return list(getattr(import_module(f"crecida_analysis.{self.package}"), self.registry))

    def __call__(self, name: str) -> str:
        if name not in self.names:
            raise InputError("unknown_name", not_one_of(name, self.names))
        return name


Family: TypeAlias = Annotated[str, AfterValidator(Registered("marginals", "FAMILIES"))]
Method: TypeAlias = Annotated[str, AfterValidator(Registered("marginals", "METHODS"))]
Criterion: TypeAlias = Annotated[str, AfterValidator(Registered("marginals", "CRITERIA"))]
PlottingPosition: TypeAlias = Annotated[
    str, AfterValidator(Registered("marginals", "PLOTTING_POSITIONS"))
]
CopulaFamily: TypeAlias = Annotated[str, AfterValidator(Registered("copulas", "FAMILIES"))]
CopulaMethod: TypeAlias = Annotated[str, AfterValidator(Registered("copulas", "METHODS"))]
CopulaCriterion: TypeAlias = Annotated[str, AfterValidator(Registered("copulas", "CRITERIA"))]


Estimate: TypeAlias = Literal["single_fit", "pooled"]
Replicates: TypeAlias = Annotated[int, Field(ge=0, le=100_000)]
ReturnPeriods: TypeAlias = Annotated[
    tuple[Annotated[float, Field(gt=1, le=1e7)], ...],
    Field(min_length=1, max_length=100),
    AfterValidator(lambda periods: tuple(sorted(set(periods)))),
]


class AnalysisSettings(Section):
    """What is computed for every station, pair and dam."""

    return_periods_yr: ReturnPeriods = (2.0, 5.0, 10.0, 25.0, 50.0, 100.0, 500.0, 1e3, 5e3, 1e4)
    """The return periods of every table and curve."""

    confidence: float = Field(default=0.90, ge=0.5, lt=1)
    """The confidence level of every uncertainty band."""

    station_replicates: Replicates = 200
    """The number of bootstrap replicates for the bands of quantiles and IDF curves, and for a
    copula's tests."""

    dam_replicates: Replicates = 1000
    """The number of bootstrap replicates for the bands of a dam's levels."""

    min_years: int = Field(default=10, ge=5)
    """The fewest years that a record needs to be fitted by itself. Two records also need this many
    years in common to be analysed together."""

    estimate: Estimate | None = None
    """Which estimate gives the design values. The default is "single_fit" in edition 1 and "pooled"
    in edition 2. The other is shown as an alternative. Water levels, and series with a pinned
    distribution, always use the single fit."""

    envelope_k: float = Field(default=6.3, ge=4, le=8)
    """The pooled estimate gives little weight to curves whose 10,000-year peak has a Francou–Rodier
    index above this value. The index compares a flood with its basin's area, and is about 6 for the
    world's largest floods. It applies only to stations with an `area_km2`."""

    find_regions: bool = False
    """Form regions from the coordinates of the stations that are in no `[[region]]`. Use it if
    `crecida backtest` shows that it helps."""

    criterion: Criterion = "default"
    """How the single fit is chosen. The default takes the smallest standard error of fit (EEA). It
    considers a double Gumbel only if its AICc is within 4 of the best."""

    families: Annotated[tuple[Family, ...], Field(min_length=1)] | None = None
    """The distributions to choose from. By default, all."""

    plotting_position: PlottingPosition = "weibull"
    """The plotting position used for the EEA and the plots."""

    trend_models: Literal["significant", "always", "never"] = "significant"
    """When to compute trend models in addition to the stationary fit: where the trend test is
    "significant", "always" or "never"."""

    significance: float = Field(default=0.05, gt=0, lt=0.5)
    """The significance level of the screening tests and of a copula's test of fit."""

    copula_criterion: CopulaCriterion = "aic"
    """How a copula is chosen."""

    copula_method: CopulaMethod = "pseudo_likelihood"
    """How a copula's parameter is estimated."""

    copula_families: Annotated[tuple[CopulaFamily, ...], Field(min_length=1)] | None = None
    """The copulas to choose from. By default, all."""

    test_all_copulas: bool = False
    """Give every copula the bootstrap test of fit, and not only the chosen one."""

    coincidence_days: int = Field(default=3, ge=0, le=180)
    """Maxima of two stations this many days apart, or fewer, count as one flood."""


class MarginalSettings(Section):
    """An engineer's choices for one variable of one station. To pin is to replace the automatic
    choice with your own. You can pin a family, a family and a method, or a family and its
    parameters."""

    family: Family | None = None
    """Pins the distribution."""

    method: Method | None = None
    """Pins the estimator."""

    parameters: dict[str, float] | None = None
    """Pins the parameters. Use the names that the view `marginal_fits` shows. A shape parameter
    follows Hosking's sign convention."""

    duration_min: int | None = Field(default=None, gt=0)
    """For rain and mean flow, the one duration that this table is about. By default, all."""

    estimate: Estimate | None = None
    """Which estimate gives this series' design values, unless a distribution is pinned."""

    criterion: Criterion | None = None
    """How this distribution is chosen."""

    plotting_position: PlottingPosition | None = None
    """The plotting position of this series."""

    trend: bool | None = None
    """`true` always computes trend models, and `false` never does, whatever the trend test says."""

    trend_year: int | None = Field(default=None, ge=1000, le=2500)
    """Take the design values from the trend model of `family` (lognormal3, log_pearson3 or gev),
    evaluated in this year."""

    residual_skew: bool = False
    """Take the skew of the log-Pearson III trend model from its residuals."""

    low_outlier_m3s: float | None = Field(default=None, ge=0)
    """With `expected_moments`, peaks below this are low outliers; 0 turns the test off."""

    regional_skew: float | None = Field(default=None, ge=-3, le=3)
    """With `expected_moments`, a regional skew to weight with the station's."""

    regional_skew_mse: float | None = Field(default=None, gt=0)
    """The mean square error of the regional skew."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        other_pins = {"method", "parameters", "low_outlier_m3s", "regional_skew"}
        has_trend_model = self.family in ("lognormal3", "log_pearson3", "gev")
        if self.trend_year and (other_pins & self.model_fields_set or not has_trend_model):
            message = Message(
                'trend_year needs family = "lognormal3", "log_pearson3" or "gev", and no other pin'
            )
            raise InputError("bad_trend_pin", message)
        if self.model_fields_set:
            from crecida_analysis.marginals import FrequencyOptions

            FrequencyOptions(**self.pin())
        return self

    def pin(self) -> dict[str, Any]:
        """As arguments of `FrequencyOptions`. What only expected moments can use pins them."""
        bulletin_17c = self.low_outlier_m3s is not None or self.regional_skew is not None
        unpinned = self.method is None and self.parameters is None
        implied = bulletin_17c and unpinned and self.family in (None, "log_pearson3")
        return {
            "family": "log_pearson3" if implied else self.family,
            "method": "expected_moments" if implied else self.method,
            "parameters": self.parameters and dict(sorted(self.parameters.items())),
            "low_outlier_threshold": self.low_outlier_m3s,
            "regional_skew": self.regional_skew,
            "regional_skew_mse": self.regional_skew_mse,
        }


class CopulaSettings(Section):
    """An engineer's choices for the copula of a station, pair or group."""

    family: CopulaFamily | None = None
    """Pins the copula."""

    method: CopulaMethod | None = None
    """Pins the estimator."""

    theta: float | None = None
    """Pins the parameter of `family`."""

    degrees_of_freedom: float | None = None
    """Pins the Student copula's degrees of freedom."""

    criterion: CopulaCriterion | None = None
    """How this copula is chosen."""

    grid_order: int | None = Field(default=None, ge=2, le=20)
    """The number of cells on each side of the grid of the checkerboard criterion. By default 3 or
    4, depending on the record's length."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if self.model_fields_set:
            from crecida_analysis.copulas import JointOptions

            JointOptions(**self.model_dump(exclude_none=True))
        return self
