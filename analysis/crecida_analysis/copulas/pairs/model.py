"""Two annual margins and their copula: return periods, isolines and synthetic floods."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.level_curves import LevelCurves, only_first_exceeds
from crecida_analysis.copulas.families.registry import check_name
from crecida_analysis.copulas.margins import (
    Margin,
    Periods,
    checked_values,
    dry_probability,
    return_period_yr,
)
from crecida_analysis.copulas.options import check_return_period
from crecida_analysis.copulas.pairs.dry_years import WetQuadrant
from crecida_analysis.copulas.pairs.isolines import KINDS, Isoline, draw_isolines
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Distribution, DryYears, split_dry_years
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import SMALLEST, Probability, quietly
from crecida_analysis.numerics.sampling import CHUNK, check_size, uniform_chunks


@dataclass(frozen=True, eq=False)
class JointPeriods(Periods, HasTables):
    """`x_given_y` is of X > x when Y = y; `_below` is when Y <= y, and `_above` when Y > y."""

    x_yr: Floats
    y_yr: Floats
    or_yr: Floats
    and_yr: Floats
    kendall_yr: Floats
    x_given_y_yr: Floats
    y_given_x_yr: Floats
    x_given_y_below_yr: Floats
    y_given_x_below_yr: Floats
    x_given_y_above_yr: Floats
    y_given_x_above_yr: Floats


@dataclass(frozen=True)
class JointModel:
    """`x` and `y` are annual margins, dry years included; all values are in their units.

    In a share 1 − `wet_share` of the years both variables are zero, and `copula` describes the
    others. Whatever further dry years a margin has are the censored bottom of the copula. A
    `wet_share` above 1, or below a margin's own, raises `invalid_copula`. In every method, a value
    that is not finite raises `invalid_record`.
    """

    x: Distribution
    y: Distribution
    copula: Copula
    wet_share: float = 1.0

    def __post_init__(self) -> None:
        for margin in self.margins:
            margin.check()

    @classmethod
    def of_flood(cls, peak: Distribution, volume: Distribution, copula: Copula) -> "JointModel":
        """The margins `peak` and `volume` of one flood, joined by `copula`. A year with no peak has
        no volume, so both take the peak's share of dry years."""
        dry, wet_volume = dry_probability(peak), split_dry_years(volume)[1]
        return cls(peak, DryYears(dry, wet_volume) if dry else wet_volume, copula, 1 - dry)

    @property
    def margins(self) -> tuple[Margin, Margin]:
        return Margin(self.x, self.wet_share), Margin(self.y, self.wet_share)

    @cached_property
    def _quadrant(self) -> WetQuadrant:
        return WetQuadrant(self.copula, *(margin.flowing for margin in self.margins))

    @quietly
    def periods(self, x: ArrayLike, y: ArrayLike) -> JointPeriods:
        """The return periods of each flood (`x`, `y`); infinite for what a margin rules out."""
        x, y = checked_values(x, y)
        of_x, of_y = self.margins
        u, v = of_x.probability(x.ravel()), of_y.probability(y.ravel())
        both = self.copula.survival(u.above, v.above)
        level = LevelCurves(self.copula, both=False).level(u, v)
        either = np.maximum(level.above, np.maximum(u.above, v.above))
        kendall = np.clip(self._quadrant.kendall_exceedance(level), both, either)
        annual = [self.wet_share * chance for chance in (u.above, v.above, either, both, kendall)]

        conditional = []
        for own, given, dry in ((u, v, of_y.is_dry(y.ravel())), (v, u, of_x.is_dry(x.ravel()))):
            below = self.wet_share * only_first_exceeds(self.copula, own, given)
            below /= 1 - self.wet_share + self.wet_share * given.below
            equal = self.copula.conditional_at(self.copula.thetas, given, own).above
            chances = np.array([np.where(dry, below, equal), below, both / given.above])
            conditional.append(np.where(own.above > SMALLEST, chances, 0))
        chances = np.vstack([annual, *np.stack(conditional, axis=1)])
        return JointPeriods(*(return_period_yr(row).reshape(x.shape) for row in chances))

    @quietly
    def log_pdf(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """ln of the annual density at (`x`, `y`), of floods in which neither variable is zero."""
        x, y = checked_values(x, y)
        of_x, of_y = self.margins
        joint = self.copula.log_pdf_at(self.copula.thetas, of_x.probability(x), of_y.probability(y))
        return as_floats(np.log(self.wet_share) + joint + of_x.log_pdf(x) + of_y.log_pdf(y))

    def isoline(self, kind: str, return_period_yr: float, points: int = 41) -> Isoline:
        """The curve of a `kind` in `KINDS` and a `return_period_yr` above 1, with `points` (2 or
        more) in its central 95%. Raises `invalid_option` outside those ranges, and `no_isoline` if
        dry years make every flood rarer than that."""
        self._check_exists(kind, return_period_yr)
        return self.isolines([kind], [return_period_yr], points)[0]

    @quietly
    def isolines(
        self, kinds: Iterable[str], return_periods_yr: Iterable[float], points: int = 41
    ) -> tuple[Isoline, ...]:
        """The `isoline` of `points` for all `kinds` at all `return_periods_yr`, but for the curves
        that dry years make impossible."""
        check_size(points, least=2)
        periods = [float(period) for period in return_periods_yr]
        wanted = [(kind, period) for kind in kinds for period in periods]
        wanted = [name for name in dict.fromkeys(wanted) if self._exists(*name)]
        drawn: dict[tuple[str, float], Isoline] = {}
        for both in (False, True):
            if names := [name for name in wanted if (name[0] == "and") == both]:
                levels = self._levels(names)
                curves = draw_isolines(self._quadrant, self.margins, both, levels, names, points)
                drawn |= dict(zip(names, curves, strict=True))
        return tuple(drawn[name] for name in wanted)

    def y_on_isoline(self, kind: str, return_period_yr: float, x: ArrayLike) -> Floats:
        """The y at each `x` on the `isoline` of `kind` and `return_period_yr`. Raises as that does,
        and `no_isoline` for a value that the curve does not pass through."""
        return self._on_isoline(kind, return_period_yr, x, *self.margins)

    def x_on_isoline(self, kind: str, return_period_yr: float, y: ArrayLike) -> Floats:
        """As `y_on_isoline`, the x at each `y` on the curve of `kind` and `return_period_yr`."""
        return self._on_isoline(kind, return_period_yr, y, *reversed(self.margins))

    @quietly
    def isoline_reach(
        self, kind: str, return_period_yr: float, variable: str = "x"
    ) -> tuple[float, float]:
        """The lowest and the highest value of the `variable`, "x" or "y", on the `isoline` of
        `kind` and `return_period_yr`. An end may be an asymptote, or infinite. Raises as that."""
        self._check_exists(kind, return_period_yr)
        check_name("variable", variable, ("x", "y"))
        own, other = self.margins if variable == "x" else self.margins[::-1]
        level, both = self._levels([(kind, return_period_yr)]), kind == "and"
        least = self._quadrant.least_exceedance(both, level, other.flowing)
        ends = Probability.exceeding(as_floats([level.above[0], least]))
        lowest, highest = own.value(ends).tolist()
        return -np.inf if both else lowest, highest

    def sample(self, size: int, seed: int) -> tuple[Floats, Floats]:
        """x and y of `size` synthetic years; the dry ones are zeros. A `size` under 1 or a negative
        `seed` raises `invalid_option`."""
        x, y = np.hstack(list(self.sample_chunks(size, seed)))
        return x, y

    def sample_chunks(
        self, size: int, seed: int, chunk: int = CHUNK
    ) -> Iterator[tuple[Floats, Floats]]:
        """The years of `sample` for this `size` and `seed`, at most `chunk` at a time."""
        return map(self._years_from, uniform_chunks(size, 3, seed, chunk))

    @quietly
    def _years_from(self, uniforms: Floats) -> tuple[Floats, Floats]:
        u = Probability.exceeding(uniforms[:, 0])
        v = self.copula.inverse_at(u, Probability.exceeding(uniforms[:, 1]))
        wet = uniforms[:, 2] < self.wet_share
        of_x, of_y = self.margins
        return np.where(wet, of_x.value(u), 0.0), np.where(wet, of_y.value(v), 0.0)

    @cached_property
    def _shortest_periods_yr(self) -> dict[str, float]:
        chances = as_floats([self._quadrant.greatest_chance(both) for both in (False, True)])
        either_yr, both_yr = return_period_yr(self.wet_share * chances).tolist()
        return {"or": either_yr, "and": both_yr, "kendall": either_yr}

    def _exists(self, kind: str, period_yr: float) -> bool:
        check_return_period(period_yr)
        check_name("kind", kind, KINDS)
        return period_yr > self._shortest_periods_yr[kind] * (1 + 1e-9)

    def _check_exists(self, kind: str, period_yr: float) -> None:
        if not self._exists(kind, period_yr):
            raise AnalysisError(
                "no_isoline",
                Message(
                    "There is no curve of {period:,g} years: dry years are so frequent that even"
                    " the smallest flood has a joint return period of {shortest:,.2f} years.",
                    period=period_yr,
                    shortest=self._shortest_periods_yr[kind],
                ),
            )

    def _levels(self, names: list[tuple[str, float]]) -> Probability:
        """A Kendall curve is the OR curve beyond which that share of the years lies."""
        chance = as_floats([1 / (period * self.wet_share) for _, period in names])
        below, kendall = 1 - chance, np.array([kind == "kendall" for kind, _ in names])
        if kendall.any():
            level = self._quadrant.kendall_level(chance[kendall])
            below[kendall], chance[kendall] = level.below, level.above
        return Probability(below, chance)

    @quietly
    def _on_isoline(
        self, kind: str, period_yr: float, values: ArrayLike, given: Margin, sought: Margin
    ) -> Floats:
        self._check_exists(kind, period_yr)
        (values,) = checked_values(values)
        curves = LevelCurves(self.copula, both=kind == "and")
        u = given.probability(values.ravel())
        level = self._levels([(kind, period_yr)])[np.zeros(values.size, dtype=int)]
        # The event's chance as the sought variable runs from its lowest value to its highest.
        most = curves.level(u, Probability.exceeding(np.full(values.size, sought.flowing))).above
        least = 0 if curves.both else u.above
        missed = (level.above <= least) | (level.above > most)
        if missed.any():
            raise AnalysisError(
                "no_isoline",
                Message(
                    "The curve of {period:,g} years does not pass through the value {value:,g}.",
                    period=period_yr,
                    value=values.ravel()[missed][0],
                ),
            )
        return sought.value(curves.other_coordinate(level, u)).reshape(values.shape)
