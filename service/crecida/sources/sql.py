"""A query on an agency's own database, read like a plain table."""

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from functools import partial
from threading import Thread
from typing import Any, TypeAlias, TypeVar

from sqlalchemy import URL, Connection, Engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError

from crecida.readers import read_rows
from crecida.readers.files.limits import MAX_ROWS
from crecida.settings.sections.sources import SqlSource
from crecida.sources.deliveries import Delivery, Failure, Outcome, SourceError
from crecida.sources.retries import PassingError, with_retries
from crecida.sources.secrets import Secrets
from crecida.sources.sql_dialects import read_only_engine, restrict, sqlite_file, with_driver
from crecida.sources.sql_text import check_query
from crecida_analysis.messages import CrecidaError, InputError, Message

Result = TypeVar("Result")
_Table: TypeAlias = tuple[list[str], list[Sequence[Any]]]

_ROWS_AT_A_TIME = 10_000
_STOPPING_S = 2.0


def fetch_query(source: SqlSource) -> Iterator[Outcome]:
    secrets, location = Secrets(), source.source_id
    try:
        url = _address(source, secrets)
        check_query(source.query, url.get_backend_name(), location)
        engine = _engine(source, url, secrets)
        names, rows = with_retries(lambda: _Attempt(source, engine, secrets).run(), source)
    except CrecidaError as error:
        yield Failure(location, error)
        return
    content = hashlib.sha256(repr(names).encode())
    for row in rows:
        content.update(repr(row).encode())
    read = partial(read_rows, names, rows, location, source.read_options())
    yield Delivery(location, content.hexdigest(), content.hexdigest(), read)


def _address(source: SqlSource, secrets: Secrets) -> URL:
    try:
        url = make_url(secrets.fill(source.url))
    except (ArgumentError, ValueError):
        url = None  # SQLAlchemy's own message would repeat the password
    # After a bare @ in a password, the rest of it would be looked up, and quoted, as the host.
    if url is None or "@" in (url.host or ""):
        raise InputError(
            "bad_source_url",
            Message(
                "The url of the source {source} is not a database address. It should look like"
                " postgresql://user:password@host:5432/database, with any other @ written as %40.",
                source=source.source_id,
            ),
        )
    secrets.add(url.password)
    if url.password and "@" in (url.database or ""):  # the same, with a / after the @
        secrets.add(url.host)
    secrets.add_parameters(url.normalized_query)
    return with_driver(url)


def _engine(source: SqlSource, url: URL, secrets: Secrets) -> Engine:
    try:
        if (path := sqlite_file(url)) and not path.is_file():
            message = Message(
                "The database of the source {source} is not at {path}. Nothing was removed. Check"
                " its url: an absolute path follows four slashes, as in sqlite:////srv/gauges.db.",
                source=source.source_id,
                path=secrets.hide(str(path)),
            )
            raise SourceError("database_missing", message)
        if url.get_dialect().is_async:
            message = Message(
                "The source {source} names the driver {driver}, which is asynchronous and cannot"
                " be used. Remove “+{driver}” from its url.",
                source=source.source_id,
                driver=url.get_driver_name(),
            )
            raise InputError("bad_source_url", message)
        return read_only_engine(url, source.timeout_s)
    except CrecidaError:
        raise
    except (ImportError, NoSuchModuleError) as error:
        message = Message(
            "The source {source} needs a database driver that is not installed: {cause}. Install"
            " it with pip where Crecida is installed, or correct the start of the url.",
            source=source.source_id,
            cause=_cause(error, secrets),
        )
        raise SourceError("driver_missing", message) from None
    except Exception as error:
        raise _unusable(source, error, secrets) from None


class _Attempt:
    """One try of the query, in a thread of its own, since a driver may wait for ever."""

    def __init__(self, source: SqlSource, engine: Engine, secrets: Secrets) -> None:
        self._source, self._engine, self._secrets = source, engine, secrets
        self._deadline = time.monotonic() + source.timeout_s
        self._connected = self._abandoned = False
        self._stop: Callable[[], object] | None = None

    def run(self) -> _Table:
        work = _started(self._query)
        while not work.done() and (left_s := self._deadline - time.monotonic()) > 0:
            wait([work], left_s)
        if work.done():
            return work.result()
        self._abandoned = True
        if self._stop:
            ending: list[Future[Any]] = [work, _started(self._stop)]
            wait(ending, _STOPPING_S)
        raise self._timeout()

    def _query(self) -> _Table:
        try:
            with self._engine.connect() as connection:  # never committed
                self._deadline = time.monotonic() + self._source.timeout_s
                self._connected = True
                self._stop = restrict(connection, self._source.timeout_s)
                return self._fetch(connection)
        except CrecidaError:
            raise
        except Exception as error:  # drivers let through errors of their own and of Python's
            raise self._failure(error) from None

    def _fetch(self, connection: Connection) -> _Table:
        source = self._source
        self._check_time()
        result = connection.exec_driver_sql(
            source.query.rstrip("; \n"),
            execution_options={"no_parameters": True, "stream_results": True},
        )
        rows: list[Sequence[Any]] = []
        with result:
            for part in result.partitions(_ROWS_AT_A_TIME):
                rows += map(tuple, part)
                self._check_time()
                if len(rows) > MAX_ROWS:
                    message = Message(
                        "The query of the source {source} gives more than {limit:,} rows. Narrow"
                        " it, or split it among several sources.",
                        source=source.source_id,
                        limit=MAX_ROWS,
                    )
                    raise SourceError("query_too_large", message)
        self._check_time()  # MySQL may end an interrupted query as if it were complete
        if not rows:
            message = Message(
                "The query of the source {source} gave no rows. Nothing was removed.",
                source=source.source_id,
            )
            raise SourceError("empty_reply", message)
        return list(result.keys()), rows

    def _is_late(self) -> bool:
        return self._abandoned or time.monotonic() >= self._deadline

    def _check_time(self) -> None:
        if self._is_late():
            raise self._timeout()

    def _timeout(self) -> SourceError:
        source, seconds = self._source.source_id, self._source.timeout_s
        if not self._connected:
            message = Message(
                "The database of the source {source} did not answer within {seconds:g} s. Nothing"
                " was removed.",
                source=source,
                seconds=seconds,
            )
            return PassingError("source_timeout", message)
        message = Message(
            "The query of the source {source} took more than {seconds:g} s. Nothing was removed."
            " Narrow the query, or raise timeout_s.",
            source=source,
            seconds=seconds,
        )
        return SourceError("source_timeout", message)

    def _failure(self, error: Exception) -> CrecidaError:
        if self._is_late():
            return self._timeout()
        if not self._connected and not isinstance(error, DBAPIError):
            return _unusable(self._source, error, self._secrets)
        message = Message(
            "The query of the source {source} failed: {cause}. Nothing was removed.",
            source=self._source.source_id,
            cause=_cause(error, self._secrets),
        )
        lost = isinstance(error, DBAPIError) and error.connection_invalidated
        kind = PassingError if lost or not self._connected else SourceError
        return kind("query_failed", message)


def _started(work: Callable[[], Result]) -> Future[Result]:
    """Unlike an executor's thread, this one does not keep the process from ending."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, name="sql-source", daemon=True).start()
    return future


def _unusable(source: SqlSource, error: Exception, secrets: Secrets) -> InputError:
    message = Message(
        "The database driver cannot use the url of the source {source}: {cause}. Check the"
        " options and files that the url names.",
        source=source.source_id,
        cause=_cause(error, secrets),
    )
    return InputError("bad_source_url", message)


def _cause(error: Exception, secrets: Secrets) -> str:
    cause = str(error.orig if isinstance(error, DBAPIError) else error)
    return secrets.hide(cause).strip().partition("\n")[0].rstrip(".") or type(error).__name__
