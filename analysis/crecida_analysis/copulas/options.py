"""What an engineer may choose about a joint analysis."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from crecida_analysis.arguments import require_within
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.registry import (
    FAMILIES,
    METHODS,
    check_name,
    copula,
    shapes_of,
)
from crecida_analysis.messages import AnalysisError, Message

Criterion: TypeAlias = Literal[
    "aic",
    "bic",
    "checkerboard",
    "rmse",
    "mean_absolute_error",
    "max_absolute_error",
    "eea",
    "cramer_von_mises",
    "p_value",
]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)


@dataclass(frozen=True)
class JointOptions:
    """A bad field raises `invalid_option`, and a bad pinned parameter `invalid_copula`.

    - `return_periods_yr`: those of the curves, each above 1.
    - `criterion`, from `CRITERIA`, ranks the `families` (None is all), each fitted by `method`.
    - `grid_order`: cells a side of the checkerboard, 2 to 20. None is 3 or 4, by the record.
    - `family` pins the family; `theta` and `degrees_of_freedom` then pin its parameters.
    - `replicates`, up to 100,000, serve the tests of fit and of independence; 0 skips them.
    - `test_all` tests every family, and not only until one passes at `significance` (0.001 to 0.5).
    - `min_years`: the fewest common years with flow in every series; never fewer than four serve.
    - `coincidence_days`: maxima at most this far apart, 0 to 366, count as one flood.
    """

    return_periods_yr: tuple[float, ...] = (2, 5, 10, 25, 50, 100, 500, 1000, 5000, 10000)
    criterion: str = "aic"
    method: str = "pseudo_likelihood"
    families: tuple[str, ...] | None = None
    grid_order: int | None = None
    family: str | None = None
    theta: float | None = None
    degrees_of_freedom: float | None = None
    replicates: int = 200
    test_all: bool = False
    significance: float = 0.05
    min_years: int = 10
    coincidence_days: int = 3

    def __post_init__(self) -> None:
        check_name("criterion", self.criterion, CRITERIA)
        check_name("method", self.method, METHODS)
        for family in self.families or ():
            check_name("family", family, FAMILIES)
        for period in self.return_periods_yr:
            check_return_period(period)
        require_within(0, 100_000, replicates=self.replicates)
        require_within(0.001, 0.5, significance=self.significance)
        require_within(1, 10_000, min_years=self.min_years)
        require_within(0, 366, coincidence_days=self.coincidence_days)
        if self.grid_order is not None:
            require_within(2, 20, grid_order=self.grid_order)
        if self.families is not None and not self.families:
            raise _invalid(Message("The list of copula families is empty; name one or remove it."))
        if self.criterion == "p_value" and not self.replicates:
            raise _invalid(Message("Choosing a copula by its p-value needs replicates above 0."))
        if self.family is not None:
            self.shapes(self.family)
        elif self.theta is not None or self.degrees_of_freedom is not None:
            raise _invalid(Message("A copula's parameters can be pinned only with its family."))

    def shapes(self, family: str) -> tuple[Copula, ...]:
        """The members of `family` to start from, with whatever is pinned already in place."""
        if family != self.family:
            return shapes_of(family)
        shapes = shapes_of(family, self.degrees_of_freedom)
        if self.theta is None:
            return shapes
        return tuple(
            copula(family, self.theta, shape.parameters.get("degrees_of_freedom"))
            for shape in shapes
        )

    def pins_theta(self, family: str) -> bool:
        """Whether `family` is pinned together with its θ."""
        return family == self.family and self.theta is not None

    def tries(self, family: str) -> bool:
        """Whether `family` is among those to fit."""
        return self.families is None or family in self.families or family == self.family


def check_return_period(return_period_yr: float) -> None:
    if not 1 < return_period_yr < math.inf:
        raise _invalid(
            Message(
                "A return period must be longer than one year, but {value} was given.",
                value=str(return_period_yr),
            )
        )


def _invalid(message: Message) -> AnalysisError:
    return AnalysisError("invalid_option", message)


DEFAULT_OPTIONS = JointOptions()
