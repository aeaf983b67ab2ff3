"""The annual margins of a group of stations, joined by one symmetric copula."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.copulas.families import symmetric
from crecida_analysis.copulas.families.archimedean import FRAILTY_UNIFORMS
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.margins import Margin, Periods, checked_values, return_period_yr
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Distribution
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import SMALLEST, Probability, quietly
from crecida_analysis.numerics.sampling import CHUNK, uniform_chunks


@dataclass(frozen=True, eq=False)
class GroupPeriods(Periods, HasTables):
    """OR, AND, and the four conditional cases of Gómez Ríos (2017) in the stations' own order.

    1. Any of the others exceeds its value, when the last station equals its own.
    2. The first exceeds its value, when the rest equal theirs.
    3. As 1, when the last is at or below its value.
    4. As 2, when the rest are at or below theirs.
    """

    or_yr: Floats
    and_yr: Floats
    any_given_last_yr: Floats
    first_given_rest_yr: Floats
    any_given_last_below_yr: Floats
    first_given_rest_below_yr: Floats


@dataclass(frozen=True)
class GroupModel:
    """Three to five `margins` (else `invalid_option`), joined by a `copula` that is independence or
    in `GROUP_FAMILIES` with θ >= 0 (else `invalid_copula`). `wet_share` is as in `JointModel`."""

    margins: tuple[Distribution, ...]
    copula: Copula
    wet_share: float = 1.0

    def __post_init__(self) -> None:
        check_group_size(len(self.margins))
        symmetric.as_symmetric(self.copula)
        for margin in self._margins:
            margin.check()

    @property
    def _margins(self) -> list[Margin]:
        return [Margin(annual, self.wet_share) for annual in self.margins]

    @quietly
    def periods(self, values: ArrayLike) -> GroupPeriods:
        """The return periods of each flood of `values`, in the margins' units, with the stations
        along the last axis. Another length, or a value that is not finite, raises
        `invalid_record`."""
        (values,) = checked_values(values)
        check_one_value_each(values, len(self.margins))
        series = list(zip(self._margins, values.reshape(-1, len(self.margins)).T, strict=True))
        each = [margin.probability(own) for margin, own in series]
        u = Probability([own.below for own in each], [own.above for own in each])
        wet = ~np.array([margin.is_dry(own) for margin, own in series])
        copula, nobody = symmetric.as_symmetric(self.copula), np.zeros(wet.shape[1], dtype=np.int64)
        either = symmetric.joint_distribution(copula, copula.thetas, u).above
        chances = (
            self.wet_share * np.maximum(either, u.above.max(axis=0)),
            self.wet_share * symmetric.all_exceed(copula, u),
            self._any_exceeds(u[:-1], u[-1:], wet[-1:].sum(axis=0)),
            self._any_exceeds(u[:1], u[1:], wet[1:].sum(axis=0)),
            self._any_exceeds(u[:-1], u[-1:], nobody),
            self._any_exceeds(u[:1], u[1:], nobody),
        )
        return GroupPeriods(*(return_period_yr(c).reshape(values.shape[:-1]) for c in chances))

    def _any_exceeds(self, free: Probability, given: Probability, equalities: Ints) -> Floats:
        """Being equal to zero is the same as being at or below it, so it is no equality."""
        copula, chance = symmetric.as_symmetric(self.copula), np.empty(equalities.size)
        for order in np.unique(equalities).tolist():
            at = equalities == order
            chance[at] = symmetric.any_exceeds_given(copula, free[:, at], given[:, at], order)
        # Without an equality the condition also admits the years that are dry everywhere.
        wet_years = (
            self.wet_share * symmetric.joint_distribution(copula, copula.thetas, given).below
        )
        chance *= np.where(equalities > 0, 1, wet_years / (1 - self.wet_share + wet_years))
        return np.where(free.above.max(axis=0) > SMALLEST, chance, 0)

    def sample(self, size: int, seed: int) -> Floats:
        """`size` synthetic years from `seed`, one a row, and otherwise as `JointModel.sample`."""
        return np.vstack(list(self.sample_chunks(size, seed)))

    def sample_chunks(self, size: int, seed: int, chunk: int = CHUNK) -> Iterator[Floats]:
        """The years of `sample` for this `size` and `seed`, at most `chunk` at a time."""
        columns = 1 + FRAILTY_UNIFORMS + len(self.margins)
        return map(self._years_from, uniform_chunks(size, columns, seed, chunk))

    @quietly
    def _years_from(self, uniforms: Floats) -> Floats:
        u = symmetric.draw(symmetric.as_symmetric(self.copula), uniforms.T[1:])
        values = as_floats([margin.value(u[index]) for index, margin in enumerate(self._margins)])
        return np.where(uniforms[:, :1] < self.wet_share, values.T, 0.0)


def check_group_size(stations: int) -> None:
    if not 3 <= stations <= 5:
        raise AnalysisError(
            "invalid_option",
            Message("A group takes three to five stations, not {count}.", count=stations),
        )


def check_one_value_each(values: Floats, stations: int) -> None:
    if values.shape[-1:] != (stations,):
        raise AnalysisError(
            "invalid_record",
            Message("This group needs {count} values, one for each station.", count=stations),
        )
