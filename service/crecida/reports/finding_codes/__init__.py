"""A plain title for each code of a finding, and what to do about it."""

from functools import cache
from importlib import import_module

from crecida_analysis.messages import Message

# Each module has a `TITLE` and its `CODES`, each with a title and an action.
TOPICS: tuple[str, ...] = ()


def topics() -> list[tuple[Message | str, dict[str, tuple[Message, Message]]]]:
    modules = (import_module(f"{__name__}.{name}") for name in TOPICS)
    return [(module.TITLE, module.CODES) for module in modules]


@cache
def _entries() -> dict[str, tuple[Message, Message]]:
    return {code: entry for _, codes in topics() for code, entry in codes.items()}


def title_of(code: str) -> Message:
    """A few words for a finding's `code`. One that is not listed is its own title."""
    entry = _entries().get(code)
    return entry[0] if entry else Message("{code}", code=code)


def action_of(code: str) -> Message | None:
    """What to do about a finding with this `code`, or what it means. None if it is not listed."""
    entry = _entries().get(code)
    return entry[1] if entry else None
