"""Each year's empirical joint probability beside the fitted one (Campos-Aranda, 2022, table 6)."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas.estimation.ranks import joint_counts
from crecida_analysis.copulas.selection.criteria import gringorten_positions, position_errors
from crecida_analysis.has_tables import HasTables


@dataclass(frozen=True, eq=False)
class JointProbabilities(HasTables):
    """The chance of a year that is no larger in any variable than each of `years`.

    `counts` are the common years that were, itself included, and `fitted` is the model's chance.
    Dry years count on both sides. Without them, the errors are those of the chosen `Candidate`.
    """

    years: Ints
    counts: Ints
    fitted: Floats

    @property
    def empirical(self) -> Floats:
        """Gringorten's position."""
        return gringorten_positions(self.counts.astype(float))

    @property
    def empirical_or_yr(self) -> Floats:
        """The OR return period that Gómez Ríos (2017) compares with the fitted one."""
        return 1 / (1 - self.empirical)

    @property
    def difference(self) -> Floats:
        """Empirical less fitted: positive where the record makes a year rarer than the model."""
        return self.empirical - self.fitted

    @property
    def errors(self) -> dict[str, float]:
        """`rmse`, `mean_absolute_error`, `max_absolute_error` and `eea`, as in `CRITERIA`."""
        return position_errors(self.fitted, self.counts.astype(float))


def joint_probabilities(years: Ints, values: Floats, or_yr: Floats) -> JointProbabilities:
    """`values[variable, year]`, and each year's fitted OR return period."""
    return JointProbabilities(years, joint_counts(values).astype(np.int64), 1 - 1 / or_yr)
