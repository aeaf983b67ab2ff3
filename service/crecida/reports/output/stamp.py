"""The words that an agency has printed on every page, such as "Draft"."""

import re
from html import escape

from crecida.reports.translation import Wording

_BODY = re.compile(r"<body\b[^>]*>", re.IGNORECASE)
# A fixed box is repeated on every page. This one lies in the bottom margin, above the footer.
_STYLE = (
    "position: fixed; left: 0; bottom: -17pt; width: 100%; text-align: center; "
    "white-space: nowrap; font-size: 8.5pt; line-height: 1; font-weight: 600; color: #a32f06"
)


def stamp_text(words: Wording, setting: str | None) -> str:
    match (setting or "").lower():
        case "example":
            return words.say("An example, not an official review")
        case "draft":
            return words.say("A draft, not an official review")
    return " ".join((setting or "").split())


def stamped(html: str, stamp: str) -> str:
    """It is added to the filled page, so that no template of an agency can leave it out."""
    if not stamp:
        return html
    at = body.end() if (body := _BODY.search(html)) else len(html)
    return f'{html[:at]}<div class="page-stamp" style="{_STYLE}">{escape(stamp)}</div>{html[at:]}'
