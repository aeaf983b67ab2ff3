"""The results of an IDF analysis. Tables have one row a duration and one column a return period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.idf.exceedance import ExceedanceDepths, ExceedanceModel, corrected_periods
from crecida_analysis.idf.model import IdfModel
from crecida_analysis.marginals import Estimate, Pooling
from crecida_analysis.messages import AnalysisError, Message, Notice


class IdfRow(NamedTuple):
    method: str
    duration_min: int
    return_period_yr: float
    depth_mm: float
    intensity_mm_h: float
    band_low_mm: float | None
    band_high_mm: float | None
    band_low_mm_h: float | None
    band_high_mm_h: float | None
    derived: bool
    outside_range: bool


@dataclass(frozen=True, eq=False)
class IdfCurves(HasTables):
    """One method's table. A `derived` duration was not measured here, and a cell `outside_range`
    is an extrapolation. `rms_log_error` compares the curves with the ranked maxima of two years'
    period or more. Under the pooled `estimate`, `depth_mm` is the expected depth, and `median_mm`
    is the middle of the credible ones."""

    method: str
    model: IdfModel
    durations_min: Ints
    return_periods_yr: Floats
    depth_mm: Floats
    band_low_mm: Floats | None
    band_high_mm: Floats | None
    standard_error_mm: Floats | None
    derived: Bools
    outside_range: Bools
    rms_log_error: float | None
    estimate: Estimate = "single_fit"
    median_mm: Floats | None = None
    pinned_durations_min: tuple[int, ...] = ()  # of pooled curves: those that keep a single fit
    exceedance: ExceedanceDepths | None = None

    @property
    def annual_exceedance(self) -> "IdfCurves | None":
        """The table's periods of up to ten years, as mean times between storms and not between
        years. None if it has no such period, or if release 1.0.0 computed it."""
        if self.exceedance is None:
            return None
        model = ExceedanceModel(np.empty(0), self.model.support, self.model)
        periods = corrected_periods(self.return_periods_yr)
        return replace(
            self,
            **vars(self.exceedance),
            model=model,
            return_periods_yr=periods,
            standard_error_mm=None,
            outside_range=model.outside_range(self.durations_min, periods),
            rms_log_error=None,
            exceedance=None,
        )

    @property
    def intensity_mm_h(self) -> Floats:
        return self._per_hour(self.depth_mm)

    @property
    def band_low_mm_h(self) -> Floats | None:
        return None if self.band_low_mm is None else self._per_hour(self.band_low_mm)

    @property
    def band_high_mm_h(self) -> Floats | None:
        return None if self.band_high_mm is None else self._per_hour(self.band_high_mm)

    @property
    def coefficients(self) -> dict[str, float]:
        return self.model.coefficients()

    @property
    def equation(self) -> str | None:
        """In symbols: i in mm/h, T in years, d in minutes."""
        equation = self.model.equation()
        return equation and equation.format_map({name: name for name in self.coefficients})

    @property
    def formula(self) -> str | None:
        """The equation with its numbers in, ready to paste."""
        numbers = {
            name: f"({value:.6g})" if value < 0 else f"{value:.6g}"
            for name, value in self.coefficients.items()
        }
        equation = self.model.equation()
        return equation and equation.format_map(numbers)

    @property
    def cautions(self) -> tuple[Message, ...]:
        return self.model.cautions()

    def power_laws(self) -> tuple[Floats, Floats]:
        """A and B of i = A·hours^B for each return period, by least squares in logarithms."""
        if self.durations_min.size < 2 or self.depth_mm.min() <= 0:
            raise AnalysisError(
                "too_few_durations", Message("A power law needs rain at two or more durations.")
            )
        hours = self.durations_min / 60
        exponents, intercepts = np.polyfit(np.log(hours), np.log(self.intensity_mm_h), 1)
        return np.exp(intercepts), exponents

    def rows(self) -> Iterator[IdfRow]:
        tables = self.band_low_mm, self.band_high_mm, self.band_low_mm_h, self.band_high_mm_h
        intensity = self.intensity_mm_h
        for cell in np.ndindex(self.depth_mm.shape):
            low, high, low_rate, high_rate = (
                None if table is None else float(table[cell]) for table in tables
            )
            yield IdfRow(
                self.method,
                int(self.durations_min[cell[0]]),
                float(self.return_periods_yr[cell[1]]),
                float(self.depth_mm[cell]),
                float(intensity[cell]),
                *(low, high, low_rate, high_rate),
                bool(self.derived[cell[0]]),
                bool(self.outside_range[cell]),
            )

    def _per_hour(self, depth_mm: Floats) -> Floats:
        return np.asarray(depth_mm * 60 / self.durations_min[:, None])


@dataclass(frozen=True, eq=False)
class ObservedMaxima:
    """One duration's maxima as fitted, largest first, at Gringorten's return periods."""

    duration_min: int
    years: Ints
    depth_mm: Floats
    return_period_yr: Floats


@dataclass(frozen=True, eq=False)
class GaugeMaxima:
    """What the gauge `station` brings to a point. The rest is as in `IdfAnalysis`."""

    station: str
    observed: tuple[ObservedMaxima, ...]
    daily_only: bool
    fixed_interval_factor: float


@dataclass(frozen=True, eq=False)
class MethodDifference:
    """100·(method/chosen − 1) in each cell that both tables have, and the largest in size."""

    method: str
    durations_min: Ints
    difference_percent: Floats
    largest_percent: float
    at_duration_min: int
    at_return_period_yr: float


@dataclass(frozen=True, eq=False)
class RecordLengthEffect:
    """`depth_mm[k]` is the chosen method's table from the first `record_years[k]` years."""

    method: str
    record_years: Ints
    durations_min: Ints
    return_periods_yr: Floats
    depth_mm: Floats


@dataclass(frozen=True, eq=False)
class PooledIdf:
    """The pooled `curves`, and the `pooling` that they borrow from. The maxima of all durations are
    worth `effective_years` independent ones. `without_network_mm` has the expected depths under the
    default prior, if a network taught another. An ungauged point has only the curves."""

    curves: IdfCurves
    pooling: Pooling | None = None
    effective_years: float | None = None
    without_network_mm: Floats | None = None


@dataclass(frozen=True, eq=False)
class IdfAnalysis(HasTables):
    """`skipped` has the reason for each method that was tried and failed.

    `chosen` has the design values, and all other curves are alternatives. `pooled` is among
    `curves` only when it is chosen, and then `single_fit_method` is what would have been.

    The `observed` maxima of a `daily_only` gauge already hold its `fixed_interval_factor`. A point
    with no gauge has no maxima, but has its `gauges`, in the order of their weights.
    """

    curves: tuple[IdfCurves, ...]
    chosen_method: str
    reason: Message
    pinned: bool
    daily_only: bool
    confidence: float
    observed: tuple[ObservedMaxima, ...]
    skipped: dict[str, Message]
    comparison: tuple[MethodDifference, ...]
    record_length: RecordLengthEffect | None
    notices: tuple[Notice, ...]
    pooled: PooledIdf | None = None
    single_fit_method: str | None = None
    fixed_interval_factor: float = 1.0
    gauges: tuple[GaugeMaxima, ...] = ()

    @property
    def chosen(self) -> IdfCurves:
        return self.method(self.chosen_method)

    @property
    def estimate(self) -> Estimate:
        """The one in force."""
        return self.chosen.estimate

    @property
    def alternative(self) -> IdfCurves | None:
        """The curves of the estimate that is not in force, if they were computed."""
        if self.single_fit_method:
            return self.method(self.single_fit_method)
        return self.pooled.curves if self.pooled and self.estimate != "pooled" else None

    @property
    def annual_exceedance(self) -> tuple[IdfCurves, ...]:
        """That of all the `curves`, and of the pooled ones where they are not among them."""
        beside = self.alternative if self.single_fit_method is None else None
        every = (*self.curves, *([beside] if beside else []))
        return tuple(corrected for each in every if (corrected := each.annual_exceedance))

    def method(self, name: str) -> IdfCurves:
        """The curves of the method `name`. Raises `KeyError` if it was not computed."""
        return {curves.method: curves for curves in self.curves}[name]
