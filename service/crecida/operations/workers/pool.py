"""Keep worker processes alive, and kill any whose task runs past its time limit.

Only a kill can stop a compiled kernel that never returns. Workers are forked, so the process that
owns a pool must have no other threads.
"""

import logging
import multiprocessing
import signal
import sys
import time
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from tempfile import TemporaryDirectory

from sqlalchemy.exc import DBAPIError

from crecida.operations.workers.worker import EXIT_DISCONNECTED, Execute, WorkerState, work
from crecida.store.database import Database
from crecida.store.service import queue
from crecida_analysis.messages import CrecidaError, Message

logger = logging.getLogger(__name__)

_PAUSE_AFTER_DISCONNECTION_S = 1.0
_FALSE_STARTS = 8


@dataclass
class _Worker:
    process: BaseProcess
    state: WorkerState
    scratch: TemporaryDirectory[str]  # a killed worker cannot remove its own temporary files
    overran: bool = False

    def setback(self) -> queue.Setback:
        code = self.process.exitcode or 0
        if self.overran:
            return queue.Setback("time_limit")
        if code == EXIT_DISCONNECTED:
            return queue.Setback("lost")
        if code == -signal.SIGTERM:
            return queue.Setback("stopped")
        return queue.Setback("died", signal.strsignal(-code) or "" if code < 0 else f"exit {code}")


class WorkerPool(AbstractContextManager["WorkerPool"]):
    def __init__(self, database: Database, execute: Execute) -> None:
        self._database = database
        self._execute = execute
        self._workers: list[_Worker] = []
        self._to_retire: list[tuple[int, queue.Setback]] = []
        self._false_starts = 0
        self._start_after = 0.0

    def __exit__(self, *_: object) -> None:
        """Tasks in hand go back to the queue, with no attempt counted against them."""
        for worker in self._workers:
            worker.process.kill()
        for worker in self._workers:
            worker.process.join()
            worker.scratch.cleanup()
            self._to_retire.append((worker.state.worker_id, queue.Setback("stopped")))
        self._workers.clear()
        with suppress(DBAPIError):  # their silence will tell the cycle just as well
            self._retire()

    def tend(self, wanted: int) -> None:
        """Call often. Workers beyond `wanted` are left running."""
        for worker in list(self._workers):
            if 0 < worker.state.deadline < time.monotonic():
                worker.overran = True
                worker.process.kill()
            if not worker.process.is_alive():
                self._bury(worker)
        self._retire()
        if len(self._workers) < wanted and time.monotonic() >= self._start_after:
            self._database.engine.connect().close()  # start none while the database is away
            self._workers += [self._start() for _ in range(wanted - len(self._workers))]

    def _start(self) -> _Worker:
        # macOS's system libraries do not survive a fork.
        context = (
            multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing
        )
        state: WorkerState = context.RawValue(WorkerState)
        scratch = TemporaryDirectory(prefix="crecida-worker-", ignore_cleanup_errors=True)
        arguments = (self._database.url, self._execute, state, scratch.name)
        process = context.Process(target=work, args=arguments, daemon=True)
        process.start()
        return _Worker(process, state, scratch)

    def _bury(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        setback = worker.setback()
        if worker.process.exitcode:
            logger.warning(
                Message(
                    "Worker process {pid} ended; starting another.", pid=worker.process.pid or 0
                ),
                extra={"event": "worker_ended", "cause": setback.cause, "detail": setback.detail},
            )
        worker.process.close()
        worker.scratch.cleanup()
        if worker.state.worker_id:
            self._to_retire.append((worker.state.worker_id, setback))
        working = any(one.state.jobs_taken for one in (worker, *self._workers))
        self._false_starts = 0 if working else self._false_starts + 1
        if setback.cause == "lost" or not worker.state.jobs_taken:
            self._start_after = time.monotonic() + _PAUSE_AFTER_DISCONNECTION_S
        if self._false_starts >= _FALSE_STARTS + 2 * len(self._workers):
            self._false_starts = 0
            raise CrecidaError(
                "workers_failed",
                Message(
                    "Worker processes keep ending as they start. Check the machine's memory and"
                    " the database's limit on connections; CRECIDA_LOG_LEVEL=debug shows more."
                ),
            )

    def _retire(self) -> None:
        while self._to_retire:
            with self._database.engine.begin() as connection:
                queue.retire_worker(connection, *self._to_retire[-1])
            self._to_retire.pop()
