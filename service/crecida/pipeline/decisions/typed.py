"""Checks of what a person types with a decision. Their text is stored exactly as given."""

import difflib
import unicodedata
from collections.abc import Collection

from crecida.settings.names import fold
from crecida.store.findings import storable
from crecida_analysis.messages import InputError, Message


def is_blank(text: str) -> bool:
    """Spaces, controls and marks of no width show nothing."""
    return all(unicodedata.category(letter)[0] in "ZC" for letter in text)


def checked_text(text: str, flag: str) -> str:
    if storable(text) != text:
        message = Message(
            "{option} has a NUL character or bytes that are not UTF-8. Type it again.", option=flag
        )
        raise InputError("bad_text", message)
    return text


def checked_name(name: str | None) -> str:
    if is_blank(checked_text(name or "", "--by")):
        raise InputError("no_name", Message('Say who decides, with --by "NAME".'))
    return name or ""


def matching(typed: str, known: Collection[str]) -> list[str]:
    """The id as it was typed, or else those that differ only in how they are written."""
    return [typed] if typed in known else [each for each in known if fold(each) == fold(typed)]


def with_nearest(refusal: Message, typed: str, known: Collection[str]) -> Message:
    by_fold = {fold(each): each for each in known}
    if not (near := difflib.get_close_matches(fold(typed), by_fold, n=3)):
        return refusal
    names = ", ".join(f'"{by_fold[each]}"' for each in near)
    return Message("{refusal} Did you mean {names}?", refusal=refusal, names=names)
