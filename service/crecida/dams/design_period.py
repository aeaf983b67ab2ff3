"""A dam's class, and the design period and the floods that it calls for."""

from dataclasses import dataclass

from crecida.dams.entry import Entry
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import DamSize, ReservoirCurve, dam_size, design_period_range_yr

_USUAL_PERIOD_YR = 10_000.0


@dataclass(frozen=True)
class DesignPeriod:
    period_yr: float
    basis: Message | None = None
    needs_probable_maximum_flood: bool = False
    size: DamSize | None = None


def class_storage_hm3(entry: Entry, curve: ReservoirCurve, levels_m: dict[str, float]) -> float:
    """The total capacity, at the NAME, with any stated storage that the curve leaves out."""
    settings, group = entry.settings, entry.settings.classification
    if group and group.storage_hm3:
        return group.storage_hm3
    at_namo_hm3, at_name_hm3 = map(float, curve.storage_at([levels_m["namo"], levels_m["name"]]))
    return at_name_hm3 + max((settings.storage_hm3 or 0.0) - at_namo_hm3, 0.0)


def design_period(
    entry: Entry, curve: ReservoirCurve, levels_m: dict[str, float], omits_storage: bool
) -> DesignPeriod:
    """`omits_storage`: the curve leaves out the water below its first row."""
    settings = entry.settings
    stated_yr, group = settings.design_return_period_yr, settings.classification
    if group and group.hurricanes and group.loss_of_life is None:
        raise entry.missing("classification", "loss_of_life")
    if group is None or group.loss_of_life is None:
        if stated_yr is not None:
            return DesignPeriod(stated_yr)
        basis = Message(
            "The dam file gives no design return period and no class, so 10,000 years is used."
        )
        entry.notices.append(Notice("info", "default_design_period", basis))
        return DesignPeriod(_USUAL_PERIOD_YR, basis)
    height_m, own_hm3 = entry.height_m(), settings.storage_hm3 or 0.0
    if group.size is None and height_m is None:
        raise entry.refusal(("classification",), Message("give either size or height_m"))
    size = group.size or dam_size(class_storage_hm3(entry, curve, levels_m), height_m or 0.0)
    if size != "large" and not (group.storage_hm3 or own_hm3) and omits_storage:
        text = Message(
            "The curve leaves out the water below its first row, so the class and the design"
            " period may be too low. Give storage_hm3 in [classification]."
        )
        entry.notices.append(Notice("warning", "class_below_storage", text, 0.9))
    shortest_yr, longest_yr = design_period_range_yr(size, group.loss_of_life)
    period_yr = stated_yr or float(longest_yr)
    held_hm3 = max(group.storage_hm3 or 0.0, own_hm3, float(curve.storage_at(levels_m["namo"])))
    by_storage_yr = design_period_range_yr(dam_size(held_hm3, 0.0), group.loss_of_life)
    if by_storage_yr[0] > shortest_yr and period_yr < by_storage_yr[1]:
        text = Message(
            "The dam holds {storage:,.6g} hm³, too much for the class in [classification]. That"
            " storage calls for up to {longest:,.0f} years, and {period:,.0f} are used. Correct"
            " size or storage_hm3.",
            storage=held_hm3,
            longest=by_storage_yr[1],
            period=period_yr,
        )
        entry.notices.append(Notice("warning", "class_below_storage", text, 0.9))
    by_height_yr = design_period_range_yr(dam_size(0.0, height_m or 0.0), group.loss_of_life)
    if by_height_yr[0] > shortest_yr and period_yr < by_height_yr[1]:
        text = Message(
            "The dam is {height:,.1f} m high, too much for the size in [classification]. That"
            " height calls for up to {longest:,.0f} years, and {period:,.0f} are used. Correct"
            " size or height_m.",
            height=height_m or 0.0,
            longest=by_height_yr[1],
            period=period_yr,
        )
        entry.notices.append(Notice("warning", "class_below_storage", text, 0.9))
    if period_yr < shortest_yr:
        text = Message(
            "The design return period, {period:,.0f} years, is shorter than the {shortest:,.0f}"
            " that the dam's class calls for.",
            period=period_yr,
            shortest=shortest_yr,
        )
        entry.notices.append(Notice("warning", "design_period_below_class", text, 0.8))
    # Stating a shorter period than the class allows does not lift what the class calls for.
    called_for_yr = max(shortest_yr, by_storage_yr[0], by_height_yr[0])
    is_due = group.hurricanes and max(period_yr, called_for_yr) >= 10_000
    has_rain = settings.catchment and settings.catchment.rain  # which gives a screening flood
    if is_due and not (settings.given_hydrograph or has_rain):
        text = Message(
            "Hurricanes reach the basin, so the probable maximum flood must be checked too. Add"
            " it as a [[given_hydrograph]]."
        )
        entry.notices.append(Notice("warning", "probable_maximum_flood_missing", text, 0.8))
    basis = Message(
        "The design return period is the longest in use for the dam's class ({shortest:,.0f} to"
        " {longest:,.0f} years).",
        shortest=shortest_yr,
        longest=longest_yr,
    )
    if shortest_yr == longest_yr:
        basis = Message("The dam's class calls for a design period of 10,000 years or more.")
    return DesignPeriod(period_yr, None if stated_yr else basis, is_due, size)
