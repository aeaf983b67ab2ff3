"""The rows that set a series' fit against its record."""

from collections.abc import Iterator

from crecida.pipeline.outcome import Row
from crecida.store.results.rows import ResultRows
from crecida.store.results.views import diagnostics as views
from crecida_analysis.marginals import (
    FrequencyAnalysis,
    compare_l_moments,
    goodness_of_fit,
    ranked_record,
)
from crecida_analysis.trends import TrendAnalysis, trend_curves


def diagnostic_rows(
    frequency: FrequencyAnalysis, trend: TrendAnalysis | None
) -> dict[ResultRows, Iterator[Row]]:
    return {
        views.marginal_tests: _test_rows(frequency),
        views.ranked_record: _ranked_rows(frequency),
        views.l_moment_ratios: _l_moment_rows(frequency),
        views.trend_curves: _curve_rows(frequency, trend),
    }


def _test_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    tested = goodness_of_fit(frequency)
    for test in tested.tests:
        classes = tested.classes if test.test == "chi_square" and not test.reason else None
        yield views.marginal_tests.row(
            test, family=tested.family, method=tested.method, n=tested.n, classes=classes
        )


def _ranked_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    floods = ranked_record(frequency)
    names = ["rank", "year", "value", "empirical_period_yr", "single_fit_period_yr"]
    names += ["pooled_period_yr"] if frequency.pooled else []
    yield {
        **{name: [getattr(flood, name) for flood in floods] for name in names},
        "kind_number": [views.FLOOD_KINDS.index(flood.kind) for flood in floods],
        "estimate": frequency.estimate,
    }


def _l_moment_rows(frequency: FrequencyAnalysis) -> Iterator[Row]:
    ratios = compare_l_moments(frequency)
    fitted = vars(ratios.fitted) if ratios.fitted else {}
    yield {
        "n": ratios.n,
        **(vars(ratios.sample) if ratios.sample else {}),
        "log_l_skewness": ratios.logarithms and ratios.logarithms.l_skewness,
        "log_l_kurtosis": ratios.logarithms and ratios.logarithms.l_kurtosis,
        "family": frequency.chosen.family,
        "method": frequency.chosen.method,
        **{f"fitted_{name}": value for name, value in fitted.items()},
    }


def _curve_rows(frequency: FrequencyAnalysis, trend: TrendAnalysis | None) -> Iterator[Row]:
    if curves := trend_curves(frequency, trend, sorted({2, *frequency.options.return_periods_yr})):
        yield {
            "family": curves.model.family,
            "pinned": curves.pinned,
            "first_year": curves.years[0],
            "last_year": curves.years[-1],
            "log_slope_per_yr": curves.model.log_slope_per_yr,
            "first_value": curves.values[0],
            "return_period_yr": curves.return_periods_yr,
        }
