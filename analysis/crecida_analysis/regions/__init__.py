"""Many stations at once: regions, their measures, the split-sample test, and ungauged places."""

from crecida_analysis.regions.analysis import RegionalFit, RegionAnalysis, analyse_region
from crecida_analysis.regions.grouping import find_regions
from crecida_analysis.regions.kappa import Kappa
from crecida_analysis.regions.ratios import StationRatios, station_ratios
from crecida_analysis.regions.scores import Score
from crecida_analysis.regions.split_sample import BACKTEST_ESTIMATES, Backtest, backtest
from crecida_analysis.regions.ungauged.durations import FloodDuration, duration_without_volumes
from crecida_analysis.regions.ungauged.estimate import RegionalEstimate, estimate_regional
from crecida_analysis.regions.ungauged.gauges import RegionGauge
from crecida_analysis.regions.ungauged.index import (
    IndexFlood,
    IndexModel,
    LocalSpread,
    Neighbour,
    fit_index_model,
)

__all__ = [
    "BACKTEST_ESTIMATES", "Backtest", "FloodDuration", "IndexFlood", "IndexModel", "Kappa",
    "LocalSpread", "Neighbour", "RegionAnalysis", "RegionGauge", "RegionalEstimate", "RegionalFit",
    "Score", "StationRatios", "analyse_region", "backtest", "duration_without_volumes",
    "estimate_regional", "find_regions", "fit_index_model", "station_ratios",
]  # fmt: skip
