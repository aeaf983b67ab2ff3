"""Tests of a fit against its record, with p-values from a parametric bootstrap.

Tables of critical values are for a distribution that was known beforehand. One that was fitted lies
closer to its record, so each simulated record is fitted again in the same way.
"""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.bands.simulation import Simulation
from crecida_analysis.marginals.diagnostics.fit_statistics import (
    FIT_TESTS,
    class_count,
    fit_statistics,
)
from crecida_analysis.marginals.estimation.estimators import Estimator
from crecida_analysis.marginals.families.base import Family
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.families.dry_years import split_dry_years
from crecida_analysis.marginals.forms.codes import GAMMA, MIXTURE, PEARSON
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.samples import Samples
from crecida_analysis.marginals.results import PINNED, Candidate, FrequencyAnalysis
from crecida_analysis.marginals.selection.candidates import estimator_for, usable_information
from crecida_analysis.messages import Message
from crecida_analysis.numerics import sampling

_LEAST_VALUES = 8
_LEAST_REPLICATES = 39
_DRAWS_PER_REPLICATE = 10  # beyond this, too few simulated records can be fitted
_LARGEST_BATCH = 2000


@dataclass(frozen=True)
class FitTest:
    """`test` is one of `FIT_TESTS`. `p_value` rests on `replicates` simulated records, which leave
    it the standard error `p_value_error`. A test that was not made has only a `reason`."""

    test: str
    statistic: float | None = None
    p_value: float | None = None
    p_value_error: float | None = None
    replicates: int | None = None
    reason: Message | None = None


@dataclass(frozen=True)
class GoodnessOfFit(HasTables):
    """The `tests` of one fit on `n` gauged wet years. χ² has `classes` of equal probability."""

    family: str
    method: str
    n: int
    classes: int
    tests: tuple[FitTest, ...]

    def test(self, name: str) -> FitTest:
        """Raises `KeyError` unless `name` is one of `FIT_TESTS`."""
        return {test.test: test for test in self.tests}[name]


def goodness_of_fit(
    analysis: FrequencyAnalysis,
    candidate: Candidate | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
) -> GoodnessOfFit:
    """Tests the single fit of `analysis`, or another `candidate` of it, on the gauged wet years.

    At most `replicates` records are simulated, 39 or more: by default 59 to 199, by their
    cost. `seed` fixes them, and by default comes from the record. The p-values allow for the
    estimated parameters, and not for a choice of the family from the same record, which raises
    them. Raises `AnalysisError` (`invalid_option`) for too few replicates or a negative seed.
    """
    if replicates is not None:
        require_within(_LEAST_REPLICATES, replicates=replicates)
    generator = sampling.generator(
        sampling.seed_of(analysis.record.values) if seed is None else seed
    )
    fit = candidate or analysis.chosen
    information, _ = usable_information(analysis.record, analysis.options)
    n = len(information.wet_values)
    estimator = None
    if fit.distribution is not None and fit.method != PINNED:
        estimator = estimator_for(fit.family, fit.method, information, analysis.options)
    if reason := _obstacle(analysis, fit, information, estimator):
        tests = tuple(FitTest(name, reason=reason) for name in FIT_TESTS)
    else:
        assert fit.distribution is not None
        wet = cast(Family, split_dry_years(fit.distribution)[1])
        null = _Null(wet, estimator, information, generator)
        tests = _tests(null, replicates or _usual_replicates(wet, estimator))
    return GoodnessOfFit(fit.family, fit.method, n, class_count(n), tests)


def _usual_replicates(wet: Family, estimator: Estimator | None) -> int:
    """Fewer where each is slow, so that a test takes a few milliseconds."""
    searches = estimator is not None and estimator.method not in ("moments", "l_moments")
    if searches and wet.form >= MIXTURE:
        return 59
    return 99 if searches or wet.form in (PEARSON, GAMMA) else 199


def _obstacle(
    analysis: FrequencyAnalysis,
    fit: Candidate,
    information: CensoredRecord,
    estimator: Estimator | None,
) -> Message | None:
    if fit.distribution is None:
        return Message("Not tested: the fit failed.")
    if any(notice.code == "trend_pinned" for notice in analysis.notices):
        return Message("Not tested: the record was scaled by a trend that was fitted to it.")
    if len(information.wet_values) < _LEAST_VALUES:
        return Message(
            "Not tested: the tests need {least} gauged years that are not dry.", least=_LEAST_VALUES
        )
    if information.censored and information.without_history().censored:
        return Message(
            "Not tested: some gauged years are known only within bounds, so the others are no"
            " fair sample."
        )
    threshold = estimator.bulletin.low_outlier_threshold if estimator else None
    if threshold and information.values.min() < threshold:
        return Message("Not tested: the fit is not meant to describe the low outliers.")
    return None


class _Null:
    """Records that the fit could have given, observed and fitted as the real one was."""

    def __init__(
        self,
        wet: Family,
        estimator: Estimator | None,
        information: CensoredRecord,
        generator: np.random.Generator,
    ) -> None:
        self._wet, self._information, self._generator = wet, information, generator
        self._estimator = estimator and replace(estimator, brisk=wet.form >= MIXTURE)
        ordered = np.sort(information.wet_values)
        self._n = len(ordered)
        self.observed = fit_statistics(wet.cdf(ordered)[None])[0]
        steps = np.diff(ordered, prepend=-np.inf)
        self._tie_starts = np.flatnonzero(steps > 1e-9 * (ordered[-1] - ordered[0]))
        self._tie_sizes = np.diff(self._tie_starts, append=self._n)

    def statistics(self, draws: int) -> Floats:
        """Of those that are like the record: fitted, and within the fit's bounds if it is."""
        with np.errstate(all="ignore"):
            values = self._tied(np.sort(self._draw(draws)))
            values = values[np.isfinite(values).all(axis=1)]
            if not len(values):
                return np.empty((0, len(FIT_TESTS)))
            below = self._refitted(values).cdf(values) if self._estimator else self._wet.cdf(values)
        found = fit_statistics(below[np.isfinite(below).all(axis=1)])
        return found[np.isfinite(found).all(axis=1)] if np.isfinite(self.observed).all() else found

    def _draw(self, draws: int) -> Floats:
        """A gamma variate is drawn directly, twenty times as fast as by its quantile."""
        wet, (location, scale, shape, _, _) = self._wet, self._wet.standard()
        if wet.form == GAMMA:
            order = math.exp(-2 * shape)
            reduced = self._generator.standard_gamma(order, (draws, self._n)) / order
        elif wet.form == PEARSON and abs(shape) > 1e-3:
            order = 4 / shape**2
            reduced = (self._generator.standard_gamma(order, (draws, self._n)) - order) * shape / 2
        else:
            return wet.quantile(sampling.uniforms(self._generator, draws, self._n))
        values = location + scale * reduced
        return np.exp(values) if wet.logarithmic else values

    def _tied(self, values: Floats) -> Floats:
        """Rounding alone makes a record stray from a smooth curve. So the ranks that tie in the
        record tie in each replicate, at their mean. That needs no guess at the unit or the step."""
        if len(self._tie_starts) == self._n:
            return values
        means = np.add.reduceat(values, self._tie_starts, axis=1) / self._tie_sizes
        return np.repeat(means, self._tie_sizes, axis=1)

    def _refitted(self, values: Floats) -> FitBatch:
        estimator, wet, count = cast(Estimator, self._estimator), self._wet, len(values)
        if self._information.censored:
            dry = np.full(count, self._information.dry_probability)
            truth = FitBatch(wet.family, np.tile(wet.standard(), (count, 1)), dry)
            history = Simulation(self._information, self._n, count, self._generator, wet.sf(values))
            samples = history.samples(truth, np.arange(count))
        else:
            samples = Samples.of(values)
        skews = None
        if (mse := estimator.bulletin.regional_skew_mse) is not None:
            skews = self._generator.normal(wet.parameters["skew"], math.sqrt(mse), count)
        standard, _ = estimator.fit_rows(samples, skews)
        return FitBatch(wet.family, standard, np.zeros(count))


def _tests(null: _Null, most: int) -> tuple[FitTest, ...]:
    """Besag and Clifford's (1991) sequential rule: a test stops once `enough` replicates stray as
    far as the record. By then its p-value is over 0.05, whatever the others would do."""
    enough = math.ceil((most + 1) / 20)
    wanted = np.isfinite(null.observed)
    strays = np.empty((0, len(FIT_TESTS)), dtype=bool)
    drawn, lacking = 0, enough
    while lacking > 0 and len(strays) < most and drawn < _DRAWS_PER_REPLICATE * most:
        # About as many as the slowest test still needs, at its rate so far.
        needed = math.ceil(lacking * (drawn + 2) / (enough - lacking + 1))
        draws = min(needed, max(most - len(strays), enough), max(drawn, 2 * enough), _LARGEST_BATCH)
        strays = np.vstack([strays, null.statistics(draws) >= null.observed - 1e-9])[:most]
        drawn, lacking = drawn + draws, enough - int(strays.sum(axis=0)[wanted].min())
    return tuple(
        _test(name, float(statistic), np.flatnonzero(column).tolist(), len(strays), enough)
        for name, statistic, column in zip(FIT_TESTS, null.observed, strays.T, strict=True)
    )


def _test(name: str, statistic: float, strays: list[int], count: int, enough: int) -> FitTest:
    if math.isinf(statistic):
        reason = Message(
            "Anderson–Darling is not tested: the fit leaves no probability beyond an observed"
            " value."
        )
        return FitTest(name, reason=reason)
    if len(strays) >= enough:
        count = strays[enough - 1] + 1
        p_value = enough / count
    elif count >= _LEAST_REPLICATES:
        p_value = (len(strays) + 1) / (count + 1)
    else:
        return FitTest(
            name, reason=Message("Not tested: too few simulated records could be fitted.")
        )
    # With one more success and failure, so that a run of either does not claim to be exact.
    share = (p_value * count + 1) / (count + 2)
    return FitTest(name, statistic, p_value, math.sqrt(share * (1 - share) / count), count)
