"""Annual maxima and their checks."""

from crecida_analysis.messages import Message

CODES = {
    "record_flood": (
        Message("A new record"),
        Message("Confirm the value, and look at the dams that rest on this station."),
    ),
    "running_year_record": (
        Message("This year already beats the record"),
        Message("Confirm the value. It enters the fits when the year ends."),
    ),
    "maxima_failed": (
        Message("The annual maxima could not be computed"),
        Message("Remove the cause that the finding gives, and run `crecida run`."),
    ),
    "no_maxima": (
        Message("A series gives no annual maxima"),
        Message("Check its values and its time step against the cause that the finding gives."),
    ),
    "no_usable_year": (
        Message("No year is complete enough"),
        Message("Fill the gaps, or check `min_completeness` and `flood_season_months`."),
    ),
    "series_too_coarse": (
        Message("A series is too coarse"),
        Message("Load daily or finer values."),
    ),
    "bad_series": (
        Message("A series is out of order"),
        Message("Give rising times, each with one value."),
    ),
    "bad_month": (
        Message("Wrong first month of the year"),
        Message("Give `year_start_month` from 1 to 12."),
    ),
    "incomplete_years": (
        Message("Incomplete years"),
        Message(
            "They are left out of the fits. If one holds its true maximum, list it under the"
            " station's `accept`."
        ),
    ),
    "missing_years": (
        Message("Missing years"),
        Message("They are left out, and not taken as zero. Add them, if they exist."),
    ),
    "large_value_left_out": (
        Message("A large value is left out"),
        Message(
            "This lowers the design values. If it was its year's largest, list the year under the"
            " station's `accept`."
        ),
    ),
    "year_not_over": (
        Message("A maximum of a year that has not ended"),
        Message("If it is not the year's maximum, correct it or exclude it."),
    ),
    "year_accepted": (
        Message("An incomplete year is used"),
        Message("The settings accept it, so it enters the fits."),
    ),
    "value_excluded": (
        Message("Values are excluded"),
        Message("The settings exclude them, so they do not enter the fits."),
    ),
    "exclusion_unmatched": (
        Message("An exclusion matches no value"),
        Message("Check the year, variable and duration in the station's `exclude`."),
    ),
    "year_start_differs": (
        Message("Peaks keep their published years"),
        Message(
            "To have every variable in the same years, set `year_start_month` to the month of the"
            " peaks."
        ),
    ),
    "peak_from_daily_mean": (
        Message("Peaks come from daily means"),
        Message(
            "True peaks are higher than daily means. Load measured peaks, or check `peak_factor`."
        ),
    ),
    "years_without_peak": (
        Message("Years with no measured peak"),
        Message("Those years are left out of the peaks. Load their peaks, if they exist."),
    ),
    "peak_below_daily_mean": (
        Message("A peak is below a daily mean"),
        Message("Check both values, and that their years start in the same month."),
    ),
    "volume_from_daily_flows": (
        Message("Volumes come from daily flows"),
        Message("Check that `volume_rule` and `volume_window_days` suit the basin."),
    ),
    "volume_has_gap": (
        Message("A flood has no volume"),
        Message(
            "Days of it are missing. If it is a large one, fill the gap or shorten the window of"
            " volumes."
        ),
    ),
    "sources_disagree": (
        Message("Sources disagree"),
        Message("Correct the wrong value, or list the trusted source first."),
    ),
    "virtual_station": (
        Message("Stations cannot be summed"),
        Message("Correct `sum_of`, or load daily flows that its gauges have in common."),
    ),
    "rain_implausible": (
        Message("Rain near or above the world record"),
        Message("It is used as given. Check its unit, and whether it is an intensity."),
    ),
    "flow_implausible": (
        Message("A flow above the world record"),
        Message("It is kept as given. Check its unit and its decimal mark."),
    ),
    "slip_in_series": (
        Message("Readings far above all the others"),
        Message("Check their unit and decimal mark. Then correct or exclude them."),
    ),
    "suspected_unit_slip": (
        Message("Values may be in different units"),
        Message("Check the unit and the decimal mark of the values that the finding names."),
    ),
    "rainless_years": (
        Message("Years with no rain at all"),
        Message(
            "Check whether they were dry or not observed. List a dry one under `accept`, and a"
            " gap under `exclude`."
        ),
    ),
    "maximum_in_total": (
        Message("A maximum may hide in an accumulated total"),
        Message("Share the total among its days, by a nearby gauge."),
    ),
    "maximum_after_gap": (
        Message("The wettest day follows a gap"),
        Message("If it is the total of several days, mark it as accumulated or exclude it."),
    ),
    "serial_dependence": (
        Message("Years may not be independent"),
        Message(
            "The bands may be too narrow. Look for a trend, regulation, or one event counted in"
            " two years."
        ),
    ),
    "trend": (
        Message("The record has a trend"),
        Message("Look for a cause, and compare the trend models with the stationary fit."),
    ),
    "change_point": (
        Message("The record changes abruptly"),
        Message("Look for a new dam, rating curve, instrument or site."),
    ),
    "high_outlier": (
        Message("A value far above the rest"),
        Message("Check it, since it weighs heavily on the design values."),
    ),
    "low_outlier": (
        Message("A value far below the rest"),
        Message("Check whether that year was fully observed."),
    ),
    "repeated_values": (
        Message("The same maximum in several years"),
        Message("Check whether it was copied, or is the top of the gauge's range."),
    ),
    "repeated_stretch": (
        Message("A run of years is repeated"),
        Message("Check against the original record whether it was copied."),
    ),
    "mostly_ties": (
        Message("Most maxima are the same"),
        Message("Check for a stuck gauge or a placeholder value."),
    ),
    "constant_record constant_series": (
        Message("All the values are the same"),
        Message("Check for a stuck gauge or a placeholder value."),
    ),
    "invalid_record bad_value": (
        Message("A record has invalid values"),
        Message("Correct or remove the values that the finding describes."),
    ),
    "historic_flood_without_threshold": (
        Message("A historic flood has no threshold"),
        Message("Add a `threshold` to the station, with `from_year`, `to_year` and `peak_m3s`."),
    ),
    "contradictory_threshold": (
        Message("A perception threshold is contradicted"),
        Message("Check the station's `threshold` against its floods, and give each year only one."),
    ),
    "bad_interval": (
        Message("Wrong interval of a flood"),
        Message("Check its bounds and its years."),
    ),
}
