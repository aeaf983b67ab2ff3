"""Notices the arrival of a record flood, and keeps the finding open for a year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from crecida.maxima.review import magnitude
from crecida.maxima.wording import figure
from crecida.records import DAY_MIN, Flag, Maximum
from crecida_analysis.messages import Message, Notice

_OPEN_FOR = timedelta(days=365)
_FEWEST_EARLIER_YEARS = 3
_FROM_DAILY_MEAN = Flag.DAILY_MEAN | Flag.DERIVED


@dataclass(frozen=True)
class NewRecord:
    variable: str
    year: int
    open_until: str


def follow_record(
    before: Sequence[Maximum], after: Sequence[Maximum], held: NewRecord | None, today: date
) -> tuple[NewRecord, Notice] | None:
    """The record that has just arrived, or else the one held if it still stands."""
    if not before:
        return None
    for variable in ("peak", "mean_flow"):
        floods = _standing(after, variable)
        excluded = {v.year for v in _floods(after, variable) if Flag.EXCLUDED in v.flags}
        earlier = [value for value in _floods(before, variable) if value.year not in excluded]
        if sum(value.usable for value in earlier) < _FEWEST_EARLIER_YEARS or not floods:
            continue
        top = max(floods, key=magnitude)
        # An old flood that is added or corrected is history, not news. Data can be a year late.
        recent = top.year >= max(value.year for value in earlier) - 1
        if recent and magnitude(top) > max(map(magnitude, earlier)):
            arrived = NewRecord(variable, top.year, str(today + _OPEN_FOR))
            if notice := _notice(arrived, after):
                return arrived, notice
    if held and str(today) < held.open_until and (notice := _notice(held, after)):
        return held, notice
    return None


def _floods(values: Iterable[Maximum], variable: str) -> list[Maximum]:
    return [
        value
        for value in values
        if value.variable == variable
        and value.duration_min in (None, DAY_MIN)
        and _FROM_DAILY_MEAN not in value.flags
        and Flag.UNDATED not in value.flags
    ]


def _standing(values: Iterable[Maximum], variable: str) -> list[Maximum]:
    return [value for value in _floods(values, variable) if Flag.EXCLUDED not in value.flags]


def _notice(record: NewRecord, values: Iterable[Maximum]) -> Notice | None:
    ranked = sorted(_standing(values, record.variable), key=magnitude, reverse=True)
    if len(ranked) < 2:
        return None
    top, former = ranked[:2]
    if top.year != record.year or magnitude(top) == magnitude(former):
        return None
    message = Message(
        "{station} has a new record of {variable}: {figure} in {year}, against {record} in"
        " {record_year}.",
        station=top.station,
        variable=top.variable,
        figure=figure(top),
        year=top.year,
        record=figure(former),
        record_year=former.year,
    )
    return Notice("warning", "record_flood", message, 1.0)
