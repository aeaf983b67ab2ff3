"""The floods of a dam."""

from crecida_analysis.messages import Message

CODES = {
    "unknown_station": (
        Message("A station has no data"),
        Message("Add its data, or correct its id. The view `stations` lists the ids."),
    ),
    "station_has_no_floods": (
        Message("The dam's station has no floods"),
        Message("Correct `station`, or remove it. A rain gauge goes in `catchment.rain`."),
    ),
    "station_far_from_dam": (
        Message("The station is far from the dam"),
        Message("Check the coordinates of both, and that it is on the dam's river."),
    ),
    "station_has_no_area": (
        Message("The station's floods are not scaled"),
        Message("If it is elsewhere on the river, give the station its `area_km2`."),
    ),
    "namesake_not_used": (
        Message("A station with the dam's id is not used"),
        Message("If it is on the dam's river, name it in `station`."),
    ),
    "place_of_station": (
        Message("The dam is taken to be at its station"),
        Message("If it is elsewhere, give it its own coordinates and `area_km2`."),
    ),
    "area_ratio_outside_range": (
        Message("The dam's and the station's basins differ greatly"),
        Message(
            "Check both areas. If they are right, use a nearer station, or compare with the"
            " region and the rain."
        ),
    ),
    "floods_disagree": (
        Message("The gauge, the region and the rain disagree"),
        Message("Check the dam's area, coordinates and catchment, and the units of the records."),
    ),
    "peak_only": (
        Message("The floods rest on peaks alone"),
        Message("Longer floods are not accounted for. Add volumes or daily flows to the station."),
    ),
    "flood_volumes_assumed": (
        Message("The floods' volumes were assumed"),
        Message("Add volumes or daily flows to the stations."),
    ),
    "largest_flood_has_no_volume": (
        Message("The largest flood has no volume"),
        Message("The design volumes may be too low. Add its volume."),
    ),
    "record_flood_left_out": (
        Message("The largest flood is not in the fits"),
        Message(
            "The design level may be too low. If the flood is real, fill its gaps, accept its"
            " year or remove its exclusion."
        ),
    ),
    "flood_duration_implausible": (
        Message("The floods' duration is not credible"),
        Message("Check the units of the volumes and the peaks."),
    ),
    "time_to_peak_implausible": (
        Message("The time to peak does not suit the floods"),
        Message("Check it under `[hydrograph]`, and the unit of the volumes."),
    ),
    "volume_window_not_applied": (
        Message("The window of volumes is not applied"),
        Message("Supply what the finding says is missing, or remove `volume_window`."),
    ),
    "no_flow_duration": (
        Message("There are no Q-d-T floods"),
        Message("The verdict does not rest on them. Only that comparison is missing."),
    ),
    "flow_duration_fit daily_flows_not_fitted": (
        Message("The daily flows cannot be fitted"),
        Message("Check them, or choose another `family` under `[flow_duration]`."),
    ),
    "flow_duration_adjusted": (
        Message("A Q-d-T volume was raised"),
        Message("The fits of different durations disagreed, and were joined on the safe side."),
    ),
    "flow_duration_too_short": (
        Message("The Q-d-T flood is too short"),
        Message("Raise `days` under `[flow_duration]`."),
    ),
    "flow_duration_has_gap": (
        Message("A large flood lacks days"),
        Message("Fill the gap, or lower `days` under `[flow_duration]`."),
    ),
    "flow_duration_below_record": (
        Message("The Q-d-T flood is below an observed one"),
        Message("Try another `family` under `[flow_duration]`."),
    ),
    "no_peak_factor": (
        Message("The Q-d-T floods understate the peak"),
        Message("Set `peak_factor` under `[flow_duration]`."),
    ),
    "season_by_flow_duration": (
        Message("A season is judged by its daily flows"),
        Message("Its verdict rests on Q-d-T floods, whatever the dam's criterion."),
    ),
    "season_exceeds_year": (
        Message("A season's level is above the year's"),
        Message("Trust the higher of the two."),
    ),
    "unknown_rain": (
        Message("The catchment's rain gives no floods"),
        Message("Correct `catchment.rain`, or load that gauge's rain."),
    ),
    "no_rain_maxima": (
        Message("The rain's maxima are missing"),
        Message("In `catchment.rain`, name a gauge that has annual maxima."),
    ),
    "flood_has_storm_period": (
        Message("A flood takes its storm's return period"),
        Message("This is an assumption: the same rain gives a larger flood on wetter ground."),
    ),
    "rain_basin_large basin_too_large": (
        Message("The basin is too large for one storm"),
        Message(
            "Check the area. If it is right, use a flow gauge, the region, or a study by"
            " sub-basins."
        ),
    ),
    "concentration_time_unlikely": (
        Message("The time of concentration is unlikely"),
        Message("Check it and the area, and their units."),
    ),
    "concentration_time_beyond_curves rain_out_of_reach": (
        Message("The rain's durations do not suit the basin"),
        Message("Check the time of concentration, or use a gauge that records such storms."),
    ),
    "curve_number_low": (
        Message("The curve number is low"),
        Message("Check `curve_number` against the soils and the cover."),
    ),
    "no_runoff": (
        Message("The rain gives no runoff"),
        Message("Check `curve_number` and the unit of the rain."),
    ),
    "daily_rain_as_read": (
        Message("Daily rain is used with no correction"),
        Message("Set `fixed_interval_factor` to allow for storms that span two readings."),
    ),
    "storm_from_daily_rain": (
        Message("The level rests on storms derived from daily rain"),
        Message("Set the region's `one_hour_ratio`, or use a recording gauge."),
    ),
    "storm_beyond_curves": (
        Message("The storm is longer than those measured"),
        Message("Add maxima of longer durations."),
    ),
    "storm_too_short": (
        Message("A longer storm would raise the level"),
        Message("The level may be too low. Add maxima of several days."),
    ),
    "maximum_rain_below_rare": (
        Message("The maximum rain is below a rare storm"),
        Message("Raise `pmp_factor`, or give the flood of a meteorological study."),
    ),
    "maximum_rain_below_record": (
        Message("The maximum rain is below an observed storm"),
        Message("Check that storm. If it is right, raise `pmp_factor`."),
    ),
    "maximum_rain_short_record": (
        Message("The maximum rain rests on few years"),
        Message("Use a longer record, or raise `pmp_factor`."),
    ),
    "maximum_rain_outlier": (
        Message("One storm drives the maximum rain"),
        Message("Check that value, since it counts in full."),
    ),
}
