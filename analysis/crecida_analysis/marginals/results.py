"""What a frequency analysis returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, cast, get_args

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.record import Record, Threshold
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:
    from crecida_analysis.marginals.pooled.estimate import PooledEstimate
    from crecida_analysis.trends.model import TrendModel

Estimate: TypeAlias = Literal["single_fit", "pooled"]
ESTIMATES: tuple[Estimate, ...] = get_args(Estimate)
PINNED = "pinned"  # the method of parameters that an engineer gave


@dataclass(frozen=True)
class Criteria:
    """`eea` is the standard error of fit. None is undefined, as when a fit excludes a value."""

    eea: float
    mean_absolute_error: float
    log_likelihood: float | None
    aicc: float | None
    bic: float | None
    anderson_darling: float | None
    l_moment_distance: float | None


@dataclass(frozen=True)
class Candidate:
    """`rejection` says why the fit failed, or why the automatic choice may not take it."""

    family: str
    method: str
    distribution: Distribution | None = None
    criteria: Criteria | None = None
    quantiles: tuple[float, ...] = ()  # at the return periods of the options
    rejection: Message | None = None
    chosen: bool = False


@dataclass(frozen=True)
class Quantile:
    return_period_yr: float
    value: float
    band_low: float | None
    band_high: float | None
    extrapolated: bool  # the period is over twice the years of information


@dataclass(frozen=True, eq=False)
class Curve:
    """The quantiles on a grid fine enough to draw."""

    return_periods_yr: Floats
    values: Floats
    band_low: Floats | None
    band_high: Floats | None


@dataclass(frozen=True)
class PlottedFlood:
    """An interval is plotted at its middle, or at its lower bound if `upper` is None."""

    year: int
    value: float
    lower: float
    upper: float | None
    exceedance: float
    kind: Literal["gauged", "historic", "interval", "dry", "low_outlier"]

    @property
    def return_period_yr(self) -> float:
        return 1 / self.exceedance


@dataclass(frozen=True, eq=False)
class FrequencyAnalysis(HasTables):
    """`distribution`, `quantiles` and `curve` are the single fit's. Their `design_` namesakes are
    those of the `estimate` in force."""

    record: Record
    options: FrequencyOptions
    n: int  # gauged years, dry ones included
    historical_years: int  # further years that carry information
    dry_years: int
    candidates: tuple[Candidate, ...]  # the chosen one, the others from best to worst, failures
    chosen: Candidate
    pinned: bool
    reason: Message
    runners_up: tuple[Candidate, ...]  # the best credible fit of each other family
    quantiles: tuple[Quantile, ...]
    curve: Curve
    points: tuple[PlottedFlood, ...]  # from the largest down
    thresholds: tuple[Threshold, ...]  # those used
    without_history: tuple[Quantile, ...] | None  # the chosen fit, on the gauged period alone
    low_outlier_threshold: float | None
    low_outliers: int
    band_method: Message | None
    notices: tuple[Notice, ...]
    pooled: "PooledEstimate | None" = None  # added by `with_pooled`
    estimate: Estimate = "single_fit"
    trend: "TrendModel | None" = None  # a pinned one, by which `record` is scaled

    @property
    def distribution(self) -> Distribution:
        return cast(Distribution, self.chosen.distribution)

    @property
    def design_distribution(self) -> Distribution:
        return self._pooled_in_force.distribution if self._pooled_in_force else self.distribution

    @property
    def design_curve(self) -> Curve:
        return self._pooled_in_force.curve if self._pooled_in_force else self.curve

    @property
    def design_quantiles(self) -> tuple[Quantile, ...]:
        if self._pooled_in_force is None:
            return self.quantiles
        return tuple(
            Quantile(
                each.return_period_yr,
                each.expected,
                each.band_low,
                each.band_high,
                each.extrapolated,
            )
            for each in self._pooled_in_force.quantiles
        )

    @property
    def _pooled_in_force(self) -> "PooledEstimate | None":
        return self.pooled if self.estimate == "pooled" else None
