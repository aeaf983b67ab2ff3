"""Finds the secrets that were typed into the settings instead of the environment."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING
from urllib.parse import unquote

if TYPE_CHECKING:
    from crecida.settings.model import Settings

# No message repeats what these keys hold.
SECRET_BEARING_KEYS = frozenset({"url", "urls", "base_url", "api_key", "headers"})

_VARIABLE = re.compile(r"\$\{\w+\}")
_NAME = r"(?:key|token|secret|pass|passwd|password|pwd|sig|signature|auth|authorization|cookie)"
_SECRET_HEADER = re.compile(rf"{_NAME}$", re.IGNORECASE)
_SECRET_IN_ADDRESS = re.compile(
    r"://[^/:@\s]*:(?!\d*[/?])[^@\s]+@"  # a password, and not a port before a path with an @
    r"|https?://[^/:@\s]+@"  # a token in the user's place
    rf"|[?&;=][\w.-]*(?<!ssl){_NAME}=[^&#;\s]",
    re.IGNORECASE,
)


def keys_with_typed_secrets(settings: "Settings") -> Iterator[str]:
    for position, source in enumerate(settings.source, 1):
        for key in ("url", "base_url"):
            if _holds_secret(getattr(source, key, "")):
                yield f"source[{position}].{key}"
        if _is_typed(getattr(source, "api_key", None) or ""):
            yield f"source[{position}].api_key"
        for name, value in getattr(source, "headers", {}).items():
            if _SECRET_HEADER.search(name) and _is_typed(value):
                yield f"source[{position}].headers.{name}"
    for position, url in enumerate(settings.alerts.urls, 1):
        if _holds_secret(url) or _apprise_would_mask(url):
            yield f"alerts.urls[{position}]"


def comments_with_secrets(text: str) -> Iterator[int]:
    """The lines where an address with its secret was commented out: comments are stored too."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("#") and "://" in line and _holds_secret(line):
            yield number


def _is_typed(value: str) -> bool:
    return bool(value.strip()) and not _VARIABLE.search(value)


def _holds_secret(address: str) -> bool:
    typed = _VARIABLE.sub("", address)
    return any(_SECRET_IN_ADDRESS.search(spelling) for spelling in (typed, unquote(typed)))


def _apprise_would_mask(url: str) -> bool:
    """Each service keeps its token in a place of its own, which Apprise knows."""
    import apprise  # slow to import, and most workspaces have no alerts

    service = apprise.Apprise.instantiate(url)
    return service is not None and bool(service.url(privacy=True) != service.url(privacy=False))
