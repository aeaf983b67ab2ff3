"""Annual maxima from maxima of shorter periods: single floods, or each month's largest value."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from crecida.readers.files.document import Document
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import negative
from crecida.records import AnnualValue, Flag
from crecida_analysis.messages import Message

_MONTHS_NEEDED = 10
_YEARS_TO_KNOW_SEASON = 5
_SEASON_SHARE = 0.05  # a month is in the flood season if it has this share of the maxima


def _month(value: AnnualValue) -> int:
    return int((value.observed_on or "")[5:7] or 0)


def _size(value: AnnualValue) -> float:
    return (value.lower or 0.0) if value.value is None else value.value


def _by_year(
    document: Document, values: Iterable[AnnualValue], start_month: int | None
) -> dict[int, list[AnnualValue]]:
    years = defaultdict(list)
    for value in values:
        if value.variable != "level" and _size(value) < 0:
            raise document.error("negative_value", value.line, negative())
        start = start_month or document.year_start(value.station)
        # A year is named after the calendar year it ends in. An unknown month is 0.
        years[value.year + (1 < start <= _month(value))].append(value)
    return years


def add_floods(
    document: Document,
    builder: ReadingBuilder,
    floods: Iterable[AnnualValue],
    start_month: int | None = None,
) -> None:
    """The largest of each year, among one station's floods labelled by calendar year."""
    years = _by_year(document, floods, start_month)
    for year, members in years.items():
        builder.add_value(document, replace(max(members, key=_size), year=year))
    if shared := [year for year, members in years.items() if len(members) > 1]:
        cause = Message(
            "years with more than one flood, of which the largest was kept: {years}. If there "
            "should be one a year, check the setting `year_start_month` (--year-start-month).",
            years=", ".join(map(str, shared[:10])) + "…" * (len(shared) > 10),
        )
        document.note("warning", "several_floods_a_year", years[shared[0]][1].line, cause)


def add_monthly_maxima(
    document: Document,
    builder: ReadingBuilder,
    months: Iterable[AnnualValue],
    start_month: int | None = None,
) -> None:
    """A year is usable if it has ten whole months and lacks none of the flood season."""
    years = _by_year(document, months, start_month)
    largest = {year: max(members, key=_size) for year, members in years.items()}
    whole = {
        year: {_month(value) for value in members if Flag.INCOMPLETE not in value.flags}
        for year, members in years.items()
    }
    counts = Counter(_month(largest[year]) for year in years if len(whole[year]) == 12)
    season = set(range(1, 13))
    if counts.total() >= _YEARS_TO_KNOW_SEASON:
        season = {month for month, n in counts.items() if n >= _SEASON_SHARE * counts.total()}
    for year, value in largest.items():
        _refuse_repeated_month(document, years[year])
        flags = value.flags & ~Flag.INCOMPLETE
        is_unread = value.variable == "rain" and value.value == 0  # as in a series
        if is_unread or len(whole[year]) < _MONTHS_NEEDED or not season <= whole[year]:
            flags |= Flag.INCOMPLETE
        builder.add_value(document, replace(value, year=year, flags=flags))


def _refuse_repeated_month(document: Document, members: list[AnnualValue]) -> None:
    seen: dict[int, AnnualValue] = {}
    for value in members:
        earlier = seen.setdefault(_month(value), value)
        if earlier.value != value.value:
            cause = Message(
                "{station} already has a different value for {time}, on line {other_line}. "
                "Keep one.",
                station=value.station,
                time=(value.observed_on or "")[:7],
                other_line=earlier.line or 0,
            )
            raise document.error("contradictory_values", value.line, cause)
