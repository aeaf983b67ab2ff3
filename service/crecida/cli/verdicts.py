"""The table of verdicts that `status` and `demo` print."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from crecida.cli.common import period_text, print_sentence, print_table
from crecida.cli.decisions import headings, word
from crecida.units.conversion import ABOVE_SEA
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message


def print_verdicts(dams: Sequence[dict[str, Any]]) -> None:
    if not dams:
        print_sentence(Message("No dam has been assessed."))
        return
    # In English a reservation's id explains itself. In another language it becomes a footnote.
    footnotes = list(dict.fromkeys(each for dam in dams for each in _reservations(dam)[:2]))
    label = str if TERMINAL.language == "en" else lambda each: str(footnotes.index(each) + 1)
    unit = TERMINAL.symbol("m")
    unit = ABOVE_SEA if (unit, TERMINAL.language) == ("m", "es") else unit
    print_table(
        headings(
            *(Message("dam"), Message("scenario"), Message("verdict")),
            Message("design level, {symbol} (band)", symbol=unit),
            Message("NAME, {symbol}", symbol=unit),
            Message("NAME once in, yr (band)"),
        ),
        [
            (
                dam["dam"],
                dam["scenario"],
                _verdict(dam, label),
                _banded(dam, "design_level_m", "design_level") + "*" * _is_starred(dam),
                TERMINAL.figure(dam["name_level_m"], "m", ".2f"),
                _banded(dam, "name_return_period_yr", "name"),
            )
            for dam in dams
        ],
    )
    for note in _notes(dams):
        print_sentence(note)
    if TERMINAL.language != "en":
        for each in footnotes:
            print(f"({label(each)}) {word('reservation', each)}")


def _notes(dams: Sequence[dict[str, Any]]) -> Iterator[Message]:
    from crecida.settings.idle import listed

    if any(map(_is_starred, dams)):
        yield Message("* Above the dam's table, which was extended.")
    if any(dam["far_over_crest"] for dam in dams):
        yield Message("For a depth over the crest, give crest_length_m in the dam's file.")
    if any(dam["question"] == "operation" for dam in dams):
        yield Message(
            "as-operated says how often the water really gets high. The verdict is that of base."
        )
    if names := sorted({dam["dam"] for dam in dams if dam["floods"] == "region"}):
        yield Message(
            "Judged on the floods of the region, not of a gauge: {dams}.", dams=listed(names)
        )
    if names := sorted({dam["dam"] for dam in dams if dam["floods"] == "rain"}):
        yield Message(
            "Judged on the floods of the rain, not of a gauge: {dams}.", dams=listed(names)
        )
    judged = (dam for dam in dams if dam["question"] == "safety")
    pooled = sorted({dam["dam"] for dam in judged if dam["estimate"] == "pooled"})
    if len(pooled) == len({dam["dam"] for dam in dams}):
        yield Message("The levels are expected values, by the pooled estimate.")
    elif pooled:
        yield Message(
            "The levels of {dams} are expected values, by the pooled estimate.", dams=listed(pooled)
        )
    if any(dam["reservations"] for dam in dams):
        yield Message("A word in brackets after within_name says why the pass is not clear.")


def _is_starred(dam: dict[str, Any]) -> bool:
    return bool(dam["extrapolated"]) and not dam["far_over_crest"]


def _reservations(dam: dict[str, Any]) -> list[str]:
    return dam["reservations"].split(";") if dam["reservations"] else []


def _verdict(dam: dict[str, Any], label: Callable[[str], str]) -> str:
    shown = [TERMINAL.sentence(Message("stale"))] * bool(dam["stale"])
    if dam["question"] == "operation":
        verdict = TERMINAL.sentence(Message("not a verdict"))
    else:
        verdict, reservations = word("verdict", dam["verdict"]), _reservations(dam)
        shown += [*map(label, reservations[:2]), *["..."] * bool(reservations[2:])]
    return f"{verdict} ({', '.join(shown)})" if shown else verdict


def _banded(dam: dict[str, Any], column: str, band: str) -> str:
    over_crest = TERMINAL.sentence(Message("over the crest"))

    def written(figure: float) -> str:
        if column.endswith("_m"):
            if (credible_m := dam["highest_credible_level_m"]) is not None and figure > credible_m:
                return over_crest
            return TERMINAL.figure(figure, "m", ".2f")
        period = period_text(figure, dam["design_return_period_yr"])
        return period if TERMINAL.language == "en" else period.replace("over ", "> ")

    value, low, high = dam[column], dam[f"{band}_band_low"], dam[f"{band}_band_high"]
    if value is None:
        return ""
    if low is None or written(low) == over_crest:
        return written(value)
    span = written(low)
    if written(high) != span:
        span = TERMINAL.sentence(Message("{low} to {high}", low=span, high=written(high)))
    return f"{written(value)} ({span})"
