"""What reports call a station, a series, a fitted model and a source of floods."""

import re

from crecida.records import DAY_MIN, StationInfo, unit_symbol
from crecida.reports.content import Series
from crecida.reports.translation import Wording, abridged, capital
from crecida.settings.names import fold
from crecida_analysis.reservoir import Dam, DamAssessment, ScaledShape, ScenarioAssessment
from crecida_analysis.reservoir.results import SCREENING_FLOOD, SourceResult


def unit(variable: str) -> str:
    return unit_symbol(variable)


def station_name(station: StationInfo) -> str:
    """With its id, unless the name already holds it."""
    whole_id = rf"(?<!\w){re.escape(fold(station.station))}(?!\w)"
    if station.name and not re.search(whole_id, fold(station.name)):
        return f"{station.name} ({station.station})"
    return station.name or station.station


def variable_name(words: Wording, variable: str, duration_min: int | None) -> str:
    if duration_min is None:
        return words.title("variable", variable)
    is_window = variable == "volume" and duration_min % DAY_MIN == 0
    duration = (
        in_days(words, duration_min // DAY_MIN) if is_window else words.duration(duration_min)
    )
    return capital(words.say("{variable} over {duration}", variable=variable, duration=duration))


def in_days(words: Wording, days: int) -> str:
    return words.say("1 day") if days == 1 else words.say("{days} days", days=days)


def series_name(words: Wording, series: Series) -> str:
    """Series are told apart by station where they name one, and otherwise by variable."""
    return series.station or variable_name(words, series.variable, series.duration_min)


def series_heading(words: Wording, series: Series) -> str:
    return f"{series_name(words, series)} ({unit(series.variable)})"


def model_name(words: Wording, family: str | None, method: str | None) -> str:
    if family is None:
        return words.say("none")
    if method is None or family == "independence":
        return words.word("family", family)
    return f"{words.word('family', family)}, {words.word('method', method)}"


def top_name(words: Wording, dam: Dam) -> str:
    """What holds back the water and the waves."""
    return words.say("the parapet") if dam.solid_parapet else words.say("the crest")


def scenario_name(words: Wording, scenario: ScenarioAssessment) -> str:
    if scenario.id == "base":
        return words.say("The dam as it stands")
    return scenario.title or scenario.id


def judging_source(assessment: DamAssessment) -> SourceResult | None:
    """None too where a gauge at the dam is all there is."""
    return next((each for each in assessment.sources if each.judges), None)


def is_ungauged(assessment: DamAssessment | None) -> bool:
    """Whether the region or rain judges, so that no sentence may lean on a record of floods."""
    return assessment is not None and assessment.floods in ("region", "rain")


def is_scaled(assessment: DamAssessment | None) -> bool:
    """Whether a gauge elsewhere on the river judges."""
    judge = judging_source(assessment) if assessment else None
    return judge is not None and judge.source == "gauge" and judge.area_ratio is not None


def borrows_durations(dam: Dam, assessment: DamAssessment) -> bool:
    """Whether the floods that judge have peaks with no volumes or shape of their own."""
    if assessment.floods == "gauge":
        return assessment.surface is None and not isinstance(dam.hydrograph, ScaledShape)
    return assessment.floods == "region"


def source_name(words: Wording, result: SourceResult) -> str:
    """As it stands in a sentence."""
    if result.source == "region":
        return words.say("the region's gauges")
    if result.source == "rain":
        return words.say("the rain on its basin")
    if result.area_ratio is None:
        return words.say("its gauge")
    return words.say("a gauge scaled to its basin")


def _screening_number(flood_id: str) -> str | None:
    """A scenario that another storm would raise further adds a second one."""
    match = re.fullmatch(rf"{SCREENING_FLOOD}(?:-(\d+))?", flood_id)
    return match and (f" ({match[1]})" if match[1] else "")


def given_title(words: Wording, flood_id: str, title: str) -> str:
    """For a row or a legend. The screening flood is Crecida's own, so its name is translated."""
    if (number := _screening_number(flood_id)) is not None:
        return capital(words.say("screening probable maximum flood")) + number
    return title or flood_id


def given_name(words: Wording, flood_id: str, title: str) -> str:
    """As it stands in a sentence."""
    if (number := _screening_number(flood_id)) is not None:
        return words.say("the screening probable maximum flood") + number
    return words.say("the given flood “{name}”", name=abridged(title or flood_id, 60))
