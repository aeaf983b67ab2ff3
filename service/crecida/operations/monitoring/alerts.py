"""Tell people of each change for the worse, once.

An alert is stored in the transaction that remembers the change, and sent afterwards. An address
that does not accept it is tried again after each cycle, without repeating it to the others.
"""

import hashlib
import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from crecida.operations.monitoring.review_alerts import changes_since_approval
from crecida.operations.monitoring.verdict_alerts import verdict_changes
from crecida.settings.model import Settings
from crecida.settings.sections.operations import URLS_VARIABLE, AlertEvent, check_alert_urls
from crecida.store.codec import digest, from_plain
from crecida.store.locks import Lock, holding
from crecida.store.service import alerts as stored
from crecida.store.service.tables import exchange
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

_ALERTING_FINDINGS = ("record_flood", "source_silent", "dam_removed")


@dataclass(frozen=True)
class Alert:
    event: AlertEvent
    subject: str
    message: Message

    def title(self) -> Message:
        return {
            "verdict_worsened": Message("Worse verdict for {subject}", subject=self.subject),
            "record_flood": Message("Record flood at {subject}", subject=self.subject),
            "source_silent": Message("Silent source: {subject}", subject=self.subject),
            "cycle_failed": Message("A cycle failed"),
            "dam_removed": Message("Dam removed: {subject}", subject=self.subject),
            "verdict_stale": Message("Stale verdicts"),
            "verdict_eased": Message("Milder verdict for {subject}", subject=self.subject),
            "changed_since_approval": Message(
                "Changed since its approval: {subject}", subject=self.subject
            ),
        }[self.event]


class Alerts:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._secret_urls = tuple(os.environ.get(URLS_VARIABLE, "").split())
        check_alert_urls(self._secret_urls)
        self._told_of_failure = False

    def cycle_succeeded(self, settings: Settings, state: str | None = None) -> None:
        """The `state` of a network at rest is examined only once."""
        with self._engine.begin() as connection:
            exchange(connection, "cycle", {})
            examined = {"network": state} if state else {}
            if exchange(connection, "examined", examined) != examined or not state:
                for change in _changes(connection):
                    _store(connection, change)
        self._told_of_failure = False
        self._deliver(settings)

    def cycle_failed(self, settings: Settings, cause: Message | str) -> None:
        message = Message("Results are not being refreshed. {cause}", cause=cause)
        failure = Alert("cycle_failed", "cycle", message)
        try:
            with self._engine.begin() as connection:
                failing_already = exchange(connection, "cycle", {"cycle": "failed"})
                if not failing_already and not self._told_of_failure:
                    _store(connection, failure)
            self._told_of_failure = True
            self._deliver(settings)
        except DBAPIError:  # the database is itself what failed
            if not self._told_of_failure:
                urls = self._urls(settings, failure.event)
                accepted = [url for url in urls if _send(url, failure, settings)]
                self._told_of_failure = bool(accepted)

    def _urls(self, settings: Settings, event: AlertEvent) -> list[str]:
        wanted = event in settings.alerts.events
        return list(dict.fromkeys(settings.alerts.urls + self._secret_urls)) if wanted else []

    def _deliver(self, settings: Settings) -> None:
        with self._engine.connect() as connection:
            if not stored.waiting_alerts(connection):
                return
        refusing: set[str] = set()
        with holding(self._engine, Lock.ALERTS) as connection:
            stored.settle_acknowledged(connection)
            for row in stored.waiting_alerts(connection):
                change = Alert(row.event, row.subject, from_plain(row.message_parts))
                owed = [
                    u for u in self._urls(settings, row.event) if _id(u) not in row.delivered_to
                ]
                for url in owed:
                    if url in refusing or not _send(url, change, settings):
                        refusing.add(url)
                    else:
                        stored.mark_delivered(connection, row.id, _id(url))
                if row.expired or refusing.isdisjoint(owed):
                    stored.mark_settled(connection, row.id)


def _changes(connection: Connection) -> list[Alert]:
    verdicts = [Alert(*change) for change in verdict_changes(connection)]
    approved = changes_since_approval(connection)
    verdicts += [Alert("changed_since_approval", *change) for change in approved]
    return [*verdicts, *_new_findings(connection)]


def _new_findings(connection: Connection) -> Iterator[Alert]:
    # A silence is one event, however its wording changes as the days pass.
    standing = {
        digest([row.code, row.subject, row.message if row.code == "record_flood" else ""]): row
        for row in stored.open_findings_of(connection, _ALERTING_FINDINGS)
    }
    before = exchange(connection, "finding", dict.fromkeys(standing, "open"))
    for key, row in standing.items():
        if key not in before:
            yield Alert(row.code, row.subject, from_plain(row.message_parts))


def _store(connection: Connection, change: Alert) -> None:
    stored.add_alert(connection, change.event, change.subject, change.message)
    logger.warning(
        Message("{title}: {text}", title=change.title(), text=change.message),
        extra={"event": change.event, "subject": change.subject},
    )


def _id(url: str) -> str:
    return hashlib.sha256(url.encode()).hexdigest()[:16]


def _send(url: str, change: Alert, settings: Settings) -> bool:
    import apprise

    from crecida.reports.translation import translate

    agency = settings.agency
    title, body = (
        translate(message, agency.language, agency.number_locale, agency.units)
        for message in (change.title(), change.message)
    )
    accepted = apprise.Apprise(url).notify(
        title=" ".join(f"Crecida: {title}".split()),
        body=body,
        body_format=apprise.NotifyFormat.TEXT,
        notify_type=apprise.NotifyType.WARNING,
    )
    if not accepted:
        logger.warning(
            Message(
                "An alert could not be sent to the {scheme} address, and will be tried again.",
                scheme=url.partition(":")[0],
            ),
            extra={"event": "alert_not_sent"},
        )
    return bool(accepted)
