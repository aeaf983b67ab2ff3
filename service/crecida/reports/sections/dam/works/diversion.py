"""The floods for works that divert the river while the dam is built or repaired."""

from crecida.reports import cells
from crecida.reports.document import Column, Row, Table, text_cell
from crecida.reports.translation import Wording, capital
from crecida_analysis.reservoir import Dam, DamAssessment


def diversion_table(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    """A dam whose size is not known gets the periods of every size."""
    rows = [
        Row(
            [
                text_cell(capital(", ".join(words.word("class", size) for size in flood.sizes))),
                cells.exact(words, flood.return_period_yr),
                cells.percent(words, flood.risk),
                cells.estimate(words, flood.peak_m3s),
                cells.band(flood.band_low_m3s, flood.band_high_m3s, words.significant),
            ]
        )
        for flood in assessment.diversion
        if flood.applies is not False
    ]
    columns = [
        Column(words.say("In use for"), "text", 1.5),
        Column(words.say("Return period (years)"), weight=1.3),
        Column(words.say("Risk in {years:g} years", years=dam.construction_yr)),
        Column(words.say("Peak inflow (m³/s)"), weight=1.4),
        cells.band_column(words, assessment.confidence, "m³/s"),
    ]
    caption = words.say("Floods for diversion works, while the dam is built or repaired.")
    source = cells.estimate_name(words, assessment.estimate)
    caption += " " + words.say("Estimate: {source}.", source=source)
    note = words.say(
        "The periods are those of Mexican practice (Domínguez and others, 2003, in Ramírez "
        "Salazar, 2019, table 2.3). The peaks are of the whole year, are not routed, and include "
        "any base flow. They have no part in the verdict."
    )
    return Table("diversion", caption, columns, rows, note)
