"""A station's annual maxima, and what else is known of its floods."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.labels import paired_years, unlabelled
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.series import whole_years

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_SPAN_YR = 100_000  # far beyond any palaeoflood study


@dataclass(frozen=True)
class Flood:
    """The maximum of `year`, from `lower` to `upper`, which are equal if it is known exactly.

    "Less than x" is (0, x) and "greater than x" is (x, inf). A `historic` flood was recorded
    because it was large, and says nothing of frequency without a `Threshold` around it. Bounds out
    of order raise `AnalysisError` (`invalid_record`).
    """

    year: int
    lower: float
    upper: float
    historic: bool = False

    def __post_init__(self) -> None:
        if not (self.lower <= self.upper and self.lower < math.inf and self.upper > -math.inf):
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The flood of {year} has a lower bound of {lower:g} and an upper bound of"
                    " {upper:g}. Correct the bounds.",
                    year=self.year,
                    lower=self.lower,
                    upper=self.upper,
                ),
            )

    @property
    def open_below(self) -> bool:
        return self.lower < self.upper and self.lower in (0, -math.inf)


@dataclass(frozen=True)
class Threshold:
    """Any flood above `value` from `from_year` to `to_year`, inclusive, is in the record.

    Raises `AnalysisError` (`invalid_record`) unless it is finite and spans 1 to 100,000 years.
    """

    from_year: int
    to_year: int
    value: float

    def __post_init__(self) -> None:
        if not (
            0 <= self.to_year - self.from_year < _LONGEST_SPAN_YR and math.isfinite(self.value)
        ):
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The threshold from {from_year} to {to_year} needs a finite value, and a first"
                    " year no later than its last and within {longest:,} years of it.",
                    from_year=self.from_year,
                    to_year=self.to_year,
                    longest=_LONGEST_SPAN_YR,
                ),
            )

    def covers(self, year: int, margin: int = 0) -> bool:
        """Whether `year` is in the span, or within `margin` years of it."""
        return self.from_year - margin <= year <= self.to_year + margin


@dataclass(frozen=True, eq=False, init=False)
class Record(HasTables):
    """Gauged `values`, kept in the order of their `years`. NaN is a missing year, and is dropped.

    Any unit will do, but `floods` and `thresholds` must share it. Raises `AnalysisError`
    (`invalid_record`) for unequal lengths, an infinite value, or a year that is fractional or
    repeated.
    """

    years: Ints
    values: Floats
    floods: tuple[Flood, ...]
    thresholds: tuple[Threshold, ...]

    def __init__(
        self,
        years: ArrayLike,
        values: ArrayLike,
        floods: tuple[Flood, ...] = (),
        thresholds: tuple[Threshold, ...] = (),
    ) -> None:
        years, values = whole_years(paired_years(years, values)), unlabelled(values)
        if years.ndim != 1 or years.shape != values.shape:
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The record has {years} years but {values} values.",
                    years=years.size,
                    values=values.size,
                ),
            )
        if np.isinf(values).any():
            raise AnalysisError("invalid_record", Message("The record holds an infinite value."))
        kept = np.flatnonzero(~np.isnan(values))
        kept = kept[np.argsort(years[kept])]
        every_year, counts = np.unique(
            [*years[kept], *(flood.year for flood in floods)], return_counts=True
        )
        if np.any(counts > 1):
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The year {year} has more than one maximum. Keep only the largest.",
                    year=every_year[counts > 1][0],
                ),
            )
        spans = sorted(thresholds, key=lambda span: (span.from_year, span.to_year, span.value))
        object.__setattr__(self, "years", years[kept])
        object.__setattr__(self, "values", values[kept])
        object.__setattr__(self, "floods", tuple(sorted(floods, key=lambda flood: flood.year)))
        object.__setattr__(self, "thresholds", tuple(spans))

    @classmethod
    def from_series(
        cls,
        series: "pd.Series",
        *,
        year_start_month: int | None = None,
        floods: tuple[Flood, ...] = (),
        thresholds: tuple[Threshold, ...] = (),
    ) -> "Record":
        """From a pandas `series` of annual maxima, whose index has years, periods or dates.

        A date counts in its calendar year, unless years begin in another `year_start_month`. Such
        a year is named after the year in which it ends. A missing value is a missing year. Raises
        `AnalysisError` (`invalid_record`) for any other index, a value that is not a number, or two
        values in one year.
        """
        from crecida_analysis.frames.annual import by_year

        maxima = by_year(series, year_start_month)
        return cls(maxima.index.to_numpy(), maxima.to_numpy(), floods, thresholds)

    def to_series(self) -> "pd.Series":
        """The gauged values by year. The table `annual_maxima` has the `floods` too."""
        import pandas as pd

        return pd.Series(self.values, pd.Index(self.years, name="year", copy=True), copy=True)
