"""Regions and regional estimates."""

from crecida_analysis.messages import Message

CODES = {
    "regional_estimate": (
        Message("The design values are a regional estimate"),
        Message("Mind its wide band, and add any other years that exist."),
    ),
    "too_few_stations": (
        Message("Too few stations for a regional analysis"),
        Message("Add stations with long records, coordinates and areas."),
    ),
    "region_too_small": (
        Message("A region has too few stations"),
        Message(
            "It uses the network's prior, or the default one. Add stations to give it its own."
        ),
    ),
    "few_gauges": (
        Message("A regional estimate rests on few gauges"),
        Message("Its band is wider for that. More gauges nearby would narrow it."),
    ),
    "gauge_left_out": (
        Message("A station is not used for regional estimates"),
        Message("To have it count, remove the cause that the finding gives."),
    ),
    "unlike_network": (
        Message("A record is unlike the network's"),
        Message("Its pooled estimate rests mostly on its own years."),
    ),
    "discordant": (
        Message("A record is unlike the others"),
        Message(
            "Look for a wrong value, a moved gauge or a dam upstream. If it is sound, keep it."
        ),
    ),
    "record_unlike_region": (
        Message("A short record is unlike its region"),
        Message("Check the area, the coordinates and the unit of the values."),
    ),
    "gauge_unlike_region": (
        Message("A gauge is unlike its neighbours"),
        Message("Check the area, the coordinates and the unit of the values."),
    ),
    "dry_years_unlike_region": (
        Message("More dry years than in the region"),
        Message("They lower the estimate. Remove any zero that stands for a missing value."),
    ),
    "larger_floods_nearby": (
        Message("A nearby gauge has larger floods"),
        Message(
            "Check its area and unit. If they are right and the basins are alike, the estimate is"
            " too low."
        ),
    ),
    "area_outside_region": (
        Message("The basin's size is unlike the gauged ones"),
        Message("Check the area, and compare the estimate with another method."),
    ),
    "far_from_gauges": (
        Message("The nearest gauge is far away"),
        Message("Check the coordinates, and compare the estimate with another method."),
    ),
    "no_area": (
        Message("The basin's area is missing"),
        Message("Give `area_km2`."),
    ),
    "unknown_basin": (
        Message("A basin has no station"),
        Message("Correct the region's `basins`, or give the stations their `basin`."),
    ),
    "station_in_two_regions": (
        Message("Two regions claim a station"),
        Message("It counts in the region that names it."),
    ),
    "backtest_sampled": (
        Message("The backtest used a sample of stations"),
        Message("Its scores are those of stations drawn by lot. No design value changes."),
    ),
    "backtest_left_out": (
        Message("Stations left out of the backtest"),
        Message("Its scores do not cover them. No design value changes."),
    ),
}
