"""What the steps for two and for several variables share: aligned records and candidate rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crecida.pipeline.outcome import Row
from crecida.pipeline.steps.series import SeriesResult
from crecida.store.results.stored import Stored
from crecida.store.results.views.joint import copula_fits
from crecida_analysis.arrays import Floats, Ints, Times
from crecida_analysis.copulas import GroupAnalysis, JointAnalysis, common_years
from crecida_analysis.marginals import Distribution
from crecida_analysis.messages import AnalysisError, Message

_ERRORS = ("rmse", "mean_absolute_error", "max_absolute_error", "eea")
_OF_PAIRS_ONLY = ("upper_tail", "checkerboard", *_ERRORS)


@dataclass(frozen=True)
class Aligned:
    """Values and dates of the common years, one entry for each series; margins use all years."""

    years: Ints
    values: list[Floats]
    dates: list[Times]
    margins: list[Distribution]


def align(series: Sequence[Stored[SeriesResult]]) -> Aligned:
    results = [stored.payload for stored in series]
    margins = []
    for stored, result in zip(series, results, strict=True):
        if result["frequency"] is None:
            raise AnalysisError("no_marginal", no_distribution(stored))
        if result["undated"] and series[0].subject != series[1].subject:
            message = Message(
                "The values of {station} have no years, so they cannot be matched with another"
                " station's.",
                station=stored.subject,
            )
            raise AnalysisError("undated_record", message)
        margins.append(result["frequency"].design_distribution)
    years, indices = common_years(*(result["years"] for result in results))
    chosen = list(zip(results, indices, strict=True))
    return Aligned(
        np.asarray(years),
        [result["values"][index] for result, index in chosen],
        [result["dates"][index] for result, index in chosen],
        margins,
    )


def no_distribution(series: Stored[SeriesResult]) -> Message:
    return Message(
        "No distribution could be fitted at {station} ({variable}). {cause}",
        station=series.subject,
        variable=series.variable or "",
        cause=series.payload["refusal"] or "",
    )


def copula_rows(analysis: JointAnalysis | GroupAnalysis) -> Iterator[Row]:
    for fit in analysis.candidates:
        chosen = fit.family == analysis.chosen.family
        yield copula_fits.row(
            fit,
            () if isinstance(analysis, JointAnalysis) else _OF_PAIRS_ONLY,
            method=fit.method or "pinned",
            degrees_of_freedom=fit.copula.parameters.get("degrees_of_freedom"),
            chosen=chosen,
            pinned=chosen and analysis.pinned is not None,
            reason=analysis.reason if chosen else None,
        )
    for skipped in analysis.skipped:
        yield {"family": skipped.family, "chosen": False, "pinned": False, "reason": skipped.reason}


def event_rows(analysis: JointAnalysis | GroupAnalysis) -> Iterator[Row]:
    for kind, periods_yr in analysis.events.by_kind().items():
        yield {"kind": kind, "year": analysis.years, "return_period_yr": periods_yr}


def probability_row(analysis: JointAnalysis | GroupAnalysis) -> Row:
    found = analysis.probabilities
    return {"year": found.years, "years_no_larger": found.counts, "fitted": found.fitted}


def dependence_row(
    analysis: JointAnalysis | GroupAnalysis, series: Sequence[Stored[SeriesResult]]
) -> dict[str, Any]:
    return {
        "stations": "; ".join(dict.fromkeys(stored.subject for stored in series)),
        "n": analysis.n,
        "coincident_share": analysis.coincidence and analysis.coincidence.share,
    }
