"""From what the readers return to one annual maximum for each station, variable and year."""

from crecida.maxima.results import (
    AnnualMaxima,
    Contribution,
    DailyFlow,
    Maximum,
    StationMaxima,
)
from crecida.maxima.stations import (
    annual_maxima,
    contributions_by_station,
    read_maxima,
    station_maxima,
    virtual_station_maxima,
)

__all__ = [
    "AnnualMaxima",
    "Contribution",
    "DailyFlow",
    "Maximum",
    "StationMaxima",
    "annual_maxima",
    "contributions_by_station",
    "read_maxima",
    "station_maxima",
    "virtual_station_maxima",
]
