"""The dam itself: its description, its levels and its reservoir's curves."""

from collections.abc import Iterator
from functools import partial

from crecida.reports import cells
from crecida.reports.content import DamContent
from crecida.reports.document import Block, Cell, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures import reservoir as figures
from crecida.reports.sections.dam.works.description import description_blocks
from crecida.reports.sections.dam.works.norm import norm_in_full
from crecida.reports.translation import Wording, decimals_of
from crecida_analysis.reservoir import Dam


def dam_blocks(
    words: Wording, dam: Dam, content: DamContent, agency_norm: str | None
) -> Iterator[Block]:
    assessment, years = content.assessment, dam.design_return_period_yr
    yield from description_blocks(words, dam, content)
    yield Paragraph(" ".join(norm_in_full(words, dam, agency_norm)), lead=words.say("Norm"))
    if dam.criterion == "given_hydrographs":
        opening = words.say(
            "The verdict rests on the given hydrographs alone. Any floods drawn from a record "
            "are for comparison, at {years:,.0f} years.",
            years=years,
        )
        sentences = [opening]
    else:
        opening = words.say(
            "The design return period is {years:,.0f} years and the criterion is {criterion}.",
            years=years,
            criterion=dam.criterion,
        )
        sentences = [opening]
        if dam.needs_probable_maximum_flood:
            sentences.append(words.say("It must also hold its probable maximum flood within NAME."))
    if assessment is None or assessment.floods != "rain":  # a storm gives its flood's shape
        shape = words.message(dam.hydrograph.description).rstrip(".")
        sentences.append(words.say("Shape of the floods: {shape}.", shape=shape))
    if dam.base_flow_m3s:
        flow = words.exact(dam.base_flow_m3s)
        sentences.append(words.say("The base flow is {flow} m³/s.", flow=flow))
    if dam.crest_length_m is not None:
        sentences.append(
            words.say(
                "Above {level} m, water also leaves over {length} m of crest, which every outflow "
                "of a flood includes.",
                level=words.number(dam.overflow_level_m, 2),
                length=words.exact(dam.crest_length_m),
            )
        )
    yield Paragraph(" ".join(sentences))

    levels = {words.say("NAMO"): dam.namo_level_m}
    levels |= {words.title("mark", name): level_m for name, level_m in dam.marks.items()}
    columns = [
        Column(words.say("Elevation (m)")),
        Column(words.say("Storage (hm³)")),
        Column(words.say("Outflow (m³/s)")),
    ]

    storage_decimals = decimals_of(dam.curve.storage_hm3)
    outflow_decimals = decimals_of(dam.curve.outflow_at(dam.curve.elevation_m))

    def at(level_m: float) -> list[Cell]:
        storage_hm3 = float(dam.curve.storage_at(level_m))
        outflow_m3s = float(dam.curve.outflow_at(level_m))
        return [
            cells.level(words, level_m),
            cells.estimate(words, storage_hm3)
            if dam.screening_curve
            else cells.number(words, storage_hm3, storage_decimals),
            cells.estimate(words, outflow_m3s)  # a weir's law gives it with endless decimals
            if dam.curve.weir
            else cells.number(words, outflow_m3s, outflow_decimals),
        ]

    rows = [Row([text_cell(name), *at(level_m)]) for name, level_m in levels.items()]
    caption = words.say("The dam's levels.")
    yield Table("levels", caption, [Column(words.say("Level"), "text"), *columns], rows)
    caption = words.say("The reservoir's storage and outflow curves.")
    if dam.screening_curve:
        caption += " " + words.say("They are only a screening, and come from no survey.")
    yield Figure(caption, partial(figures.capacity, dam=dam))
    rows = [Row(at(level_m)) for level_m in dam.curve.elevation_m.tolist()]
    yield Table("reservoir", caption, columns, rows, printed=False)
