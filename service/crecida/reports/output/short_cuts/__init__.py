"""Short cuts through WeasyPrint, for the work that a report repeats a thousand times.

Each takes only the plain case, and hands any other to WeasyPrint's own code. The PDF keeps every
byte, as `test_short_cuts.py` checks. They rest on private parts of one version: another version is
left as it is, and is only slower.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from crecida.reports.output.short_cuts import boxes, figures, styles, text

KNOWN_VERSION = "70.0"


@contextmanager
def short_cuts(weasyprint: Any, html: str) -> Iterator[None]:
    """For as long as this page is laid out and written."""
    with ExitStack() as undo:
        if weasyprint.__version__ == KNOWN_VERSION:
            for owner, name, quick in (
                *styles.replacements(weasyprint, html),
                *text.replacements(weasyprint),
                *figures.replacements(weasyprint),
                *boxes.replacements(weasyprint),
            ):
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, quick)
        yield
