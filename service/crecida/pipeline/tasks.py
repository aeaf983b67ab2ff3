"""One unit of work, as a worker sees it. It needs the database and nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sqlalchemy import Engine

from crecida.pipeline.outcome import InputsNotReady
from crecida.pipeline.steps.table import STEPS
from crecida.store.findings import Finding, failure_scope, replace_findings, resolve_scope
from crecida.store.results import targets
from crecida_analysis.messages import CrecidaError, Message, Notice


@dataclass(frozen=True)
class Task:
    step: str
    subject: str  # the target's key


RunTasks: TypeAlias = Callable[[Sequence[Task]], None]


def execute(engine: Engine, task: Task) -> None:
    """Compute a pending target and commit it whole. Doing so twice is harmless."""
    try:
        with engine.connect().execution_options(isolation_level="REPEATABLE READ") as connection:
            target = targets.load_target(connection, task.step, task.subject, if_pending=True)
            if target is None:
                return
            product = STEPS[task.step].run(connection, target)
            connection.commit()  # a rollback would make psycopg drop its prepared statements
    except InputsNotReady:
        return
    except CrecidaError as refusal:
        _record(engine, task, refusal.notice())
        return
    with engine.begin() as connection:
        if targets.claim(connection, target):
            resolve_scope(connection, failure_scope(target.step, target.key))
            product.save(connection, target)


def record_failure(engine: Engine, task: Task, message: Message) -> None:
    """The target stays pending: its last result shows as stale, and the next cycle tries again."""
    _record(engine, task, Notice("error", "task_failed", message, 1.0))


def _record(engine: Engine, task: Task, notice: Notice) -> None:
    with engine.begin() as connection:
        if target := targets.load_target(connection, task.step, task.subject, if_pending=True):
            scope = failure_scope(target.step, target.key)
            replace_findings(connection, scope, [Finding(target.subject, notice)])
