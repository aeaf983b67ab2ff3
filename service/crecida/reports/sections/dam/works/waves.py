"""Whether the room above the water holds the wind's set-up and the waves' run-up."""

from collections.abc import Iterator

from crecida.reports import cells
from crecida.reports.document import Block, Column, Paragraph, Row, Table, text_cell
from crecida.reports.naming import scenario_name, top_name
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.translation import Wording
from crecida_analysis.reservoir import Dam, DamAssessment, ScenarioAssessment, WaveCheck, Wind


def wave_sentences(words: Wording, dam: Dam, assessment: DamAssessment) -> list[str]:
    """For the first page."""
    waves, level_m = assessment.base.waves, assessment.base.design_level_m
    if waves is None:
        return []
    needed = words.say(
        "The wind and its waves need {allowance} m above the water.",
        allowance=words.number(waves.allowance_m, 2),
    )
    if level_m is None or waves.spare_m is None or level_m > waves.top_level_m:
        return [needed, _at_name(words, dam, waves)]
    values = {"top": top_name(words, dam), "spare": words.number(abs(waves.spare_m), 2)}
    if waves.maximum_flood_m is not None:
        if waves.spare_m < 0:
            said = words.say(
                "In the probable maximum flood they reach {spare} m above {top}.", **values
            )
        else:
            said = words.say(
                "In the probable maximum flood they stay {spare} m below {top}.", **values
            )
        return [needed, said]
    if waves.spare_m < 0:
        return [
            needed,
            words.say("At the design level they reach {spare} m above {top}.", **values),
        ]
    fits = words.say("At the design level they stay {spare} m below {top}.", **values)
    return [needed, fits, *[_at_name(words, dam, waves)] * (waves.spare_at_name_m < 0)]


def _at_name(words: Wording, dam: Dam, waves: WaveCheck) -> str:
    values = {"top": top_name(words, dam), "spare": words.number(abs(waves.spare_at_name_m), 2)}
    if waves.spare_at_name_m < 0:
        return words.say("With the pool at NAME they reach {spare} m above {top}.", **values)
    return words.say("With the pool at NAME they stay {spare} m below {top}.", **values)


def _basis(words: Wording, wind: Wind, waves: WaveCheck) -> Iterator[str]:
    yield words.say(
        "A wind of {speed} km/h blows towards the dam over {fetch} km of water, with a mean depth "
        "of {depth} m.",
        speed=words.significant(wind.speed_kmh),
        fetch=words.significant(wind.fetch_km),
        depth=words.significant(wind.mean_depth_m),
    )
    if wind.upstream_slope:
        yield words.say(
            "The upstream face is {surface}, with a slope of {slope:g} horizontal to 1 vertical.",
            surface=wind.surface,
            slope=wind.upstream_slope,
        )
    else:
        yield words.say("The upstream face is vertical.")
    yield words.say(
        "The waves have a significant height of {height} m and a period of {period} s. The wind "
        "lifts the water by {set_up} m, and 2% of the waves run up a further {run_up} m.",
        height=words.number(waves.height_m, 2),
        period=words.number(waves.period_s, 1),
        set_up=words.number(waves.set_up_m, 2),
        run_up=words.number(waves.run_up_m, 2),
    )
    yield from map(words.message, waves.doubts)


def _name(words: Wording, scenario: ScenarioAssessment) -> str:
    name = scenario_name(words, scenario)
    if scenario.waves and scenario.waves.maximum_flood_m is not None:
        return f"{name}: {words.word('limit', 'probable_maximum_flood')}"
    return name


def wave_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    if dam.wind is None or (waves := assessment.base.waves) is None:
        return
    yield Paragraph(" ".join(_basis(words, dam.wind, waves)))
    levels = Levels.of(words, dam)

    def row(name: str, level_m: float, spare_m: float, own: bool = False) -> Row:
        spare = cells.number(words, spare_m, 2, signed=True)
        figures = [
            levels.cell(level_m),
            cells.number(words, waves.allowance_m, 2),
            cells.level(words, waves.top_level_m),
            levels.unless_over(spare, level_m),
        ]
        return Row([text_cell(name), *figures, cells.yes_or_no(words, spare_m >= 0)], own)

    rows = [row(words.say("The pool at NAME"), dam.name_level_m, waves.spare_at_name_m)]
    rows += [
        row(
            _name(words, each),
            each.waves.maximum_flood_m or level_m,
            each.waves.spare_m,
            each is assessment.base,
        )
        for each in assessment.scenarios
        if (level_m := each.design_level_m) is not None
        if each.waves and each.waves.spare_m is not None
    ]
    top = words.title("mark", "parapet" if dam.solid_parapet else "crest")
    columns = [
        Column(words.say("Scenario"), "text", 2.4),
        Column(words.say("Still water (m)")),
        Column(words.say("Wave allowance (m)")),
        Column(f"{top} ({words.elevation_unit})"),
        Column(words.say("Left to spare (m)")),
        Column(words.say("Holds the waves"), "text"),
    ]
    caption = words.say("The room for waves above NAME, and above each design level.")
    yield Table("waves", caption, columns, rows, level_notes(words, rows))
