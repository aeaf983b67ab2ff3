"""IDF curves at a point from a copula of it and two gauges: Gómez Ríos (2017), 4.9.1, case 4."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.copulas import JointOptions, analyse_group
from crecida_analysis.idf.curves import tabulate_model
from crecida_analysis.idf.maxima import Maxima, Ranked
from crecida_analysis.idf.methods.formulas import fit_mijares
from crecida_analysis.idf.options import IdfOptions
from crecida_analysis.idf.results import IdfCurves
from crecida_analysis.marginals import Lognormal
from crecida_analysis.messages import Message


@dataclass(frozen=True, eq=False)
class TrivariateIdf:
    stations: tuple[str, ...]
    family: str
    theta: float | None
    log_likelihood: float
    curves: IdfCurves
    cautions: tuple[Message, ...]


def trivariate_idf(point: Maxima, gauges: dict[str, Maxima], options: IdfOptions) -> TrivariateIdf:
    """The three tables share their years and durations.

    Every year and duration is one observation of the three intensities. The point's gets its return
    period given that neither gauge is above its own, and Mijares's form is fitted to those periods.
    """
    point.require_durations(3)
    tables = [point, *gauges.values()]
    for table in tables:
        table.require_rain()
    present = point.present
    values = np.column_stack([table.intensity_mm_h[present].round(7) for table in tables])
    margins = [Lognormal(logs.mean(), logs.std(ddof=1)) for logs in np.log(values).T]
    group = analyse_group(np.arange(len(values)), values, margins, JointOptions(replicates=0))
    log_period = np.zeros(present.shape)
    log_period[present] = np.log(group.events.first_given_rest_below_yr)

    ranked = Ranked(
        durations_min=point.durations_min.astype(float),
        intensity_mm_h=np.nan_to_num(point.intensity_mm_h).T[None],
        log_period=log_period.T[None],
        present=present.T[None],
        factors=np.ones(point.durations_min.size),
        support=point.support(extrapolates=False),
    )
    model = fit_mijares(ranked).model.row(0)
    axes = np.array(options.durations_min), np.array(options.return_periods_yr)
    curves = tabulate_model("mijares", model, *axes, derived=True, observed=point.observed())
    caution = Message(
        "The point's rain is computed from the gauges', so this copula is degenerate, and pooling"
        " durations makes it look far more dependent than any one duration is. Its periods are"
        " conditional, not annual: it is shown for comparison, not for design."
    )
    chosen = group.chosen
    return TrivariateIdf(
        tuple(gauges), chosen.family, chosen.theta, chosen.log_likelihood, curves, (caution,)
    )
