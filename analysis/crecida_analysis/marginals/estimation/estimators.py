"""Fitting a family by a method: to one sample, or to every row of a batch."""

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.kernels import kernel
from crecida_analysis.marginals.estimation.bulletin17c import Bulletin17C
from crecida_analysis.marginals.estimation.iterative import search
from crecida_analysis.marginals.estimation.sample_moments import (
    l_moments_by_row,
    length_of,
    moments_by_row,
)
from crecida_analysis.marginals.estimation.status import (
    FITTED,
    NO_INTERIOR_MAXIMUM,
    NO_SPREAD,
    NOT_POSITIVE,
    OUT_OF_REACH,
    TOO_FEW_VALUES,
)
from crecida_analysis.marginals.families.base import Family, out_of_reach
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.families.lookup import family_named
from crecida_analysis.marginals.forms.codes import SCALE, Standard
from crecida_analysis.marginals.records.plotting_positions import PLOTTING_POSITIONS
from crecida_analysis.marginals.records.samples import Samples
from crecida_analysis.messages import AnalysisError, Message

CENSORED_METHODS = ("maximum_likelihood", "expected_moments")


@dataclass(frozen=True)
class Estimator:
    """A family and a method. Only the `CENSORED_METHODS` look at a sample's intervals.

    `beaten_methods` lost to this one by their EEA; a band allows for that choice.
    """

    family: type[Family]
    method: str
    plotting_position: str = "weibull"
    bulletin: Bulletin17C = field(default_factory=Bulletin17C)
    beaten_methods: tuple[str, ...] = ()
    brisk: bool = False  # search less hard, as suits the replicates of a band

    @property
    def least_values(self) -> int:
        return len(self.family.parameter_names()) + 2

    @property
    def censors_zeros(self) -> bool:
        """Bulletin 17C takes a dry year as a low outlier, and needs no probability of zero."""
        return self.method == "expected_moments"

    def fit(self, sample: Samples) -> Family:
        if self.method == "expected_moments" and self._screened(sample)[0] == FITTED:
            # Called directly, it gives its own reason for a failure.
            skew = self.bulletin.regional_skew
            return self.family.from_standard(self.bulletin.fit_row(sample, 0, skew))
        standard, status = self.fit_rows(sample)
        if status[0] != FITTED:
            raise self._failure(int(status[0]), sample)
        return self.family.from_standard(cast(Standard, tuple(standard[0].tolist())))

    def fit_rows(
        self, samples: Samples, regional_skews: Floats | None = None
    ) -> tuple[Floats, Ints]:
        """The standard parameters of each row, NaN where it failed, and its status."""
        family = self.family
        status = self._screened(samples)
        if self.method == "expected_moments":
            return self.bulletin.fit_rows(samples, status, regional_skews), status
        if family.moments_of_logs if self.method == "moments" else family.logarithmic:
            samples = samples.logarithms()
        if self.method in ("moments", "l_moments"):
            return self._match(samples.values, status), status
        least_squares = self.method == "least_squares"
        offsets = PLOTTING_POSITIONS[self.plotting_position] if least_squares else None
        standard = search(
            family.form, family.likelihood_shapes, offsets, self.brisk, samples, status
        )
        return standard, status

    def _screened(self, samples: Samples) -> Ints:
        status = np.empty(len(samples.values), dtype=np.int64)
        positive = self.family.needs_positive_values and not self.censors_zeros
        _screen(samples.known, self.least_values, 0.0 if positive else -math.inf, status)
        return status

    def _match(self, ordered: Floats, status: Ints) -> Floats:
        summary = np.empty((3, len(ordered)))
        standard = np.zeros((len(ordered), 5))
        with np.errstate(all="ignore"):
            if self.method == "moments":
                moments_by_row(ordered, summary)
                matched = self.family.match_moments(*summary)
            else:
                l_moments_by_row(ordered, summary)
                matched = self.family.match_l_moments(summary[0], summary[1], summary[2], ordered)
        for column, part in enumerate(matched):
            standard[:, column] = part
        reached = np.isfinite(standard).all(axis=1) & (standard[:, SCALE] > 0)
        status[(status == FITTED) & ~reached] = OUT_OF_REACH
        standard[status != FITTED] = np.nan
        return standard

    def _failure(self, status: int, sample: Samples) -> AnalysisError:
        family = self.family.family
        if status == OUT_OF_REACH:
            return out_of_reach(family)
        if status == TOO_FEW_VALUES:
            code = "record_too_short"
            message = Message(
                "{family} needs at least {least} known values, and there are {count}.",
                family=family,
                least=self.least_values,
                count=length_of(sample.known[0]),
            )
        elif status == NO_SPREAD:
            code, message = "constant_record", Message("All the values are equal.")
        elif status == NOT_POSITIVE:
            code = "zero_values"
            message = Message(
                "{family} needs values above zero; zero or negative values found: {count}.",
                family=family,
                count=int(np.sum(sample.known[0] <= 0)),
            )
        elif status == NO_INTERIOR_MAXIMUM:
            code = "no_interior_maximum"
            message = Message(
                "The likelihood of {family} has no interior maximum: it keeps rising as the"
                " distribution closes in on an observed value.",
                family=family,
            )
        else:
            code = "not_converged"
            message = Message(
                "The fit of {family} by {method} did not converge.",
                family=family,
                method=self.method,
            )
        return AnalysisError(code, message)


@kernel
def _screen(known: Floats, least_values: int, must_exceed: float, status: Ints) -> None:
    for row in range(len(known)):
        n = length_of(known[row])
        if n < least_values:
            status[row] = TOO_FEW_VALUES
        elif known[row, 0] <= must_exceed:
            status[row] = NOT_POSITIVE
        elif not known[row, n - 1] - known[row, 0] > 1e-12 * abs(known[row, 0]):
            status[row] = NO_SPREAD
        else:
            status[row] = FITTED


def fit(values: ArrayLike, family: str, method: str) -> Family:
    """The member of `family` that `method`, one of its `methods`, fits to `values` in any unit.

    NaN is a missing year. Dry years and historical floods are for `analyse_frequency`. Raises
    `InputError` (`unknown_family`, `unknown_method`), or `AnalysisError`: `invalid_record` (an
    infinite value), `record_too_short` (under the parameters plus two), `constant_record`,
    `zero_values` (the family needs positive ones), `shape_out_of_reach`, `no_interior_maximum` or
    `not_converged`. Expected moments may also raise `bad_value`, `too_short` or `no_convergence`.
    """
    estimator = Estimator(family_named(family, method), method)
    return estimator.fit(_plain_samples(np.asarray(values, dtype=np.float64).reshape(1, -1)))


def fit_many(values: ArrayLike, family: str, method: str) -> FitBatch:
    """`fit` of `family` by `method` to each row of `values`. A row whose fit fails is not `ok`;
    only unknown names and infinite values raise."""
    samples = _plain_samples(np.atleast_2d(np.asarray(values, dtype=np.float64)))
    standard, _ = Estimator(family_named(family, method), method).fit_rows(samples)
    return FitBatch(family, standard, samples.dry)


def _plain_samples(values: Floats) -> Samples:
    if np.isinf(values).any():
        raise AnalysisError("invalid_record", Message("The record holds an infinite value."))
    return Samples.of(values)
