"""IDF curves."""

from crecida_analysis.messages import Message

CODES = {
    "idf_default_failed": (
        Message("Another IDF method had to be used"),
        Message("Check the gauge's maxima against the reason given, or pin an IDF `method`."),
    ),
    "idf_pin": (
        Message("The pinned IDF method cannot be used"),
        Message("Change or remove `method` under `[idf]`."),
    ),
    "too_few_durations": (
        Message("Too few durations of rain"),
        Message("Choose another `method` under `[idf]`, or add rain of more durations."),
    ),
    "no_daily_maxima": (
        Message("Daily maxima of rain are missing"),
        Message("Load them, or choose another `method` under `[idf]`."),
    ),
    "idf_negative_depth": (
        Message("A method gives negative rain"),
        Message("Start `return_periods_yr` at two years or more."),
    ),
    "idf_wrong_sign": (
        Message("Intensity varies the wrong way"),
        Message("Check whether depths were read as intensities, or the reverse."),
    ),
    "idf_duration_left_out": (
        Message("A duration is left out of the curves"),
        Message("To have it count, remove the cause that the finding gives."),
    ),
    "idf_tied_duration": (
        Message("Most maxima of a duration are the same"),
        Message("Check for coarse rounding or a placeholder value."),
    ),
    "zero_rain_maximum": (
        Message("A maximum of rain is zero"),
        Message("If it stands for a missing value, remove it."),
    ),
    "depth_falls_with_duration": (
        Message("Observed rain falls with duration"),
        Message("Check the values, and whether they are depths or intensities."),
    ),
    "idf_depth_falls": (
        Message("Fitted rain falls with duration"),
        Message(
            "Do not use that method at those durations. Choose one that fits all durations"
            " together."
        ),
    ),
    "idf_curves_cross": (
        Message("IDF curves cross"),
        Message(
            "Do not use that method at those durations. Choose one that fits all durations"
            " together."
        ),
    ),
    "idf_derived": (
        Message("Short storms are derived from daily rain"),
        Message(
            "The bands leave out the error of that. Set the region's `one_hour_ratio` and"
            " `fixed_interval_factor`."
        ),
    ),
    "idf_unusual_shape": (
        Message("The rain's distribution is unusual"),
        Message("Check the extreme years, which may drive the long return periods."),
    ),
    "idf_misfit": (
        Message("The curves miss the observed rain"),
        Message("Compare the methods that fit each duration alone."),
    ),
    "idf_below_record": (
        Message("An observed storm is far above the curves"),
        Message("Check that value. If it is right, the curves may be too low."),
    ),
    "idf_methods_disagree": (
        Message("IDF methods disagree"),
        Message("Compare them with the observed maxima before you design with one."),
    ),
    "idf_outside_range": (
        Message("IDF values are extrapolated"),
        Message("Values outside the method's range are less certain."),
    ),
    "idf_durations_out_of_reach duration_out_of_reach": (
        Message("The curves do not reach a duration"),
        Message("Choose another `method` under `[idf]`, or add rain of more durations."),
    ),
    "storm_steps": (
        Message("A storm cannot be cut into those steps"),
        Message("Use a whole number of steps, within the limit."),
    ),
    "peak_position": (
        Message("Wrong position of a storm's peak"),
        Message("Give a position between 0 and 1."),
    ),
    "no_gauges no_curves": (
        Message("A site has no IDF curves"),
        Message("Resolve the findings of the site's gauges, or name others in `gauges`."),
    ),
    "idf_gauge_left_out": (
        Message("A gauge is left out of a site"),
        Message("Remove the cause that the finding gives, or take it out of `gauges`."),
    ),
    "idf_gauges_far": (
        Message("A site's gauges are far away"),
        Message("Check the coordinates, and add a nearer gauge if there is one."),
    ),
    "idf_gauges_disagree": (
        Message("A site's gauges disagree"),
        Message("Keep in `gauges` those whose height and exposure are like the site's."),
    ),
    "idf_no_weighted_series": (
        Message("A site's comparison is incomplete"),
        Message("The site's curves stand. Only the check against weighted maxima is affected."),
    ),
}
