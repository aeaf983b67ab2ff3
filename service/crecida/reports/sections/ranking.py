"""Where to look first: every dam by its hazard class and its chance of being overtopped."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from urllib.parse import quote

from crecida.reports import cells
from crecida.reports.content import DamLine, Issue
from crecida.reports.document import Block, Cell, Column, Paragraph, Row, Table, text_cell
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.sections.record_age import OLD_AFTER_YR, age_yr
from crecida.reports.sections.standing import standing
from crecida.reports.translation import ABSENT, NO_BREAK, Wording, abridged, capital
from crecida.store.results.overview.standings import STANDINGS

# The summary is issued after every change, and 1,200 rows take 10 s and 300 MB to print.
ALL_PRINTED_UP_TO = 400
PRINTED_OF_A_CLASS = 75
LONGEST_NAME = 90

# A dam with no class may be of the worst, so it comes before those known to be of a lesser one.
_CLASSES = ("considerable", None, "moderate", "none")
_STEPS_YR = (100, 1_000, 10_000)
_LIKELIEST_NAMED = 3
_SEEN_AT_A_GLANCE = 10  # dams, which need no count by class


def link(path: str | None) -> str | None:
    """Quoting the colon too keeps a path from being read as a scheme, such as `javascript:`."""
    return None if path is None else quote(path.lstrip("/"))


def shortfall_m(dam: DamLine) -> float | None:
    if dam.design_level_m is None or dam.name_level_m is None:
        return None
    return dam.design_level_m - dam.name_level_m


def standing_of(dam: DamLine) -> str:
    return standing(dam.verdict, dam.reservations, dam.stale)


def standing_cell(words: Wording, dam: DamLine) -> Cell:
    cell = cells.verdict(words, standing_of(dam))
    if dam.stale and dam.verdict != "within_name":
        return text_cell(f"{cell.text} ({words.say('stale')})", cell.style)
    return cell


def dam_cell(dam: DamLine) -> Cell:
    name = dam.title or dam.dam_id
    return Cell(abridged(name, LONGEST_NAME), (name,), link=link(dam.report_path))


def ranked(dams: Sequence[DamLine]) -> list[DamLine]:
    """By class, and then the likeliest to be overtopped first. A dam with no probability heads its
    class, since it may be the likeliest. Ties go by standing, and then by metres over NAME."""

    def rank(dam: DamLine) -> tuple[int, float, int, float, str]:
        metres = shortfall_m(dam)
        return (
            _CLASSES.index(dam.loss_of_life),
            dam.overtopping_period_yr or 0.0,
            STANDINGS.index(standing_of(dam)),
            math.inf if metres is None else -metres,
            dam.dam_id,
        )

    return sorted(dams, key=rank)


def _class_name(words: Wording, loss_of_life: str | None) -> str:
    return words.title("hazard", loss_of_life) if loss_of_life else words.say("Not classed")


def _one_in(words: Wording, years: float) -> str:
    text = words.period(years)
    bound, _, figure = text.rpartition(NO_BREAK) if text.startswith(">") else ("", "", text)
    return f"<{NO_BREAK}1/{figure}" if bound else f"1/{figure}"


def _chance(words: Wording, dam: DamLine) -> list[Cell]:
    if (years := dam.overtopping_period_yr) is None:
        return [Cell(words.say("unknown"), (None,), "alert"), Cell(ABSENT, (None, None))]
    chance = Cell(_one_in(words, years), (1 / years,))
    if dam.overtopping_band_yr is None:
        return [chance, Cell(ABSENT, (None, None))]
    shortest_yr, longest_yr = dam.overtopping_band_yr
    low, high = _one_in(words, longest_yr), _one_in(words, shortest_yr)
    text = low if low == high else words.say("{low} to {high}", low=low, high=high)
    return [chance, Cell(text, (1 / longest_yr, 1 / shortest_yr), "muted")]


def _marks(words: Wording) -> dict[str, tuple[str, str]]:
    """By the field of a `DamLine`: its letter, and what it means."""
    return {
        "screening_curve": ("a", words.say("screening curve")),
        "screening_flood": ("b", words.say("screening probable maximum flood")),
        "outside_range": ("c", words.say("method outside its range")),
    }


def _source(words: Wording, dam: DamLine) -> str:
    if dam.floods is None:
        return ""
    return words.say("Scaled gauge") if dam.scaled else words.title("floods", dam.floods)


def _source_cell(words: Wording, issue: Issue, dam: DamLine) -> Cell:
    """With the end of its record, and its marks."""
    parts, style = [_source(words, dam)], ""
    if dam.last_year is not None:
        age = age_yr(issue, dam.last_year)
        parts.append(f"{dam.last_year}{NO_BREAK}({age})")
        style = "alert" if age > OLD_AFTER_YR else ""
    if letters := [letter for field, (letter, _) in _marks(words).items() if getattr(dam, field)]:
        parts.append(f"[{','.join(letters)}]")
    return text_cell(" ".join(filter(None, parts)) or ABSENT, style)


def _datum_cell(words: Wording, dam: DamLine) -> Cell:
    if dam.missing_datum is None:
        return Cell(ABSENT, (None,))
    return text_cell(words.title("datum", dam.missing_datum))


def _row(words: Wording, dam: DamLine, source: Cell, any_pooled: bool) -> list[Cell]:
    levels = Levels(words, dam.highest_credible_level_m)
    is_apart = any_pooled and dam.estimate != "pooled" and dam.design_level_m is not None
    level = levels.cell(dam.design_level_m, dam.extrapolated)
    shortfall = cells.number(words, shortfall_m(dam), 2, signed=True)
    return [
        dam_cell(dam),
        *_chance(words, dam),
        standing_cell(words, dam),
        cells.marked(level, "§", is_apart and not levels.over(dam.design_level_m)),
        levels.unless_over(shortfall, dam.design_level_m),
        cells.exact(words, dam.design_return_period_yr),
        source,
        _datum_cell(words, dam),
    ]


def _columns(words: Wording, source: str) -> list[Column]:
    return [
        Column(words.say("Dam"), "text", 1.75),
        Column(words.say("Annual chance of overtopping"), weight=1.3),
        Column(words.say("Band of that chance"), "band", 1.45),
        Column(words.say("Verdict"), "text", 1.75),
        Column(words.say("Design level (m)"), weight=0.95),
        Column(words.say("Over NAME (m)"), weight=0.8),
        Column(words.say("Design period (years)"), weight=0.9),
        Column(source, "text", 1.3),
        Column(words.say("Would help most"), "text", 1.55),
    ]


def _estimate_note(words: Wording, dams: Sequence[DamLine]) -> str:
    """Which estimate the levels rest on. Where they differ, those of the single fit are marked."""
    estimates = {dam.estimate for dam in dams if dam.design_level_m is not None}
    notes = []
    if "pooled" in estimates:
        notes += [
            words.say("Levels and probabilities are the pooled estimate's expected ones."),
            cells.expected_note(words),
        ]
    if len(estimates) > 1:
        notes.append(words.say("§ Rests on the single fit, or on given floods alone."))
    elif "single_fit" in estimates:
        notes.append(words.say("Levels and periods from a record rest on the single fit."))
    return " ".join(notes)


def _printed(words: Wording, issue: Issue, dams: Sequence[DamLine]) -> Iterator[Table]:
    """A table for each class."""
    any_pooled = any(dam.estimate == "pooled" for dam in dams)
    for loss_of_life, members in groupby(dams, key=lambda dam: dam.loss_of_life):
        group = list(members)
        rows = [Row(_row(words, d, _source_cell(words, issue, d), any_pooled)) for d in group]
        notes = [
            f"[{letter}] {capital(meaning)}."
            for field, (letter, meaning) in _marks(words).items()
            if any(getattr(dam, field) for dam in group)
        ]
        notes.append(level_notes(words, rows))
        if group[-1] is dams[-1]:
            notes.append(_estimate_note(words, dams))
        if loss_of_life is None:
            caption = words.say("Dams with no hazard class: {count:,}.", count=len(group))
        else:
            caption = words.say(
                "Dams whose failure would cause {hazard}: {count:,}.",
                hazard=loss_of_life,
                count=len(group),
            )
        has_years = any(dam.last_year for dam in group)
        source = (
            words.say("Floods; record ends (years ago)")
            if has_years
            else words.say("Source of floods")
        )
        longest = None
        if len(dams) > ALL_PRINTED_UP_TO:
            longest = PRINTED_OF_A_CLASS + sum(dam.verdict == "undetermined" for dam in group)
        note = " ".join(filter(None, notes))
        yield Table("dams", caption, _columns(words, source), rows, note, longest=longest)


def _exported(words: Wording, dams: Sequence[DamLine]) -> Table:
    """One table, with what the page has no room for."""
    any_pooled, marks, rows = any(dam.estimate == "pooled" for dam in dams), _marks(words), []
    for place, dam in enumerate(dams, start=1):
        design_yr, datum = dam.design_return_period_yr, dam.missing_datum_message
        low, high = dam.name_band_yr or (None, None)
        is_assessed = dam.design_level_m is not None
        row = [
            *_row(words, dam, text_cell(_source(words, dam)), any_pooled),
            text_cell(words.message(datum) if datum else ""),
            text_cell(dam.dam_id),
            cells.number(words, place),
            text_cell(_class_name(words, dam.loss_of_life)),
            *(cells.yes_or_no(words, getattr(dam, field)) for field in marks),
            cells.period(words, dam.name_return_period_yr, design_yr),
            cells.period_band(words, low, high, design_yr),
            cells.percent(words, dam.pass_share),
            cells.number(words, dam.last_year),
            text_cell(words.word("estimate", dam.estimate) if is_assessed else ""),
            Levels(words, dam.highest_credible_level_m).cell(dam.alternative_level_m),
        ]
        rows.append(Row(row))
    columns = [
        *_columns(words, words.say("Source of floods")),
        Column(words.say("What is needed"), "text"),
        Column(words.say("Id"), "text"),
        Column(words.say("Place")),
        Column(words.say("Hazard class"), "text"),
        *(Column(capital(meaning), "text") for _, meaning in marks.values()),
        Column(words.say("NAME once in (years)")),
        Column(words.say("Its band (years)"), "band"),
        Column(words.say("Replicates that pass")),
        Column(words.say("Record ends")),
        Column(words.say("Estimate"), "text"),
        Column(cells.with_role(words, words.say("level under the other estimate (m)"))),
    ]
    note = f"{_estimate_note(words, dams)} {level_notes(words, rows)}".strip()
    return Table("dams", _order(words), columns, rows, note)


def _by_class(words: Wording, dams: Sequence[DamLine]) -> Table:
    rows = []
    for loss_of_life, members in groupby(dams, key=lambda dam: dam.loss_of_life):
        group = list(members)
        known = [(dam, years) for dam in group if (years := dam.overtopping_period_yr)]
        counts = Counter(bisect_right(_STEPS_YR, years) for _, years in known)
        likeliest = "; ".join(
            f"{abridged(dam.title or dam.dam_id, 40)} ({_one_in(words, years)})"
            for dam, years in known[:_LIKELIEST_NAMED]
        )
        row = [
            text_cell(_class_name(words, loss_of_life)),
            cells.number(words, len(group) - len(known)),
            *(cells.number(words, counts[step]) for step in range(len(_STEPS_YR) + 1)),
            text_cell(likeliest or ABSENT),
        ]
        rows.append(Row(row))
    steps = [f"1/{words.number(years)}" for years in _STEPS_YR]
    columns = [
        Column(words.say("Hazard class"), "text", 1.5),
        Column(capital(words.say("unknown")), weight=1.2),
        Column(f">{NO_BREAK}{steps[0]}"),
        *(
            Column(words.say("{low} to {high}", low=low, high=high))
            for high, low in pairwise(steps)
        ),
        Column(f"≤{NO_BREAK}{steps[-1]}", weight=1.1),
        Column(words.say("The likeliest"), "text", 3.6),
    ]
    caption = words.say("How many dams of each class have each annual chance of overtopping.")
    return Table("hazard_classes", caption, columns, rows)


def _order(words: Wording) -> str:
    return words.say(
        "Dams are ranked by hazard class, and then by the annual chance that the water passes the "
        "crest, or a solid parapet. What is unknown may be the worst: dams with no class follow "
        "the highest class, and a dam with no probability heads its own."
    )


def ranking_blocks(
    words: Wording, issue: Issue, dams: Sequence[DamLine], exporting: bool
) -> Iterator[Block]:
    if not (dams := ranked(dams)):
        return
    yield Paragraph(_order(words))
    yield replace(_by_class(words, dams), printed=len(dams) > _SEEN_AT_A_GLANCE)
    yield from [_exported(words, dams)] if exporting else _printed(words, issue, dams)
