"""A few bad rows of a long series, which are left out and named. Many still refuse the file."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from crecida.readers.cells.dates import FIRST_YEAR, Dates
from crecida.readers.files.document import Document
from crecida.records import TimeSeries, Variable, unit_symbol
from crecida.settings.idle import MOST_LISTED
from crecida_analysis.arrays import Bools, Floats, Ints, Times
from crecida_analysis.messages import Message, Severity

_LONG_SERIES = 365
_MOST_STRAYS = 20  # fewer than a month's days: a whole month that is wrong has a cause
# A form with 31 days to every month has 2% that do not exist. A wrong order of day and month
# makes 60% impossible.
_IMPOSSIBLE_SHARE = 0.05


def are_few(count: int, among: int) -> bool:
    return among >= _LONG_SERIES and count <= min(_MOST_STRAYS, among / 100)


def named_rows(rows: Iterable[Message]) -> Message:
    """The first dozen, between semicolons."""
    first, *others = islice(rows, MOST_LISTED + 1)
    for other in others[: MOST_LISTED - 1]:
        first = Message("{first}; {next}", first=first, next=other)
    return Message("{first}; …", first=first) if len(others) == MOST_LISTED else first


def named_row(variable: Variable, value: float, when: str, line: int) -> Message:
    return Message(
        "{value:,.10g} {unit} on {date} (line {line})",
        value=value,
        unit=unit_symbol(variable),
        date=when,
        line=line,
    )


def stamp(time: np.datetime64) -> str:
    return str(time).replace("T", " ").removesuffix(" 00:00:00").removesuffix(":00")


def named_values(series: TimeSeries, places: Ints) -> Message:
    """The largest first."""
    places = places[np.argsort(-np.abs(series.values[places]), kind="stable")]
    return named_rows(
        named_row(series.variable, series.values[p], stamp(series.times[p]), series.lines[p])
        for p in places
    )


def may_top_their_year(
    months: Ints, values: Floats, other_months: Ints, other_values: Floats
) -> Bools:
    """Whether each value would beat the others of its year, in whichever month years start."""
    first = int(months.min()) - 11
    largest = np.full(int(months.max()) + 12 - first, -np.inf)
    near = (other_months >= first) & (other_months < first + len(largest))
    np.fmax.at(largest, other_months[near] - first, other_values[near])
    by_year = np.lib.stride_tricks.sliding_window_view(largest, 12).max(axis=1)
    least = np.lib.stride_tricks.sliding_window_view(by_year, 12).min(axis=1)
    may_top: Bools = values > least[months - first - 11]
    return may_top


def months_of(times: Times) -> Ints:
    return times.astype("datetime64[M]").view(np.int64)


def on_real_dates(
    variable: Variable, dates: Dates, values: Floats, unlikely: Bools | None = None
) -> Bools | slice:
    """The rows of a series whose dates exist. Too many others are kept, for `times` to refuse.

    A format that has settled the order of its dates names the `unlikely` ones too, and then any
    number is left out.
    """
    wrong = dates.impossible() | ~dates.complete()
    if unlikely is not None:
        wrong |= unlikely
    if not wrong.any():
        return slice(None)
    past_the_end = dates.complete() & (dates.month <= 12) & (dates.day <= 31)
    past_the_end &= dates.impossible() & (dates.year >= FIRST_YEAR)
    # Forms are filled to day 31, with nothing or with zeros.
    lost = wrong & ~np.isnan(values) & ~(past_the_end & (values == 0))
    if not lost.any():
        return ~wrong
    count, present = int(lost.sum()), np.count_nonzero(~np.isnan(values))
    is_many = count > _IMPOSSIBLE_SHARE * present or (lost & ~past_the_end).sum() > _MOST_STRAYS
    if is_many and unlikely is None:
        kept: Bools = ~wrong | lost
        return kept
    rows = np.flatnonzero(lost)
    rows = rows[np.argsort(-values[rows], kind="stable")]
    months = dates.year.astype(np.int64) * 12 + dates.month
    matters = may_top_their_year(months[rows], values[rows], months[~wrong], values[~wrong])
    matters |= ~past_the_end[rows] & (values[rows] > 0)  # its year or its month is not known
    rows = rows[np.argsort(~matters, kind="stable")]
    cause = Message(
        "values on dates that do not exist were left out ({count:,}): {rows}.",
        count=count,
        rows=named_rows(
            named_row(variable, values[row], _written(dates, row), dates.lines[row])
            for row in rows.tolist()
        ),
    )
    if matters.any():
        cause = Message(
            "{notice} The first could be its year's maximum: correct its date.", notice=cause
        )
    severity: Severity = "warning" if matters.any() else "info"
    dates.document.note(severity, "impossible_dates", dates.lines[rows[0]], cause)
    return ~wrong


def _written(dates: Dates, row: int) -> str:
    parts = (dates.year[row], dates.month[row], dates.day[row])
    return "-".join(f"{part:02}" if part else "?" for part in parts)


def disputed_days(document: Document, series: TimeSeries, differing: Ints) -> Bools | None:
    """The rows of the few days that have two values, unless one could be its year's maximum.

    `series` is in order, and `differing` are the repeats that differ from the row before.
    """
    is_daily = not np.ptp(series.times.view(np.int64) % 86_400)
    if not (is_daily and are_few(len(differing), len(series.times))):
        return None
    disputed = np.isin(series.times, series.times[differing])
    rows, months = np.flatnonzero(disputed & ~np.isnan(series.values)), months_of(series.times)
    others = months[~disputed], series.values[~disputed]
    if may_top_their_year(months[rows], series.values[rows], *others).any():
        return None
    cause = Message(
        "days with two different values were left out: {rows}. None is its year's maximum. Keep "
        "one value for each day.",
        rows=named_values(series, rows),
    )
    document.note("warning", "repeated_days", series.lines[differing[0]], cause)
    return disputed
