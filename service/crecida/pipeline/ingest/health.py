"""Notices a source that has gone silent, and closes findings that nothing else would."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import Engine

from crecida.settings.sections.sources import Source
from crecida.store.findings import Finding, close_findings, open_scopes, replace_many
from crecida.store.observations.files import SourceState, source_states
from crecida.store.observations.tables import FILE_SCOPE, SOURCE_SCOPE
from crecida_analysis.messages import Message, Notice

_SILENCE_SCOPE = "silence"
_LONGEST_OUTAGE = timedelta(days=3)
_REVISIONS_OPEN_FOR = timedelta(days=365)


def review_sources(engine: Engine, sources: Sequence[Source], now: datetime) -> None:
    with engine.begin() as connection:
        states = source_states(connection)
        silent = [
            Finding(source.source_id, Notice("warning", "source_silent", message, 0.9))
            for source in sources
            if (message := _silence(source, states[source.source_id], now))
        ]
        configured = {SOURCE_SCOPE + source.source_id for source in sources}
        removed = open_scopes(connection, SOURCE_SCOPE) - configured
        replace_many(connection, {**dict.fromkeys(removed, ()), _SILENCE_SCOPE: silent})
        revised = ("value_withdrawn", "value_corrected")
        close_findings(connection, FILE_SCOPE, revised, now - _REVISIONS_OPEN_FOR)


def _silence(source: Source, state: SourceState, now: datetime) -> Message | None:
    """The message names the day the silence began, so that it stays the same while it lasts."""
    last_news = state.changed_at or state.created_at
    if (
        source.silent_after_days
        and (now - last_news) / timedelta(days=1) > source.silent_after_days
    ):
        return Message(
            "The source {source} has brought nothing new since {day}.",
            source=source.source_id,
            day=str(last_news.date()),
        )
    if state.failing_since and now - state.failing_since > _LONGEST_OUTAGE:
        return Message(
            "Every pull of the source {source} has failed since {day}.",
            source=source.source_id,
            day=str(state.failing_since.date()),
        )
    return None
