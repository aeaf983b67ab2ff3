"""A dam's history and operation."""

from crecida_analysis.messages import Message

CODES = {
    "synthetic_floods_too_low": (
        Message("Model floods raise the pool less than real ones"),
        Message(
            "The design level may be too low. Check `volume_window` and `[hydrograph]` against"
            " the largest floods."
        ),
    ),
    "synthetic_floods_too_high": (
        Message("Model floods raise the pool more than real ones"),
        Message(
            "The design level may be too high. Check `volume_window` and `[hydrograph]` against"
            " the largest floods."
        ),
    ),
    "level_frequency_too_low": (
        Message("Recorded flows go higher than the model"),
        Message("The design level may be too low. Check the fits, the volumes and `[hydrograph]`."),
    ),
    "level_frequency_too_high": (
        Message("Recorded flows stay lower than the model"),
        Message("For frequent floods, the model is on the safe side."),
    ),
    "observed_levels_above_model": (
        Message("Observed levels are above the model's"),
        Message(
            "The design level may be too low. Check how the gates are run, and whether the pool"
            " is kept above the NAMO."
        ),
    ),
    "observed_levels_below_model": (
        Message("Observed levels are below the model's"),
        Message(
            "The verdict assumes a full pool, so its periods do not say how often the water"
            " really gets so high."
        ),
    ),
    "level_station_suggested": (
        Message("A station may hold the reservoir's levels"),
        Message("If it does, name it in `level_station`."),
    ),
    "unknown_level_station no_levels": (
        Message("The station of levels has no levels"),
        Message("Correct `level_station`, or load its levels under the heading `level_m`."),
    ),
    "no_daily_levels": (
        Message("Daily levels are missing"),
        Message("Load the reservoir's daily levels, to have the as-operated curve."),
    ),
    "no_daily_flows": (
        Message("Daily flows are missing"),
        Message("Load them at the dam's station, to have the as-operated curve."),
    ),
    "no_flood_shape": (
        Message("No recorded flood is complete"),
        Message("Fill the gaps in the daily flows."),
    ),
    "shape_too_short": (
        Message("A flood's shape is too short"),
        Message("Give a longer hydrograph, or lower `critical_duration_days`."),
    ),
    "too_few_levels": (
        Message("Too few levels in the months of floods"),
        Message("Add the missing levels."),
    ),
    "short_level_record": (
        Message("The record of levels is short"),
        Message("The as-operated curve may reflect only wet or only dry years."),
    ),
    "levels_on_another_datum": (
        Message("The levels do not suit this dam"),
        Message("Put the levels and the curve on one datum."),
    ),
    "levels_contradict_curve": (
        Message("The levels contradict the outflow curve"),
        Message("Check their datum, and that the curve gives the outflow as the gates are run."),
    ),
    "levels_outside_curve": (
        Message("Recorded levels lie outside the curve"),
        Message(
            "If they are right, extend the curve. If not, correct their datum or exclude them."
        ),
    ),
    "levels_far_below_namo": (
        Message("The pool was never half full"),
        Message("Check that the levels and the curve have one datum."),
    ),
    "wild_levels": (
        Message("Levels that no inflow explains"),
        Message("They are left out. Check them, and correct those that are wrong."),
    ),
    "first_filling": (
        Message("The first filling is left out"),
        Message("The as-operated curve uses only the later levels."),
    ),
    "operated_above_full_pool": (
        Message("As operated, the level is above the design level"),
        Message(
            "The design level may be too low. Check how often the pool is above the NAMO, and"
            " compare the fits."
        ),
    ),
    "as_operated_below_observed": (
        Message("The as-operated curve is below the observed levels"),
        Message(
            "Take the frequent levels from the observed ones, and check how the gates are run."
        ),
    ),
    "as_operated_above_observed": (
        Message("The as-operated curve is above the observed levels"),
        Message(
            "The dam may release more than its curve says, or the levels may have another datum."
        ),
    ),
}
