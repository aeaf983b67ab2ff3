"""The alerts that were raised, and the addresses that have accepted each."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, func, select, text

from crecida.store.codec import to_plain
from crecida.store.findings import finding
from crecida.store.service.tables import alert
from crecida_analysis.messages import Message

_GIVE_UP_AFTER = timedelta(days=7)


def add_alert(connection: Connection, event: str, subject: str, message: Message) -> None:
    words = {"message": str(message), "message_parts": to_plain(message)}
    connection.execute(alert.insert().values(event=event, subject=subject, **words))


def waiting_alerts(connection: Connection) -> Sequence[Any]:
    """The oldest first. One that is `expired` is on its last try."""
    expired = (alert.c.raised_at < func.now() - _GIVE_UP_AFTER).label("expired")
    query = select(alert, expired).where(alert.c.settled_at.is_(None)).order_by(alert.c.id)
    return connection.execute(query).all()


def mark_delivered(connection: Connection, alert_id: int, address_id: str) -> None:
    delivered = func.array_append(alert.c.delivered_to, address_id)
    connection.execute(alert.update().where(alert.c.id == alert_id).values(delivered_to=delivered))


def mark_settled(connection: Connection, alert_id: int) -> None:
    connection.execute(alert.update().where(alert.c.id == alert_id).values(settled_at=func.now()))


def settle_acknowledged(connection: Connection) -> None:
    """An alert that is still to be sent is dropped, if an engineer has read its finding."""
    query = text("""
        UPDATE crecida_store.alert a SET settled_at = now()
        WHERE settled_at IS NULL AND EXISTS (
            SELECT FROM crecida.findings f WHERE f.acknowledged
              AND (f.subject, f.code, f.message) = (a.subject, a.event, a.message))""")
    connection.execute(query)


def open_findings_of(connection: Connection, codes: Collection[str]) -> Sequence[Any]:
    c = finding.c
    query = select(finding).where(c.resolved_at.is_(None), c.code.in_(codes)).order_by(c.id)
    return connection.execute(query).all()
