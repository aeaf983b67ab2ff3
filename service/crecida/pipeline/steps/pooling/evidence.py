"""Works out what one record teaches the prior of its variable."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, each_upstream
from crecida.pipeline.steps.flood_record import flood_record
from crecida.pipeline.steps.inputs import EvidenceInputs
from crecida.pipeline.steps.series import planned_values
from crecida.pipeline.steps.table import EVIDENCE
from crecida.records import AnnualValue, Flag
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida_analysis.marginals import Evidence, Record, Threshold, check_values, evidence_of
from crecida_analysis.messages import AnalysisError


class Lesson(TypedDict):
    """It holds nothing of the later years, so that a new one changes no content."""

    record: Record
    evidence: Evidence
    undated: bool  # its years only number its values


class Teacher(NamedTuple):
    """A lesson less its evidence, which is most of its size."""

    station: str
    record: Record
    undated: bool


def teachers(
    connection: Connection, target: Target
) -> tuple[dict[str, Teacher], dict[str, Stored[Any]]]:
    """What the target rests on, by name: the records that teach, and the other steps' results."""
    found, others = {}, {}
    for name, stored in each_upstream(connection, target):
        if stored.step != EVIDENCE.name:
            others[name] = stored
        elif lesson := stored.payload:
            found[name] = Teacher(stored.subject, lesson["record"], lesson["undated"])
    return found, others


def run(connection: Connection, target: Target, inputs: EvidenceInputs) -> Outcome[Lesson | None]:
    return Outcome(lesson_of(planned_values(connection, target, inputs), inputs))


def lesson_of(values: Sequence[AnnualValue], inputs: EvidenceInputs) -> Lesson | None:
    """None for a record that is refused, whole or in its early part. Its series has the finding."""
    last_year = inputs.last_year
    thresholds = [
        Threshold(first, min(last, last_year), value)
        for first, last, value in inputs.thresholds
        if first <= last_year
    ]
    try:
        whole = flood_record(values, ())
        check_values(whole.years, whole.values, inputs.min_years)
        record = flood_record([value for value in values if value.year <= last_year], thresholds)
        undated = any(Flag.UNDATED in value.flags for value in values)
        return Lesson(
            record=record, evidence=evidence_of(record, inputs.min_years), undated=undated
        )
    except AnalysisError:
        return None
