"""What every family provides, and what is derived once for all of them."""

import math
from abc import ABC
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import ClassVar, Protocol, Self, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.forms.codes import Standard
from crecida_analysis.marginals.forms.evaluation import CDF, ISF, LOG_PDF, QUANTILE, SF, evaluate
from crecida_analysis.messages import AnalysisError, Message

# Location, scale and shape, one of each per sample; NaN where the family cannot match the sample.
Matched: TypeAlias = tuple[Floats | float, Floats | float, Floats | float]


class Distribution(Protocol):
    """The distribution of an annual maximum. Each function keeps the shape of its argument.

    `x` has the record's unit. NaN gives NaN, and a probability outside 0 to 1 raises
    `AnalysisError` (`invalid_probability`).
    """

    @property
    def family(self) -> str: ...

    @property
    def parameters(self) -> dict[str, float]: ...

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability that a year does not exceed `x`."""

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of exceeding `x`, accurate where 1 - cdf is not."""

    def log_pdf(self, x: ArrayLike) -> Floats:
        """The natural logarithm of the density at `x`; -inf where `x` is impossible."""

    def quantile(self, probability: ArrayLike) -> Floats:
        """The value that is not exceeded with this `probability`."""

    def isf(self, exceedance: ArrayLike) -> Floats:
        """The value exceeded with the probability `exceedance`: the T-year flood is isf(1/T)."""


@dataclass(frozen=True)
class Family(ABC):
    """A parametric `Distribution`. Its fields are its parameters, which it maps to a form's.

    Locations, scales, means and bounds have the record's unit, or that of its logarithm. Raises
    `AnalysisError` (`invalid_parameters`) unless all are finite, and `positive_parameters` above
    zero.
    """

    family: ClassVar[str]
    form: ClassVar[int]
    methods: ClassVar[tuple[str, ...]] = ("moments", "l_moments", "maximum_likelihood")
    logarithmic: ClassVar[bool] = False  # the form describes ln x
    moments_of_logs: ClassVar[bool] = False  # the method of moments works on ln x
    needs_positive_values: ClassVar[bool] = False
    positive_parameters: ClassVar[tuple[str, ...]] = ("scale",)
    # Where the form's shape may lie in a likelihood search, and in the search behind a band.
    likelihood_shapes: ClassVar[tuple[float, float]] = (0.0, 0.0)
    plausible_shapes: ClassVar[tuple[float, float]] = (0.0, 0.0)
    # L-kurtosis as a polynomial in L-skewness, for a family that is a curve in their diagram.
    # Hosking and Wallis (1997), table A.3.
    l_kurtosis_coefficients: ClassVar[tuple[float, ...]] = ()

    def __post_init__(self) -> None:
        for name in self.parameter_names():
            value = float(getattr(self, name))
            object.__setattr__(self, name, value)
            if not math.isfinite(value):
                self._refuse(name, Message("a finite number"))
            if value <= 0 and name in self.positive_parameters:
                self._refuse(name, Message("greater than zero"))

    def _refuse(self, name: str, requirement: Message) -> None:
        raise AnalysisError(
            "invalid_parameters",
            Message(
                "Parameter {name} of {family} must be {requirement}, but is {value:g}.",
                name=name,
                family=self.family,
                requirement=requirement,
                value=getattr(self, name),
            ),
        )

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return _field_names(cls)

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    def standard(self) -> Standard:
        """The parameters of the form. Unless overridden, the fields: location, scale, any shape."""
        return cast(Standard, (*self.parameters.values(), 0.0, 0.0, 0.0)[:5])

    @classmethod
    def from_standard(cls, standard: Standard) -> Self:
        """The member whose form has the five parameters `standard`."""
        return cls(*standard[: len(cls.parameter_names())])

    @classmethod
    def match_moments(cls, mean: Floats, deviation: Floats, skew: Floats) -> Matched:
        """The form's parameters for each `mean`, standard `deviation` and `skew`."""
        raise NotImplementedError(f"{cls.family} does not list moments among its methods")

    @classmethod
    def match_l_moments(cls, l1: Floats, l2: Floats, t3: Floats, ordered: Floats) -> Matched:
        """The form's parameters for each `l1`, `l2` and `t3`, as in `LMoments`. `ordered` holds the
        samples themselves, each row rising and padded with NaN."""
        raise NotImplementedError(f"{cls.family} does not list l_moments among its methods")

    @classmethod
    def from_moments(cls, mean: float, standard_deviation: float, skew: float = 0.0) -> Self:
        """The member with this `mean`, `standard_deviation` and `skew`, which two-parameter
        families ignore. Raises `AnalysisError` (`shape_out_of_reach`, `invalid_parameters`) if
        there is none, and `NotImplementedError` if the family has no method of moments."""
        with np.errstate(all="ignore"):
            matched = cls.match_moments(*np.array([[mean], [standard_deviation], [skew]], float))
        location, scale, shape = (float(np.ravel(part)[0]) for part in matched)
        if not math.isfinite(location + scale + shape):
            raise out_of_reach(cls.family)
        return cls.from_standard((location, scale, shape, 0.0, 0.0))

    def cdf(self, x: ArrayLike) -> Floats:
        """P(X ≤ `x`)."""
        return self._evaluate(CDF, x)

    def sf(self, x: ArrayLike) -> Floats:
        """P(X > `x`)."""
        return self._evaluate(SF, x)

    def log_pdf(self, x: ArrayLike) -> Floats:
        """ln f(`x`)."""
        return self._evaluate(LOG_PDF, x)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The x with P(X ≤ x) = `probability`."""
        return self._evaluate(QUANTILE, probabilities(probability))

    def isf(self, exceedance: ArrayLike) -> Floats:
        """The x with P(X > x) = `exceedance`."""
        return self._evaluate(ISF, probabilities(exceedance))

    @cached_property
    def _standard_row(self) -> Floats:
        return np.array([self.standard()])

    def _evaluate(self, function: int, at: ArrayLike) -> Floats:
        points = np.asarray(at, dtype=np.float64)
        row = points.reshape(1, -1)
        results = evaluate(self.form, self.logarithmic, function, self._standard_row, row)
        return results.reshape(points.shape)


@dataclass(frozen=True)
class LocationScale(Family):
    """A form with its shape held at zero."""

    location: float
    scale: float


@dataclass(frozen=True)
class HoskingShaped(Family):
    """`shape_k` has Hosking's sign, as SciPy's GEV does: negative is a heavy upper tail, and
    positive an upper bound at location + scale/k. The ξ of Coles is -k."""

    location: float
    scale: float
    shape_k: float


def probabilities(values: ArrayLike) -> Floats:
    checked = np.asarray(values, dtype=np.float64)
    outside = (checked < 0) | (checked > 1)
    if outside.any():
        raise AnalysisError(
            "invalid_probability",
            Message(
                "A probability must lie between 0 and 1, but one is {value:g}.",
                value=checked[outside].flat[0],
            ),
        )
    return checked


def inverse_by_table(
    statistic: Callable[[Floats], Floats], low: float, high: float
) -> Callable[[Floats], Floats]:
    """The inverse of a monotonic statistic of a shape between `low` and `high`; NaN beyond them.

    The table is built on first use and is good to about 1e-6 in the shape. It leaves out shapes
    next to zero, where the statistics are ratios of vanishing terms.
    """

    @cache
    def table() -> tuple[Floats, Floats]:
        shapes = np.linspace(low, high, 20_001)
        shapes = shapes[np.abs(shapes) > 5e-4]
        values = statistic(shapes)
        order = np.argsort(values)
        return values[order], shapes[order]

    return lambda target: np.interp(target, *table(), left=np.nan, right=np.nan)


def out_of_reach(family: str) -> AnalysisError:
    return AnalysisError(
        "shape_out_of_reach",
        Message("No {family} distribution has the spread and skew of these values.", family=family),
    )


@cache
def _field_names(family: type[Family]) -> tuple[str, ...]:
    return tuple(field.name for field in fields(family))
