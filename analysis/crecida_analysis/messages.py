"""Sentences for people, kept as template and values so that they can be translated later."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

Severity: TypeAlias = Literal["info", "warning", "error"]
Value: TypeAlias = "str | int | float | Message"

UNIT_OF = "unit_of_"


@dataclass(frozen=True, init=False)
class Message:
    """An English `template` for `str.format`, and its `values`; `str()` gives the English sentence.

    The template is always a string literal, since it is also the key of its translation. Users'
    text goes in the values, where braces mean nothing.

    A statistic seldom knows the unit of its data. Whoever does may add a value `unit_of_NAME`,
    which is then written after the figure `NAME`.
    """

    template: str
    values: Mapping[str, Value]

    def __init__(self, template: str, /, **values: Value) -> None:
        # NumPy scalars become Python's, so that a message can be stored as JSON.
        plain = {name: x.item() if hasattr(x, "item") else x for name, x in values.items()}
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", plain)

    def __str__(self) -> str:
        template = self.template
        for key in self.values:
            if key.startswith(UNIT_OF):
                figure = rf"\{{{key.removeprefix(UNIT_OF)}(:[^{{}}]*)?\}}"
                template = re.sub(figure, rf"\g<0> {{{key}}}", template)
        return template.format_map(self.values)

    def __hash__(self) -> int:
        return hash(str(self))

    def map_text(self, change: Callable[[str], str]) -> "Message":
        """The same sentence with `change` applied to every text among its values, nested or not."""
        values = dict(self.values)
        for name, value in values.items():
            if isinstance(value, str):
                values[name] = change(value)
            elif isinstance(value, Message):
                values[name] = value.map_text(change)
        return Message(self.template, **values)


@dataclass(frozen=True)
class Notice:
    """A `message` that a reviewer should read, and a stable `code`. Once stored, it is a finding.

    A `severity` of `error` means that no result could be given. Among notices of one severity, a
    higher `priority` (0 to 1) is listed first.
    """

    severity: Severity
    code: str
    message: Message
    priority: float = 0.5


class CrecidaError(Exception):
    """A refusal with a stable `code`, shown without a traceback. Its `message` says where, why and
    what to do."""

    def __init__(self, code: str, message: Message) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return str(self.message)

    def notice(self, severity: Severity = "error") -> Notice:
        """The same code and message, as a notice of this `severity`."""
        return Notice(severity, self.code, self.message)


class AnalysisError(CrecidaError, ValueError):
    """The data or parameters cannot support the calculation that was asked for."""


class InputError(CrecidaError, ValueError):
    """A file, setting or argument is malformed."""
