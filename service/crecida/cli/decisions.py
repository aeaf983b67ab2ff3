"""What `review`, `acknowledge` and `status` share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING

from crecida.cli.common import print_notices, print_sentence, printable
from crecida.cli.units import follow_language
from crecida.settings.workspace import Workspace
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from crecida.settings.model import Settings


@contextmanager
def opened(workspace: Workspace) -> Iterator[tuple["Engine", "Settings"]]:
    """While the settings file is broken, the last good one gives the units and the language."""
    from crecida.pipeline.configuration import current_settings
    from crecida.store.database import open_database

    workspace.require()
    with open_database(workspace) as database:
        settings = current_settings(database.engine, workspace)
        TERMINAL.setting = settings.agency.units
        follow_language(settings.agency.language)
        yield database.engine, settings


def show_in_summary(engine: "Engine", workspace: Workspace) -> None:
    """The decision is stored by now, so an interruption here loses nothing."""
    from crecida.operations.logs import configure_logging
    from crecida.pipeline.decisions.refresh import refresh_summary

    sys.stdout.flush()
    configure_logging()
    path, failures = refresh_summary(engine, workspace)
    for failure in failures:
        print_notices([failure.notice], failure.subject)
    if path and not any(failure.notice.severity == "error" for failure in failures):
        print_sentence(Message("The summary and the index are up to date: {path}", path=str(path)))


def headings(*messages: Message) -> list[str]:
    return [TERMINAL.sentence(message) for message in messages]


def word(kind: str, identifier: str) -> str:
    """In English the id itself, as the views and the settings have it."""
    from crecida.reports.glossary import GLOSSARY

    entry = GLOSSARY[kind].get(identifier)
    return (
        printable(identifier)
        if TERMINAL.language == "en" or not entry
        else TERMINAL.sentence(entry)
    )


def local_time(moment: datetime, settings: "Settings") -> str:
    from zoneinfo import ZoneInfo

    return f"{moment.astimezone(ZoneInfo(settings.agency.timezone)):%Y-%m-%d %H:%M %Z}"
