"""Frequency analysis."""

from crecida_analysis.messages import Message

CODES = {
    "record_too_short too_short": (
        Message("The record is too short"),
        Message("Add more years of record, if they exist."),
    ),
    "too_few_wet_years": (
        Message("Too few years with a flood"),
        Message("Add more years, and check that no zero stands for a missing value."),
    ),
    "dry_years": (
        Message("Dry years in the record"),
        Message("The fit allows for them. Remove any zero that stands for a missing value."),
    ),
    "zero_values": (
        Message("Zeros prevent a fit"),
        Message(
            "Remove any zero that stands for a missing value, or use a method that takes no"
            " logarithms."
        ),
    ),
    "low_outliers_censored": (
        Message("Low outliers are censored"),
        Message("The curve does not describe floods below the threshold."),
    ),
    "no_admissible_fit": (
        Message("No distribution fits the record"),
        Message("Check the record, or allow more `families`."),
    ),
    "no_convergence not_converged no_interior_maximum": (
        Message("A fit found no solution"),
        Message("Check the record, or pin another family or method."),
    ),
    "shape_out_of_reach": (
        Message("A distribution cannot take this shape"),
        Message("Check the record, or pin another family or method."),
    ),
    "pinned_fit_failed": (
        Message("The pinned fit is not possible"),
        Message("Change or remove the pin."),
    ),
    "fit_excludes_value": (
        Message("The pinned fit does not suit the record"),
        Message("Read the reason, and change or remove the pin."),
    ),
    "pin_misfits_record": (
        Message("The pinned parameters do not fit"),
        Message("Check their unit and order, and the base of any logarithm."),
    ),
    "invalid_parameters": (
        Message("Invalid parameters of a distribution"),
        Message("Correct the pinned `parameters`."),
    ),
    "pin_needs_duration": (
        Message("Pinned parameters need a duration"),
        Message("Add `duration_min` to the pin."),
    ),
    "pinned_by_setting": (
        Message("Bulletin 17C gives the design values"),
        Message(
            "A regional skew or a low-outlier threshold pins it. The pooled estimate is only an"
            " alternative."
        ),
    ),
    "regional_skew": (
        Message("The regional skew is incomplete"),
        Message("Give `regional_skew` together with `regional_skew_mse`."),
    ),
    "setting_not_applied": (
        Message("A setting does not act on this fit"),
        Message("Remove it, or pin a method on which it acts."),
    ),
    "history_ignored needs_complete_record": (
        Message("The method cannot use historical floods"),
        Message("To use them, pin `maximum_likelihood` or `expected_moments`, or no method."),
    ),
    "no_fit_without_history": (
        Message("No comparison without the historical floods"),
        Message("The design values stand. Only that comparison is missing."),
    ),
    "largest_flood_unexplained": (
        Message("The fit does not explain the largest value"),
        Message("Check that value. If it is right, the design values may be too low."),
    ),
    "fit_has_ceiling": (
        Message("The fit has a ceiling"),
        Message(
            "Rare values may be too low. Unless nature sets that limit, pin a family that has none."
        ),
    ),
    "candidates_disagree": (
        Message("Credible fits disagree"),
        Message(
            "Use the whole range when you decide. More years or historical floods would narrow it."
        ),
    ),
    "no_band": (
        Message("No confidence band"),
        Message("Use a sturdier method, such as L-moments."),
    ),
    "weak_band": (
        Message("A band rests on few replicates"),
        Message(
            "Raise `station_replicates` or `dam_replicates`. If many replicates failed, pin a"
            " sturdier method."
        ),
    ),
    "no_pooled_estimate": (
        Message("No pooled estimate"),
        Message(
            "The design values are those of the single fit. Read the cause, and mind the"
            " runners-up."
        ),
    ),
    "altered_river": (
        Message("The river is regulated or urban"),
        Message("Rare floods may be far off. Give the natural flows, or pin a fit."),
    ),
    "envelope_not_used": (
        Message("The world's envelope was not used"),
        Message("Check the area and the unit of the flows. If both are right, raise `envelope_k`."),
    ),
    "envelope_lowers_flood": (
        Message("The world's envelope lowers a flood"),
        Message("Make sure of the area, since one that is too small lowers the design values."),
    ),
    "trend_model trend_model_left_out trend_needs_positive_values": (
        Message("A trend model cannot be fitted"),
        Message(
            "The design values do not depend on it, unless it is pinned. If it is, change or"
            " remove the pin."
        ),
    ),
    "trend_extrapolated": (
        Message("A trend is extrapolated"),
        Message("Rely on it only if its cause is known. Otherwise pin an earlier `trend_year`."),
    ),
    "trend_lowers_design": (
        Message("A pinned trend lowers the design values"),
        Message("Remove `trend_year`, unless the cause is known and permanent."),
    ),
    "trend_pinned": (
        Message("A trend model is pinned"),
        Message("The design values are those of the pinned year. Historical floods are not used."),
    ),
}
