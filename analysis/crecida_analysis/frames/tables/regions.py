"""The tables of many stations at once, and of a place with no gauge."""

import math

from crecida_analysis.frames.tables.declare import Rows, cells, table
from crecida_analysis.regions import (
    Backtest,
    IndexFlood,
    IndexModel,
    RegionalEstimate,
    RegionAnalysis,
)


@table(
    "backtest",
    "estimate:str return_period_yr | stations:int years:int exceedances:int times_nominal"
    " times_nominal_low times_nominal_high loss excess_loss_low excess_loss_high noise",
    Backtest,
)
def _scores(backtest: Backtest) -> Rows:
    yield from map(cells, backtest.scores)


@table(
    "region_stations",
    "station:str | years:int mean l_cv l_skewness l_kurtosis discordancy discordant:bool",
    RegionAnalysis,
)
def _stations(region: RegionAnalysis) -> Rows:
    distances = region.discordancy or [None] * len(region.stations)
    for own, distance in zip(region.stations, distances, strict=True):
        discordant = None if distance is None else distance > region.critical_discordancy
        yield {**cells(own), "discordancy": distance, "discordant": discordant}


@table("region_fits", "family:str | z acceptable:bool best:bool", RegionAnalysis)
def _fits(region: RegionAnalysis) -> Rows:
    for fit in region.fits:
        yield {**cells(fit), "acceptable": fit.acceptable, "best": fit is region.best}


@table(
    "index_models",
    "variable:str | stations:int area_exponent area_exponent_deviation rms_log_error error_factor",
    IndexModel,
)
def _index_model(model: IndexModel) -> Rows:
    yield {
        **cells(model),
        "stations": len(model.stations),
        "area_exponent": model.area_exponent,
        "area_exponent_deviation": model.area_exponent_deviation,
        "error_factor": math.exp(model.rms_log_error),
    }


@table("neighbours", "station:str | distance_km weight", IndexFlood, RegionalEstimate)
def _neighbours(result: IndexFlood | RegionalEstimate) -> Rows:
    index = result if isinstance(result, IndexFlood) else result.index
    yield from map(cells, index.neighbours)
