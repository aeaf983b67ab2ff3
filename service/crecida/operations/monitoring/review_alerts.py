"""Approved dams that have changed materially."""

from collections.abc import Iterator

from sqlalchemy import Connection

from crecida.reports.review_words import change_words
from crecida.store.codec import digest
from crecida.store.reviews import review_states
from crecida.store.service.tables import first_seen
from crecida_analysis.messages import Message


def changes_since_approval(connection: Connection) -> Iterator[tuple[str, Message]]:
    """Once for each approval and each standing that the dam takes after it.

    So a level that wanders about the limit, or a dam that leaves and comes back, is told once.
    """
    changed = {
        digest([review.decided_at.isoformat(), review.verdict, review.stale]): (dam, review)
        for dam, review in review_states(connection).items()
        if review.material and review.decided_at
    }
    for key in first_seen(connection, "approval", changed):
        dam, review = changed[key]
        who = "".join(letter if letter.isprintable() else " " for letter in review.reviewer or "")
        message = Message(
            "Dam {dam} has changed since {who} approved its report: {change}. It needs a new"
            " review.",
            dam=dam,
            who=who,
            change=change_words(review) or "",
        )
        yield dam, message
