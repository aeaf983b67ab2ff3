"""Shares a long pull among processes, and gives back the results in the order of the work.

The processes only compute: all writing stays with the holder of the lock. They are new
interpreters, since the service has threads and cannot fork, and since `multiprocessing` would run
the caller's script again in each.
"""

import logging
import os
import signal
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from typing import Any, TypeAlias, TypeVar

from crecida.pipeline.gc_tuning import rare_garbage_collection
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

Item = TypeVar("Item")
Result = TypeVar("Result")
_Work: TypeAlias = Callable[[list[Any]], list[Any]]

_CHUNK_S = 0.15
_ALONE_FOR_S = 1.5  # twice what a process costs to start
_WAIT_FOR_START_S = 0.0  # the pull works by itself meanwhile
_MOST_PROCESSES = 8  # more than the one writer keeps up with


class _Process:
    def __init__(self) -> None:
        from multiprocessing.connection import Pipe  # most pulls start no process

        self.pipe, theirs = Pipe()
        self.is_ready = False
        self.chunk: list[Any] | None = None
        self._work: _Work | None = None
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as p; p.serve({theirs.fileno()})"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                process_group=0,  # Ctrl-C is the pull's to act on
            )

    def give(self, work: _Work, chunk: list[Any]) -> None:
        self.chunk = chunk
        with suppress(ConnectionError):  # its death shows when the results are asked for
            self.pipe.send((None if work is self._work else work, chunk))
        self._work = work

    def end(self) -> str:
        """Returns how it ended."""
        self._process.kill()
        self.pipe.close()
        code = self._process.wait()
        return signal.strsignal(-code) or "" if code < 0 else f"exit {code}"


class Processes(AbstractContextManager["Processes"]):
    """At most `most` processes. None is started until the work has proved to be long."""

    def __init__(self, most: int) -> None:
        self._most = min(most, _MOST_PROCESSES) if most > 1 else 0
        self._all: list[_Process] = []
        self._spent_s = 0.0

    def __exit__(self, *_: object) -> None:
        while self._all:
            self._all.pop().end()

    def map(
        self,
        work: Callable[[list[Item]], list[Result]],
        items: Iterable[Item],
        cost_s: Callable[[Item], float],
        lost: Callable[[Item, Message], Result],
    ) -> Generator[Result, None, None]:
        """`work` gives a result for each item of a chunk; `cost_s` is a rough guess of its time.

        `lost` gives the result of an item whose process died twice, and is told how.
        """
        busy: deque[_Process] = deque()
        try:
            for chunk, chunk_s in _chunks(items, cost_s):
                while chunk_s and self._spent_s >= _ALONE_FOR_S and len(self._all) < self._most:
                    self._start()
                self._spent_s += chunk_s
                done = []
                while not (free := self._free()) and busy:
                    done += self._results(busy.popleft(), work, lost)
                if free:
                    free.give(work, chunk)
                    busy.append(free)
                else:
                    done += work(chunk)
                yield from done
            while busy:
                yield from self._results(busy.popleft(), work, lost)
        finally:
            for process in [each for each in self._all if each.chunk is not None]:
                self._end(process)

    def _start(self) -> _Process | None:
        try:
            self._all.append(_Process())
        except OSError as error:
            self._start_no_more(str(error))
            return None
        return self._all[-1]

    def _end(self, process: _Process) -> str:
        self._all.remove(process)
        return process.end()

    def _start_no_more(self, cause: str) -> None:
        if self._most:
            message = Message(
                "A process of the pull could not work ({cause}). The pull goes on with fewer, and"
                " is slower. Check the machine's memory and the database's limit on connections.",
                cause=cause,
            )
            logger.warning(message, extra={"event": "pull_process_failed"})
        self._most = 0

    def _free(self) -> _Process | None:
        idle = [process for process in self._all if process.chunk is None]
        return next((each for each in idle if self._has_started(each, _WAIT_FOR_START_S)), None)

    def _has_started(self, process: _Process, wait_s: float | None) -> bool:
        try:
            process.is_ready = process.is_ready or (
                process.pipe.poll(wait_s) and process.pipe.recv()
            )
        except (EOFError, OSError):
            self._start_no_more(self._end(process))
        return process.is_ready

    def _results(
        self,
        process: _Process,
        work: _Work,
        lost: Callable[[Any, Message], Any],
        *,
        is_retry: bool = False,
    ) -> list[Any]:
        chunk = process.chunk or []
        try:
            results, records = process.pipe.recv()
        except (EOFError, OSError):
            cause = self._end(process)
            if not is_retry:
                return [result for item in chunk for result in self._retry(item, work, lost)]
            message = Message(
                "its process ended twice ({cause}). Check the machine's memory.", cause=cause
            )
            return [lost(chunk[0], message)]
        process.chunk = None
        for record in records:
            logging.getLogger(record.name).handle(record)
        if isinstance(results, list):
            return results
        self._end(process)
        done = work(chunk)  # which raises the real error, unless the fault was that process's own
        self._start_no_more(results)
        return done

    def _retry(self, item: Any, work: _Work, lost: Callable[[Any, Message], Any]) -> list[Any]:
        """Alone, so that an item that kills its process takes no other with it."""
        process = self._free() or self._start()
        if not (process and self._has_started(process, None)):
            return work([item])
        process.give(work, [item])
        return self._results(process, work, lost, is_retry=True)


def _chunks(
    items: Iterable[Item], cost_s: Callable[[Item], float]
) -> Iterator[tuple[list[Item], float]]:
    chunk, total_s = [], 0.0
    for item in items:
        chunk.append(item)
        total_s += cost_s(item)
        if total_s >= _CHUNK_S:
            yield chunk, total_s
            chunk, total_s = [], 0.0
    if chunk:
        yield chunk, total_s


class _Records(logging.Handler):
    """Keeps the log for the pull's own handlers."""

    def __init__(self) -> None:
        super().__init__()
        self.records: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info:
            record.traceback = "".join(traceback.format_exception(record.exc_info[1]))
        record.msg, record.args, record.exc_info = record.getMessage(), None, None
        self.records.append(record)


def serve(descriptor: int) -> None:
    """The life of one process. It ends when the pipe closes, as it does if the pull is killed."""
    from multiprocessing.connection import Connection

    for module in ("loading.copies", "reduction"):  # before it says that it is ready
        import_module(f"{__package__}.{module}")

    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    pipe, log = Connection(descriptor), _Records()
    logging.root.addHandler(log)
    logging.captureWarnings(True)
    work: Any = None
    with suppress(EOFError, OSError), rare_garbage_collection():
        pipe.send(True)
        while True:
            new_work, chunk = pipe.recv()
            work, log.records = new_work or work, []
            try:
                pipe.send((work(chunk), log.records))
            except Exception as error:
                pipe.send((type(error).__name__, []))
