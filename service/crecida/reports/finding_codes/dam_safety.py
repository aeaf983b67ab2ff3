"""The safety of a dam."""

from crecida_analysis.messages import Message

CODES = {
    "undetermined": (
        Message("No verdict can be given"),
        Message(
            "Supply what the finding says is missing. Until then, do not take the dam as safe."
        ),
    ),
    "verdict_uncertain": (
        Message("The verdict is not settled"),
        Message(
            "Decide with the whole band in view. More years or historical floods would narrow it."
        ),
    ),
    "verdict_depends_on_model": (
        Message("The verdict depends on the model"),
        Message("Have an engineer weigh the other credible choice before the report is approved."),
    ),
    "criteria_disagree": (
        Message("The criteria give different verdicts"),
        Message("Confirm that the dam's `criterion` is the one that your norm asks for."),
    ),
    "estimates_disagree": (
        Message("The estimates give different verdicts"),
        Message(
            "The verdict follows the estimate in force. Keep the other in mind when you decide."
        ),
    ),
    "starts_above_name": (
        Message("The reservoir starts above the NAME"),
        Message("Check the NAME and the scenario's `initial_level_m`."),
    ),
    "crest_overflow": (
        Message("Water flows over the crest"),
        Message(
            "An embankment may not stand this. Confirm the data, and have the remedies studied."
        ),
    ),
    "crest_length_missing": (
        Message("The depth over the crest is unknown"),
        Message("Give `crest_length_m`."),
    ),
    "given_flood_fails": (
        Message("The dam does not pass a check flood"),
        Message("Check that flood. If it is right, have the remedies studied."),
    ),
    "observed_flood_exceeds_name": (
        Message("An observed flood would exceed the NAME"),
        Message("If the dam passed that flood safely, check its file and its station."),
    ),
    "waves_over_crest": (
        Message("Waves would pass over the dam"),
        Message(
            "Check `[wind]`, and have the freeboard studied. If a parapet is built to hold waves,"
            " set `solid_parapet`."
        ),
    ),
    "freeboard_below_waves": (
        Message("The freeboard is less than waves need"),
        Message("Waves would pass over the dam if the pool reached the NAME."),
    ),
    "waves_beyond_formulas": (
        Message("The waves are outside the formulas' range"),
        Message("Take the allowance for waves as rough, and check `[wind]`."),
    ),
    "level_extrapolated": (
        Message("A level is above the reservoir curve"),
        Message("The level is extrapolated. Extend the curve upwards, if a survey allows it."),
    ),
    "band_extrapolated": (
        Message("The band runs above the reservoir curve"),
        Message(
            "That part shows how large the floods may be, and is no level that the water can reach."
        ),
    ),
    "period_beyond_range": (
        Message("A level is too rare to have a period"),
        Message("Only a lower limit is given for its return period."),
    ),
    "level_rests_on_ceiling": (
        Message("The level rests on a fit with a ceiling"),
        Message("The design level may be too low. Pin a family that has no ceiling."),
    ),
    "replicates_failed": (
        Message("Some replicates failed"),
        Message("The bands may be too narrow. Pin a sturdier method, such as L-moments."),
    ),
    "drawdown_lowers_level": (
        Message("An early drawdown lowers the design level"),
        Message(
            "If the gates hold the pool at its starting level, give a curve that starts there."
        ),
    ),
    "base_flow_raises_start": (
        Message("The base flow would raise the starting level"),
        Message("Unless another outlet passes it, start from the level that the finding gives."),
    ),
    "hydrograph_cut_short": (
        Message("A hydrograph ends too soon"),
        Message("The level may be too low. Add the rest of the flood."),
    ),
    "probable_maximum_flood": (
        Message("The probable maximum flood counts in the verdict"),
        Message(
            "The dam's class calls for it. If it is a screening one, replace it with that of a"
            " study."
        ),
    ),
    "probable_maximum_flood_missing": (
        Message("The probable maximum flood is missing"),
        Message("Add it as a `[[given_hydrograph]]`."),
    ),
    "probable_maximum_flood_low": (
        Message("The probable maximum flood seems low"),
        Message(
            "It gives a lower level than the design flood. Check that the hydrograph is that flood."
        ),
    ),
    "design_flood_unknown": (
        Message("The design flood is unknown"),
        Message(
            "It may be worse than the probable maximum flood given. Supply what the finding says"
            " is missing."
        ),
    ),
    "flood_above_world_envelope": (
        Message("The design flood exceeds the world's envelope"),
        Message(
            "Check the area, the units and the fit, and have the probable maximum flood studied."
        ),
    ),
    "flood_above_network_envelope": (
        Message("The design flood exceeds the network's envelope"),
        Message(
            "A rare flood may well exceed all that the network has recorded. No figure was capped."
        ),
    ),
    "flood_above_probable_maximum_flood": (
        Message("The design flood exceeds the probable maximum"),
        Message("One of the two is wrong. Check both."),
    ),
    "flood_above_given_flood": (
        Message("The design flood exceeds a given flood"),
        Message("The given flood is no upper limit. No figure was capped."),
    ),
    "flood_above_world_rain": (
        Message("A flood needs more than the world's heaviest rain"),
        Message(
            "The level may be far too high. Check the area and the data, and have the floods"
            " studied."
        ),
    ),
    "peak_above_envelope": (
        Message("The design period's peak is above a limit"),
        Message("The limit is given for comparison. No figure was capped."),
    ),
    "band_above_envelope": (
        Message("The peak's band runs beyond a limit"),
        Message(
            "That end of the band shows how little the record says, more than a flood to expect."
        ),
    ),
}
