"""The pair on a joint curve that has a given peak or a given volume, or why there is none."""

import math
from dataclasses import dataclass
from typing import Literal

from crecida_analysis.copulas.pairs.model import JointModel
from crecida_analysis.has_tables import HasTables
from crecida_analysis.messages import AnalysisError, Message


@dataclass(frozen=True)
class DesignPair(HasTables):
    """The given value, and the other one if the curve passes through it; otherwise that is None.

    On the curve, the given variable runs from `lowest` to `highest`, either of which may be
    infinite. `x_yr` and `y_yr` are each value's own return period. A `central` pair lies on the
    stretch that holds 95% of the curve's floods.
    """

    kind: str
    return_period_yr: float
    x: float | None
    y: float | None
    lowest: float
    highest: float
    x_yr: float | None = None
    y_yr: float | None = None
    central: bool | None = None

    @property
    def reached(self) -> bool:
        return self.x is not None and self.y is not None


def design_pair(
    model: JointModel,
    kind: str,
    return_period_yr: float,
    *,
    x: float | None = None,
    y: float | None = None,
    floor: float = 0.0,
) -> DesignPair:
    """The pair of `model` with the given `x`, or else `y`, on the curve of a `kind` in `KINDS` and
    a `return_period_yr` above 1. Values are in the margins' units.

    The curve ends where a variable falls under `floor`, as a margin with no lower bound lets it.
    Give minus infinity for levels. Raises `invalid_option` unless just one of `x` and `y` is given,
    `invalid_record` if it is not finite, and otherwise as `JointModel.isoline`.
    """
    given = y if x is None else x
    if given is None or None not in (x, y):
        raise AnalysisError("invalid_option", Message("Give just one of the two values."))
    variable: Literal["x", "y"] = "y" if x is None else "x"
    alone = model.periods(given, given)
    lowest, highest = _reach(model, kind, return_period_yr, variable, floor)
    missed = DesignPair(kind, return_period_yr, x, y, lowest, highest)
    if not lowest <= given <= highest or math.isinf(alone.y_yr if x is None else alone.x_yr):
        return missed
    other = _other(model, kind, return_period_yr, variable, given)
    if other is None:
        return missed
    other = max(other, floor)  # rounding, at the very end of the curve
    pair = (other, given) if x is None else (given, other)
    periods, curve = model.periods(*pair), model.isoline(kind, return_period_yr, points=2)
    # Each arm of a curve runs along one axis, so only that variable can tell where it ends.
    (first_x, last_x), (first_y, last_y) = curve.x[curve.central], curve.y[curve.central]
    if kind == "and":
        central = pair[0] >= first_x and pair[1] >= last_y
    else:
        central = pair[0] <= last_x and pair[1] <= first_y
    own_yr = float(periods.x_yr), float(periods.y_yr)
    return DesignPair(kind, return_period_yr, *pair, lowest, highest, *own_yr, bool(central))


def _other(
    model: JointModel, kind: str, period_yr: float, variable: str, value: float
) -> float | None:
    solve = model.y_on_isoline if variable == "x" else model.x_on_isoline
    try:
        return float(solve(kind, period_yr, value))
    except AnalysisError as refusal:
        if refusal.code != "no_isoline":
            raise
        return None


def _reach(
    model: JointModel, kind: str, period_yr: float, variable: Literal["x", "y"], floor: float
) -> tuple[float, float]:
    lowest, highest = model.isoline_reach(kind, period_yr, variable)
    if math.isfinite(floor):
        at_floor = _other(model, kind, period_yr, "y" if variable == "x" else "x", floor)
        highest = highest if at_floor is None else min(highest, at_floor)
    return max(lowest, floor), highest
