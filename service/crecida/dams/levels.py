"""A dam's NAMO, NAME, crest and parapet, and the weir that lies among them."""

from dataclasses import dataclass

from crecida.dams.entry import Entry
from crecida.dams.sections import WeirSettings
from crecida.settings.toml_file import Key
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import ReservoirCurve, Weir
from crecida_analysis.reservoir.routing.pool import outside_curve
from crecida_analysis.reservoir.screening_curve import level_of_capacity_m, weir_of_capacity

_MARKS = ("namo", "name", "crest", "parapet")
_ROUNDING_M = 1e-6  # a level on the curve's last row, after both have come from feet
_FREEBOARD_ROUNDING_M = 0.051
_SILL_AT_NAMO = Message(
    "No sill is given, so the spillway is taken to be free, with its sill at the NAMO. If it lies"
    " higher, give weir.crest_level_m."
)


@dataclass(frozen=True)
class Levels:
    """Each mark that the dam has, and the key that gave it. `over_bed`: there is no datum."""

    metres: dict[str, float]
    keys: dict[str, Key]
    over_bed: bool = False

    def inside(self, entry: Entry, curve: ReservoirCurve) -> dict[str, float]:
        return {mark: inside(entry, self.keys[mark], m, curve) for mark, m in self.metres.items()}


def inside(entry: Entry, key: Key, level_m: float, curve: ReservoirCurve) -> float:
    nearest_m = min(max(level_m, curve.bottom_m), curve.top_m)
    if abs(level_m - nearest_m) > _ROUNDING_M:
        raise entry.refusal(key, outside_curve(level_m, curve))
    return nearest_m


def levels_of(entry: Entry, is_screening: bool) -> Levels:
    """A dam with a surveyed curve must state its levels. One without may have only its height."""
    settings = entry.settings
    written = {mark: entry.level(settings, (), f"{mark}_level") for mark in _MARKS}
    keys = {mark: key for mark, (key, _) in written.items()}
    metres = {mark: level_m for mark, (_, level_m) in written.items() if level_m is not None}
    height_m, over_bed = entry.height_m(), False
    can_add = "name" in metres and settings.freeboard_m is not None
    if is_screening and height_m and "crest" not in metres and not can_add:
        sill_m = settings.weir.crest_level_m if settings.weir else None
        if max(metres.get("namo", 0), metres.get("name", 0), sill_m or 0) > height_m:
            cause = Message(
                "the other levels are above the dam's height, so they are on a datum. Give the"
                " crest on that datum too."
            )
            raise entry.refusal(keys["crest"], cause)
        metres["crest"], keys["crest"], over_bed = height_m, ("height_m",), True
    _apply_freeboard(entry, metres, keys)
    if is_screening and "crest" in metres:
        _complete(entry, metres, keys)
    metres = {mark: metres[mark] for mark in _MARKS if mark in metres}
    _check(entry, metres, keys)
    return Levels(metres, keys, over_bed)


def _apply_freeboard(entry: Entry, metres: dict[str, float], keys: dict[str, Key]) -> None:
    if (freeboard_m := entry.settings.freeboard_m) is None:
        return
    if "name" in metres and "crest" in metres:
        between_m = metres["crest"] - metres["name"]
        if abs(between_m - freeboard_m) > _FREEBOARD_ROUNDING_M:
            text = Message(
                "The freeboard is given as {given:,.2f} m, but the crest is {between:,.2f} m above"
                " the NAME. The levels are used. Correct one of the three.",
                given=freeboard_m,
                between=between_m,
            )
            entry.notices.append(Notice("warning", "freeboard_differs", text, 0.7))
    elif "crest" in metres:
        metres["name"], keys["name"] = round(metres["crest"] - freeboard_m, 9), ("freeboard_m",)
    elif "name" in metres:
        metres["crest"], keys["crest"] = round(metres["name"] + freeboard_m, 9), ("freeboard_m",)


def _complete(entry: Entry, metres: dict[str, float], keys: dict[str, Key]) -> None:
    """A free spillway holds the pool at its sill, and passes its capacity at the NAME."""
    weir, capacity_m3s = entry.settings.weir, entry.settings.spillway_capacity_m3s
    sill_m = _stated_sill_m(entry, ("weir",), weir, metres["crest"])
    if "namo" not in metres:
        if weir is None or sill_m is None:
            cause = Message(
                "give the NAMO, or the spillway's sill as weir.crest_level_m, or as weir.depth_m"
                " below the crest"
            )
            raise entry.refusal(keys["namo"], cause)
        metres["namo"] = sill_m
        keys["namo"] = ("weir", "depth_m" if weir.depth_m else "crest_level_m")
    if "name" in metres:
        return
    metres["name"] = metres["crest"]
    text = Message(
        "No NAME is given, so the crest stands for it. The verdict then says only whether the dam"
        " is overtopped, and leaves nothing for waves. Give name_level_m or freeboard_m."
    )
    if weir and weir.length_m and capacity_m3s:
        law = Weir(metres["namo"] if sill_m is None else sill_m, weir.length_m, weir.coefficient)
        if metres["namo"] <= (level_m := level_of_capacity_m(law, capacity_m3s)) < metres["crest"]:
            metres["name"] = level_m
            text = Message(
                "No NAME is given, so it is taken as {level:,.2f} m, where the weir passes the"
                " spillway's capacity. Give name_level_m or freeboard_m.",
                level=level_m,
            )
    entry.notices.append(Notice("warning", "name_assumed", text, 0.95))


def _check(entry: Entry, metres: dict[str, float], keys: dict[str, Key]) -> None:
    below = None
    for mark in _MARKS:
        if mark not in metres:
            if mark == "parapet":
                break
            raise entry.missing(*keys[mark])
        if below and metres[mark] < metres[below]:
            cause = Message(
                "{level:,.2f} m is below {other} ({other_level:,.2f} m). The levels must rise"
                " in this order: NAMO, NAME, crest, parapet.",
                level=metres[mark],
                other=keys[below][-1],
                other_level=metres[below],
            )
            raise entry.refusal(keys[mark], cause)
        below = mark
    if entry.settings.solid_parapet and "parapet" not in metres:
        cause = Message("A solid parapet needs its level. Give parapet_level_m.")
        raise entry.refusal(("solid_parapet",), cause)


def _stated_sill_m(
    entry: Entry, key: Key, weir: WeirSettings | None, crest_m: float
) -> float | None:
    if weir is None or weir.depth_m is None:
        return weir.crest_level_m if weir else None
    if weir.crest_level_m is not None:
        raise entry.both((*key, "depth_m"), "crest_level_m")
    return round(crest_m - weir.depth_m, 9)


def is_whole(weir: WeirSettings | None) -> bool:
    """Only a weir with its sill and its length is added to a curve that has outflow of its own."""
    return bool(weir and weir.length_m and (weir.depth_m or weir.crest_level_m is not None))


def weir_of(entry: Entry, key: Key, written: WeirSettings | None, levels: Levels) -> Weir:
    """By its length, or else by the spillway's capacity."""
    weir, metres = written or WeirSettings(), levels.metres
    sill_m = _stated_sill_m(entry, key, weir, metres["crest"])
    if sill_m is None:
        sill_m = metres["namo"]
        entry.notices.append(Notice("info", "sill_at_namo", _SILL_AT_NAMO))
    if weir.length_m:
        return Weir(sill_m, weir.length_m, weir.coefficient)
    capacity_m3s = entry.settings.spillway_capacity_m3s
    if capacity_m3s is None or key != ("weir",):
        raise entry.missing(*key, "length_m")
    if metres["name"] <= sill_m:
        cause = Message("this is the outflow at the NAME, which must then lie above the sill")
        raise entry.refusal(("spillway_capacity_m3s",), cause)
    return weir_of_capacity(sill_m, metres["name"], capacity_m3s, weir.coefficient)
