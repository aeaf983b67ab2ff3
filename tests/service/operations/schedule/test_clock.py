from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import text

from crecida.operations.schedule.clock import next_due
from crecida.settings.cron import checked_cron
from crecida.store.service.ticks import enqueue_due, mark_started, waiting_ticks
from crecida_analysis.messages import InputError

TIJUANA = ZoneInfo("America/Tijuana")


def due_on(day, cron, zone=TIJUANA):
    midnight = datetime.fromisoformat(day).replace(tzinfo=zone)
    due, found = midnight.astimezone(UTC) - timedelta(hours=3), []
    while (due := next_due(cron, zone, due)).astimezone(zone).date() <= midnight.date():
        if due.astimezone(zone).date() == midnight.date():
            found.append(due)
    return found


@pytest.mark.parametrize(
    ("day", "cron", "zone", "expected"),
    [
        ("2027-03-14", "30 2 * * *", "America/Tijuana", ["03:00-0700"]),
        ("2027-03-14", "0,30 2,3 * * *", "America/Tijuana", ["03:00-0700", "03:30-0700"]),
        ("2027-11-07", "30 1 * * *", "America/Tijuana", ["01:30-0700"]),
        ("2027-11-07", "0 2 * * *", "America/Tijuana", ["02:00-0800"]),
        ("2022-09-11", "0 0 * * *", "America/Santiago", ["01:00-0300"]),  # a day with no midnight
    ],
)
def test_a_daily_run_happens_once_on_the_day_that_clocks_change(day, cron, zone, expected):
    zone = ZoneInfo(zone)
    assert [f"{due.astimezone(zone):%H:%M%z}" for due in due_on(day, cron, zone)] == expected


@pytest.mark.parametrize(("day", "hours"), [("2027-03-14", 23), ("2027-11-07", 25)])
@pytest.mark.parametrize(("cron", "step_min"), [("30 * * * *", 60), ("*/20 * * * *", 20)])
def test_an_hourly_run_follows_real_time(day, hours, cron, step_min):
    times = due_on(day, cron)
    assert len(times) == hours * 60 // step_min
    assert {b - a for a, b in pairwise(times)} == {timedelta(minutes=step_min)}


def test_a_restart_within_the_repeated_hour_does_not_run_again():
    second_time_round = datetime(2027, 11, 7, 1, 10, fold=1, tzinfo=TIJUANA)
    assert next_due("30 1 * * *", TIJUANA, second_time_round).astimezone(TIJUANA).day == 8


@pytest.mark.parametrize(
    ("cron", "expected"),
    [
        ("0 2 * * 0", "2027-01-03 02:00:00"),  # 1 January 2027 is a Friday
        ("0 2 * * 7", "2027-01-03 02:00:00"),
        ("0 2 * * 1-4", "2027-01-04 02:00:00"),
        ("0 2 * * SAT-SUN", "2027-01-02 02:00:00"),
        ("0 2 * * sun-tue", "2027-01-03 02:00:00"),
        ("0 2 15 * mon", "2027-01-04 02:00:00"),  # either, as in crontab(5)
        ("0 0 29 2 *", "2028-02-29 00:00:00"),
        ("*/5 * * * * *", "2027-01-01 00:00:05"),
        ("@monthly", "2027-02-01 00:00:00"),
    ],
)
def test_expressions_mean_what_they_do_to_cron(cron, expected):
    due = next_due(checked_cron(cron), ZoneInfo("UTC"), datetime(2027, 1, 1, tzinfo=UTC))
    assert f"{due:%Y-%m-%d %H:%M:%S}" == expected


def next_four(cron):
    due = datetime(2026, 12, 31, 23, 59, 59, tzinfo=UTC)
    return [due := next_due(checked_cron(cron), ZoneInfo("UTC"), due) for _ in range(4)]


@pytest.mark.parametrize(
    ("cron", "layout", "expected"),
    [
        ("0 0 1 jan-dec/3 *", "%m", "01 04 07 10"),
        ("0 0 1 feb/4 *", "%m", "02 06 10 02"),
        ("0 0 1 jun-10 *", "%m", "06 07 08 09"),
        ("0 0 1 nov-feb *", "%m", "01 02 11 12"),
        ("*/60 * * * *", "%H:%M", "00:00 01:00 02:00 03:00"),
        ("0 */24 * * *", "%d/%H", "01/00 02/00 03/00 04/00"),
        ("@midnight", "%d/%H", "01/00 02/00 03/00 04/00"),
        (" @Annually ", "%y%m%d", "270101 280101 290101 300101"),
    ],
)
def test_names_steps_and_nicknames_are_read_whole(cron, layout, expected):
    assert " ".join(f"{due:{layout}}" for due in next_four(cron)) == expected


@pytest.mark.parametrize(
    ("cron", "expected"),
    [
        ("0 0 5-5 * *", "01-05 02-05 03-05 04-05"),
        ("0 0 1 jun-jun *", "06-01 06-01 06-01 06-01"),
        ("0 0 * * mon-1", "01-04 01-11 01-18 01-25"),
        ("0 0 * * 7-sun", "01-03 01-10 01-17 01-24"),
        ("0 0 * * 0-7", "01-01 01-02 01-03 01-04"),
        ("0 0 * * mon-sun/2", "01-01 01-03 01-04 01-06"),
        ("0 0 15,last * *", "01-15 01-31 02-15 02-28"),
        ("0 0 */2 * mon", "01-11 01-25 02-01 02-15"),  # both, since the day starts with a star
        ("0 0 1-31/2 * mon", "01-01 01-03 01-04 01-05"),
        ("0 0 5,* * mon", "01-01 01-02 01-03 01-04"),
        ("0 0 30 2 mon", "02-01 02-08 02-15 02-22"),
    ],
)
def test_spellings_on_which_cron_readers_differ(cron, expected):
    assert " ".join(f"{due:%m-%d}" for due in next_four(cron)) == expected


@pytest.mark.parametrize(
    "cron",
    [
        *("0 0 1 jan5 *", "0 0 1 jan- *", "*/90 * * * *", "*/0 * * * *", "0 22-4/3 * * *"),
        *("r * * * *", "0 0 2 * * * 2030", "0 0 * * mon#2", "mon * * * *", "@reboot"),
    ],
)
def test_a_schedule_that_would_be_misread_is_refused(cron):
    with pytest.raises(InputError, match="is not a schedule"):
        checked_cron(cron)


@pytest.mark.parametrize("cron", ["", "daily", "0 2 * *", "0 25 * * *", "0 2 * * 8", "0 0 30 2 *"])
def test_a_schedule_that_would_never_run_is_refused(cron):
    with pytest.raises(InputError, match="schedule"):
        checked_cron(cron)


def wake(engine, moment, cron="0 3 * * *"):
    with engine.begin() as connection:
        now = datetime.fromisoformat(moment).replace(tzinfo=TIJUANA)
        enqueue_due(connection, {"cycle": cron}, lambda c, after: next_due(c, TIJUANA, after), now)
        return [f"{t.due_at.astimezone(TIJUANA):%m-%d %H:%M}" for t in waiting_ticks(connection)]


def test_a_late_wake_gives_one_tick_whoever_else_wakes(engine):
    assert wake(engine, "2021-01-04 12:00") == []
    assert wake(engine, "2021-01-05 03:00:10") == ["01-05 03:00"]
    for other_clock in ("2021-01-05 02:59:58", "2021-01-05 03:00:10", "2021-01-05 03:00:11"):
        assert wake(engine, other_clock) == ["01-05 03:00"]


def test_three_missed_times_give_one_tick_with_its_lateness(engine):
    wake(engine, "2021-01-04 12:00")
    assert wake(engine, "2021-01-07 09:00") == ["01-05 03:00"]
    with engine.begin() as connection:
        mark_started(connection, waiting_ticks(connection))
        row = connection.execute(text("SELECT *, now() FROM crecida.ticks")).one()
    assert row.due_times == 3
    assert row.late_s == pytest.approx(
        (row.now - datetime(2021, 1, 5, 11, tzinfo=UTC)).total_seconds()
    )


def test_an_edited_schedule_owes_nothing_for_the_past(engine):
    wake(engine, "2021-01-04 04:00")
    assert wake(engine, "2021-01-04 12:00", "0 6 * * *") == []
    assert wake(engine, "2021-01-05 06:00", "0 6 * * *") == ["01-05 06:00"]


def test_a_stored_schedule_that_cannot_be_read_gives_way_to_the_new_one(engine):
    wake(engine, "2021-01-04 12:00")
    with engine.begin() as connection:
        connection.execute(text("UPDATE crecida_store.schedule SET cron = '0 3 * jan5 *'"))
    assert wake(engine, "2021-01-05 04:00") == ["01-05 03:00"]


def test_a_clock_that_was_years_ahead_does_not_stop_the_schedule(engine):
    wake(engine, "2041-01-04 12:00")
    wake(engine, "2021-01-04 12:00")
    assert wake(engine, "2021-01-05 03:00") == ["01-05 03:00"]
