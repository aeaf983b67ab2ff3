"""Keep workers running until stopped: `crecida worker`, and the local workers of `crecida serve`.

The service has threads and so cannot fork; it runs this module as a process of its own.
"""

import logging
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from sqlalchemy.exc import DBAPIError

from crecida.operations.logs import logged_to_the_end
from crecida.operations.stopping import Stop
from crecida.pipeline.failures import cause_of
from crecida.pipeline.steps.table import load_functions
from crecida.pipeline.tasks import execute
from crecida.store.database import URL_VARIABLE, Database, create_engine
from crecida_analysis.messages import CrecidaError, Message

logger = logging.getLogger("crecida.operations.workers.supervisor")  # also when run as __main__

_ROUND_S = 0.25


def supervise(
    database: Database, count: int, stop: Stop, pause: Callable[[float], None] = time.sleep
) -> None:
    from crecida.operations.workers.pool import WorkerPool

    logger.info(
        Message("Starting workers: {count}.", count=count),
        extra={"event": "workers_started", "workers": count},
    )
    load_functions()  # so that forked workers share the cost
    in_trouble = False
    with WorkerPool(database, execute) as pool:
        while True:
            stop.check()
            try:
                if in_trouble:
                    database.revive()
                pool.tend(count)
            except (DBAPIError, CrecidaError, OSError) as error:
                if not in_trouble:
                    message = Message("The workers are waiting. {cause}", cause=cause_of(error))
                    logger.warning(message, extra={"event": "workers_waiting"})
                in_trouble = True
            else:
                in_trouble = False
            pause(1.0 if in_trouble else _ROUND_S)


class LocalWorkers(AbstractContextManager["LocalWorkers"]):
    """The service's handle on its supervisor, which ends when the pipe between them closes."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._count = 0
        self._process: subprocess.Popen[bytes] | None = None

    def __exit__(self, *_: object) -> None:
        self._stop()

    def keep(self, count: int) -> None:
        if self._process and (count != self._count or self._process.poll() is not None):
            self._stop()
        if count and not self._process:
            self._count = count
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(count)],
                stdin=subprocess.PIPE,
                env={**os.environ, URL_VARIABLE: self._url},
                process_group=0,  # Ctrl-C is the service's to act on
            )

    def _stop(self) -> None:
        if self._process:
            with self._process as process:
                process.terminate()
                try:
                    process.wait(10)
                except subprocess.TimeoutExpired:
                    process.kill()
            self._process = None


def _pause_while_service_lives(seconds: float) -> None:
    if select.select([sys.stdin], [], [], seconds)[0]:
        signal.raise_signal(signal.SIGTERM)


def _main() -> None:
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # it logs to the terminal from the background
    url = os.environ[URL_VARIABLE]
    with logged_to_the_end(service=True), Stop() as stop:
        supervise(
            Database(url, create_engine(url)), int(sys.argv[1]), stop, _pause_while_service_lives
        )


if __name__ == "__main__":
    _main()
