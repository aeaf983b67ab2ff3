"""The tables of two variables, and of a group of stations."""

import numpy as np

from crecida_analysis.copulas import (
    GroupAnalysis,
    GroupPeriods,
    Isoline,
    JointAnalysis,
    JointPeriods,
    JointProbabilities,
)
from crecida_analysis.frames.tables.declare import Rows, cells, down, table

_Analysis = JointAnalysis | GroupAnalysis
_FITS = (
    "family:str | method:str chosen:bool pinned:bool theta standard_error degrees_of_freedom"
    " kendall_tau log_likelihood aic bic cramer_von_mises p_value"
)
_OF_PAIRS = "upper_tail checkerboard rmse mean_absolute_error max_absolute_error eea"


@table("copula_fits", f"{_FITS} reason:str", GroupAnalysis)
@table("copula_fits", f"{_FITS} {_OF_PAIRS} reason:str", JointAnalysis)
def _fits(analysis: _Analysis) -> Rows:
    for fit in analysis.candidates:
        chosen = fit.family == analysis.chosen_family
        yield {
            **cells(fit),
            "family": fit.family,
            "method": fit.method or "pinned",
            "theta": fit.theta,
            "degrees_of_freedom": fit.copula.parameters.get("degrees_of_freedom"),
            "chosen": chosen,
            "pinned": chosen and analysis.pinned is not None,
            "reason": analysis.reason if chosen else None,
        }
    for skipped in analysis.skipped:
        yield {**cells(skipped), "chosen": False, "pinned": False}


@table("dependence", "n:int independence_p_value equal_tau_p_value coincident_share", GroupAnalysis)
@table(
    "dependence",
    "n:int kendall_tau spearman_rho upper_tail independence_p_value runner_up_family:str"
    " vuong_p_value clarke_p_value coincident_share",
    JointAnalysis,
)
def _dependence(analysis: _Analysis) -> Rows:
    row = cells(analysis)
    row |= cells(row.get("dependence")) | cells(row.get("comparison"))
    share = analysis.coincidence and analysis.coincidence.share
    yield {**row, "runner_up_family": row.get("second_family"), "coincident_share": share}


@table("dependence_plots", "plot:str | x y", JointAnalysis)
def _plots(analysis: JointAnalysis) -> Rows:
    yield {"plot": "chi", "x": analysis.chi_plot.distance, "y": analysis.chi_plot.chi}
    for line in ("empirical", "fitted", "independent"):
        yield {"plot": f"k_{line}", "x": analysis.k_plot.level, "y": getattr(analysis.k_plot, line)}


@table("joint_curves", "kind:str return_period_yr | x y central:bool", JointAnalysis, Isoline)
def _curves(result: JointAnalysis | Isoline) -> Rows:
    yield from map(cells, [result] if isinstance(result, Isoline) else result.curves)


@table("most_likely_events", "kind:str return_period_yr | x y", JointAnalysis, Isoline)
def _most_likely(result: JointAnalysis | Isoline) -> Rows:
    for row in _curves(result):
        yield {**row, "x": row["most_likely_x"], "y": row["most_likely_y"]}


@table("common_years", "year:int | x y", JointAnalysis)
def _pairs(analysis: JointAnalysis) -> Rows:
    yield {**cells(analysis), "year": analysis.years}


@table("common_years", "year:int column:int | value", GroupAnalysis)
def _group_values(analysis: GroupAnalysis) -> Rows:
    columns = np.arange(analysis.values.shape[1])
    yield {"year": down(analysis.years), "column": columns, "value": analysis.values}


@table("pairwise_tau", "column:int other_column:int | kendall_tau", GroupAnalysis)
def _pairwise_tau(analysis: GroupAnalysis) -> Rows:
    first, second = np.triu_indices(len(analysis.pairwise_tau), 1)
    taus = analysis.pairwise_tau[first, second]
    yield {"column": first, "other_column": second, "kendall_tau": taus}


@table("event_return_periods", "kind:str year:int | return_period_yr", JointAnalysis, GroupAnalysis)
def _events(analysis: _Analysis) -> Rows:
    for kind, periods_yr in analysis.events.by_kind().items():
        yield {"kind": kind, "year": analysis.years, "return_period_yr": periods_yr}


@table("return_periods", "kind:str event:int | return_period_yr", JointPeriods, GroupPeriods)
def _periods(periods: JointPeriods | GroupPeriods) -> Rows:
    for kind, periods_yr in periods.by_kind().items():
        events = np.arange(np.size(periods_yr))
        yield {"kind": kind, "event": events, "return_period_yr": np.ravel(periods_yr)}


@table(
    "joint_probabilities",
    "year:int | years_no_larger:int empirical fitted difference empirical_period_yr",
    JointAnalysis,
    GroupAnalysis,
    JointProbabilities,
)
def _probabilities(result: _Analysis | JointProbabilities) -> Rows:
    found = result if isinstance(result, JointProbabilities) else result.probabilities
    yield {
        "year": found.years,
        "years_no_larger": found.counts,
        "empirical": found.empirical,
        "fitted": found.fitted,
        "difference": found.difference,
        "empirical_period_yr": found.empirical_or_yr,
    }
