"""When a schedule is next due, across daylight-saving changes.

A schedule that names its hours runs once on the day of a change: at the end of the gap if its time
does not exist, and the first time if its time comes twice. One that runs every hour follows real
time instead.
"""

from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from crecida.settings.cron import next_wall_time, runs_every_hour

if TYPE_CHECKING:
    from crecida.settings.model import Settings

CYCLE = "cycle"
SOURCE_PREFIX = "source:"

_SECOND = timedelta(seconds=1)


def schedules_of(settings: "Settings") -> dict[str, str]:
    """Each schedule's cron expression, by name."""
    own = {SOURCE_PREFIX + s.source_id: s.schedule for s in settings.source if s.schedule}
    return {CYCLE: settings.schedule.cycle, **own}


def next_run(settings: "Settings", now: datetime) -> datetime:
    """The first time after `now` that any schedule is due, in the agency's time zone."""
    zone = ZoneInfo(settings.agency.timezone)
    due = min(next_due(cron, zone, now) for cron in schedules_of(settings).values())
    return due.astimezone(zone)


def next_due(cron: str, zone: ZoneInfo, after: datetime) -> datetime:
    """The first due time strictly after `after`, in UTC."""
    start = after.astimezone(UTC).replace(microsecond=0) + _SECOND
    hourly = runs_every_hour(cron)
    wall = _wall(start - _SECOND, zone)
    while True:
        wall = _next_wall(cron, wall + _SECOND)
        due = _instant(wall, zone)
        if _wall(due, zone) != wall:  # the clocks jumped over it
            if hourly:
                continue
            due = _end_of_gap(wall, zone)
        if due >= start:
            break
    if hourly:  # the hour that comes twice may hold an earlier time, under the offset now in force
        offset = _wall(due, zone).replace(tzinfo=UTC) - due
        repeated = _next_wall(cron, start + offset).replace(tzinfo=UTC) - offset
        if repeated.astimezone(zone).utcoffset() == offset:
            return min(due, repeated)
    return due


def _next_wall(cron: str, start: datetime) -> datetime:
    wall = next_wall_time(cron, start)
    assert wall is not None, "the settings refuse a schedule that is never due"
    return wall


def _wall(instant: datetime, zone: ZoneInfo) -> datetime:
    return instant.astimezone(zone).replace(tzinfo=None)


def _instant(wall: datetime, zone: ZoneInfo) -> datetime:
    return wall.replace(tzinfo=zone, fold=0).astimezone(UTC)


def _end_of_gap(wall: datetime, zone: ZoneInfo) -> datetime:
    wall = wall.replace(second=0)
    while _wall(_instant(wall, zone), zone) != wall:
        wall += timedelta(minutes=1)
    return _instant(wall, zone)
