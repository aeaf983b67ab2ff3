"""Fits the copula of a station's peak and volume, or of a pair of stations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, Row, as_arguments, upstream
from crecida.pipeline.steps.copula_inputs import (
    align,
    copula_rows,
    dependence_row,
    event_rows,
    probability_row,
)
from crecida.pipeline.steps.inputs import JointInputs
from crecida.pipeline.steps.series import SeriesResult
from crecida.pipeline.steps.table import SERIES
from crecida.store.results.rows import ResultRows
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida.store.results.views import joint as views
from crecida_analysis.copulas import KINDS, JointAnalysis, JointOptions, analyse_joint
from crecida_analysis.messages import AnalysisError
from crecida_analysis.numerics.sampling import seed_of


def run(
    connection: Connection, target: Target, inputs: JointInputs
) -> Outcome[JointAnalysis | None]:
    return analyse_two(list(SERIES.among(upstream(connection, target)).values()), inputs)


def analyse_flood(
    results: Mapping[str, Outcome[SeriesResult]], station: str, inputs: JointInputs
) -> Outcome[JointAnalysis | None]:
    """The copula of a peak and a volume that were fitted but not stored."""
    series = [
        Stored(0, SERIES.name, station, variable, None, {}, results[variable].payload, "")
        for variable in ("peak", "volume")
    ]
    return analyse_two(series, inputs)


def analyse_two(
    series: Sequence[Stored[SeriesResult]], inputs: JointInputs
) -> Outcome[JointAnalysis | None]:
    same_flood = inputs.same_flood
    try:
        common = align(series)
        analysis = analyse_joint(
            common.years,
            common.values[0],
            common.values[1],
            common.margins[0],
            common.margins[1],
            JointOptions(**as_arguments(inputs.options)),
            seed_of(*common.values),
            same_flood=same_flood,
            names=None if same_flood else (series[0].subject, series[1].subject),
            x_dates=None if same_flood else common.dates[0],
            y_dates=None if same_flood else common.dates[1],
        )
    except AnalysisError as refusal:
        # Nobody asked for this copula by name, and the cause is ordinary or has its own finding.
        minor = not inputs.requested and refusal.code in ("too_few_common_years", "no_marginal")
        return Outcome(None, [refusal.notice("warning" if minor else "error")])
    rows: dict[ResultRows, Iterable[Row]] = {
        views.copula_fits: copula_rows(analysis),
        views.dependence: [_dependence(analysis, series)],
        views.dependence_plots: _plot_rows(analysis),
        views.joint_curves: map(views.joint_curves.row, analysis.curves),
        views.most_likely_events: _most_likely_rows(analysis),
        views.event_return_periods: event_rows(analysis),
        views.joint_probabilities: [probability_row(analysis)],
    }
    return Outcome(analysis, analysis.notices, {table: list(made) for table, made in rows.items()})


def _dependence(analysis: JointAnalysis, series: Sequence[Stored[SeriesResult]]) -> Row:
    leaders = analysis.comparison
    return views.dependence.row(
        analysis.dependence,
        **dependence_row(analysis, series),
        runner_up_family=leaders and leaders.second_family,
        vuong_p_value=leaders and leaders.vuong_p_value,
        clarke_p_value=leaders and leaders.clarke_p_value,
        equal_tau_p_value=None,
    )


def _plot_rows(analysis: JointAnalysis) -> Iterator[Row]:
    yield {"plot": "chi", "x": analysis.chi_plot.distance, "y": analysis.chi_plot.chi}
    for line in ("empirical", "fitted", "independent"):
        yield {"plot": f"k_{line}", "x": analysis.k_plot.level, "y": getattr(analysis.k_plot, line)}


def _most_likely_rows(analysis: JointAnalysis) -> Iterator[Row]:
    for kind in KINDS:
        curves = [curve for curve in analysis.curves if curve.kind == kind]
        yield {
            "kind": kind,
            "return_period_yr": [curve.return_period_yr for curve in curves],
            "x": [curve.most_likely_x for curve in curves],
            "y": [curve.most_likely_y for curve in curves],
        }
