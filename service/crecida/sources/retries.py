"""Bounded retries of a failure that may pass."""

import time
from collections.abc import Callable
from typing import TypeVar

from crecida.settings.sections.sources import RemoteSource
from crecida.sources.deliveries import SourceError
from crecida_analysis.messages import Message

Result = TypeVar("Result")

_FIRST_WAIT_S = 0.5


class PassingError(SourceError):
    """Worth another try, after `retry_after_s` if the server says so."""

    def __init__(self, code: str, message: Message, retry_after_s: float | None = None) -> None:
        super().__init__(code, message)
        self.retry_after_s = retry_after_s


def with_retries(attempt: Callable[[], Result], source: RemoteSource) -> Result:
    """The wait doubles each time. A server is never asked again sooner than it said."""
    for retry in range(source.retries):
        try:
            return attempt()
        except PassingError as error:
            asked_s = error.retry_after_s or 0.0
            if asked_s > source.max_retry_wait_s:
                raise
            time.sleep(max(asked_s, min(_FIRST_WAIT_S * 2**retry, source.max_retry_wait_s)))
    return attempt()
