"""One worker process: procrastinate's loop around one task at a time.

It mends nothing itself. Whatever goes wrong, it exits; its supervisor hands back its job and starts
another. Tasks are atomic, so it is safe to kill at any moment.
"""

import asyncio
import ctypes
import gc
import logging
import multiprocessing
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from typing import Any, TypeAlias

import procrastinate
import psycopg
from procrastinate.exceptions import ConnectorException
from procrastinate.manager import JobManager
from sqlalchemy import Engine

from crecida.operations.workers.batches import one_by_one
from crecida.pipeline.tasks import Task
from crecida.store.database import connection_parameters, create_engine, is_disk_full
from crecida.store.service import queue
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

Execute: TypeAlias = Callable[[Engine, Task], None]

EXIT_DISCONNECTED = 75  # EX_TEMPFAIL of sysexits.h
_HEARTBEAT_S = 1.5
_TASKS_PER_PROCESS = 10_000  # then a fresh process, in case a library leaks


class WorkerState(ctypes.Structure):
    """In memory shared with the supervisor, which can read it when the worker is stuck or dead."""

    _fields_ = (
        ("worker_id", ctypes.c_int64),
        ("jobs_taken", ctypes.c_int64),
        ("deadline", ctypes.c_double),
    )


class _Jobs(JobManager):
    def __init__(self, connector: procrastinate.PsycopgConnector, state: WorkerState) -> None:
        super().__init__(connector)
        self._state = state

    async def register_worker(self) -> int:
        self._state.worker_id = worker_id = await super().register_worker()
        return worker_id

    async def fetch_job(self, *arguments: Any, **options: Any) -> procrastinate.jobs.Job | None:
        if self._state.jobs_taken >= _TASKS_PER_PROCESS:
            os._exit(0)
        try:
            job = await super().fetch_job(*arguments, **options)
        except ConnectorException:
            os._exit(EXIT_DISCONNECTED)
        self._state.jobs_taken += job is not None
        return job

    async def finish_job(self, *arguments: Any, **options: Any) -> None:
        try:
            await super().finish_job(*arguments, **options)
        except ConnectorException as error:
            # Raised for a job that is no longer in the queue. After any other failure the job
            # would stay `doing` for ever, under a worker whose heart still beats.
            if not isinstance(error.__cause__, psycopg.errors.RaiseException):
                os._exit(EXIT_DISCONNECTED)


def work(url: str, execute: Execute, state: WorkerState, scratch_folder: str) -> None:
    tempfile.tempdir = scratch_folder
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the supervisor's to act on
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_supervisor, daemon=True).start()
    gc.freeze()  # or each full collection reads the libraries, and unshares their memory
    engine = create_engine(url)
    connector = procrastinate.PsycopgConnector(
        kwargs=connection_parameters(url),
        configure=queue.configure_worker_session,
        min_size=1,
        max_size=1,
        timeout=10,
    )
    app = procrastinate.App(connector=connector)
    app.job_manager = _Jobs(connector, state)

    @app.task(name=queue.JOB_NAME)
    def run_task(attempt: dict[str, Any]) -> None:
        members = one_by_one(queue.Attempt(**attempt))
        state.jobs_taken += len(members) - 1
        for member in members:
            _attempt(engine, execute, member, state)

    try:
        asyncio.run(_take_jobs(app))
    except (ConnectorException, psycopg.Error):
        logger.debug("The queue is out of reach.", exc_info=True)
    os._exit(EXIT_DISCONNECTED)


async def _take_jobs(app: procrastinate.App) -> None:
    async with app.open_async():
        await app.run_worker_async(
            queues=[queue.QUEUE_NAME],
            delete_jobs="successful",
            fetch_job_polling_interval=1.0,
            update_heartbeat_interval=_HEARTBEAT_S,
            stalled_worker_timeout=86_400,  # the cycle retires silent workers, by the settings
            install_signal_handlers=False,
        )


def _attempt(engine: Engine, execute: Execute, attempt: queue.Attempt, state: WorkerState) -> None:
    started = time.monotonic()
    state.deadline = started + attempt.time_limit_s
    about = {"step": attempt.step, "subject": attempt.subject}
    try:
        execute(engine, Task(attempt.step, attempt.subject))
    except Exception as error:
        detail = _summary(error)
        logger.warning(
            Message("{step} of {subject} failed: {cause}", cause=detail, **about),
            exc_info=True,
            extra={"event": "task_error", "attempt": attempt.number, **about},
        )
        with engine.begin() as connection:
            setback = queue.Setback("disk_full" if is_disk_full(error) else "error", detail)
            queue.note_setback(connection, state.worker_id, setback)
        raise
    finally:
        state.deadline = 0
    elapsed_s = round(time.monotonic() - started, 3)
    logger.debug(
        Message("{step} of {subject} took {seconds} s.", seconds=elapsed_s, **about),
        extra={"event": "task_done", "duration_s": elapsed_s, **about},
    )


def _summary(error: Exception) -> str:
    first_line = str(error).partition("\n")[0][:300].replace("\0", " ")
    return f"{type(error).__name__}: {first_line}".encode(errors="replace").decode()


def _exit_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(0)
