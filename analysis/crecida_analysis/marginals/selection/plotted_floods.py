"""The record's floods on probability paper."""

import math
from dataclasses import replace

import numpy as np

from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.plotting_positions import (
    plotting_positions,
    threshold_exceedances,
)
from crecida_analysis.marginals.records.samples import typical_values
from crecida_analysis.marginals.results import PlottedFlood


def plotted_floods(information: CensoredRecord, formula: str) -> tuple[PlottedFlood, ...]:
    """From the largest down. Wet years share the probability of a wet year, dry ones the rest."""
    wet, dry = [], []
    for year, value in zip(information.years.tolist(), information.values.tolist(), strict=True):
        if value == 0 and information.models_dry_years:
            dry.append(year)
        else:
            wet.append(PlottedFlood(year, value, value, value, math.nan, "gauged"))
    for flood in information.floods:
        value = float(typical_values(np.array(flood.lower), np.array(flood.upper)))
        upper = flood.upper if flood.upper < math.inf else None
        point = PlottedFlood(flood.year, value, flood.lower, upper, math.nan, "interval")
        wet.append(replace(point, kind="historic") if flood.lower == upper else point)
    wet.sort(key=lambda point: (-point.value, point.year))

    wet_share = 1 - information.dry_probability
    exceedances = wet_share * threshold_exceedances(
        np.array([point.value for point in wet]),
        np.array([period.threshold for period in information.periods]),
        wet_share * np.array([len(period.quiet_years) for period in information.periods]),
        formula,
    )
    dry_exceedances = 1 - information.dry_probability * plotting_positions(len(dry))[::-1]
    return (
        *(replace(point, exceedance=q) for point, q in zip(wet, exceedances.tolist(), strict=True)),
        *(
            PlottedFlood(year, 0.0, 0.0, 0.0, q, "dry")
            for year, q in zip(dry, dry_exceedances.tolist(), strict=True)
        ),
    )
