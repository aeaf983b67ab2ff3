"""Fits one symmetric copula to three to five stations."""

import numpy as np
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
from crecida.pipeline.steps.table import SERIES
from crecida.store.results.rows import ResultRows
from crecida.store.results.targets import Target
from crecida.store.results.views import joint as views
from crecida_analysis.copulas import GroupAnalysis, JointOptions, analyse_group
from crecida_analysis.messages import AnalysisError
from crecida_analysis.numerics.sampling import seed_of


def run(
    connection: Connection, target: Target, inputs: JointInputs
) -> Outcome[GroupAnalysis | None]:
    series = list(SERIES.among(upstream(connection, target)).values())
    try:
        common = align(series)
        analysis = analyse_group(
            common.years,
            np.column_stack(common.values),
            tuple(common.margins),
            JointOptions(**as_arguments(inputs.options)),
            seed_of(*common.values),
            names=tuple(stored.subject for stored in series),
            dates=np.column_stack(common.dates),
        )
    except AnalysisError as refusal:
        return Outcome(None, [refusal.notice()])
    dependence = {
        **dependence_row(analysis, series),
        "independence_p_value": analysis.independence_p_value,
        "equal_tau_p_value": analysis.equal_tau_p_value,
    }
    rows: dict[ResultRows, list[Row]] = {
        views.copula_fits: list(copula_rows(analysis)),
        views.dependence: [dependence],
        views.event_return_periods: list(event_rows(analysis)),
        views.joint_probabilities: [probability_row(analysis)],
    }
    return Outcome(analysis, analysis.notices, rows)
