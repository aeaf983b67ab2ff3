"""What the queue costs a task, and what a second worker gains: `python -m benchmarks.task_queue`.

The peer is the same tasks called in a loop. A task only burns CPU, so the rest is overhead.
"""

import tempfile
import time
from pathlib import Path

from sqlalchemy import Engine

from crecida.operations.workers.dispatch import Dispatcher
from crecida.operations.workers.pool import WorkerPool
from crecida.pipeline.tasks import Task
from crecida.settings.sections.operations import ServiceSettings
from crecida.settings.workspace import Workspace
from crecida.store.database import Database, open_database
from crecida_analysis.messages import Message


def burn(engine: Engine, task: Task) -> None:
    until = time.thread_time() + float(task.subject.split()[0])
    while time.thread_time() < until:
        pass


def give_up(engine: Engine, task: Task, message: Message) -> None:
    raise RuntimeError(str(message))


def queued_s(database: Database, tasks: list[Task], workers: int) -> float:
    started = time.perf_counter()
    with WorkerPool(database, burn) as pool:
        Dispatcher(database.engine, ServiceSettings(), lambda _: pool.tend(workers), give_up)(tasks)
    return time.perf_counter() - started


def main() -> None:
    empty = [Task("series", f"0 s, number {number}") for number in range(6000)]
    typical = [Task("series", f"0.1 s, number {number}") for number in range(100)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        with open_database(Workspace(Path(folder))) as database:
            overhead_ms = 1000 * queued_s(database, empty, 1) / len(empty)
            started = time.perf_counter()
            for task in typical:
                burn(database.engine, task)
            loop_s = time.perf_counter() - started
            one_s, two_s = (queued_s(database, typical, workers) for workers in (1, 2))
    print(f"Overhead with {len(empty):,} waiting: {overhead_ms:.1f} ms a task (target: under 5)")
    print(f"100 tasks of 0.1 s: loop {loop_s:.1f} s, one worker {one_s:.1f} s, two {two_s:.1f} s")
    print(f"Two workers against one: {one_s / two_s:.2f}x (target: 1.9)")


if __name__ == "__main__":
    main()
