"""Small tasks share a job, since the queue costs as much as one of them.

Each task of a batch still has its own transaction and time limit. A batch is attempt 0: if anything
goes wrong in it, its tasks are queued again one by one, and no attempt is counted against any.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from crecida.pipeline.steps.table import EVIDENCE, IDF, JOINT, SERIES
from crecida.pipeline.tasks import Task
from crecida.store.service.queue import Attempt

_SMALL_STEPS = frozenset(step.name for step in (EVIDENCE, SERIES, JOINT, IDF))
_LARGEST = 25
_LEFT_PER_MEMBER = 100  # batches shrink towards the end of a stage, so that no worker waits


def first_attempts(tasks: Sequence[Task], time_limit_s: float) -> list[Attempt]:
    """The long tasks come first, each alone."""
    attempts, left = [], len(tasks)
    ordered = sorted(tasks, key=lambda task: task.step in _SMALL_STEPS)
    for step, group in groupby(ordered, lambda task: task.step):
        subjects, start = [task.subject for task in group], 0
        while start < len(subjects):
            size = min(left // _LEFT_PER_MEMBER, _LARGEST) if step in _SMALL_STEPS else 1
            members = subjects[start : start + max(size, 1)]
            if len(members) == 1:
                attempts.append(Attempt(step, members[0], time_limit_s))
            else:
                attempts.append(Attempt(step, json.dumps(members), time_limit_s, number=0))
            start, left = start + len(members), left - len(members)
    return attempts


def is_batch(attempt: Attempt) -> bool:
    return attempt.number == 0


def one_by_one(attempt: Attempt) -> list[Attempt]:
    if not is_batch(attempt):
        return [attempt]
    return [replace(attempt, subject=each, number=1) for each in json.loads(attempt.subject)]
