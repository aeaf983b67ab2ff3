"""A dam's review in words, which the summary, `status` and the alerts share."""

from crecida.reports.glossary import GLOSSARY
from crecida.store.reviews import ReviewState, State
from crecida_analysis.messages import Message


def state_words(state: State) -> Message:
    return {
        "awaiting": Message("awaiting review"),
        "approved": Message("approved"),
        "rejected": Message("rejected"),
        "changed": Message("changed since approval"),
    }[state]


def change_words(review: ReviewState) -> Message | None:
    """What has happened since the last decision."""
    if review.state == "awaiting" and review.reviewer:
        return Message("an earlier report was rejected")
    if review.state != "changed":
        return None
    parts = []
    if review.stale:
        parts.append(Message("its results are stale"))
    if review.verdict != review.approved_verdict:
        parts.append(
            Message(
                "was “{previous_verdict}”, is “{verdict}”",
                previous_verdict=_verdict(review.approved_verdict),
                verdict=_verdict(review.verdict),
            )
        )
    if review.level_change_m is not None and round(review.level_change_m, 2):
        parts.append(Message("design level {change:+.2f} m", change=review.level_change_m))
    if not parts:
        if review.level_change_m is not None:
            return Message("same verdict and design level")
        if review.material:
            return Message("same verdict, but another design level")
        return Message("same verdict")
    words = parts[0]
    for part in parts[1:]:
        words = Message("{first}; {second}", first=words, second=part)
    return words


def _verdict(verdict: str | None) -> Message:
    return GLOSSARY["verdict"][verdict or "undetermined"]
