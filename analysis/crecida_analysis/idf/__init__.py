"""Intensity–duration–frequency curves. Durations are in minutes, depths in mm, periods in years."""

from crecida_analysis.idf.analysis import analyse_idf
from crecida_analysis.idf.exceedance import annual_maximum_period
from crecida_analysis.idf.model import IdfModel
from crecida_analysis.idf.options import IDF_METHODS, IdfOptions
from crecida_analysis.idf.results import (
    GaugeMaxima,
    IdfAnalysis,
    IdfCurves,
    IdfRow,
    MethodDifference,
    ObservedMaxima,
    PooledIdf,
    RecordLengthEffect,
)
from crecida_analysis.idf.storm import DesignStorm, design_storm, lifetime_risk
from crecida_analysis.idf.ungauged.inverse_distance import (
    GaugeRecord,
    UngaugedAnalysis,
    analyse_ungauged,
    distance_km,
)
from crecida_analysis.idf.ungauged.trivariate import TrivariateIdf

__all__ = [
    "IDF_METHODS", "DesignStorm", "GaugeMaxima", "GaugeRecord", "IdfAnalysis", "IdfCurves",
    "IdfModel", "IdfOptions", "IdfRow", "MethodDifference", "ObservedMaxima", "PooledIdf",
    "RecordLengthEffect", "TrivariateIdf", "UngaugedAnalysis", "analyse_idf", "analyse_ungauged",
    "annual_maximum_period", "design_storm", "distance_km", "lifetime_risk",
]  # fmt: skip
