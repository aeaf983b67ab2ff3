"""The curve of a small dam that is known only by its height, its storage and its spillway."""

from collections.abc import Iterator

from crecida.dams.design_period import class_storage_hm3
from crecida.dams.entry import Entry
from crecida.dams.levels import Levels
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import ReservoirCurve, Weir, dam_size
from crecida_analysis.reservoir.dam import FAR_OVER_CREST_M
from crecida_analysis.reservoir.screening_curve import screening_curve


def check_screening(entry: Entry) -> None:
    """Refuses a dam that lacks one of the three, or is large."""
    settings, height_m = entry.settings, entry.height_m()
    storage_hm3 = _storage(entry)[1]
    given = {
        "height_m": height_m,
        "storage_hm3": storage_hm3,
        "weir.length_m": (settings.weir and settings.weir.length_m)
        or settings.spillway_capacity_m3s,
    }
    if lacking := [key for key, value in given.items() if not value]:
        cause = Message(
            "this key is required, unless a small dam has its height, storage and spillway for a"
            " screening curve. That lacks {keys}.",
            keys=", ".join(lacking),
        )
        raise entry.refusal(("curve",), cause)
    if dam_size(storage_hm3, height_m or 0.0) == "large":
        cause = Message(
            "a dam of {height:,.1f} m and {storage:,.6g} hm³ is too large for a screening curve."
            " Check both units, or give its curve.",
            height=height_m or 0.0,
            storage=storage_hm3,
        )
        raise entry.refusal(("curve",), cause)


def size_notices(
    entry: Entry, curve: ReservoirCurve, levels_m: dict[str, float]
) -> Iterator[Notice]:
    """By the storage that gives the dam its class, unless that at the NAMO is stated as more."""
    height_m = entry.height_m() or 0.0
    storage_hm3 = max(class_storage_hm3(entry, curve, levels_m), _storage(entry)[1])
    if dam_size(storage_hm3, height_m) != "small":
        text = Message(
            "A screening curve is meant for a small dam, and this one has {height:,.1f} m and"
            " {storage:,.2f} hm³ at the NAME. Give its surveyed curve.",
            height=height_m,
            storage=storage_hm3,
        )
        yield Notice("warning", "screening_not_small", text, 0.9)


def _storage(entry: Entry) -> tuple[str, float]:
    """The mark at which the storage is known. The class's total capacity is that at the NAME."""
    settings, group = entry.settings, entry.settings.classification
    if settings.storage_hm3:
        return "namo", settings.storage_hm3
    return "name", (group.storage_hm3 or 0.0) if group else 0.0


def screened_curve(entry: Entry, levels: Levels, weir: Weir) -> ReservoirCurve:
    metres, (mark, storage_hm3) = levels.metres, _storage(entry)
    bed_m = metres["crest"] - (entry.height_m() or 0.0)
    if metres["namo"] <= bed_m:
        cause = Message(
            "{level:,.2f} m is not above the bed, which the crest and the height put at"
            " {bed:,.2f} m. Give all the levels on one datum.",
            level=metres["namo"],
            bed=bed_m,
        )
        raise entry.refusal(levels.keys["namo"], cause)
    top_m = max(metres.values()) + FAR_OVER_CREST_M
    return screening_curve(bed_m, metres[mark], storage_hm3, top_m, weir)


def screening_basis(entry: Entry, levels: Levels, weir: Weir) -> Notice:
    mark, storage_hm3 = _storage(entry)
    spillway = Message("passes the stated capacity at the NAME")
    if entry.settings.weir and entry.settings.weir.length_m:
        spillway = Message(
            "is {length:,.1f} m long, with a metric coefficient of {weir_factor:.2f}",
            length=weir.length_m,
            weir_factor=weir.coefficient,
        )
    text = Message(
        "The screening curve holds {storage:,.6g} hm³ at the {mark}, and grows as the square of the"
        " depth. Its only outlet is a free weir at {sill:,.2f} m, which {spillway}.",
        storage=storage_hm3,
        mark=mark.upper(),
        sill=weir.crest_level_m,
        spillway=spillway,
    )
    if levels.over_bed:
        text = Message("{remark} Levels are heights above the bed.", remark=text)
    return Notice("info", "screening_basis", text)
