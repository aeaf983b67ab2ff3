"""What the agency and the records say of a dam, its place and its basin."""

from collections.abc import Iterator
from statistics import fmean

from crecida.reports.content import DamContent
from crecida.reports.document import Block, Cell, Column, Paragraph, Row, Table, text_cell
from crecida.reports.naming import station_name
from crecida.reports.sections.dam.works.norm import class_name
from crecida.reports.translation import Wording, abridged, capital
from crecida_analysis.reservoir import Dam, DamAssessment, Description

_LONGEST_TEXT = 300
_LONGEST_PARAGRAPH = 2000
_MOST_IN_ONE_RUN = 3

_Facts = dict[str, str | None]


def _original_flood(words: Wording, built_for_m3s: float, assessment: DamAssessment | None) -> str:
    built_for = words.amount(words.exact(built_for_m3s), "m³/s")
    if assessment is None or (flood := assessment.base.design_flood) is None:
        return built_for
    return words.say(
        "{original}. Today's design flood peaks at {peak} m³/s, {ratio} times as much.",
        original=built_for,
        peak=words.significant(flood.peak_m3s),
        ratio=words.significant(flood.peak_m3s / built_for_m3s, 2),
    )


def _amount(words: Wording, figure: float | None, unit: str) -> str | None:
    return words.amount(words.exact(figure), unit) if figure else None


def _of_dam(words: Wording, about: Description, assessment: DamAssessment | None) -> _Facts:
    original = about.original_design_flood_m3s
    return {
        words.say("Owner"): about.owner,
        words.say("Type of dam"): about.dam_type,
        words.say("Height"): _amount(words, about.height_m, "m"),
        words.say("Purpose"): about.purpose,
        words.say("Spillway"): about.spillway,
        words.say("Class"): capital(class_name(words, about)),
        words.say("Datum of the levels"): about.datum,
        words.say("Date of the survey"): about.survey_date,
        words.say("Original design flood"): (
            _original_flood(words, original, assessment) if original else None
        ),
    }


def _of_place(words: Wording, about: Description, content: DamContent) -> _Facts:
    place = [x for x in (about.latitude_deg, about.longitude_deg) if x is not None]
    of_gauge = content.station.basin if content.station and not about.basin else None
    return {
        words.say("Location"): ", ".join(filter(None, (about.municipality, about.state))),
        words.say("Latitude and longitude"): "; ".join(f"{words.number(x, 4)}°" for x in place),
        words.say("River"): about.river,
        words.say("Name of the basin"): about.basin,
        words.say("Basin of the gauge"): of_gauge,
        words.say("Hydrologic region"): about.hydrologic_region,
    }


def _of_basin(
    words: Wording, dam: Dam, about: Description, assessment: DamAssessment | None
) -> _Facts:
    facts = {words.say("Area at the dam"): _amount(words, dam.area_km2, "km²")}
    if about.channel_length_m and about.channel_drop_m:
        facts[words.say("Main channel")] = words.say(
            "{length} km long, with a fall of {drop} m",
            length=words.exact(about.channel_length_m / 1000),
            drop=words.exact(about.channel_drop_m),
        )
    has_own_table = assessment and (assessment.sources or assessment.maximum_rain)
    if (basin := dam.catchment) and not has_own_table:
        hours = words.significant(basin.time_of_concentration_h)
        facts[words.say("Curve number")] = words.exact(basin.curve_number)
        facts[words.say("Time of concentration")] = words.amount(hours, "h")
    return facts


def _of_gauge(words: Wording, content: DamContent) -> _Facts:
    if content.station is None or not content.series:
        return {}
    area_km2 = content.assessment.station_area_km2 if content.assessment else None
    facts = {
        words.say("Flow gauge"): station_name(content.station),
        words.say("Area at the gauge"): _amount(words, area_km2, "km²"),
    }
    peaks = (value for each in content.series if each.variable == "peak" for value in each.values)
    if peaks_m3s := [each.value for each in peaks if each.usable and each.value is not None]:
        mean = words.amount(words.significant(fmean(peaks_m3s)), "m³/s")
        facts[words.say("Its mean annual flood")] = mean
    return facts


def description_blocks(words: Wording, dam: Dam, content: DamContent) -> Iterator[Block]:
    about = dam.description or Description()
    if about.description:
        yield Paragraph(abridged(about.description, _LONGEST_PARAGRAPH))
    facts = _of_dam(words, about, content.assessment) | _of_place(words, about, content)
    facts |= _of_basin(words, dam, about, content.assessment) | _of_gauge(words, content)
    rows = [
        Row([text_cell(name, "muted"), Cell(abridged(text, _LONGEST_TEXT), (text,))])
        for name, text in facts.items()
        if text
    ]
    columns = [Column(words.say("Item"), "text"), Column(words.say("Description"), "text", 1.5)]
    folds = 2 if len(rows) > _MOST_IN_ONE_RUN else 1
    yield Table("description", words.say("The dam and its basin."), columns, rows, folds=folds)
