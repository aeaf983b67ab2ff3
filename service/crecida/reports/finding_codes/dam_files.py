"""Dam files and the inventory."""

from crecida_analysis.messages import Message

CODES = {
    "dams_missing": (
        Message("Dams have disappeared"),
        Message(
            "Their verdicts are stale. Put their files or rows back, or confirm the removal with"
            " `crecida import --withdraw`."
        ),
    ),
    "dam_removed": (
        Message("A dam is no longer assessed"),
        Message(
            "Put its file or row back, or confirm the removal with `crecida import --withdraw`."
        ),
    ),
    "several_inventories": (
        Message("Several inventories of dams"),
        Message("Keep one, and move the others out of the folder."),
    ),
    "bad_dam_id": (
        Message("A dam's id cannot be used"),
        Message("Use a short id of letters and digits, in a column kept as text."),
    ),
    "repeated_dam": (
        Message("A dam is listed twice"),
        Message("Keep one row, or give each its own id."),
    ),
    "unknown_column": (
        Message("A column was not understood"),
        Message("Correct its heading, as the finding suggests."),
    ),
    "hazard_column_unused": (
        Message("A column of hazard classes is not used"),
        Message("Give each dam its `classification.loss_of_life`."),
    ),
    "curve_without_dam": (
        Message("A curve has no dam"),
        Message("Check its id against the inventory."),
    ),
    "curve_lost": (
        Message("A dam has lost its curve"),
        Message("Put its rows back in the table of curves, or write `screening` as its curve."),
    ),
    "bad_curve": (
        Message("A reservoir curve cannot be used"),
        Message("Correct or add the rows that the finding names."),
    ),
    "curve_narrows": (
        Message("The reservoir narrows as it rises"),
        Message("Check the curve against the survey."),
    ),
    "curve_too_coarse": (
        Message("The curve has too few rows"),
        Message("The levels may be too low. Add rows around the NAME."),
    ),
    "storage_from_area": (
        Message("Storage is computed from the areas"),
        Message("Water below the first row is left out, which changes no routed level."),
    ),
    "suspected_storage_unit": (
        Message("The storage may be in another unit"),
        Message("Check the units of the curve's columns."),
    ),
    "storage_differs": (
        Message("The stated storage differs from the curve"),
        Message("The curve is used. Check it and `storage_hm3`."),
    ),
    "capacity_differs": (
        Message("The stated spillway capacity differs"),
        Message("The curve or the weir is used. Check it and `spillway_capacity_m3s`."),
    ),
    "freeboard_differs": (
        Message("The stated freeboard differs from the levels"),
        Message("Correct `freeboard_m`, the NAME or the crest."),
    ),
    "no_freeboard": (
        Message("Little or no freeboard"),
        Message("Check the NAME and the crest. If they are right, waves may wash over the dam."),
    ),
    "name_assumed": (
        Message("The NAME was assumed"),
        Message("Give `name_level_m` or `freeboard_m`."),
    ),
    "sill_at_namo": (
        Message("The sill was taken at the NAMO"),
        Message("If it lies higher, give `weir.crest_level_m`."),
    ),
    "levels_out_of_order": (
        Message("The dam's levels are out of order"),
        Message("Make them rise in this order: NAMO, NAME, crest, parapet."),
    ),
    "level_outside_curve": (
        Message("A level is outside the curve"),
        Message("Put the levels and the curve on one datum, or extend the curve."),
    ),
    "no_parapet": (
        Message("The parapet's level is missing"),
        Message("Give `parapet_level_m`, or remove `solid_parapet`."),
    ),
    "no_outflow": (
        Message("The dam releases nothing"),
        Message("Give the curve its outflow, or describe the spillway under `[weir]`."),
    ),
    "bad_weir": (
        Message("Invalid weir"),
        Message("Give `[weir]` a level, and a positive length and coefficient."),
    ),
    "weir_added_to_table": (
        Message("The weir is added to the curve's outflow"),
        Message("If both describe one spillway, remove one."),
    ),
    "overflow_in_table": (
        Message("Flow over the crest may count twice"),
        Message(
            "Give the curve only the outflow of spillways and outlets, or remove `crest_length_m`."
        ),
    ),
    "drawn_down_before_flood": (
        Message("The pool falls before the flood"),
        Message("If the gates hold it at the NAMO, start the curve there."),
    ),
    "base_flow_exceeds_outflow": (
        Message("The base flow exceeds the outflow"),
        Message("Check `base_flow_m3s` and the curve's outflow, and their units."),
    ),
    "screening_curve screening_basis": (
        Message("The reservoir curve is a rough one"),
        Message("No band holds its error. Replace it with a survey before any works."),
    ),
    "screening_not_small": (
        Message("The dam is too large for a rough curve"),
        Message("Give its surveyed `curve`."),
    ),
    "default_design_period": (
        Message("The design return period was assumed"),
        Message("Give `design_return_period_yr` or `[classification]`."),
    ),
    "design_period_below_class": (
        Message("The design period is short for the dam's class"),
        Message("Raise `design_return_period_yr`, or correct `[classification]`."),
    ),
    "class_below_storage": (
        Message("The dam's class may be too low"),
        Message("Check `size`, `height_m` and `storage_hm3` under `[classification]`."),
    ),
    "invalid_return_period": (
        Message("A return period is out of range"),
        Message("Correct `design_return_period_yr` or `return_periods_yr`."),
    ),
    "bad_hydrograph": (
        Message("A hydrograph cannot be used"),
        Message("Correct the row or the setting that the finding names."),
    ),
    "time_to_peak_for_comparison": (
        Message("This time to peak is only for comparison"),
        Message("For a verdict, give `time_to_peak_h` or use another rule."),
    ),
    "bad_flood": (
        Message("A flood's peak or volume is invalid"),
        Message("Give both as positive numbers."),
    ),
    "bad_scenario": (
        Message("Invalid scenario"),
        Message("Give `outflow_factor` and `base_flow_m3s` as zero or more."),
    ),
    "reserved_scenario_id": (
        Message("A scenario has a reserved id"),
        Message("Give it another `id`."),
    ),
    "unknown_season": (
        Message("Unknown season"),
        Message("Correct the scenario's `season`, or add that `[[season]]`."),
    ),
    "bad_wind": (
        Message("The slope is too steep for riprap"),
        Message("Correct `upstream_slope` or `surface`."),
    ),
    "bad_storm": (
        Message("A storm cannot be used"),
        Message("Give one storm, with rising times from its start and the rain of each step."),
    ),
    "storm_first_step": (
        Message("A storm's first step is very long"),
        Message("If it began later, add a row with no rain at its start."),
    ),
    "storm_looks_cumulative": (
        Message("A storm looks like a running total"),
        Message("If it is one, give the rain of each step instead."),
    ),
}
