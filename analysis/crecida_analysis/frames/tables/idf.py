"""The tables of rain: IDF curves and design storms."""

import numpy as np

from crecida_analysis.frames.tables.declare import Row, Rows, cells, down, listed, table
from crecida_analysis.idf import (
    DesignStorm,
    IdfAnalysis,
    IdfCurves,
    UngaugedAnalysis,
    annual_maximum_period,
)

_Analysis = IdfAnalysis | UngaugedAnalysis
_ANALYSES = (IdfAnalysis, UngaugedAnalysis)
_CELL = "duration_min:int return_period_yr"
_DEPTHS = (
    "depth_mm intensity_mm_h band_low_mm band_high_mm derived:bool outside_range:bool estimate:str"
)


def _idf(result: _Analysis) -> IdfAnalysis:
    return result if isinstance(result, IdfAnalysis) else result.idf


def _grid(curves: IdfCurves) -> Row:
    pinned = np.isin(curves.durations_min, curves.pinned_durations_min)
    return {
        **cells(curves),
        "duration_min": down(curves.durations_min),
        "return_period_yr": curves.return_periods_yr,
        "intensity_mm_h": curves.intensity_mm_h,
        "derived": down(curves.derived),
        "estimate": down(np.where(pinned, "single_fit", curves.estimate)),
    }


@table("depths", f"{_CELL} | {_DEPTHS} method:str", IdfCurves, *_ANALYSES)
def _depths(result: IdfCurves | _Analysis) -> Rows:
    yield _grid(result if isinstance(result, IdfCurves) else _idf(result).chosen)


@table("idf_curves", f"method:str {_CELL} | {_DEPTHS} chosen:bool", *_ANALYSES)
def _curves(result: _Analysis) -> Rows:
    analysis = _idf(result)
    for curves in analysis.curves:
        yield {**_grid(curves), "chosen": curves.method == analysis.chosen_method}
    if isinstance(result, UngaugedAnalysis) and result.trivariate:
        yield {**_grid(result.trivariate.curves), "method": "trivariate", "chosen": False}


@table(
    "idf_annual_exceedance",
    f"method:str {_CELL} | annual_maximum_period_yr {_DEPTHS} chosen:bool",
    *_ANALYSES,
)
def _annual_exceedance(result: _Analysis) -> Rows:
    analysis = _idf(result)
    for curves in analysis.annual_exceedance:
        yield {
            **_grid(curves),
            "annual_maximum_period_yr": annual_maximum_period(curves.return_periods_yr),
            "chosen": curves.method == analysis.chosen_method,
        }


@table(
    "pooled_idf",
    f"{_CELL} | expected_mm median_mm band_low_mm band_high_mm without_network_mm derived:bool"
    " outside_range:bool effective_years",
    *_ANALYSES,
)
def _pooled(result: _Analysis) -> Rows:
    if pooled := _idf(result).pooled:
        yield {**_grid(pooled.curves), **cells(pooled), "expected_mm": pooled.curves.depth_mm}


@table(
    "idf_formulas",
    "method:str | chosen:bool equation:str formula:str rms_log_error largest_difference_percent"
    " reason:str cautions:str",
    *_ANALYSES,
)
def _formulas(result: _Analysis) -> Rows:
    analysis = _idf(result)
    differences = {other.method: other.largest_percent for other in analysis.comparison}
    every = [(curves.method, curves, curves.cautions) for curves in analysis.curves]
    if isinstance(result, UngaugedAnalysis) and result.trivariate:
        every.append(("trivariate", result.trivariate.curves, result.trivariate.cautions))
    for method, curves, cautions in every:
        chosen = method == analysis.chosen_method
        yield {
            "method": method,
            "chosen": chosen,
            "equation": curves.equation,
            "formula": curves.formula,
            "rms_log_error": curves.rms_log_error,
            "largest_difference_percent": differences.get(method),
            "reason": analysis.reason if chosen else None,
            "cautions": listed(cautions, " "),
        }
    for method, reason in analysis.skipped.items():
        yield {"method": method, "chosen": False, "reason": reason}


@table("idf_record_length", f"record_years:int {_CELL} | depth_mm", IdfAnalysis)
def _record_length(analysis: IdfAnalysis) -> Rows:
    if effect := analysis.record_length:
        yield {
            "record_years": down(down(effect.record_years)),
            "duration_min": down(effect.durations_min),
            "return_period_yr": effect.return_periods_yr,
            "depth_mm": effect.depth_mm,
        }


@table("observed_maxima", "duration_min:int year:int | depth_mm return_period_yr", IdfAnalysis)
def _observed(analysis: IdfAnalysis) -> Rows:
    yield from ({**cells(maxima), "year": maxima.years} for maxima in analysis.observed)


@table("gauges", "station:str | weight", UngaugedAnalysis)
def _gauges(analysis: UngaugedAnalysis) -> Rows:
    yield {"station": list(analysis.weights), "weight": list(analysis.weights.values())}


@table("storm", "start_min:int | end_min:int depth_mm intensity_mm_h cumulative_mm", DesignStorm)
def _storm(storm: DesignStorm) -> Rows:
    names = ("start_min", "end_min", "depth_mm", "intensity_mm_h", "cumulative_mm")
    yield {name: getattr(storm, name) for name in names}
