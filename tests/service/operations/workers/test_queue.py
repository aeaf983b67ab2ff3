"""The queue with real worker processes, on tasks made to go wrong."""

import ctypes
import os
import signal
import time
from contextlib import nullcontext

import psycopg
import pytest
from sqlalchemy import text

from crecida.operations.workers import batches
from crecida.operations.workers.dispatch import Dispatcher
from crecida.operations.workers.pool import WorkerPool
from crecida.pipeline.tasks import Task
from crecida.settings.sections.operations import ServiceSettings
from crecida.store.database import Database
from crecida.store.service import queue
from crecida_analysis.messages import CrecidaError
from tests.service.operations.harness import query, scalar, wait_for


def misbehave(engine, task):
    if task.step == "as named":
        task = Task(task.subject, task.subject)
    with engine.begin() as connection:
        connection.execute(text("INSERT INTO tried VALUES (:s)"), {"s": task.subject})
        first = connection.scalar(
            text("SELECT count(*) = 1 FROM tried WHERE subject = :s"), {"s": task.subject}
        )
    with engine.begin() as connection:
        connection.execute(text("INSERT INTO done VALUES (:s)"), {"s": task.subject})
        if task.step == "raises" or (task.step == "raises once" and first):
            raise ZeroDivisionError("no \0 water")
        if task.step == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if task.step == "is stopped" and first:
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(600)
        if task.step == "hangs":
            ctypes.PyDLL(None).sleep(600)  # in compiled code, and holding the GIL
        if task.step == "fills the disk":
            raise psycopg.errors.DiskFull("could not extend file")


@pytest.fixture
def dispatch(engine, database_url, monkeypatch):
    # These made-up steps have no stage to name in a progress bar.
    monkeypatch.setattr(
        "crecida.operations.workers.dispatch.progress_bar", lambda _: nullcontext(lambda left: None)
    )
    query(
        database_url,
        "CREATE TABLE public.tried (subject text); CREATE TABLE public.done (subject text);"
        f"ALTER DATABASE {database_url.rpartition('/')[2]} SET search_path = public",
    )

    def run(tasks, during=lambda: None, **limits):
        given_up = {}

        def tend(left):
            during()
            pool.tend(2)

        def record_failure(_, task, message):
            given_up[task.subject] = str(message)

        with WorkerPool(Database(database_url, engine), misbehave) as pool:
            Dispatcher(engine, ServiceSettings(**limits), tend, record_failure)(tasks)
        return given_up

    return run


def counts(url, table):
    return dict(query(url, f"SELECT subject, count(*) FROM public.{table} GROUP BY 1"))


def test_each_task_runs_once_and_the_queue_is_left_empty(dispatch, database_url):
    names = [f"Río '{number}' \"%s\" :x" for number in range(250)]
    assert dispatch([Task("works", name) for name in names]) == {}
    assert counts(database_url, "tried") == counts(database_url, "done") == dict.fromkeys(names, 1)
    for table in ("jobs", "events"):
        assert (
            scalar(database_url, f"SELECT count(*) FROM crecida_queue.procrastinate_{table}") == 0
        )


def test_tasks_that_always_crash_are_given_up_and_the_rest_go_on(dispatch, database_url):
    steps = ("raises", "dies", "raises once", "is stopped", "works")
    given_up = dispatch([Task(step, step) for step in steps], task_attempts=2)
    assert set(given_up) == {"raises", "dies"}
    assert "ZeroDivisionError" in given_up["raises"]
    assert "died (Killed" in given_up["dies"]
    assert counts(database_url, "tried") == {**dict.fromkeys(steps, 2), "works": 1}
    assert counts(database_url, "done") == {"raises once": 1, "is stopped": 1, "works": 1}


@pytest.mark.parametrize("step", ["raises", "dies", "hangs"])
def test_a_task_that_spoils_its_batch_is_given_up_alone(dispatch, database_url, monkeypatch, step):
    monkeypatch.setattr(batches, "_SMALL_STEPS", {"as named"})
    monkeypatch.setattr(batches, "_LEFT_PER_MEMBER", 2)
    tasks = [Task("as named", name) for name in ("a", step, "b", "c", "d", "e", "f", "g")]
    assert len(batches.one_by_one(batches.first_attempts(tasks, 1)[0])) == 4
    limit_s = 1 if step == "hangs" else 60
    assert list(dispatch(tasks, task_attempts=1, task_time_limit_s=limit_s)) == [step]
    assert counts(database_url, "done").keys() == set("abcdefg")
    assert counts(database_url, "tried")[step] == 2


def test_long_tasks_go_first_and_the_last_small_ones_go_alone():
    tasks = [Task("series", f'Río "{n}"') for n in range(5000)] + [Task("region", "north")]
    jobs = [batches.one_by_one(job) for job in batches.first_attempts(tasks, 60)]
    assert [Task(each.step, each.subject) for job in jobs for each in job] == [
        tasks[-1],
        *tasks[:-1],
    ]
    assert len(jobs) < len(tasks) / 5
    assert {len(job) for job in (jobs[0], *jobs[-100:])} == {1}


def test_stopping_a_worker_costs_its_task_no_attempt(dispatch):
    assert dispatch([Task("is stopped", "a")], task_attempts=1) == {}


def test_a_stuck_kernel_is_stopped_at_the_time_limit(dispatch, database_url):
    given_up = dispatch([Task("hangs", "a")], task_time_limit_s=0.5, task_attempts=1)
    assert "more than 0.5 s" in given_up["a"]
    assert counts(database_url, "done") == {}


def test_a_full_disk_fails_the_cycle_and_blames_no_task(dispatch, database_url):
    with pytest.raises(CrecidaError, match="disk is full"):
        dispatch([Task("fills the disk", "a")])
    assert scalar(database_url, "SELECT count(*) FROM crecida_queue.procrastinate_jobs") == 0


def test_the_task_of_a_silent_worker_goes_to_another(dispatch, database_url):
    taken = []

    def take_it_and_fall_silent():
        if not taken:
            taken.append(True)
            query(
                database_url,
                """SET search_path = crecida_queue;
                INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now() - interval '1 h');
                SELECT procrastinate_fetch_job_v2(NULL, lastval())""",
            )

    assert dispatch([Task("works", "a")], during=take_it_and_fall_silent) == {}
    assert counts(database_url, "done") == {"a": 1}


def test_a_worker_leaves_another_releases_tasks_alone(dispatch, engine, database_url, monkeypatch):
    with monkeypatch.context() as patch, engine.begin() as connection:
        patch.setattr(queue, "QUEUE_NAME", "crecida-0.9")
        queue.enqueue(connection, [queue.Attempt("works", "old", 60)])
    with engine.begin() as connection:
        queue.enqueue(connection, [queue.Attempt("works", "new", 60)])
    with WorkerPool(Database(database_url, engine), misbehave) as pool:
        pool.tend(1)
        assert wait_for(lambda: counts(database_url, "done")) == {"new": 1}
