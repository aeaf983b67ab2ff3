"""Flood frequency under a trend: the models, their comparison, and design values."""

from crecida_analysis.trends.comparison import TrendAnalysis, TrendFit, analyse_trends
from crecida_analysis.trends.curves import TrendCurves, trend_curves
from crecida_analysis.trends.design import TrendDesign, trend_design, trend_replicates
from crecida_analysis.trends.model import (
    TREND_FAMILIES,
    TrendModel,
    stationary_distribution,
    trend_model,
)

__all__ = [
    "TREND_FAMILIES",
    "TrendAnalysis",
    "TrendCurves",
    "TrendDesign",
    "TrendFit",
    "TrendModel",
    "analyse_trends",
    "stationary_distribution",
    "trend_curves",
    "trend_design",
    "trend_model",
    "trend_replicates",
]
