"""Secrets come from the environment, and are kept out of findings, logs and the database."""

import os
import re
from collections.abc import Iterable, Mapping
from urllib.parse import quote, quote_plus

from crecida.sources.deliveries import SourceError
from crecida_analysis.messages import Message

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_CREDENTIALS = re.compile(r"(?<=://)[^/?#\s]*@")
_SECRET_PARAMETER = re.compile(
    r"([?&;][\w.-]*(?:key|token|secret|pass|pwd|sig|auth)[\w.-]*=)(?!\$\{)[^&#;\s]+", re.IGNORECASE
)


class Secrets:
    """Fills in ${NAME}, and remembers what it put there so as to hide it again."""

    def __init__(self) -> None:
        self._used: set[str] = set()

    def fill(self, template: str) -> str:
        return _VARIABLE.sub(self._value, template)

    def add(self, secret: str | None) -> None:
        if secret:
            self._used |= {secret, quote(secret, safe=""), quote_plus(secret), repr(secret)[1:-1]}

    def add_parameters(self, parameters: Mapping[str, Iterable[str]]) -> None:
        """Those of an address whose names say that they are secret."""
        for name, values in parameters.items():
            for value in values:
                if _SECRET_PARAMETER.search(f"?{name}={value}"):
                    self.add(value)

    def hide(self, words: str) -> str:
        for secret in sorted(self._used, key=len, reverse=True):
            words = words.replace(secret, "***")
        return public_address(words)

    def hide_in(self, message: Message) -> Message:
        """A reader quotes what it cannot understand, and an error page may echo the request."""
        return message.map_text(self.hide)

    def _value(self, match: re.Match[str]) -> str:
        value = os.environ.get(match[1], "").strip()
        if not value:
            raise SourceError(
                "secret_missing",
                Message(
                    "The environment variable {name} is not set. Set it where Crecida runs.",
                    name=match[1],
                ),
            )
        self.add(value)
        return value


def public_address(address: str) -> str:
    """Without a password or key that was written into it instead of the environment."""
    return _SECRET_PARAMETER.sub(r"\1***", _CREDENTIALS.sub("", address))
