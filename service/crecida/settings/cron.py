"""Cron expressions with the meaning that crontab(5) gives them, read by croniter."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from croniter import CroniterBadDateError, croniter

from crecida_analysis.messages import InputError, Message

_FIELD_SIZES = (60, 60, 24, 31, 12, 7)  # from the second to the weekday
_DAY = 3
_ITEM = re.compile(r"(?:\*|(\d+|[a-z]{3})(?:-(\d+|[a-z]{3}))?)(?:/(\d+))?")


def checked_cron(expression: str) -> str:
    try:
        ever_due = next_wall_time(expression, datetime(2000, 1, 1)) is not None
    except ValueError:
        raise InputError(
            "bad_schedule",
            Message(
                "'{expression}' is not a schedule. Give minute, hour, day, month and weekday,"
                " as in '0 2 * * *' for 02:00 every day.",
                expression=expression,
            ),
        ) from None
    if not ever_due:
        raise InputError(
            "bad_schedule",
            Message("The schedule '{expression}' names no day that exists.", expression=expression),
        )
    return expression


def next_wall_time(expression: str, start: datetime) -> datetime | None:
    """The first matching time at or after `start`, on a clock that has no time zone."""
    before = (start - timedelta(microseconds=1)).replace(microsecond=0)
    try:
        found: datetime = _times(expression, before).get_next(datetime)
    except CroniterBadDateError:
        return None
    return found


def runs_every_hour(expression: str) -> bool:
    return bool(_times(expression).expanded[1] == ["*"])


def _times(expression: str, after: datetime | None = None) -> croniter:
    # The "bug" is cron's rule that day and weekday must both match if either starts with a star.
    return croniter(_spelled(expression), after, second_at_beginning=True, implement_cron_bug=True)


@lru_cache(maxsize=256)
def _spelled(expression: str) -> str:
    """As croniter must be given it. Its extensions, such as years and random times, are refused."""
    fields = expression.lower().split()
    if len(fields) == 1:
        return fields[0]  # a nickname, such as @daily
    if len(fields) == 5:
        fields.insert(0, "0")
    if len(fields) != len(_FIELD_SIZES):
        raise ValueError(expression)
    fields[-1] = fields[-1].replace("-sun", "-7")  # Sunday is both 0 and 7
    return " ".join(
        field if field == "*" else ",".join(_item(item, place) for item in field.split(","))
        for place, field in enumerate(fields)
    )


def _item(item: str, place: int) -> str:
    if place == _DAY and item in ("last", "l"):
        return "l"
    if not (match := _ITEM.fullmatch(item)):
        raise ValueError(item)
    first, last, step = match.groups()
    if step and not 1 <= int(step) <= _FIELD_SIZES[place]:  # */90 is not every 90 minutes
        raise ValueError(item)
    if not last:
        return "*/1" if item == "*" else item  # or croniter takes 5,* to start with a star
    low, high = (int(croniter.ALPHACONV[place - 1].get(end, end)) for end in (first, last))
    if low == high:
        return first  # to croniter, 5-5 is a whole turn of the clock
    if step and low > high:  # croniter can lose count of the step where the range turns
        raise ValueError(item)
    return item
