"""Logs go to standard error: sentences for a person, or one JSON object a line for a collector."""

import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import CrecidaError, InputError, Message

logger = logging.getLogger(__name__)

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_STANDARD_FIELDS = {*logging.makeLogRecord({}).__dict__, "message", "asctime"}
# These repeat, with a traceback or an address that holds a password, what Crecida logs itself.
_SILENCED = ("procrastinate", "psycopg", "apprise", "apscheduler", "sqlalchemy.pool")
_ALERTS = "crecida.operations.monitoring.alerts"


class JsonFormatter(logging.Formatter):
    """Whatever a record was given as `extra` becomes a key."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD_FIELDS},
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class _TextFormatter(logging.Formatter):
    def __init__(self, *, timed: bool, tracebacks: bool) -> None:
        super().__init__()
        self._timed, self._tracebacks = timed, tracebacks

    def format(self, record: logging.LogRecord) -> str:
        said = record.msg
        # An alert that a command prints is for whoever typed it; a service's log is searched.
        is_alert = record.name == _ALERTS and not self._timed
        worded = TERMINAL.sentence if is_alert else TERMINAL.in_english
        line = worded(said) if isinstance(said, Message) else record.getMessage()
        if record.levelno > logging.INFO:
            level = record.levelname.lower()
            line = f"{TERMINAL.severity(level) if is_alert else level}: {line}"
        if self._timed:
            line = f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {line}"
        if record.exc_info and self._tracebacks:
            line += "\n" + self.formatException(record.exc_info)
        return _CONTROL.sub(" ", line)


def configure_logging(*, service: bool = False) -> None:
    """A service logs JSON unless a terminal is watching; `CRECIDA_LOG_FORMAT` overrides that."""
    default = "json" if service and not sys.stderr.isatty() else "text"
    layout = _choice("CRECIDA_LOG_FORMAT", ("text", "json"), default)
    level = _choice("CRECIDA_LOG_LEVEL", ("debug", "info", "warning", "error"), "info")
    handler = logging.StreamHandler(sys.stderr)
    text = _TextFormatter(timed=service, tracebacks=service or level == "debug")
    handler.setFormatter(JsonFormatter() if layout == "json" else text)
    logging.basicConfig(handlers=[handler], level=logging.ERROR, force=True)
    logging.getLogger("crecida").setLevel(level.upper())
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    logging.raiseExceptions = False  # a log on a full disk must not stop the service
    logging.captureWarnings(layout == "json")
    logging.getLogger("py.warnings").setLevel(logging.WARNING)


def logs_are_json() -> bool:
    return any(isinstance(each.formatter, JsonFormatter) for each in logging.root.handlers)


@contextmanager
def logged_to_the_end(*, service: bool = False) -> Iterator[None]:
    """Sets up the log. In JSON, what ends the command is a record too, with the same exit code."""
    configure_logging(service=service)
    try:
        yield
    except Exception as error:
        if not logs_are_json():
            raise
        refused = isinstance(error, CrecidaError | OSError)
        logger.error(
            str(error) or type(error).__name__,
            exc_info=not refused,
            extra={"event": "command_failed", "code": getattr(error, "code", None)},
        )
        raise SystemExit(2 if refused else 1) from error


def _choice(variable: str, choices: tuple[str, ...], default: str) -> str:
    given = os.environ.get(variable, "").strip().lower() or default
    if given not in choices:
        raise InputError(
            "bad_environment",
            Message(
                "{name} is '{given}'; it must be one of {choices}.",
                name=variable,
                given=given,
                choices=", ".join(choices),
            ),
        )
    return given
