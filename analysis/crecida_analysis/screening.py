"""Tests of whether a record of annual maxima behaves like a random sample. None removes data.

One sound station in twenty fails a 5% test. So a failure is only information until its p-value is
under 0.001, and notices are ranked by the strength of the evidence and the size of the effect.
Tests of one symptom give one warning between them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.labels import paired_years, unlabelled
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.repeats import most_repeated, repeated_stretch
from crecida_analysis.series import whole_years

__all__ = ["Screening", "ScreeningTest", "annual_record", "screen"]

_MIN_YEARS = 8  # the normal approximations mean little in fewer
WARNING_P_VALUE = 0.001
_NEARLY_DRY = 0.1  # of the median


@dataclass(frozen=True)
class ScreeningTest:
    test: str
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Screening(HasTables):
    """Sen's line is `sen_intercept + sen_slope_per_yr · year`, with 95% limits on its slope.

    `change_year` is the first year after Pettitt's likeliest break, significant or not. A record
    too short or too even for a test has no entry for it.
    """

    n: int
    missing_years: tuple[int, ...]
    tests: tuple[ScreeningTest, ...] = ()
    trend_significant: bool = False
    sen_slope_per_yr: float | None = None
    sen_slope_low: float | None = None
    sen_slope_high: float | None = None
    sen_intercept: float | None = None
    change_year: int | None = None
    high_outlier_years: tuple[int, ...] = ()
    low_outlier_years: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()

    def test(self, name: str) -> ScreeningTest | None:
        """The test of this `name`, such as "mann_kendall" or "pettitt"; None if it was not run."""
        return next((test for test in self.tests if test.test == name), None)


def annual_record(years: ArrayLike, values: ArrayLike) -> tuple[Ints, Floats]:
    """The `years` that have a value, in order, and their `values`. NaN is a missing year.

    Raises `AnalysisError` (`invalid_record`) for unequal lengths, an infinite value, or a year that
    is fractional or repeated.
    """
    when, observed = whole_years(paired_years(years, values)), unlabelled(values)
    if not when.shape == observed.shape == np.unique(when).shape or np.isinf(observed).any():
        raise AnalysisError(
            "invalid_record", Message("A record needs one finite value a year, and each year once.")
        )
    order = np.argsort(when)
    order = order[~np.isnan(observed[order])]
    return when[order], observed[order]


def screen(years: ArrayLike, values: ArrayLike, *, significance: float = 0.05) -> Screening:
    """Tests `values`, in any unit, for serial dependence, trend, a break, outliers and repeats.

    `years` and the errors are those of `annual_record`. A p-value under `significance`, from 0 to
    1, gives a notice. No test is run on fewer than eight years.
    """
    require_within(0, 1, significance=significance)
    when, observed = annual_record(years, values)
    n = observed.size
    span = range(when[0], when[-1]) if n else range(0)
    missing = tuple(sorted(set(span) - set(when.tolist())))
    _, position, ties = np.unique(observed, return_inverse=True, return_counts=True)
    if n < _MIN_YEARS or ties.size == 1:
        return Screening(n, missing)

    log = _Log(significance)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[position]
    _serial_dependence(log, when, observed, ranks)
    slope_low, slope, slope_high, trending = _trend(log, when, observed, ties)
    change_year = _change_point(log, when, observed, ranks)
    log.notices = _one_warning(log.notices)
    high_years, low_years = _outliers(log, when, observed)
    _repeats(log, when, observed)
    notices = sorted(log.notices, key=lambda notice: (notice.severity == "info", -notice.priority))
    return Screening(
        n=n,
        missing_years=missing,
        tests=tuple(log.tests),
        trend_significant=trending,
        sen_slope_per_yr=slope,
        sen_slope_low=slope_low,
        sen_slope_high=slope_high,
        sen_intercept=float(np.median(observed - slope * when)),
        change_year=change_year,
        high_outlier_years=high_years,
        low_outlier_years=low_years,
        notices=tuple(notices),
    )


class _Log:
    """Collects the tests of one record and the notices of those that fail."""

    def __init__(self, significance: float) -> None:
        self.significance = significance
        self.tests: list[ScreeningTest] = []
        self.notices: list[Notice] = []

    def fails(self, test: str, statistic: float, p_value: float) -> bool:
        self.tests.append(ScreeningTest(test, float(statistic), float(p_value)))
        return bool(p_value < self.significance)

    def notify(
        self, code: str, message: Message, p_value: float, effect: float, *, natural: bool = False
    ) -> None:
        """`effect` is the size of the departure, about 1 when it is as large as the scatter. One
        that is `natural` to the record is a note, whatever its p-value."""
        evidence = -math.log10(max(p_value, 1e-300))
        priority = 0.8 * evidence / (evidence + 3) + 0.2 * effect / (effect + 1)
        strong = p_value < WARNING_P_VALUE and not natural
        self.notices.append(Notice("warning" if strong else "info", code, message, float(priority)))


def _one_warning(notices: list[Notice]) -> list[Notice]:
    """A record that shifts fails the tests of trend, break and dependence alike. The strongest
    stays a warning. Dependence is only an effect of the other two, so it comes last."""
    warnings = [notice for notice in notices if notice.severity == "warning"]
    warnings.sort(key=lambda notice: (notice.code == "serial_dependence", -notice.priority))
    return [replace(each, severity="info") if each in warnings[1:] else each for each in notices]


def _two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))


def _serial_dependence(log: _Log, years: Ints, values: Floats, ranks: Floats) -> None:
    """The classic test takes the values in their order, and one on ranks does not bridge gaps.

    Two great floods side by side fail the classic test by themselves, so the ranks set the tone.
    """
    on_values = _wald_wolfowitz(np.arange(values.size), values)
    if on_values is None:
        return
    failed = log.fails("wald_wolfowitz", on_values, _two_sided(on_values))
    on_ranks = _wald_wolfowitz(years, ranks)
    if on_ranks is None:
        return
    p_value = _two_sided(on_ranks)
    if log.fails("wald_wolfowitz_ranks", on_ranks, p_value) or failed:
        message = Message(
            "Successive years may not be independent (Wald–Wolfowitz p = {p_value:.2g} on the"
            " values, {rank_p_value:.2g} on their ranks). If so, the bands are too narrow. Look"
            " for a trend, regulation, or one event counted in two years.",
            p_value=_two_sided(on_values),
            rank_p_value=p_value,
        )
        log.notify("serial_dependence", message, p_value, abs(on_ranks) / math.sqrt(years.size))


def _wald_wolfowitz(years: Ints, values: Floats) -> float | None:
    """The sum of products of neighbours, standardised by its moments over all orders.

    Years across a gap are not neighbours. The last year and the first are, as in Wald and Wolfowitz
    (1943), whose statistic this is when the record has no gap.
    """
    n = values.size
    linked = np.append(np.diff(years) == 1, True)
    links, chained = int(linked.sum()), 2 * int((linked & np.roll(linked, 1)).sum())
    if links < _MIN_YEARS:
        return None
    scores = (values - values.mean()) / values.std()
    fourth = float((scores**4).sum())
    pairs = n * (n - 1)
    mean = -links * n / pairs
    # Two links are the same one, share a year, or lie apart.
    square = (
        links * (n**2 - fourth)
        + chained * (2 * fourth - n**2) / (n - 2)
        + (links * (links - 1) - chained) * (3 * n**2 - 6 * fourth) / ((n - 2) * (n - 3))
    ) / pairs
    variance = square - mean**2
    if variance < 1e-9:
        return None
    return (float((scores * np.roll(scores, -1))[linked].sum()) - mean) / math.sqrt(variance)


def _trend(log: _Log, years: Ints, values: Floats, ties: Ints) -> tuple[float, float, float, bool]:
    """Mann–Kendall, with Sen's (1968) slope and limits, over the actual years."""
    n = values.size
    apart = years[:, None] - years
    later = apart > 0
    slopes = np.sort((values[:, None] - values)[later] / apart[later])
    score = float(np.sign(slopes).sum())
    tied = int((ties * (ties - 1) * (2 * ties + 5)).sum())
    deviation = math.sqrt((n * (n - 1) * (2 * n + 5) - tied) / 18)
    z = (score - float(np.sign(score))) / deviation
    slope = float(slopes[slopes.size // 2] + slopes[(slopes.size - 1) // 2]) / 2
    outer = max(round((slopes.size - 1.959964 * deviation) / 2), 1)

    p_value = _two_sided(z)
    if trending := log.fails("mann_kendall", z, p_value):
        message = Message(
            "The record has a trend: Sen's slope is {slope:+,.3g} a year, {percent:+.1f}% of the"
            " mean a decade (Mann–Kendall p = {p_value:.2g}). Look for a cause, and compare the"
            " trend models with the stationary fit.",
            slope=slope,
            percent=1000 * slope / np.abs(values).mean(),
            p_value=p_value,
        )
        log.notify("trend", message, p_value, abs(slope) * np.ptp(years) / values.std())
    return float(slopes[outer - 1]), slope, float(slopes[-outer]), trending


def _change_point(log: _Log, years: Ints, values: Floats, ranks: Floats) -> int:
    """Pettitt (1979) on mid-ranks; ties shrink the variance of the ranks, and the scale with it."""
    n = values.size
    drift = np.abs(np.cumsum(2 * ranks - (n + 1)))[:-1]
    split = int(drift.argmax()) + 1
    scale = (n**3 + n**2) * 12 * float(ranks.var()) / (n**2 - 1)
    p_value = min(1.0, 2 * math.exp(-6 * drift.max() ** 2 / scale))
    if log.fails("pettitt", drift.max(), p_value):
        before, after = float(np.median(values[:split])), float(np.median(values[split:]))
        message = Message(
            "The record changes about {year}: its median goes from {before:,.5g} to {after:,.5g}"
            " (Pettitt p = {p_value:.2g}). Look for a new dam, rating curve, instrument or site.",
            year=years[split],
            before=before,
            after=after,
            p_value=p_value,
        )
        log.notify("change_point", message, p_value, abs(after - before) / values.std())
    return int(years[split])


def _outliers(log: _Log, years: Ints, values: Floats) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Grubbs and Beck (1972) on the logarithms of the wet years, or on values of either sign."""
    dries_up = _dries_up(values)
    if values.min() < 0:
        tested = values
    else:
        years, values = years[values > 0], values[values > 0]
        tested = np.log(values)
    n = tested.size
    if n < _MIN_YEARS or np.ptp(tested) == 0:
        return (), ()
    scores = (tested - tested.mean()) / tested.std(ddof=1)
    # Each score is a monotone function of a Student t; n times its tail bounds the p-value.
    room = np.maximum((n - 1) ** 2 - n * scores**2, 1e-12)
    p_values = np.minimum(
        n * special.stdtr(n - 2, -np.abs(scores) * np.sqrt(n * (n - 2) / room)), 1
    )
    outlying = p_values < log.significance

    top, bottom = int(scores.argmax()), int(scores.argmin())
    if log.fails("grubbs_beck_high", scores[top], p_values[top]):
        message = Message(
            "The value of {year}, {value:,.6g}, stands far above the rest (Grubbs–Beck"
            " p = {p_value:.2g}). It is kept and weighs heavily on the design values: check it.",
            year=years[top],
            value=values[top],
            p_value=p_values[top],
        )
        log.notify("high_outlier", message, p_values[top], scores[top] - np.sort(scores)[-2])
    if log.fails("grubbs_beck_low", -scores[bottom], p_values[bottom]):
        message = Message(
            "The value of {year}, {value:,.6g}, stands far below the rest (Grubbs–Beck"
            " p = {p_value:.2g}). It is kept: check whether that year was fully observed.",
            year=years[bottom],
            value=values[bottom],
            p_value=p_values[bottom],
        )
        log.notify("low_outlier", message, p_values[bottom], 0.0, natural=dries_up)
    high, low = years[outlying & (scores > 0)], years[outlying & (scores < 0)]
    return tuple(high.tolist()), tuple(low.tolist())


def _dries_up(values: Floats) -> bool:
    """Where the next flood too is nearly nothing, the lowest is a drought and no sign of an error.
    Zeros are no witnesses, since they may stand for missing years."""
    wet = np.sort(values[values > 0])
    return bool(values.min() >= 0 and wet.size > 1 and wet[1] < _NEARLY_DRY * np.median(wet))


def _repeats(log: _Log, years: Ints, values: Floats) -> None:
    repeat = most_repeated(values)
    if log.fails("repeated_values", repeat.count, repeat.p_value):
        message = Message(
            "The value {value:,.6g} occurs {count} times ({years}), more than rounding explains"
            " (p = {p_value:.2g}). It may have been copied, or be the top of the gauge's range.",
            value=repeat.value,
            count=repeat.count,
            years=", ".join(map(str, years[values == repeat.value])),
            p_value=repeat.p_value,
        )
        log.notify("repeated_values", message, repeat.p_value, 10 * repeat.count / values.size)
    stretch = repeated_stretch(years, values)
    if stretch and stretch.p_value < log.significance:
        message = Message(
            "The {length} years from {second_year} repeat, value for value, those from"
            " {first_year}. They may have been copied.",
            length=stretch.length,
            first_year=stretch.first_year,
            second_year=stretch.second_year,
        )
        log.notify("repeated_stretch", message, stretch.p_value, 10 * stretch.length / values.size)
