"""A plain title for each code of a finding, and what to do about it.

Each module is one topic, named by its docstring. Its `CODES` gives a title and an action for each
key, and a key is one code, or several that mean the same, with spaces between them.
"""

from functools import cache
from importlib import import_module

from crecida_analysis.messages import Message

TOPICS = (
    *("dam_safety", "dam_floods", "dam_history", "dam_files"),
    *("records", "frequency", "regions", "joint", "rain"),
    *("sources", "files", "reading", "settings", "service"),
)


def codes_of(topic: str) -> dict[str, tuple[Message, Message]]:
    codes: dict[str, tuple[Message, Message]] = import_module(f"{__name__}.{topic}").CODES
    return codes


@cache
def _entries() -> dict[str, tuple[Message, Message]]:
    return {
        code: entry
        for topic in TOPICS
        for codes, entry in codes_of(topic).items()
        for code in codes.split()
    }


def title_of(code: str) -> Message:
    """A few words for a finding's `code`. One that is not listed is its own title."""
    entry = _entries().get(code)
    return entry[0] if entry else Message("{code}", code=code)


def action_of(code: str) -> Message | None:
    """What to do about a finding with this `code`, or what it means. None if it is not listed."""
    entry = _entries().get(code)
    return entry[1] if entry else None
