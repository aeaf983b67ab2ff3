"""A progress bar for each stage of a cycle on a terminal, and a line of the log elsewhere."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from crecida.operations.logs import logs_are_json
from crecida.pipeline.steps.table import STAGE_TITLES, STEPS
from crecida.pipeline.tasks import Task
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)


@contextmanager
def progress_bar(tasks: Sequence[Task]) -> Iterator[Callable[[int], None]]:
    """Gives a function to be told how many tasks are left."""
    label = STAGE_TITLES[STEPS[tasks[0].step].stage]
    if logs_are_json() or not sys.stderr.isatty():
        message = Message("{stage}: {count:,} to do.", stage=label, count=len(tasks))
        logger.info(message, extra={"event": "stage_started", "tasks": len(tasks)})
        yield lambda left: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    with Progress(
        "{task.description:<28}",
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        auto_refresh=False,  # no thread, since workers are forked from this process
        redirect_stdout=False,
        redirect_stderr=False,
    ) as progress:
        bar = progress.add_task(TERMINAL.sentence(label), total=len(tasks))
        yield lambda left: progress.update(bar, completed=len(tasks) - left, refresh=True)
        progress.update(bar, completed=len(tasks))
